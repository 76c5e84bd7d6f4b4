//! Calls of the library's functions, with their arguments put in order once.

use std::mem::ManuallyDrop;

use super::calls::Variable;
use super::data::Item;
use super::{Code, Compiler};
use crate::library::{Builtin, Parameter, ParameterKind, Types};
use crate::runtime::machine::{Machine, Result, Site, Unwind};
use crate::runtime::value::{CallName, Str, Tags, Value};

const MAX_PARAMETERS: usize = 3;

/// The values that a parameter takes without a closer look.
pub(super) fn sure_to_fit(parameter: &Parameter) -> Tags {
    match parameter.kind {
        _ if !parameter.is_checked || parameter.types == Types::ANY => Tags::within(Types::ANY),
        ParameterKind::Rest => Tags::NONE,
        _ => Tags::within(parameter.types),
    }
}

#[cold]
#[inline(never)]
pub(super) fn leaving(machine: &mut Machine, unwind: Unwind, name: CallName, site: Site) -> Unwind {
    let unwind = machine.leaving(unwind, name);
    machine.passing(unwind, site)
}

/// There is code for each of the first `N` parameters. The others are null.
fn function_call<const N: usize>(builtin: &'static Builtin, codes: Vec<Code>, site: Site) -> Code {
    let (mut codes, nulls) = (codes.into_iter(), builtin.parameters.len() - N);
    let arguments: [(Code, Tags); N] = std::array::from_fn(|at| {
        (codes.next().unwrap_or(Code::NULL), sure_to_fit(&builtin.parameters[at]))
    });
    Code::new(move |machine, frame| {
        let (base, mut all_fit) = (machine.stack.len(), true);
        for (code, fitting) in &arguments {
            let value = code.run(machine, frame)?;
            if !fitting.has(&value) {
                std::hint::cold_path();
                all_fit = false;
            }
            machine.push(value);
        }
        (0..nulls).for_each(|_| machine.push(Value::Null));
        machine.site = Some(site);
        let result = run(machine, builtin, base, all_fit);
        result.map_err(|unwind| leaving(machine, unwind, CallName::Builtin(builtin), site))
    })
}

#[inline(always)]
fn run(machine: &mut Machine, builtin: &'static Builtin, base: usize, fits: bool) -> Result<Value> {
    machine.charge(1)?;
    if !fits {
        machine.check_arguments(builtin, base)?;
    }
    let result = ManuallyDrop::new(builtin.body.run(machine)?);
    machine.truncate(base);
    Ok(ManuallyDrop::into_inner(result))
}

/// Whether each parameter gets one argument or its default, in the order that they are written.
fn lines_up(builtin: &Builtin, positional: &[Item], names: &[Str]) -> bool {
    let (mut positional, mut names) = (positional.iter(), names.iter().peekable());
    let is_served = |parameter: &Parameter| match parameter.kind {
        ParameterKind::Positional => {
            positional.next().map_or(parameter.default.is_some(), |item| !item.is_spread)
        }
        ParameterKind::Rest => {
            positional = [].iter();
            true
        }
        ParameterKind::Named => {
            names.next_if(|name| ***name == *parameter.name).is_some() || !parameter.is_required()
        }
        ParameterKind::NamedRest => false,
    };
    builtin.parameters.len() <= MAX_PARAMETERS
        && builtin.parameters.iter().all(is_served)
        && positional.next().is_none()
        && names.next().is_none()
}

impl Compiler<'_, '_> {
    /// An array can be spread without a copy, but the function goes on to read all of it.
    fn rest(&mut self, items: Vec<Item>, site: Site) -> Code {
        let has_spread = items.iter().any(|item| item.is_spread);
        let code = self.array_of(items);
        if !has_spread {
            return code;
        }
        Code::new(move |machine, frame| {
            let rest = code.run_compound(machine, frame)?;
            let count = if let Value::Array(array) = &rest { array.len() } else { 0 };
            machine.reserve_values(count).map_err(|unwind| machine.passing(unwind, site))?;
            Ok(rest)
        })
    }

    /// Gives the arguments back if they do not line up with the parameters.
    pub(super) fn builtin_call(
        &mut self,
        builtin: &'static Builtin,
        arguments: Variable,
        site: Site,
    ) -> std::result::Result<Code, Variable> {
        let name = |(key, _): &(Option<Code>, Code)| match key.as_ref()?.constant()? {
            Value::String(name) => Some(name.clone()),
            _ => None,
        };
        let names = arguments.named.iter().map(name).collect::<Option<Vec<_>>>();
        let Some(names) = names.filter(|it| lines_up(builtin, &arguments.positional, it)) else {
            return Err(arguments);
        };
        let mut positional = arguments.positional.into_iter();
        let mut named = names.into_iter().zip(arguments.named).peekable();
        let codes = builtin.parameters.iter().map(|parameter| {
            let given = match parameter.kind {
                ParameterKind::Positional => positional.next().map(|item| item.code),
                ParameterKind::Rest => Some(self.rest(positional.by_ref().collect(), site)),
                _ => named.next_if(|(name, _)| **name == *parameter.name).map(|(_, it)| it.1),
            };
            given.ok_or_else(|| parameter.default_value())
        });
        let mut codes: Vec<_> = codes.collect();
        while codes.pop_if(|last| matches!(last, Err(Value::Null))).is_some() {}
        let codes: Vec<Code> = codes.into_iter().map(|it| it.unwrap_or_else(Code::of)).collect();
        Ok(match codes.len() {
            0 => function_call::<0>(builtin, codes, site),
            1 => function_call::<1>(builtin, codes, site),
            2 => function_call::<2>(builtin, codes, site),
            _ => function_call::<MAX_PARAMETERS>(builtin, codes, site),
        })
    }
}
