//! Makes the files of a release for this system, in target/dist.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::editors::extension::{self, Extension};
use crate::project::{self, Profile};
use crate::shell;

/// Each shell, and the file name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "kenpali.bash"),
    ("zsh", "_kenpali"),
    ("fish", "kenpali.fish"),
    ("powershell", "_kenpali.ps1"),
];

#[derive(clap::Args)]
pub struct Options {
    /// The `kenpali` to pack, with `kenpali-fmt` beside it, instead of a release build.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

pub fn main(options: &Options) -> Result<()> {
    let kenpali = project::binary(options.binary.as_deref(), Profile::Release)?;
    let dist = project::target().join("dist");
    shell::empty_folder(&dist)?;

    let name = format!("kenpali-{}-{}", project::VERSION, extension::platform());
    let contents = dist.join(&name);
    for program in ["kenpali", "kenpali-fmt"] {
        let file = format!("{program}{EXE_SUFFIX}");
        shell::copy(&kenpali.with_file_name(&file), &contents.join(&file))?;
    }
    shell::copy(&project::root().join("LICENSE"), &contents.join("LICENSE"))?;
    fs::create_dir(contents.join("completions"))?;
    for (shell, file) in COMPLETIONS {
        let script = shell::read(Command::new(&kenpali).args(["completions", shell]))?;
        fs::write(contents.join("completions").join(file), script)?;
    }
    let archive = format!("{name}.tar.gz");
    shell::run(Command::new("tar").args(["-czf", &archive, &name]).current_dir(&dist))?;
    fs::remove_dir_all(contents)?;

    let vsix = Extension::prepare()?.package(&kenpali, &dist)?;
    println!("{}\n{}", dist.join(archive).display(), vsix.display());
    Ok(())
}
