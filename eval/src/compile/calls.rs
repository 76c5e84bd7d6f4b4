//! Calls. Arguments go straight onto the stack, where they become the callee's first slots.

use std::cell::Cell;
use std::rc::Rc;

use kenpali_syntax::ast::{Arguments, Call, Element, Entry, ExprId, ExprKind, Node};
use smallvec::SmallVec;

use super::data::{Item, Property};
use super::objects::build_object;
use super::{Code, Compiler, Frame};
use crate::library::Builtin;
use crate::runtime::access;
use crate::runtime::machine::{Cause, Machine, Result, Site, Unwind};
use crate::runtime::value::{Class, Closure, Str, Value};

/// Arguments whose number and names are written out.
struct Fixed {
    codes: Box<[Code]>,
    /// Those of the last ones.
    names: Box<[Str]>,
}

impl Fixed {
    #[cold]
    fn salvage(&self, machine: &mut Machine, frame: &Frame, unwind: Unwind) -> Unwind {
        salvage(machine, unwind, |machine| self.push(machine, frame).map(drop))
    }

    /// Gives where on the stack they start.
    #[inline(always)]
    fn push(&self, machine: &mut Machine, frame: &Frame) -> Result<usize> {
        let base = machine.stack.len();
        for code in &self.codes {
            code.push(machine, frame)?;
        }
        Ok(base)
    }

    #[inline(always)]
    fn call_closure(
        &self,
        machine: &mut Machine,
        frame: &Frame,
        closure: &Rc<Closure>,
        site: Site,
    ) -> Result<Value> {
        let base = self.push(machine, frame)?;
        let result = machine.call_closure(closure, base, &self.names);
        result.map_err(|unwind| machine.passing(unwind, site))
    }

    #[inline(always)]
    fn call(
        &self,
        machine: &mut Machine,
        frame: &Frame,
        callee: &Value,
        site: Site,
    ) -> Result<Value> {
        let base = self.push(machine, frame)?;
        machine.site = Some(site);
        machine.call(callee, base, &self.names).map_err(|unwind| machine.passing(unwind, site))
    }
}

/// Any arguments, spreads and computed names included.
pub(super) struct Variable {
    positional: Vec<Item>,
    named: Box<[(Option<Code>, Code)]>,
}

impl Variable {
    #[cold]
    fn salvage(&self, machine: &mut Machine, frame: &Frame, unwind: Unwind) -> Unwind {
        salvage(machine, unwind, |it| {
            self.positional.iter().try_for_each(|item| item.push(it, frame))
        })
    }

    pub(super) fn call(
        &self,
        machine: &mut Machine,
        frame: &Frame,
        callee: &Value,
        site: Option<Site>,
    ) -> Result<Value> {
        let base = machine.stack.len();
        self.positional.iter().try_for_each(|item| item.push(machine, frame))?;
        let mut names = SmallVec::<[Str; 4]>::new();
        if !self.named.is_empty() {
            let named = build_object(machine, frame, &self.named)?;
            names.extend(named.layout().keys().cloned());
            machine.stack.extend_from_slice(named.values());
        }
        machine.site = site;
        machine.call(callee, base, &names).map_err(|unwind| match site {
            Some(site) => machine.passing(unwind, site),
            None => unwind,
        })
    }
}

impl Compiler<'_, '_> {
    pub(super) fn call(&mut self, id: ExprId, call: &Call) -> Code {
        let (ast, site, arguments) = (self.ast, self.site(id), &call.arguments);
        self.find_branches(arguments);
        let Some(names) = self.fixed_names(arguments) else {
            let (callee, arguments) =
                (self.callee(call.callee), self.variable_arguments(arguments));
            return Code::new(move |machine, frame| {
                let callee = callee.run(machine, frame);
                let callee = callee.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
                arguments.call(machine, frame, &callee, Some(site))
            });
        };
        if let ExprKind::Index(index) = &ast[call.callee].kind
            && let Some(name) = ast.string(index.index)
            && self.native_module().index.is_none()
        {
            let (receiver, name) = (self.expr(index.collection), self.linker.intern(name));
            let arguments = self.fixed_arguments(arguments, names);
            return method_call(
                receiver,
                Property::new(name),
                self.site(call.callee),
                arguments,
                site,
            );
        }
        let is_recursive = self.is_own_name(call.callee);
        let callee = self.callee(call.callee);
        if let Some(&Value::Builtin(builtin)) = callee.constant()
            && let Some(inlined) = self.inlined(builtin, arguments, site)
        {
            return inlined;
        }
        let arguments = self.fixed_arguments(arguments, names);
        match callee {
            _ if is_recursive => Code::new(move |machine, frame| {
                arguments.call_closure(machine, frame, frame.closure, site)
            }),
            Code::Constant(Value::Closure(closure)) => Code::new(move |machine, frame| {
                arguments.call_closure(machine, frame, &closure, site)
            }),
            Code::Constant(Value::Builtin(builtin)) => Code::new(move |machine, frame| {
                let base = arguments.push(machine, frame)?;
                machine.site = Some(site);
                let result = machine.call_builtin(builtin, base, &arguments.names);
                result.map_err(|unwind| machine.passing(unwind, site))
            }),
            _ => Code::new(move |machine, frame| {
                let callee = callee.run(machine, frame);
                let callee = callee.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
                arguments.call(machine, frame, &callee, site)
            }),
        }
    }

