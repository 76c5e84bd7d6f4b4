//! Whatever befalls a command that changes files, each file is its old text or its new.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;

use crate::support::{KENPALI, Output, Project};

const WRITERS: [&[&str]; 2] = [&["fmt"], &["check", "--fix"]];

/// Something for both commands to change, in a file larger than `ulimit -f 1` allows.
fn untidy() -> String {
    format!("// {}\n1|plus(2)", "words ".repeat(1000))
}

fn file_count(project: &Project) -> usize {
    fs::read_dir(project.path("")).unwrap().count()
}

/// Past the limit on a file's size, a write kills the process, or fails if the signal is ignored.
fn with_size_limit(project: &Project, signal_action: &str, call: &[&str]) -> std::process::Command {
    let script = format!("ulimit -c 0; ulimit -f 1; trap '{signal_action}' XFSZ; exec \"$@\"");
    let mut command = project.command("sh");
    command.args(["-c", &script, "sh", KENPALI]).args(call);
    command
}

#[test]
fn a_full_disk_leaves_the_original_and_no_draft() {
    for call in WRITERS {
        let project = Project::new(&untidy());
        let output = Output::of(&mut with_size_limit(&project, "", call), "");
        assert_eq!(output.status, 2, "{output:?}");
        assert!(output.stderr.contains("cannot write main.kpc: File too large"), "{output:?}");
        assert_eq!((project.read("main.kpc"), file_count(&project)), (untidy(), 1));
    }
}

#[test]
fn being_killed_while_writing_leaves_the_original() {
    for call in WRITERS {
        let project = Project::new(&untidy());
        let killed = with_size_limit(&project, "-", call).output().unwrap();
        assert!(killed.status.signal().is_some(), "{killed:?}");
        assert_eq!(project.read("main.kpc"), untidy());

        assert_eq!(project.run(call).status, 0);
        assert_ne!(project.read("main.kpc"), untidy());
    }
}

#[test]
fn a_read_only_file_is_left_whole_and_stops_no_other() {
    for call in WRITERS {
        let project = Project::new(&format!("{0}\n//- other.kpc\n{0}", untidy()));
        fs::set_permissions(project.path("main.kpc"), fs::Permissions::from_mode(0o444)).unwrap();
        let output = project.run(call);
        assert_eq!(output.status, 2);
        assert!(output.stderr.contains("cannot write main.kpc: it is read-only"), "{output:?}");
        assert_eq!(project.read("main.kpc"), untidy());
        assert_ne!(project.read("other.kpc"), untidy());
    }
}

#[test]
fn links_and_permissions_stay_and_a_finished_file_is_not_touched() {
    for call in WRITERS {
        let project = Project::new(&untidy());
        let (real, link) = (project.path("main.kpc"), project.path("link.kpc"));
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&real, &link).unwrap();
        assert_eq!(project.run(&[call, &["link.kpc", "main.kpc"]].concat()).status, 0);
        let written = fs::metadata(&real).unwrap();
        assert_eq!((link.is_symlink(), written.permissions().mode() & 0o777), (true, 0o640));
        assert_ne!(project.read("main.kpc"), untidy());

        assert_eq!(project.run(call).status, 0);
        assert_eq!(fs::metadata(&real).unwrap().modified().unwrap(), written.modified().unwrap());
    }
}
