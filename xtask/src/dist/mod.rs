//! Makes the files of a release for this system, in target/dist.

mod archives;
mod wheel;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::editors::extension::Extension;
use crate::project::{self, Profile};
use crate::{notices, shell, web};

#[derive(clap::Args)]
pub struct Options {
    /// The default is all of them, or with `--binary` the archive and the .vsix.
    packages: Vec<Package>,
    /// The `kenpali` to pack, with `kenpali-fmt` beside it, instead of a release build.
    #[arg(long, value_name = "FILE")]
    binary: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Package {
    /// Both commands, with shell completions.
    Archive,
    /// The VS Code extension, with the server.
    Vsix,
    /// Both commands, for pip and uv.
    Wheel,
    /// The tree-sitter grammar, with its generated parser.
    Grammar,
    /// Both npm packages, and the playground.
    Web,
}

pub fn main(Options { packages, binary }: &Options) -> Result<()> {
    ensure!(
        binary.is_none() || !packages.contains(&Package::Wheel),
        "a wheel is built from this checkout, and cannot take `--binary`"
    );
    let packages = match (&packages[..], binary) {
        ([], None) => Package::value_variants(),
        ([], Some(_)) => &[Package::Archive, Package::Vsix],
        (named, _) => named,
    };
    let kenpali = || project::binary(binary.as_deref(), Profile::Release);
    // A mistyped path must not cost the packages of the last run.
    if binary.is_some() {
        kenpali()?;
    }
    let dist = project::target().join("dist");
    shell::empty_folder(&dist)?;
    for package in packages {
        match package {
            Package::Archive => archives::commands(&kenpali()?, &dist)?,
            Package::Vsix => _ = Extension::prepare()?.package(&kenpali()?, &dist)?,
            Package::Wheel => wheel::build(&dist)?,
            Package::Grammar => archives::grammar(&dist)?,
            Package::Web => pack_web(&dist)?,
        }
    }
    print_files(&dist)
}

fn pack_web(dist: &Path) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let licences = scratch.path().join(notices::FILE_NAME);
    fs::write(&licences, notices::of_crate("kenpali-wasm", "wasm32-unknown-unknown")?)?;
    web::pack(dist, &licences)
}

fn print_files(dist: &Path) -> Result<()> {
    let paths = fs::read_dir(dist)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<Result<Vec<_>>>()?;
    paths.sort();
    paths.iter().for_each(|path| println!("{}", path.display()));
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_package_has_the_version_of_the_crates() {
        let version = project::VERSION;
        let own = format!("\n  \"version\": \"{version}\",");
        let needed = format!("\"kenpali-wasm\": \"{version}\"");
        let lines = [
            ("wasm/package.json", own.clone()),
            ("editors/codemirror/package.json", own.clone()),
            ("editors/codemirror/package.json", needed.clone()),
            ("playground/package.json", needed),
            ("editors/vscode/package.json", own),
            ("editors/tree-sitter/tree-sitter.json", format!("\"version\": \"{version}\",")),
            ("pyproject.toml", format!("\nversion = \"{version}\"")),
            ("pyproject.toml", format!("[\"kenpali=={version}\"]")),
            ("docs/check.md", format!("kenpali=={version}")),
        ];
        let text = |file| shell::text(&project::root().join(file)).unwrap();
        let lacking: Vec<_> = lines.iter().filter(|(file, it)| !text(file).contains(it)).collect();
        assert!(lacking.is_empty(), "{lacking:#?}");
    }
}
