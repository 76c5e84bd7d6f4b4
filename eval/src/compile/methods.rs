//! `receiver.name(arguments)`, which calls a native method without making a function of it first.

use std::cell::OnceCell;
use std::rc::Rc;

use super::calls::Fixed;
use super::data::Property;
use super::natives::{leaving, sure_to_fit};
use super::{Code, Frame};
use crate::library::Builtin;
use crate::runtime::access;
use crate::runtime::machine::{Machine, Result, Site};
use crate::runtime::value::{CallName, Class, Instance, Tags, Value};

struct MethodCall {
    receiver: Code,
    name: Property,
    name_site: Site,
    arguments: Fixed,
    /// That of the first class to come.
    usual: OnceCell<Method>,
}

struct Method {
    class: Class,
    builtin: &'static Builtin,
    /// Whether it takes these arguments without the stack.
    is_direct: bool,
    fitting: [Tags; 2],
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
        let this = match &self.receiver {
            Code::Name(read) if let Value::Instance(this) = read.peek(frame) => {
                let this = this.clone();
                read.finish(machine, frame);
                this
            }
            code => match code.run_compound(machine, frame) {
                Ok(Value::Instance(this)) => this,
                other => return self.look_up(machine, frame, other),
            },
        };
        let Some(usual) = self.usual.get().filter(|it| it.class == this.class && it.is_direct)
        else {
            return self.look_up(machine, frame, Ok(Value::Instance(this)));
        };
        let Fixed { codes, site, .. } = &self.arguments;
        let first = if N > 0 { codes[0].run(machine, frame)? } else { Value::Null };
        let second = if N > 1 { codes[1].run(machine, frame)? } else { Value::Null };
        machine.site = Some(*site);
        let fits = [&first, &second].iter().zip(usual.fitting).take(N).all(|(it, fit)| fit.has(it));
        if !fits || !machine.charge_freely(1) {
            return self.call_carefully(machine, usual.builtin, this, first, second);
        }
        usual.builtin.body.run_on(machine, this, first, second).map_err(|unwind| {
            leaving(machine, unwind, CallName::Method(usual.class, usual.builtin), *site)
        })
    }

    #[cold]
    #[inline(never)]
    fn call_carefully(
        &self,
        machine: &mut Machine,
        builtin: &'static Builtin,
        this: Rc<Instance>,
        first: Value,
        second: Value,
    ) -> Result<Value> {
        let (Fixed { codes, names, site }, base) = (&self.arguments, machine.stack.len());
        machine.stack.extend([first, second].into_iter().take(codes.len()));
        let result = machine.call_method(Value::Instance(this), builtin, base, names);
        result.map_err(|unwind| machine.passing(unwind, *site))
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
        let Some(builtin) = self.method_of(machine, &receiver) else {
            let callee = name.read(machine, &receiver, self.name_site);
            return arguments.call(machine, frame, callee);
        };
        let base = arguments.push(machine, frame)?;
        machine.site = Some(arguments.site);
        let result = machine.call_method(receiver, builtin, base, &arguments.names);
        result.map_err(|unwind| machine.passing(unwind, arguments.site))
    }

    #[inline(always)]
    fn method_of(&self, machine: &Machine, receiver: &Value) -> Option<&'static Builtin> {
        let has_all_of_its_class = match receiver {
            Value::Instance(_) => true,
            Value::Stream(stream) => !stream.is_empty(),
            _ => return None,
        };
        let class = receiver.class();
        if let Some(usual) = self.usual.get().filter(|it| it.class == class && has_all_of_its_class)
        {
            return Some(usual.builtin);
        }
        let methods = access::methods_of(machine, receiver);
        let builtin = methods.iter().find(|method| *method.name == *self.name.key)?;
        self.usual.get_or_init(|| Method {
            class,
            builtin,
            is_direct: builtin.takes_directly(self.arguments.codes.len(), &self.arguments.names),
            fitting: [0, 1].map(|at| builtin.parameters.get(at).map_or(Tags::NONE, sure_to_fit)),
        });
        Some(builtin)
    }
}