    /// A trace need not record a callee that is always the same.
    fn callee(&mut self, id: ExprId) -> Code {
        let is_fixed = self.is_own_name(id);
        match self.unrecorded(id) {
            code if is_fixed || code.constant().is_some() || !self.shows_value(id, &code) => code,
            code if matches!(self.ast[id].kind, ExprKind::Broken(_)) => code,
            code => self.recorded(Node::Expr(id), code),
        }
    }

    fn inlined(
        &mut self,
        builtin: &'static Builtin,
        arguments: &Arguments,
        site: Site,
    ) -> Option<Code> {
        let is_core = || crate::library::core().get(builtin.name) == Some(builtin);
        let name = builtin.same_as.or_else(|| is_core().then_some(builtin.name))?;
        let positional: SmallVec<[ExprId; 4]> =
            arguments.positional.iter().map(|element| element.value()).collect();
        match &*arguments.named {
            [] if let Some(operator) = self.operator(name, builtin, &positional, site) => {
                Some(operator)
            }
            named => self.branching(name, builtin, &positional, named, site),
        }
    }

    fn fixed_names(&mut self, arguments: &Arguments) -> Option<Box<[Str]>> {
        if arguments.positional.iter().any(|element| matches!(element, Element::Spread(..))) {
            return None;
        }
        let ast = self.ast;
        let name = |entry: &Entry| match *entry {
            Entry::Pair { key, .. } => Some(self.linker.intern(ast.string(key)?)),
            Entry::Spread(..) => None,
        };
        arguments.named.iter().map(name).collect()
    }

    fn fixed_arguments(&mut self, arguments: &Arguments, names: Box<[Str]>) -> Fixed {
        let positional = arguments.positional.iter().map(|element| element.value());
        let named = arguments.named.iter().map(|entry| match *entry {
            Entry::Pair { value, .. } | Entry::Spread(value, _) => value,
        });
        Fixed { codes: positional.chain(named).map(|id| self.expr(id)).collect(), names }
    }

    pub(super) fn variable_arguments(&mut self, arguments: &Arguments) -> Variable {
        let positional = self.items(&arguments.positional);
        Variable { positional, named: self.computed_entries(&arguments.named) }
    }
}

/// A callee is evaluated before its arguments, but a piped value stands to its left. So when it is
/// half-typed, a recorded run still evaluates the arguments for their values.
fn salvage(
    machine: &mut Machine,
    unwind: Unwind,
    arguments: impl FnOnce(&mut Machine) -> Result<()>,
) -> Unwind {
    if !machine.may_go_on() {
        return unwind;
    }
    let (top, mut fault) = (machine.stack.len(), machine.take_fault(unwind));
    if let Err(unwind) = arguments(machine) {
        let later = machine.take_fault(unwind);
        fault = match (&fault.cause, &later.cause) {
            (Cause::Dependent, _) | (_, Cause::Limit(_)) => later,
            _ => later.after(Some(fault)),
        };
    }
    machine.truncate(top);
    machine.resume(fault)
}

/// `receiver.name(arguments)`, which calls a native method without making a function of it first.
fn method_call(
    receiver: Code,
    name: Property,
    name_site: Site,
    arguments: Fixed,
    site: Site,
) -> Code {
    let last_seen = Cell::new(None::<(Class, &'static Builtin)>);
    Code::new(move |machine, frame| {
        let receiver = receiver.run(machine, frame);
        let receiver = receiver.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
        let find = || {
            access::methods_of(machine, &receiver).iter().find(|method| *method.name == *name.key)
        };
        let method = match (&receiver, last_seen.get()) {
            (Value::Instance(instance), Some((class, method))) if instance.class == class => {
                Some(method)
            }
            (Value::Instance(instance), _) => {
                find().inspect(|&method| last_seen.set(Some((instance.class, method))))
            }
            (Value::Stream(_), _) => find(),
            _ => None,
        };
        let Some(method) = method else {
            let callee = name.read(machine, &receiver, name_site);
            let callee = callee.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
            return arguments.call(machine, frame, &callee, site);
        };
        let base = arguments.push(machine, frame)?;
        machine.site = Some(site);
        let result = machine.call_method(receiver, method, base, &arguments.names);
        result.map_err(|unwind| machine.passing(unwind, site))
    })
}
