//! Random programs in which order and laziness show: they print, mutate, share streams and fail.

use proptest::prelude::*;

/// In a template, `N`, `B`, `S` and `V` stand for a number, a Boolean, a stream and any value, and
/// `n` is the nearest number in scope. The first three of each kind hold no others.
const NUMBERS: &[&str] = &[
    "n",
    "2",
    "counter.get()",
    "add(N, N)",
    "(N | remainderBy(3))",
    "(N | debug)",
    "counter.set(N)",
    "(log.append(N); log.size())",
    "(write(display(V)); N)",
    "if(B, then: $ N, else: $ N)",
    "(S | keepFirst(3) | sum)",
    "(S @ 2)",
    "(S | at(3, default: $ N))",
    "try($ N, onError: (e) => (write(e.type); N))",
    "((n) => N)(N)",
    "((n, by: = N) => mul(n, by))(N)",
    "([a, b = N] = S; (n = a; add(b, N)))",
    "({a:, b: = N} = {a: N}; sub(a, b))",
    "(f = (k) => if(le(k, 0), then: $ N, else: $ up(f(down(k)))); f(3))",
    "(once = callOnce($ N); add(once(), once()))",
    "(unused = V; N)",
    "({a: N} @ if(B, then: $ \"a\", else: $ \"b\"))",
];
const BOOLEANS: &[&str] = &[
    "true",
    "gt(n, 1)",
    "isDivisibleBy(n, 2)",
    "lt(N, N)",
    "and(B, $ B)",
    "or(B, $ B)",
    "isEmpty(S)",
];
const STREAMS: &[&str] = &[
    "shared",
    "to(1, 4)",
    "build(n, | up | debug)",
    "([N, N] | toStream)",
    "(S | transform((n) => N))",
    "(S | keepFirst(6) | where((n) => B))",
    "(S | while((n) => B))",
    "(S | dropFirst(1))",
    "(S | running(start: N, next: (n, state:) => add(state, N)))",
    "(S | zip(S) | transform(([n, m]) => add(m, N)))",
    "(S | keepFirst(2) | transformFlat((n) => S))",
    "newStream(value: $ N, next: $ S)",
];
const VALUES: &[&str] = &["shared", "log", "counter", "N", "B", "S", "[V, V]", "{a: V}", "($ N)"];
const LEAVES: usize = 3;

/// The templates that each capital letter stands for.
pub(crate) type Grammar = [(char, &'static [&'static str])];

pub(crate) fn expand(
    grammar: &Grammar,
    template: &str,
    depth: u32,
    choices: &mut impl Iterator<Item = u8>,
) -> String {
    let mut text = String::new();
    let mut is_in_word = false;
    for character in template.chars() {
        let rule = grammar.iter().find(|(letter, _)| *letter == character && !is_in_word);
        let Some((_, templates)) = rule else {
            is_in_word = character.is_alphabetic();
            text.push(character);
            continue;
        };
        let count = if depth == 0 { LEAVES } else { templates.len() };
        let chosen = templates[usize::from(choices.next().unwrap_or(0)) % count];
        text += &expand(grammar, chosen, depth.saturating_sub(1), choices);
    }
    text
}

/// Each ends by printing its result, which is a string.
pub(crate) fn programs() -> impl Strategy<Value = String> {
    let template = "n = 1; counter = newVar(0); log = newMutableArray();
shared = 1 | to(30) | transform((n) => (counter.set(counter.get() | up); n));
s = S;
x = N;
y = V;
result = display([s | keepFirst(3) | toArray, x, y, s, shared, counter, log]);
write(result);
result";
    let grammar = [('N', NUMBERS), ('B', BOOLEANS), ('S', STREAMS), ('V', VALUES)];
    prop::collection::vec(any::<u8>(), 0..200)
        .prop_map(move |choices| expand(&grammar, template, 4, &mut choices.into_iter()))
}
