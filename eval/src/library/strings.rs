//! Joining, splitting and converting strings.

use super::toolkit::*;
use super::validation;

const STRINGS: Parameter = positional("strings", SEQUENCE);
const JOINED: Formula = After(&Checked(&ELEMENT, STRING), &Is(STRING));

pub(super) static ITEMS: &[Builtin] = &[
    function("toCodePoints", &[A_STRING], ARRAY, "The Unicode number of each character.", |m| {
        let text: Str = m.argument()?;
        m.reserve_values(text.char_count())?;
        Ok(text.chars().map(|character| f64::from(u32::from(character)).into()).collect())
    })
    .gives(array_of(&Is(NUMBER)))
    .example(r#""hé" | toCodePoints >> [104, 233]"#),
    function(
        "fromCodePoints",
        &[positional("codePoints", ARRAY)],
        STRING,
        "The string whose characters have these Unicode numbers.",
        from_code_points,
    )
    .gives(After(&Checked(&ELEMENT, NUMBER), &Is(STRING)))
    .example(r#"[104, 233] | fromCodePoints >> "hé""#),
    function(
        "join",
        &[STRINGS, named("on", STRING).or(DefaultValue::Text(""))],
        STRING,
        "Puts strings end to end, with `on` between them.\n\nEvery element must be a string \
         already: `display` turns a number into one.",
        |m| {
            let (strings, separator): (Value, Str) = m.arguments()?;
            join(m, strings, &separator)
        },
    )
    .gives(JOINED)
    .example(r#"["red", "green"] | join(on: ", ") >> "red, green""#),
    function("joinLines", &[STRINGS], STRING, "Joins strings with line feeds.", |m| {
        let strings = m.argument()?;
        join(m, strings, "\n")
    })
    .gives(JOINED)
    .example(r#"["a", "b"] | joinLines >> "a\nb""#),
    function(
        "split",
        &[A_STRING, named("on", STRING)],
        ARRAY,
        "Cuts a string at each `on`, or into characters if `on` is empty.",
        |m| {
            let (text, separator): (Str, Str) = m.arguments()?;
            split(m, &text, &separator)
        },
    )
    .gives(array_of(&Is(STRING)))
    .example(r#""a,b,,c" | split(on: ",") >> ["a", "b", "", "c"]"#),
    function("splitLines", &[A_STRING], ARRAY, "Cuts a string at each line feed.", |m| {
        let text: Str = m.argument()?;
        split(m, &text, "\n")
    })
    .gives(array_of(&Is(STRING)))
    .example(r#""a\nb" | splitLines >> ["a", "b"]"#),
];

fn from_code_points(machine: &mut Machine) -> Result<Value> {
    let numbers: Rc<Array> = machine.argument()?;
    validation::check_elements(machine, &numbers, Class::Number)?;
    let mut units = Vec::with_capacity(numbers.len());
    let is_valid = numbers.iter().filter_map(Value::as_number).all(|number| {
        let code = number as u32;
        // Halves of a surrogate pair are fine side by side, so this goes by way of UTF-16.
        match char::from_u32(code) {
            Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            None => units.push(code as u16),
        }
        f64::from(code) == number && code <= char::MAX.into()
    });
    match String::from_utf16(&units) {
        Ok(text) if is_valid => Ok(text.into()),
        _ => {
            let numbers = Value::Array(numbers);
            let shown = crate::runtime::failure::quote(&numbers);
            let message = format!("not every number in {shown} is a Unicode character");
            Err(machine.fail_saying("badArgumentValue", message, [("value", numbers)]))
        }
    }
}

fn join(machine: &mut Machine, strings: Value, separator: &str) -> Result<Value> {
    let strings = access::elements(machine, strings)?;
    validation::check_elements(machine, &strings, Class::String)?;
    let parts = || strings.iter().filter_map(Value::as_str);
    let separators = separator.len().saturating_mul(strings.len().saturating_sub(1));
    let length = parts().map(str::len).fold(separators, usize::saturating_add);
    machine.reserve(length)?;
    let mut joined = String::with_capacity(length);
    for (index, part) in parts().enumerate() {
        match separator.as_bytes() {
            _ if index == 0 => {}
            [] => {}
            // Copying one byte needs no call.
            &[byte @ 0..0x80] => joined.push(byte.into()),
            _ => joined.push_str(separator),
        }
        joined.push_str(part);
    }
    Ok(Value::String(joined.into()))
}

fn split(machine: &mut Machine, text: &Str, separator: &str) -> Result<Value> {
    machine.reserve(text.len())?;
    let mut characters = separator.chars();
    match (characters.next(), characters.next()) {
        (None, _) => access::elements(machine, text.clone().into()).map(Value::Array),
        // Searching for one character needs no preparation, which matters for short strings.
        (Some(character), None) if character.is_ascii() => {
            let (text, mut start) = (&**text, 0);
            let ends = memchr::memchr_iter(character as u8, text.as_bytes()).chain([text.len()]);
            collect_parts(
                machine,
                ends.map(|end| &text[std::mem::replace(&mut start, end + 1)..end]),
            )
        }
        (Some(character), None) => collect_parts(machine, text.split(character)),
        _ => collect_parts(machine, text.split(separator)),
    }
}

fn collect_parts<'a>(machine: &mut Machine, parts: impl Iterator<Item = &'a str>) -> Result<Value> {
    let mut list = List::default();
    for part in parts {
        machine.charge(1)?;
        list.push(part.into());
    }
    Ok(list.into())
}
