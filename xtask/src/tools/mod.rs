//! The programs that tasks need in some version: from PATH, or else from conda-forge.

mod browser;
mod cache;
mod node;
mod rust;
mod system;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

pub(crate) use self::browser::with_browser;
pub(crate) use self::cache::{cache, once};
pub(crate) use self::node::Node;
pub(crate) use self::rust::cargo_for;
pub(crate) use self::system::system_tool;
use crate::shell;

/// Major and minor.
type Version = (u32, u32);

const ANY_LATER: Version = (u32::MAX, 0);

pub(crate) struct Tool {
    program: &'static str,
    version_flag: &'static str,
    versions: Range<Version>,
    /// As conda-forge names it.
    package: &'static str,
}

pub(crate) const ACTIONLINT: Tool = Tool::since("actionlint", (1, 7), "actionlint=1.7.12");
pub(crate) const EMACS: Tool = Tool::since("emacs", (29, 1), "emacs=30.2");
pub(crate) const HELIX: Tool = Tool::since("hx", (25, 7), "helix=25.07.1");
pub(crate) const MATURIN: Tool = Tool::since("maturin", (1, 12), "maturin=1.12.6");
pub(crate) const NEOVIM: Tool = Tool::since("nvim", (0, 11), "nvim=0.11.7");
pub(crate) const NODE: Tool = Tool::since("node", (22, 18), "nodejs=24");
pub(crate) const NODE_OF_CODE_SERVER: Tool = Tool { versions: (24, 0)..(25, 0), ..NODE };
pub(crate) const TMUX: Tool = Tool { version_flag: "-V", ..Tool::since("tmux", (3, 0), "tmux=3") };
pub(crate) const TREE_SITTER: Tool = Tool::since("tree-sitter", (0, 26), "tree-sitter-cli=0.26.7");

impl Tool {
    const fn since(program: &'static str, oldest: Version, package: &'static str) -> Tool {
        Tool { program, version_flag: "--version", versions: oldest..ANY_LATER, package }
    }

    pub(crate) fn find(&self) -> Result<PathBuf> {
        if let Some(program) = which::which(self.program).ok().filter(|it| self.accepts(it)) {
            return Ok(program);
        }
        from_conda_forge(self.program, &[self.package], &self.advice())
    }

    pub(crate) fn command(&self) -> Result<Command> {
        Ok(Command::new(self.find()?))
    }

    fn accepts(&self, program: &Path) -> bool {
        let banner = shell::read(Command::new(program).arg(self.version_flag)).unwrap_or_default();
        version_in(&banner).is_some_and(|version| self.versions.contains(&version))
    }

    fn advice(&self) -> String {
        let Range { start: (major, minor), end } = self.versions;
        let wanted = match end {
            ANY_LATER => format!("{major}.{minor} or later"),
            _ => major.to_string(),
        };
        format!("put `{}` {wanted} on PATH, or `micromamba` to have it installed", self.program)
    }
}

/// The path of `program`, in an environment of its own that has these packages.
fn from_conda_forge(program: &str, packages: &[&str], advice: &str) -> Result<PathBuf> {
    let name = packages.join("-");
    let folder = cache().join("conda").join(name.replace('=', "-"));
    // micromamba wants to make the folder itself.
    let prefix = folder.join("prefix");
    once(&folder, &name, || {
        let mut micromamba = Command::new(which::which("micromamba").context(advice.to_owned())?);
        micromamba.args(["create", "--yes", "--quiet", "--override-channels"]);
        micromamba.args(["--channel", "conda-forge", "--prefix"]);
        shell::run(micromamba.arg(&prefix).args(packages))
    })?;
    let folders = std::env::join_paths(["bin", "", "Library/bin"].map(|it| prefix.join(it)))?;
    which::which_in(program, Some(folders), &prefix).context(advice.to_owned())
}

fn version_in(banner: &str) -> Option<Version> {
    banner.split(|it: char| !it.is_ascii_digit() && it != '.').find_map(|word| {
        let mut numbers = word.split('.').map(|number| number.parse().ok());
        Some((numbers.next()??, numbers.next()??))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_found_among_other_words() {
        assert_eq!(version_in("NVIM v0.11.7\nLuaJIT 2.1"), Some((0, 11)));
        assert_eq!(version_in("helix 25.07.1 (a05c151b)"), Some((25, 7)));
        assert_eq!(version_in("tmux 3.3a"), Some((3, 3)));
        assert_eq!(version_in("x86_64, no version."), None);
    }
}
