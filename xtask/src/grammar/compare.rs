//! Both parsers must refuse the same texts, and give every other text the same tree.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use kenpali_syntax::{Language, Parse, SyntaxKind};

use super::{Grammar, outline};
use crate::conformance::read_cases;
use crate::shell;

/// How many of a text's tokens are left out, one at a time, to make texts that are nearly right.
const OMISSIONS: usize = 4;
const SHOWN_FAULTS: usize = 10;

struct Sample {
    place: String,
    text: String,
}

/// What `tree-sitter parse` says of one file.
#[derive(Default)]
struct Printed<'a> {
    lines: Vec<&'a str>,
    has_error: bool,
}

pub(super) fn run(grammar: &Grammar, paths: &[PathBuf]) -> Result<()> {
    let mut samples = Vec::new();
    for path in paths {
        samples.extend(find_samples(path)?);
    }
    let found = samples.len();
    let variants: Vec<_> = samples.iter().flat_map(variants).collect();
    samples.extend(variants);

    let output = print_trees(grammar, &samples)?;
    let trees = split_trees(&output);
    ensure!(trees.len() == samples.len(), "got {} trees for {} texts", trees.len(), samples.len());
    let mut faults = Vec::new();
    for (Sample { place, text }, tree) in samples.iter().zip(&trees) {
        faults.extend(find_fault(text, tree)?.map(|fault| format!("{place}: {fault}\n{text}")));
    }
    faults.iter().take(SHOWN_FAULTS).for_each(|fault| println!("FAIL {fault}\n"));
    ensure!(faults.is_empty(), "the parsers differ on {} of {} texts", faults.len(), trees.len());
    println!(
        "The parsers agree on {found} texts and {} variants of them, and both refuse {}.",
        samples.len() - found,
        trees.iter().filter(|tree| tree.has_error).count()
    );
    Ok(())
}

/// The cases of the other languages serve too, as JSON or as texts to refuse.
fn find_samples(path: &Path) -> Result<Vec<Sample>> {
    let mut samples = Vec::new();
    for entry in ignore::WalkBuilder::new(path).parents(false).sort_by_file_name(Ord::cmp).build() {
        let file = entry?.into_path();
        let name = file.display().to_string();
        match file.extension().and_then(|it| it.to_str()) {
            Some("kpc" | "kpcm" | "json") => {
                samples.push(Sample { place: name, text: shell::text(&file)? });
            }
            Some("md") => {
                for case in read_cases(&shell::text(&file)?).context(name.clone())? {
                    samples
                        .push(Sample { place: format!("{name}:{}", case.line), text: case.input });
                }
            }
            _ => {}
        }
    }
    ensure!(!samples.is_empty(), "found no cases or source files in {}", path.display());
    Ok(samples)
}

fn variants(Sample { place, text }: &Sample) -> Vec<Sample> {
    let parse = Parse::new(text, Language::Kenpali);
    let tokens: Vec<_> = parse.syntax().tokens().filter(|it| !it.kind().is_trivia()).collect();
    let omitted = tokens.iter().rev().step_by(tokens.len().div_ceil(OMISSIONS).max(1));
    let shorter = omitted.map(|token| {
        let (start, end) = (usize::from(token.range().start()), usize::from(token.range().end()));
        let text = [&text[..start], &text[end..]].concat();
        Sample { place: format!("{place}, without the token at {start}"), text }
    });
    let saved = Sample {
        place: format!("{place}, with a byte order mark and CRLF"),
        text: format!("\u{feff}{}\r\n", text.trim_start_matches('\u{feff}').replace('\n', "\r\n")),
    };
    shorter.chain([saved]).collect()
}

fn print_trees(grammar: &Grammar, samples: &[Sample]) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let mut list = String::new();
    for (number, sample) in samples.iter().enumerate() {
        fs::write(folder.path().join(number.to_string()), &sample.text)?;
        list += &format!("{number}\n");
    }
    fs::write(folder.path().join("list"), list)?;
    // It fails if any text has an error, so the count of trees is what tells that it ran.
    let mut parse = grammar.command("parse");
    let output = parse.args(["--paths", "list"]).current_dir(folder.path()).output()?;
    ensure!(!output.stdout.is_empty(), "{}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// After a tree with an error comes a line that starts with the file's name.
fn split_trees(output: &str) -> Vec<Printed<'_>> {
    let mut trees: Vec<Printed<'_>> = Vec::new();
    for line in output.lines() {
        if line.starts_with('(') {
            trees.push(Printed::default());
        }
        match trees.last_mut() {
            Some(tree) if line.starts_with(['(', ' ']) => tree.lines.push(line),
            Some(tree) => tree.has_error = true,
            None => {}
        }
    }
    trees
}

fn find_fault(text: &str, theirs: &Printed<'_>) -> Result<Option<String>> {
    // A file without a result may be a module, or a program that is being written.
    let ours = Parse::new(text, Language::Kenpali);
    let is_whole = Parse::new(&format!("{text}\nnull"), Language::Kenpali).errors().is_empty()
        && ours.errors().iter().all(|error| error.code == "missingResult");
    let error = ours.errors().first().filter(|_| !is_whole);
    Ok(match (error, theirs.has_error) {
        (Some(_), true) => None,
        (Some(_), false) if has_bad_code_point(&ours) => None,
        (Some(error), false) => Some(format!("the grammar misses an error: {}", error.message)),
        (None, true) => Some("the grammar finds an error".into()),
        (None, false) => {
            let ours = outline::of_ours(ours.syntax());
            let theirs = outline::of_printed(&theirs.lines, text)?;
            let only = |one: &outline::Outline, other| one.difference(other).next().cloned();
            (ours != theirs).then(|| {
                let (ours, theirs) = (only(&ours, &theirs), only(&theirs, &ours));
                format!("only we have {ours:?}, and only the grammar has {theirs:?}")
            })
        }
    })
}

/// The grammar knows the form of `\u` escapes, but not which numbers are characters.
fn has_bad_code_point(parse: &Parse) -> bool {
    parse
        .syntax()
        .tokens()
        .any(|it| it.kind() == SyntaxKind::BadString && it.text().contains("\\u"))
}
