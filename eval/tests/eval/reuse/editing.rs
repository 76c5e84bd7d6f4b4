//! Random series of edits to programs with costly statements, some of which share state.

use proptest::prelude::*;

use super::project::{Project, Question};
use crate::generate::{Grammar, expand};

/// `%n`, `%a`, `%s`, `%f` and `%m` stand for a name that holds a number, an array, a stream, a
/// function and a variable. `C` is a costly number.
const NUMBERS: &[&str] = &[
    "%n",
    "2",
    "%n",
    "C",
    "add(N, N)",
    "add(N, C)",
    "F(N)",
    "F(N)",
    "(A | length)",
    "(A | sum)",
    "(S | keepFirst(3) | sum)",
    "(S | at(40, default: $ N))",
    "try($ A @ N, onError: $ N)",
    "if(gt(N, 2), then: $ N, else: $ N)",
    "if(eq(F, F), then: $ 1, else: $ N)",
    "if(eq(%a, %a), then: $ 1, else: $ N)",
    "({a: N, b: C} | ((o) => {**o, c: N}) | (({a:, c:}) => add(a, c)))",
    "(odd = (k) => if(le(k, 0), then: $ N, else: $ even(down(k))); even = (k) => odd(k); odd(3))",
    "(own = newVar(N); own.set(C); own.get())",
    "(newSet(A) | ((set) => set.size()))",
    "(N | debug)",
    "%m.get()",
    "%m.set(N)",
    "lib/n0",
    "lib/n4",
];
const COSTLY: &[&str] = &[
    "(1 | to(21000) | sum | remainderBy(7))",
    "(1 | to(21000) | keepLast(2) | transform(%f) | sum)",
    "(repeat(%n) | keepFirst(12000) | sum | remainderBy(5))",
    "(1 | to(30) | transform((k) => 1 | to(700) | sum | add(k, N)) | last | remainderBy(9))",
];
const ARRAYS: &[&str] = &[
    "%a",
    "[1, 2, 3]",
    "%a",
    "[N, C]",
    "[*A, N]",
    "[C, *A]",
    "(S | keepFirst(4) | toArray)",
    "(1 | to(12000) | toArray)",
    "([first, *others] = A; others)",
    "([A, C] @ 1)",
    "lib/a1",
];
const STREAMS: &[&str] = &[
    "%s",
    "to(1, 50)",
    "build(1, up)",
    "(S | transform(F))",
    "(A | toStream)",
    "(S | keepFirst(60) | where((k) => gt(k, N)))",
    "(1 | to(3) | transform((k) => add(k, C)))",
    "(1 | to(21000) | dropFirst(20990))",
];
const FUNCTIONS: &[&str] = &[
    "%f",
    "up",
    "((k) => add(k, %n))",
    "((k) => add(k, N))",
    "((k) => [k, N] | transform(up) | sum)",
    "(base = C; (k) => add(k, base))",
    "([F, C] @ 1)",
    "cache(F)",
    "lib/f3",
];
const GRAMMAR: &Grammar =
    &[('N', NUMBERS), ('C', COSTLY), ('A', ARRAYS), ('S', STREAMS), ('F', FUNCTIONS)];

/// The letter of each definition's name, and its value.
const MAIN: &[(char, &str)] = &[
    ('n', "add(C, N)"),
    ('m', "newVar(N)"),
    ('f', "F"),
    ('a', "A"),
    ('s', "S"),
    ('n', "add(N, C)"),
    ('f', "F"),
    ('a', "[C, *A]"),
    ('n', "N"),
];
const MODULE: &[(char, &str)] =
    &[('n', "C"), ('a', "A"), ('s', "S"), ('f', "(k) => add(k, N)"), ('n', "add(N, C)")];
const ENDINGS: &[&str] = &[
    "result = display([N, A | keepFirst(3) | toArray, F]);\nwrite(result);\nresult",
    "write(display(N));\n[N, S]",
    "// example: F(1) >> 2\n// example: add(N, C)\nwrite(display(N));\nN",
    "// arguments: 3\n// input: data.json\n(data) => [data, add(N, C)]",
];

