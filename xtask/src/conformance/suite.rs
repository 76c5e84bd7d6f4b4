//! Finds case files, and chooses the command for each.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use kenpali_syntax::Language;

use super::cases::{Case, Expected, read_cases};
use super::data::{Data, Numbers};
use crate::shell;

/// Cases that share a command and a line of the report.
pub(super) struct Suite {
    pub(super) name: String,
    pub(super) mode: Mode,
    pub(super) cases: Vec<(PathBuf, Case)>,
}

pub(super) struct Mode {
    pub(super) arguments: Vec<&'static str>,
    pub(super) numbers: Numbers,
    pub(super) prints_json: bool,
}

impl Mode {
    pub(super) fn language(&self) -> Language {
        let named = self.arguments.iter().find_map(|argument| Language::from_name(argument));
        named.unwrap_or(Language::Kenpali)
    }

    pub(super) fn of_file(name: &str) -> Mode {
        if name.starts_with("syntax") || name.starts_with("kenpali-code") {
            let mut arguments = vec!["parse"];
            if name.contains("positions") || name.contains("indices") {
                arguments.push("--positions");
            }
            return Mode { arguments, numbers: Numbers::Doubles, prints_json: true };
        }
        let language = [
            "kenpali-0.17",
            "kenpali-json-0.17",
            "kenpali-json-2023",
            "kenpali-json",
            "ejson",
            "crlf",
        ]
        .into_iter()
        .find(|language| name.starts_with(language))
        .unwrap_or("kenpali");
        let numbers = match language {
            "ejson" => Numbers::IntegersAndReals,
            "crlf" => Numbers::Decimals,
            _ => Numbers::Doubles,
        };
        let arguments = vec!["run", "--lang", language];
        Mode { arguments, numbers, prints_json: numbers != Numbers::Doubles }
    }
}

pub(super) fn find(path: &Path) -> Result<Vec<Suite>> {
    let metadata = fs::metadata(path).with_context(|| format!("cannot read {}", path.display()))?;
    let mut suites = Vec::new();
    if metadata.is_dir() {
        walk(path, &mut suites)?;
    } else if has_extension(path, "json") {
        suites.extend(json_suites(path, &[path.to_owned()])?);
    } else {
        suites.push(markdown_suite(path)?);
    }
    suites.retain(|suite| !suite.cases.is_empty());
    ensure!(!suites.is_empty(), "found no cases in {}", path.display());
    Ok(suites)
}

fn walk(folder: &Path, suites: &mut Vec<Suite>) -> Result<()> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<Result<Vec<_>>>()?;
    paths.sort();
    for path in &paths {
        let name = file_name(path);
        if path.is_dir() && !name.starts_with('.') && name != "node_modules" {
            walk(path, suites)?;
        } else if has_extension(path, "md") {
            suites.push(markdown_suite(path)?);
        }
    }
    if folder.canonicalize()?.ends_with("json-accept") {
        paths.retain(|path| has_extension(path, "json"));
        suites.extend(json_suites(folder, &paths)?);
    }
    Ok(())
}

fn markdown_suite(path: &Path) -> Result<Suite> {
    let name = path.display().to_string();
    let cases = read_cases(&shell::text(path)?).with_context(|| name.clone())?;
    let cases = cases.into_iter().map(|case| (path.to_owned(), case)).collect();
    Ok(Suite { name, mode: Mode::of_file(&file_name(path)), cases })
}

/// JSON is both Kenpali Code and EJSON, except that EJSON refuses a repeated key.
fn json_suites(place: &Path, files: &[PathBuf]) -> Result<Vec<Suite>> {
    let mut suites = Vec::new();
    for language in ["kenpali", "ejson"] {
        let mut cases = Vec::new();
        for file in files {
            let input = shell::text(file)?;
            let data = Data::read(&input).with_context(|| file.display().to_string())?;
            let expected = if language == "ejson" && data.repeats_key() {
                Expected::Error { kind: "*".into(), details: "{}".into() }
            } else {
                Expected::Value(input.clone())
            };
            let title = format!("as {language}");
            cases.push((file.clone(), Case { title, line: 1, input, expected }));
        }
        let mut mode = Mode { prints_json: true, ..Mode::of_file(language) };
        mode.arguments.push("--json");
        suites.push(Suite { name: format!("{} (as {language})", place.display()), mode, cases });
    }
    Ok(suites)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension == wanted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_of_a_file_chooses_its_command() {
        let command = |name| Mode::of_file(name).arguments.join(" ");
        assert_eq!(command("syntax-errors.md"), "parse");
        assert_eq!(command("kenpali-code-indices.md"), "parse --positions");
        assert_eq!(command("kenpali-json-0.17.md"), "run --lang kenpali-json-0.17");
        assert_eq!(command("kenpali-json-errors.md"), "run --lang kenpali-json");
        assert_eq!(command("crlf-methods.md"), "run --lang crlf");
        assert_eq!(command("streams.md"), "run --lang kenpali");
    }

    #[test]
    fn a_folder_without_cases_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("README.md"), "Only prose.").unwrap();
        assert!(find(folder.path()).err().unwrap().to_string().starts_with("found no cases"));
    }
}
