//! Lays the grammar and its queries out as each editor wants them.

use std::env::{self, consts::DLL_EXTENSION};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::Grammar;
use crate::{project, shell};

/// The queries use Neovim's names for captures. These are Helix's, where they differ.
const HELIX_CAPTURES: [(&str, &str); 12] = [
    ("@boolean", "@constant.builtin.boolean"),
    ("@comment.documentation", "@comment.line.documentation"),
    ("@keyword.conditional", "@keyword.control.conditional"),
    ("@keyword.exception", "@keyword.control.exception"),
    ("@local.definition.parameter", "@local.definition.variable.parameter"),
    // Helix gives a name the colour of its definition's capture, if the theme has one. Without
    // one, a function keeps the colour that it has.
    ("@local.definition.var)", "@local.definition.name)"),
    ("@module", "@namespace"),
    ("@number", "@constant.numeric"),
    ("@property", "@variable.other.member"),
    ("@string.escape", "@constant.character.escape"),
    (".inner", ".inside"),
    (".outer", ".around"),
];

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Editor {
    Helix,
    #[value(alias = "nvim")]
    Neovim,
}

pub(super) fn for_user(editor: Editor) -> Result<()> {
    let folder = match editor {
        Editor::Helix => helix_folder().context("there is no home folder")?.join("runtime"),
        Editor::Neovim => {
            let script = "lua io.write(vim.fn.stdpath('data'))";
            let mut neovim = Command::new("nvim");
            let data = shell::read(neovim.args(["--clean", "--headless", "-c", script, "+quit"]))?;
            Path::new(&data).join("site")
        }
    };
    into(&Grammar::build()?, editor, &folder)?;
    println!("Installed into {}", folder.display());
    Ok(())
}

fn helix_folder() -> Option<PathBuf> {
    let variable = if cfg!(windows) { "APPDATA" } else { "XDG_CONFIG_HOME" };
    let base = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(base.or_else(|| Some(env::home_dir()?.join(".config")))?.join("helix"))
}

/// `runtime` is a folder in which the editor looks for grammars and queries.
pub(crate) fn into(grammar: &Grammar, editor: Editor, runtime: &Path) -> Result<()> {
    let library = runtime.join(match editor {
        Editor::Helix if cfg!(windows) => "grammars/kenpali.dll".into(),
        Editor::Helix => "grammars/kenpali.so".into(),
        Editor::Neovim => format!("parser/kenpali.{DLL_EXTENSION}"),
    });
    // Writing over a library would crash an editor that has it loaded.
    _ = fs::remove_file(&library);
    shell::copy(&grammar.library, &library)?;

    let (ours, queries) = (grammar.folder.join("queries"), runtime.join("queries"));
    match editor {
        Editor::Neovim => shell::copy(&ours, &queries.join("kenpali")),
        Editor::Helix => {
            shell::copy(&project::root().join("editors/helix/queries"), &queries)?;
            for name in ["highlights.scm", "injections.scm", "locals.scm", "textobjects.scm"] {
                let rename = |query: String, (from, to): &(&str, &str)| query.replace(from, to);
                let query = HELIX_CAPTURES.iter().fold(shell::text(&ours.join(name))?, rename);
                fs::write(queries.join("kenpali").join(name), query)?;
            }
            Ok(())
        }
    }
}
