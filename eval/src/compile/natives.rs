//! Calls of the library's functions and methods, with their arguments put in order once.

use std::cell::OnceCell;

use super::calls::{Fixed, Variable};
use super::data::{Item, Property};
use super::{Code, Compiler, Frame};
use crate::library::{Builtin, Parameter, ParameterKind, Types};
use crate::runtime::access;
use crate::runtime::machine::{Machine, Result, Site, Unwind};
use crate::runtime::value::{CallName, Class, Str, Value, Variants};

const MAX_PARAMETERS: usize = 3;

/// The values that a parameter takes without a closer look.
fn sure_to_fit(parameter: &Parameter) -> Variants {
    match parameter.kind {
        _ if !parameter.is_checked || parameter.types == Types::ANY => Variants::within(Types::ANY),
        ParameterKind::Rest => Variants::NONE,
        _ => Variants::within(parameter.types),
    }
}

/// Tells whether all the arguments are sure to fit.
#[inline(always)]
fn push_all(
    machine: &mut Machine,
    frame: &mut Frame,
    codes: &[Code],
    fitting: &[Variants],
) -> Result<bool> {
    let mut all_fit = true;
    for (code, fitting) in codes.iter().zip(fitting) {
        let value = code.run(machine, frame)?;
        all_fit &= fitting.has(&value);
        machine.push(value);
    }
    Ok(all_fit)
}

#[inline(always)]
fn admit(machine: &mut Machine, builtin: &'static Builtin, base: usize, fits: bool) -> Result<()> {
    machine.charge(1)?;
    if fits { Ok(()) } else { machine.check_arguments(builtin, base) }
}

#[cold]
#[inline(never)]
fn leaving(machine: &mut Machine, unwind: Unwind, name: CallName, site: Site) -> Unwind {
    let unwind = machine.leaving(unwind, name);
    machine.passing(unwind, site)
}

/// There is code for each of the `N` parameters.
fn function_call<const N: usize>(builtin: &'static Builtin, codes: Vec<Code>, site: Site) -> Code {
    let mut codes = codes.into_iter();
    let codes: [Code; N] = std::array::from_fn(|_| codes.next().unwrap_or(Code::NULL));
    let fitting: [Variants; N] = std::array::from_fn(|at| sure_to_fit(&builtin.parameters[at]));
    Code::new(move |machine, frame| {
        let base = machine.stack.len();
        let fits = push_all(machine, frame, &codes, &fitting)?;
        machine.site = Some(site);
        let result = admit(machine, builtin, base, fits).and_then(|()| (builtin.body)(machine));
        machine.truncate(base);
        result.map_err(|unwind| leaving(machine, unwind, CallName::Builtin(builtin), site))
    })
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
                ParameterKind::Rest => Some(self.array_of(positional.by_ref().collect())),
                _ => named.next_if(|(name, _)| **name == *parameter.name).map(|(_, it)| it.1),
            };
            given.unwrap_or_else(|| Code::of(parameter.default_value()))
        });
        let codes: Vec<Code> = codes.collect();
        Ok(match codes.len() {
            0 => function_call::<0>(builtin, codes, site),
            1 => function_call::<1>(builtin, codes, site),
            2 => function_call::<2>(builtin, codes, site),
            _ => function_call::<MAX_PARAMETERS>(builtin, codes, site),
        })
    }
}

/// `receiver.name(arguments)`, which calls a native method without making a function of it first.
struct MethodCall {
    receiver: Code,
    name: Property,
    name_site: Site,
    arguments: Fixed,
    /// That of the first class to come, if the arguments are its first parameters.
    usual: OnceCell<Method>,
}

struct Method {
    class: Class,
    builtin: &'static Builtin,
    fitting: [Variants; MAX_PARAMETERS],
}

pub(super) fn method_call(receiver: Code, name: Property, site: Site, arguments: Fixed) -> Code {
    let call = MethodCall { receiver, name, name_site: site, arguments, usual: OnceCell::new() };
    match call.arguments.codes.len() {
        0 => Code::new(move |machine, frame| call.run::<0>(machine, frame)),
        1 => Code::new(move |machine, frame| call.run::<1>(machine, frame)),
        _ => Code::new(move |machine, frame| call.run::<2>(machine, frame)),
    }
}

impl MethodCall {
    /// It is quick if there are `N` arguments.
    #[inline(always)]
    fn run<const N: usize>(&self, machine: &mut Machine, frame: &mut Frame) -> Result<Value> {
        let receiver = match &self.receiver {
            Code::Read(read) => read.any_value(machine, frame),
            other => other.run_compound(machine, frame),
        };
        let class = match &receiver {
            Ok(Value::Instance(instance)) => instance.class,
            Ok(Value::Stream(stream)) if !stream.is_empty() => Class::Stream,
            _ => return self.look_up(machine, frame, receiver),
        };
        let Fixed { codes, site, .. } = &self.arguments;
        let Some(usual) = self.usual.get().filter(|it| it.class == class && codes.len() == N)
        else {
            return self.look_up(machine, frame, receiver);
        };
        let (receiver, builtin, base) = (receiver?, usual.builtin, machine.stack.len());
        let fits = push_all(machine, frame, &codes[..N], &usual.fitting)?;
        (N..builtin.parameters.len()).for_each(|_| machine.push(Value::Null));
        machine.site = Some(*site);
        let result = admit(machine, builtin, base, fits).and_then(|()| {
            machine.push(receiver);
            (builtin.body)(machine)
        });
        machine.truncate(base);
        result.map_err(|unwind| leaving(machine, unwind, CallName::Method(class, builtin), *site))
    }

    #[inline(never)]
    fn look_up(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        receiver: Result<Value>,
    ) -> Result<Value> {
        let Self { name, arguments, .. } = self;
        let receiver = receiver.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
        let methods = match receiver {
            Value::Instance(_) | Value::Stream(_) => access::methods_of(machine, &receiver),
            _ => &[],
        };
        let Some(builtin) = methods.iter().find(|method| *method.name == *name.key) else {
            let callee = name.read(machine, &receiver, self.name_site);
            return arguments.call(machine, frame, callee);
        };
        if self.usual.get().is_none() {
            Method::new(receiver.class(), builtin, arguments).map(|it| self.usual.set(it));
        }
        let base = arguments.push(machine, frame)?;
        machine.site = Some(arguments.site);
        let result = machine.call_method(receiver, builtin, base, &arguments.names);
        result.map_err(|unwind| machine.passing(unwind, arguments.site))
    }
}

impl Method {
    fn new(class: Class, builtin: &'static Builtin, arguments: &Fixed) -> Option<Self> {
        let (count, parameters) = (arguments.codes.len(), builtin.parameters);
        let is_null = |left_out: &Parameter| matches!(left_out.default_value(), Value::Null);
        let fitting =
            std::array::from_fn(|at| parameters.get(at).map_or(Variants::NONE, sure_to_fit));
        (builtin.takes_in_order(count, &arguments.names) && parameters[count..].iter().all(is_null))
            .then_some(Self { class, builtin, fitting })
    }
}
