//! Converts a case to today's Code and JSON, which must give the result that it gave. Only an
//! uncaught error may change, and only if `convert` says what it changes to.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;
use kenpali_syntax::convert::{to_code, to_current_json};
use kenpali_syntax::{Comments, FormatOptions, Language, Parse, to_json};

use super::cases::{Case, Expected};
use super::judge;
use super::suite::Mode;

pub(super) fn find_fault(
    binary: &Path,
    folder: &Path,
    mode: &Mode,
    case: &Case,
) -> Result<Option<String>> {
    let language = mode.language();
    let old = Parse::new(&case.input, language);
    if mode.arguments[0] != "run" || !language.is_kenpali() {
        return Ok(None);
    }
    let lowered = old.lower(Comments::Skip);
    if !old.errors().is_empty() || !lowered.errors.is_empty() {
        return Ok(None);
    }
    let (code, json) = match (to_code(&old, &FormatOptions::default()), to_current_json(&old, None))
    {
        (Ok(code), Ok(json)) => (code, json),
        (Err(errors), _) | (_, Err(errors)) => {
            return Ok(Some(format!("converting is refused: {}", errors[0].message)));
        }
    };
    // The same tree in the same library needs no run.
    let mut known = Vec::from_iter(lowered.ast.dialect.is_none().then(|| tree(&old)));
    for (text, name) in [(code, "kenpali"), (json, "kenpali-json")] {
        let mode = Mode::of_file(name);
        let new = tree(&Parse::new(&text, mode.language()));
        if known.contains(&new) {
            continue;
        }
        let outcome = judge::execute(binary, folder, &mode, &text)?;
        if let Some(fault) = judge::find_fault(&mode, &case.expected, &outcome)
            && !is_announced(binary, folder, language, case)?
        {
            return Ok(Some(format!("converted to {name}: {fault}")));
        }
        known.push(new);
    }
    Ok(None)
}

fn is_announced(binary: &Path, folder: &Path, language: Language, case: &Case) -> Result<bool> {
    if !matches!(case.expected, Expected::Error { .. }) {
        return Ok(false);
    }
    let file = tempfile::NamedTempFile::new_in(folder)?;
    fs::write(&file, &case.input)?;
    let arguments = ["convert", "--to", "code", "--lang", language.name()];
    let output = Command::new(binary).args(arguments).arg(file.path()).output()?;
    Ok(String::from_utf8_lossy(&output.stderr).contains("[notCarriedOver]: this fails with"))
}

fn tree(parse: &Parse) -> String {
    to_json(&parse.lower(Comments::Skip).ast, None)
}
