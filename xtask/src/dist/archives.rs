//! The packages that are a folder in a .tar.gz.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::editors::extension;
use crate::{grammar, notices, project, shell};

/// Each shell, and the file name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] = [
    ("bash", "kenpali.bash"),
    ("zsh", "_kenpali"),
    ("fish", "kenpali.fish"),
    ("powershell", "_kenpali.ps1"),
];

pub(super) fn commands(kenpali: &Path, dist: &Path) -> Result<()> {
    let name = format!("kenpali-{}-{}", project::VERSION, extension::platform());
    pack(&name, dist, |contents| {
        for program in ["kenpali", "kenpali-fmt"] {
            let file = format!("{program}{EXE_SUFFIX}");
            shell::copy(&kenpali.with_file_name(&file), &contents.join(&file))?;
        }
        fs::write(contents.join(notices::FILE_NAME), notices::of_crate("kenpali", notices::HOST)?)?;
        fs::create_dir(contents.join("completions"))?;
        for (shell, file) in COMPLETIONS {
            let script = shell::read(Command::new(kenpali).args(["completions", shell]))?;
            fs::write(contents.join("completions").join(file), script)?;
        }
        Ok(())
    })
}

pub(super) fn grammar(dist: &Path) -> Result<()> {
    pack(&format!("tree-sitter-kenpali-{}", project::VERSION), dist, |contents| {
        for part in ["grammar.js", "package.json", "tree-sitter.json", "queries"] {
            shell::copy(&grammar::folder().join(part), &contents.join(part))?;
        }
        grammar::generate(contents)
    })
}

fn pack(name: &str, dist: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let contents = dist.join(name);
    shell::copy(&project::root().join("LICENSE"), &contents.join("LICENSE"))?;
    fill(&contents)?;
    let mut tar = Command::new("tar");
    // Or macOS would add a `._` file for each one with attributes.
    tar.env("COPYFILE_DISABLE", "1");
    shell::run(tar.args(["-czf", &format!("{name}.tar.gz"), name]).current_dir(dist))?;
    Ok(fs::remove_dir_all(contents)?)
}
