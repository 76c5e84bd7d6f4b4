//! Finds the programs that we are compared with.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

#[derive(clap::Args)]
#[group(id = "peers")]
#[command(next_help_heading = "Peers")]
pub(super) struct Options {
    /// The reference's command, such as "node ../kenpali-js/src/kp.js". `run FILE` is added.
    #[arg(long, value_name = "COMMAND")]
    reference: Option<String>,
    /// CPython, if not `python3` on PATH.
    #[arg(long, value_name = "FILE")]
    python: Option<PathBuf>,
    /// Lua 5.4, if not `lua5.4` on PATH.
    #[arg(long, value_name = "FILE")]
    lua: Option<PathBuf>,
    /// LuaJIT, if not `luajit` on PATH.
    #[arg(long, value_name = "FILE")]
    luajit: Option<PathBuf>,
    /// jq, if not `jq` on PATH.
    #[arg(long, value_name = "FILE")]
    jq: Option<PathBuf>,
    /// Biome, if not `biome` on PATH.
    #[arg(long, value_name = "FILE")]
    biome: Option<PathBuf>,
    /// VS Code's JSON server, if not `vscode-json-language-server` on PATH.
    #[arg(long, value_name = "FILE")]
    json_server: Option<PathBuf>,
}

pub(super) struct Peer<T = PathBuf> {
    pub(super) description: &'static str,
    pub(super) command: Option<T>,
}

pub(super) struct Peers {
    pub(super) reference: Peer<Vec<String>>,
    pub(super) python: Peer,
    pub(super) lua: Peer,
    pub(super) luajit: Peer,
    pub(super) jq: Peer,
    pub(super) biome: Peer,
    pub(super) json_server: Peer,
}

impl Peers {
    pub(super) fn find(options: &Options) -> Result<Peers> {
        let reference = options.reference.as_deref().map(split_command).transpose()?;
        let python = locate(options.python.as_deref(), "python3")?;
        let biome = locate(options.biome.as_deref(), "biome")?;
        Ok(Peers {
            reference: Peer { description: "the reference (--reference)", command: reference },
            python: Peer {
                description: "CPython (--python)",
                command: python.map(|launcher| real_python(&launcher).unwrap_or(launcher)),
            },
            lua: Peer {
                description: "Lua 5.4 (--lua)",
                command: locate(options.lua.as_deref(), "lua5.4")?,
            },
            luajit: Peer {
                description: "LuaJIT (--luajit)",
                command: locate(options.luajit.as_deref(), "luajit")?,
            },
            jq: Peer { description: "jq (--jq)", command: locate(options.jq.as_deref(), "jq")? },
            biome: Peer {
                description: "Biome (npm package @biomejs/biome; --biome)",
                command: biome.map(|launcher| native_biome(&launcher).unwrap_or(launcher)),
            },
            json_server: Peer {
                description: "VS Code's JSON server \
                              (npm package vscode-langservers-extracted; --json-server)",
                command: locate(options.json_server.as_deref(), "vscode-json-language-server")?,
            },
        })
    }
}

fn split_command(command: &str) -> Result<Vec<String>> {
    let words = shlex::split(command).context("--reference has an unclosed quote")?;
    ensure!(!words.is_empty(), "--reference is empty");
    Ok(words)
}

fn locate(given: Option<&Path>, usual_name: &str) -> Result<Option<PathBuf>> {
    let Some(given) = given else { return Ok(which::which(usual_name).ok()) };
    let found = which::which(given).with_context(|| format!("cannot run {}", given.display()))?;
    Ok(Some(std::path::absolute(found)?))
}

/// A version manager's shell script would add its own time to CPython's.
fn real_python(launcher: &Path) -> Option<PathBuf> {
    let mut command = Command::new(launcher);
    let output = command.args(["-c", "import sys; print(sys.executable)"]).output().ok()?;
    Some(PathBuf::from(String::from_utf8(output.stdout).ok()?.trim())).filter(|path| path.is_file())
}

/// npm's `biome` is a Node script, which would add Node's time and memory to Biome's.
fn native_biome(launcher: &Path) -> Option<PathBuf> {
    let launcher = launcher.canonicalize().ok()?;
    let package = launcher.ancestors().find(|folder| folder.ends_with("@biomejs/biome"))?;
    let scopes = [package.parent()?.to_owned(), package.join("node_modules/@biomejs")];
    let packages = scopes.iter().filter_map(|scope| scope.read_dir().ok()).flatten().flatten();
    packages
        .map(|entry| entry.path().join(format!("biome{EXE_SUFFIX}")))
        .find(|binary| Command::new(binary).arg("--version").output().is_ok())
}
