//! Logic and branching. The compiler inlines these where their functions are written in the call.

use super::toolkit::*;
use super::validation;
use crate::runtime::value::compare::equal;

const OPERANDS: &[Parameter] = &[positional("first", BOOLEAN), rest("rest", FUNCTION)];
const CASES: Parameter = rest("conditions", ARRAY).checked_on_use();
const OTHERWISE: Parameter = named("else", FUNCTION).checked_on_use();
const TEST: Parameter =
    positional("condition", Types::either("either(Boolean, Function)", &[BOOLEAN, FUNCTION]))
        .checked_on_use();
const EITHER_SIDE: Formula = Either(&[Side(&Given(0), 0), Side(&Given(0), 1)]);

pub(super) static ITEMS: &[Builtin] = &[
    function(
        "and",
        OPERANDS,
        BOOLEAN,
        "Whether every condition holds.\n\nThose after the first are functions, called in turn \
         only until one gives `false`.",
        |m| connective(m, false),
    )
    .follows(Rule::Connective(false))
    .example("true | and($ 2 | gt(1)) >> true"),
    function(
        "or",
        OPERANDS,
        BOOLEAN,
        "Whether any condition holds.\n\nThose after the first are functions, called in turn only \
         until one gives `true`.",
        |m| connective(m, true),
    )
    .follows(Rule::Connective(true))
    .example("false | or($ false, $ true) >> true"),
    function("not", &[positional("x", BOOLEAN)], BOOLEAN, "The opposite of a Boolean.", |m| {
        Ok((!m.argument::<bool>()?).into())
    })
    .follows(Rule::Not)
    .example("true | not >> false"),
    function(
        "if",
        &[
            positional("condition", BOOLEAN),
            named("then", FUNCTION),
            named("else", Types::OPTIONAL_FUNCTION).or(Null),
        ],
        ANY,
        "Calls `then` if the condition holds, and `else` if not.\n\nWrite each branch with `$`, so \
         that only the chosen one is evaluated. Without an `else`, the result is `null`.",
        |m| {
            let (condition, then, otherwise): (bool, Callback, Option<Callback>) = m.arguments()?;
            let branch = if condition { Some(then) } else { otherwise };
            branch.map_or(Ok(Value::Null), |branch| branch.call(m, []))
        },
    )
    .follows(Rule::If)
    .example(r#"if(3 | gt(2), then: $ "yes", else: $ "no") >> "yes""#),
    function(
        "butIf",
        &[A_VALUE, TEST, positional("ifTrue", FUNCTION).checked_on_use()],
        ANY,
        "Passes `value` on, or `ifTrue(value)` if the condition holds.\n\nThe condition is a \
         Boolean, or a function of the value.",
        |m| {
            let (value, condition, replace): (Value, Callback, Callback) = m.arguments()?;
            if holds(m, &condition, [value.clone()])? {
                replace.call(m, [value])
            } else {
                Ok(value)
            }
        },
    )
    .follows(Rule::ButIf)
    .example("-3 | butIf(| lt(0), $ 0) >> 0"),
    function(
        "ifs",
        &[CASES, OTHERWISE],
        ANY,
        "Chooses among `[condition, result]` pairs of functions.\n\nIt calls the result of the \
         first condition that holds, or else `else`.",
        |m| {
            let (cases, otherwise) = m.arguments()?;
            choose(m, Value::Null, cases, otherwise)
        },
    )
    .follows(Rule::Ifs)
    .example(r#"ifs([$ false, $ "a"], [$ true, $ "b"], else: $ "c") >> "b""#),
    function(
        "swapIf",
        &[
            positional("[a, b]", Types::TUPLE).checked_on_use(),
            TEST,
            positional("f", FUNCTION).checked_on_use(),
        ],
        ANY,
        "Calls `f(a, b)`, or `f(b, a)` if the condition holds.\n\nThe condition is a Boolean, or a \
         function of `a` and `b`.",
        |m| {
            let (pair, condition, function): (Value, Callback, Callback) = m.arguments()?;
            let mut pair = access::pair(m, pair, ["a", "b"])?;
            if holds(m, &condition, pair.clone())? {
                pair.reverse();
            }
            function.call(m, pair)
        },
    )
    .gives(Call(2, &[EITHER_SIDE, EITHER_SIDE]))
    .example("[2, 7] | swapIf(lt, sub) >> 5"),
    function(
        "switch",
        &[A_VALUE, CASES, OTHERWISE],
        ANY,
        "Chooses among `[condition, result]` pairs by looking at `value`.\n\nA condition is a \
         value to equal, or a function to test with. The first matching result, or else `else`, is \
         called with `value`.",
        |m| {
            let (value, cases, otherwise) = m.arguments()?;
            choose(m, value, cases, otherwise)
        },
    )
    .follows(Rule::Switch)
    .example(r#"7 | switch([0, $ "none"], [| gt(5), $ "many"], else: display) >> "many""#),
];

fn connective(machine: &mut Machine, decisive: bool) -> Result<Value> {
    let (mut result, conditions): (bool, Rc<Array>) = machine.arguments()?;
    for condition in conditions.iter() {
        if result == decisive {
            break;
        }
        result = decide(machine, condition, [])?;
    }
    Ok(result.into())
}

fn decide<const N: usize>(
    machine: &mut Machine,
    test: &Value,
    arguments: [Value; N],
) -> Result<bool> {
    let result = machine.call_with(test, arguments)?;
    result.as_boolean().ok_or_else(|| machine.wrong_return(&result, BOOLEAN))
}

/// A condition that is either a Boolean or a function that gives one.
fn holds<const N: usize>(
    machine: &mut Machine,
    test: &Callback,
    arguments: [Value; N],
) -> Result<bool> {
    let result = match test.function.is(FUNCTION) {
        true => test.call(machine, arguments)?,
        false => test.function.clone(),
    };
    result.as_boolean().ok_or_else(|| machine.wrong_argument(&result, BOOLEAN))
}

fn choose(
    machine: &mut Machine,
    value: Value,
    cases: Rc<Array>,
    otherwise: Value,
) -> Result<Value> {
    let parts = |case: &Value| match case {
        Value::Array(case) if case.len() >= 2 && case[1].is(FUNCTION) => {
            Some((case[0].clone(), case[1].clone()))
        }
        _ => None,
    };
    if let Some(malformed) = cases.iter().find(|case| parts(case).is_none()) {
        return Err(validation::bad_case(machine, malformed));
    }
    if !otherwise.is(FUNCTION) {
        return Err(machine.wrong_argument(&otherwise, FUNCTION));
    }
    for (condition, result) in cases.iter().filter_map(parts) {
        let matches = match condition.is(FUNCTION) {
            true => decide(machine, &condition, [value.clone()])?,
            false => equal(machine, &condition, &value)?,
        };
        if matches {
            return machine.call_with(&result, [value]);
        }
    }
    machine.call_with(&otherwise, [value])
}
