//! Reading kenpali.toml, with an error at the place of each mistake.

use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::sync::Arc;

use ignore::gitignore::GitignoreBuilder;
use kenpali_syntax::{Diagnostic, Severity, TextRange, TextSize, closest};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Config, PathEntry, invalid};
use crate::codes::Code;
use crate::source::{Source, Vfs, normalize};

type Value<'a> = Spanned<DeValue<'a>>;
type Outcome<T = ()> = Result<T, Box<Diagnostic>>;
type Setter = fn(&mut Config, &Value<'_>) -> Outcome;

pub(super) const WIDTHS: RangeInclusive<u64> = 20..=1000;
pub(super) const INDENTS: RangeInclusive<u64> = 1..=16;
pub(super) const STEPS: RangeInclusive<u64> = 1..=1_000_000_000_000_000;
pub(super) const MEMORY_MIB: RangeInclusive<u64> = 1..=1_048_576;

pub(super) const LEVELS: [(&str, Option<Severity>); 4] = [
    ("off", None),
    ("hint", Some(Severity::Hint)),
    ("warning", Some(Severity::Warning)),
    ("error", Some(Severity::Error)),
];

pub(super) const TOP_LEVEL: &[(&str, Setter)] = &[
    ("exclude", exclude),
    ("module-paths", |config, value| paths(config, value).map(|all| config.module_paths = all)),
    ("prelude", |config, value| paths(config, value).map(|all| config.prelude = all)),
    ("format", |config, value| table(value).map(|table| section(config, table, FORMAT))),
    ("lint", lint),
    ("eval", |config, value| table(value).map(|table| section(config, table, EVAL))),
];

pub(super) const FORMAT: &[(&str, Setter)] = &[
    ("width", |config, value| integer(value, WIDTHS).map(|n| config.format.width = n as usize)),
    ("indent", |config, value| integer(value, INDENTS).map(|n| config.format.indent = n as usize)),
    ("examples", |config, value| boolean(value).map(|is_on| config.format.examples = is_on)),
];

pub(super) const EVAL: &[(&str, Setter)] = &[
    ("enabled", |config, value| boolean(value).map(|enabled| config.eval.enabled = enabled)),
    ("steps", |config, value| integer(value, STEPS).map(|n| config.eval.steps = n)),
    ("memory-mib", |config, value| integer(value, MEMORY_MIB).map(|n| config.eval.memory_mib = n)),
];

impl Config {
    pub(crate) fn parse(source: Arc<Source>, vfs: &dyn Vfs) -> Self {
        let text = with_toml_line_ends(source.text());
        let mut config = Self { source: Some(source), ..Self::default() };
        let (table, errors) = DeTable::parse_recoverable(&text);
        section(&mut config, table.get_ref(), TOP_LEVEL);
        for entry in config.module_paths.iter_mut().chain(&mut config.prelude) {
            entry.path = normalize(vfs, &entry.path);
        }
        // Whatever follows from a syntax error is noise.
        if let Some(error) = errors.iter().min_by_key(|error| error.span().map(|at| at.start)) {
            let at = error.span().unwrap_or_default();
            let (at, words) = pasted(&text, at.start).unwrap_or((at, error.message().to_owned()));
            config.errors = vec![invalid(span(at), format!("this is not valid TOML: {words}"))];
        }
        config
    }

    fn folder(&self) -> &Path {
        self.source.as_ref().and_then(|source| source.origin().folder()).unwrap_or(Path::new(""))
    }

    fn note(&mut self, outcome: Outcome) {
        self.errors.extend(outcome.err().map(|error| *error));
    }
}

/// The first character on an offset's line that only looks right, outside strings and comments.
fn pasted(text: &str, offset: usize) -> Option<(Range<usize>, String)> {
    let start = text.get(..offset)?.rfind('\n').map_or(0, |end| end + 1);
    let mut quote = None;
    for (at, character) in text[start..].lines().next()?.char_indices() {
        match (quote, character) {
            (Some(open), _) => quote = quote.filter(|_| character != open),
            (None, '#') => break,
            (None, '"' | '\'') => quote = Some(character),
            (None, _) => {
                let Some(name) = kenpali_syntax::lookalike(character) else { continue };
                return Some((
                    start + at..start + at + character.len_utf8(),
                    format!("it has {name}"),
                ));
            }
        }
    }
    None
}

/// TOML has no lone CR. The offsets stay the same.
fn with_toml_line_ends(text: &str) -> String {
    let parts: Vec<_> = text.split("\r\n").map(|part| part.replace('\r', "\n")).collect();
    parts.join("\r\n")
}

fn section(config: &mut Config, table: &DeTable<'_>, setters: &[(&str, Setter)]) {
    for (key, value) in table {
        let outcome = match setters.iter().find(|(name, _)| name == key.get_ref()) {
            Some((_, set)) => set(config, value),
            None => Err(unknown("key", key.get_ref(), key.span(), setters.iter().map(|s| s.0))),
        };
        config.note(outcome);
    }
}

fn lint(config: &mut Config, value: &Value<'_>) -> Outcome {
    for (key, value) in table(value)? {
        let names = Code::all().filter(|code| code.can_be_silenced()).map(|code| code.name);
        let outcome = match names.clone().find(|name| name == key.get_ref()) {
            Some(code) => level(value).map(|level| _ = config.levels.insert(code, level)),
            None if Code::named(key.get_ref()).is_some() => {
                let message = format!("`{}` is always an error", key.get_ref());
                Err(Box::new(invalid(span(key.span()), message)))
            }
            None => Err(unknown("lint code", key.get_ref(), key.span(), names)),
        };
        config.note(outcome);
    }
    Ok(())
}

fn exclude(config: &mut Config, value: &Value<'_>) -> Outcome {
    if !super::MATCHES_PATHS {
        return Ok(());
    }
    let mut builder = GitignoreBuilder::new(config.folder());
    let bad = |at, error| Box::new(invalid(at, format!("this is not a valid pattern: {error}")));
    for (pattern, at) in strings(value)? {
        let anchored = pattern.strip_prefix('.').filter(|rest| rest.starts_with('/'));
        let added = builder.add_line(None, anchored.unwrap_or(pattern));
        config.note(added.map(drop).map_err(|error| bad(at, error)));
    }
    config.exclude = Some(builder.build().map_err(|error| bad(span(value.span()), error))?);
    Ok(())
}

fn paths(config: &Config, value: &Value<'_>) -> Outcome<Vec<PathEntry>> {
    let entry = |(path, span)| PathEntry { path: config.folder().join(path), span };
    Ok(strings(value)?.into_iter().map(entry).collect())
}

fn strings<'a>(value: &'a Value<'_>) -> Outcome<Vec<(&'a str, TextRange)>> {
    let list = value.get_ref().as_array().ok_or_else(|| expected(value, "a list of strings"))?;
    let string = |item: &'a Value<'_>| {
        Ok((item.get_ref().as_str().ok_or_else(|| expected(item, "a string"))?, span(item.span())))
    };
    list.iter().map(string).collect()
}

