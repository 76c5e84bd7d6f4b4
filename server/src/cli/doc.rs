//! `kenpali doc`.

use std::path::Path;

use anyhow::{Result, bail};

use super::input::{LanguageArg, Loaded};
use super::output;
use super::process::Status;
use crate::disk;
use kenpali_analysis::{Analysis, Language};

/// Prose is wrapped to fit the narrowest usual terminal.
const WIDTH: usize = 80;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Such as `sort`, `text/trim`, `Set.has`, `unusedName` or `money.kpcm` [default: a list of all names]
    name: Option<String>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let markdown = match args.name.as_deref() {
        None => Analysis::manual_index(),
        Some(name) if let Some(entry) = Analysis::manual_entry(name) => entry,
        Some(name) if Language::from_file_name(name).is_some_and(Language::is_kenpali) => {
            let input = LanguageArg { lang: None }.input(Path::new(name));
            let (analysis, Loaded { file, refusal }) = input.open(&mut disk::workspace())?;
            if let Some(refusal) = refusal {
                bail!("{name}: {}", refusal.message);
            }
            analysis.module_page(&file)
        }
        Some(name) => {
            let help =
                Analysis::manual_suggestion(name).map(|meant| format!("did you mean `{meant}`?"));
            let help = help.as_deref().unwrap_or("`kenpali doc` lists them all");
            bail!("`{name}` is neither in the library nor a diagnostic code; {help}")
        }
    };
    output::to_stdout(|out| out.write_all(plain(&markdown).as_bytes()))?;
    Ok(Status::Success)
}

/// Markdown for a terminal: headings underlined, code indented and prose wrapped.
fn plain(markdown: &str) -> String {
    let mut text = String::new();
    let mut is_code = false;
    for line in markdown.lines() {
        match line.strip_prefix("# ") {
            _ if line.starts_with("```") => is_code = !is_code,
            _ if is_code => text += &format!("    {line}\n"),
            Some(title) => text += &format!("{title}\n{}\n", "=".repeat(title.len())),
            None => text += &wrapped(line),
        }
    }
    text
}

fn wrapped(paragraph: &str) -> String {
    let (mut text, mut column) = (String::new(), 0);
    for word in paragraph.split(' ') {
        let width = word.chars().count();
        if column > 0 {
            let fits = column + 1 + width <= WIDTH;
            text.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        text += word;
        column += width;
    }
    text + "\n"
}