#[derive(Debug, Clone)]
pub(super) struct Edit {
    kind: u8,
    line: usize,
    choices: Vec<u8>,
}

/// The first one writes every line.
pub(super) fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let edit = (any::<u8>(), 0..1000usize, prop::collection::vec(any::<u8>(), 200));
    prop::collection::vec(edit.prop_map(|(kind, line, choices)| Edit { kind, line, choices }), 7)
}

/// The project as it is after each edit.
pub(super) fn versions(edits: &[Edit]) -> Vec<Project> {
    let choices = &mut edits[0].choices.iter().copied();
    let mut main: Vec<_> = (0..=MAIN.len()).map(|index| line(MAIN, index, choices)).collect();
    let mut module: Vec<_> = (0..MODULE.len()).map(|index| line(MODULE, index, choices)).collect();
    let mut base = Project { steps: 1_000_000, ..Project::new("") };
    let apply = |(number, Edit { kind, line: at, choices }): (usize, &Edit)| {
        let (choices, index) = (&mut choices.iter().copied(), at % main.len());
        // These changes are undone by the next edit.
        let (mut passing, mut lines) = (base.clone(), None);
        match kind % 16 {
            _ if number == 0 => {}
            0..=4 => main[index] = line(MAIN, index, choices),
            5 => main[MAIN.len()] = line(MAIN, MAIN.len(), choices),
            6 => module[at % MODULE.len()] = line(MODULE, at % MODULE.len(), choices),
            7 => main[index].insert_str(0, &format!("pad{number} = [{at}, (x) => x];\n")),
            8 => main[index].insert_str(0, &format!("pad{number} = [{at}];\n")),
            9 => {
                let half_typed = &mut lines.insert(main.clone())[index];
                half_typed.truncate(at % half_typed.len());
            }
            10 => lines.insert(main.clone()).swap(index, at / 10 % MAIN.len()),
            11 => {
                base.watches_module ^= true;
                (base.input, passing.watches_module) = (format!("[{at}]"), base.watches_module);
            }
            12 => {
                base.steps = 20_000 + 300 * *at as u64;
                passing.steps = base.steps;
            }
            13 => passing.question = Question::Focus(at / 3, *at as u64 % 3),
            14 => passing.question = Question::Calls(*at),
            _ if at % 3 == 0 => passing.question = Question::Closely(at / 3),
            _ if at % 3 == 1 => passing.question = Question::Values,
            _ => passing.memory_bytes = 1000 * at,
        }
        let main = lines.as_ref().unwrap_or(&main).join("\n");
        Project { main, module: module.join("\n"), ..passing }
    };
    edits.iter().enumerate().map(apply).collect()
}

/// One past the last definition is the program's ending.
fn line(file: &[(char, &str)], index: usize, choices: &mut impl Iterator<Item = u8>) -> String {
    let mut pick = |count: usize| usize::from(choices.next().unwrap_or(0)) % count;
    let template = match file.get(index) {
        Some((letter, value)) => format!("{letter}{index} = {value};"),
        None => ENDINGS[pick(ENDINGS.len())].to_owned(),
    };
    let mut text = expand(GRAMMAR, &template, 2, choices);
    if file == MODULE {
        text = text.replace("lib/n0", "%n").replace("lib/n4", "%n");
        text = text.replace("lib/a1", "%a").replace("lib/f3", "%f");
    }
    let literals = [('n', "3"), ('a', "[4]"), ('s', "to(2, 5)"), ('f', "down"), ('m', "newVar(0)")];
    for (letter, literal) in literals {
        let earlier = (0..index).filter(|&it| file[it].0 == letter);
        let names: Vec<_> = earlier.map(|it| format!("{letter}{it}")).collect();
        while let Some(at) = text.find(&format!("%{letter}")) {
            let name = names.get(usize::from(choices.next().unwrap_or(0)) % names.len().max(1));
            text.replace_range(at..at + 2, name.map_or(literal, String::as_str));
        }
    }
    text
}