fn table<'a, 'text>(value: &'a Value<'text>) -> Outcome<&'a DeTable<'text>> {
    value.get_ref().as_table().ok_or_else(|| expected(value, "a table"))
}

fn boolean(value: &Value<'_>) -> Outcome<bool> {
    value.get_ref().as_bool().ok_or_else(|| expected(value, "`true` or `false`"))
}

fn integer(value: &Value<'_>, range: RangeInclusive<u64>) -> Outcome<u64> {
    let digits = value.get_ref().as_integer();
    let number =
        digits.and_then(|digits| u64::from_str_radix(digits.as_str(), digits.radix()).ok());
    number.filter(|number| range.contains(number)).ok_or_else(|| {
        expected(value, &format!("a whole number from {} to {}", range.start(), range.end()))
    })
}

fn level(value: &Value<'_>) -> Outcome<Option<Severity>> {
    let found = LEVELS.into_iter().find(|(name, _)| value.get_ref().as_str() == Some(name));
    let wanted = r#"`"off"`, `"hint"`, `"warning"` or `"error"`"#;
    found.map(|(_, level)| level).ok_or_else(|| expected(value, wanted))
}

fn expected(value: &Value<'_>, wanted: &str) -> Box<Diagnostic> {
    Box::new(invalid(span(value.span()), format!("expected {wanted}")))
}

fn unknown<'a>(
    kind: &str,
    key: &str,
    at: Range<usize>,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Box<Diagnostic> {
    let help = match closest(key, known.clone()) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if kind == "lint code" => "`kenpali doc` lists the codes".into(),
        None => format!("the {kind}s here are `{}`", known.collect::<Vec<_>>().join("`, `")),
    };
    Box::new(invalid(span(at), format!("unknown {kind} `{key}`")).with_help(help))
}

fn span(range: Range<usize>) -> TextRange {
    TextRange::new(TextSize::new(range.start as u32), TextSize::new(range.end as u32))
}
