//! The string functions of the `text` module.

use super::toolkit::*;

pub(super) const MODULE: &str = "text";

const PREFIXED: &[Parameter] = &[A_STRING, positional("prefix", STRING)];
const SUFFIXED: &[Parameter] = &[A_STRING, positional("suffix", STRING)];

pub(super) static ITEMS: &[Builtin] = &[
    function("trim", &[A_STRING], STRING, "The string without white space at either end.", |m| {
        convert(m, |text| text.trim_matches(is_space).into())
    })
    .in_module(MODULE)
    .example(r#"" a b\n" | text/trim >> "a b""#),
    function("toLowerCase", &[A_STRING], STRING, "The string in small letters.", |m| {
        convert(m, |text| text.to_lowercase().into())
    })
    .in_module(MODULE)
    .example(r#""École" | text/toLowerCase >> "école""#),
    function("toUpperCase", &[A_STRING], STRING, "The string in capital letters.", |m| {
        convert(m, |text| text.to_uppercase().into())
    })
    .in_module(MODULE)
    .example(r#""straße" | text/toUpperCase >> "STRASSE""#),
    function("startsWith", PREFIXED, BOOLEAN, "Whether the string begins with `prefix`.", |m| {
        affix(m, |text, prefix| text.starts_with(prefix).into())
    })
    .in_module(MODULE)
    .example(r#""undo" | text/startsWith("un") >> true"#),
    function("removePrefix", PREFIXED, STRING, "The string without `prefix`, if it has it.", |m| {
        affix(m, |text, prefix| text.strip_prefix(prefix).unwrap_or(text).into())
    })
    .in_module(MODULE)
    .example(r#""undo" | text/removePrefix("un") >> "do""#),
    function("endsWith", SUFFIXED, BOOLEAN, "Whether the string finishes with `suffix`.", |m| {
        affix(m, |text, suffix| text.ends_with(suffix).into())
    })
    .in_module(MODULE)
    .example(r#""a.kpc" | text/endsWith(".json") >> false"#),
    function("removeSuffix", SUFFIXED, STRING, "The string without `suffix`, if it has it.", |m| {
        affix(m, |text, suffix| text.strip_suffix(suffix).unwrap_or(text).into())
    })
    .in_module(MODULE)
    .example(r#""a.kpc" | text/removeSuffix(".kpc") >> "a""#),
];

/// White space as JavaScript has it: with the byte-order mark, and without next-line.
pub(crate) fn is_space(character: char) -> bool {
    character == '\u{feff}' || (character.is_whitespace() && character != '\u{85}')
}

fn convert(machine: &mut Machine, operation: fn(&str) -> Value) -> Result<Value> {
    let text: Str = machine.argument()?;
    machine.reserve(text.len())?;
    // Anything but ASCII is looked up in Unicode's tables, a character at a time.
    machine.charge(text.len() - text.char_count())?;
    Ok(operation(&text))
}

fn affix(machine: &mut Machine, operation: fn(&str, &str) -> Value) -> Result<Value> {
    let (text, affix): (Str, Str) = machine.arguments()?;
    let result = operation(&text, &affix);
    machine.charge_bytes(affix.len() + result.as_str().map_or(0, str::len))?;
    Ok(result)
}
