//! Calls. A few arguments in order go straight into the callee's slots, and others onto the stack.

use std::cell::Cell;
use std::rc::Rc;

use kenpali_syntax::ast::{Arguments, Call, Element, Entry, ExprId, ExprKind, Node};
use smallvec::SmallVec;

use super::data::{Item, Property};
use super::objects::build_object;
use super::{Code, Compiler, Frame};
use crate::library::Builtin;
use crate::runtime::access;
use crate::runtime::machine::{Cause, Machine, Result, SMALL_FRAME, Site, Slots, Unwind};
use crate::runtime::value::{Class, Closure, Str, Value};

/// Arguments whose number and names are written out.
struct Fixed {
    codes: Box<[Code]>,
    /// Those of the last ones.
    names: Box<[Str]>,
    site: Site,
}

impl Fixed {
    #[cold]
    fn salvage(&self, machine: &mut Machine, frame: &mut Frame, unwind: Unwind) -> Unwind {
        salvage(machine, unwind, |machine| self.push(machine, frame).map(drop))
    }

    /// Gives where on the stack they start.
    #[inline(always)]
    fn push(&self, machine: &mut Machine, frame: &mut Frame) -> Result<usize> {
        let base = machine.stack.len();
        for code in &self.codes {
            code.push(machine, frame)?;
        }
        Ok(base)
    }

    #[inline(never)]
    fn call(&self, machine: &mut Machine, frame: &mut Frame, callee: &Value) -> Result<Value> {
        let base = self.push(machine, frame)?;
        machine.site = Some(self.site);
        machine.call(callee, base, &self.names).map_err(|unwind| machine.passing(unwind, self.site))
    }

    #[inline(never)]
    fn call_from_stack(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        closure: &Rc<Closure>,
    ) -> Result<Value> {
        let base = self.push(machine, frame)?;
        let result = machine.call_closure(closure, base, &self.names);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }

    /// There are `N` arguments, or else it takes the slower way.
    #[inline(always)]
    fn call_closure<const N: usize>(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        closure: &Rc<Closure>,
    ) -> Result<Value> {
        if self.codes.len() != N || !closure.code.takes_in_order(N, &self.names) {
            return self.call_from_stack(machine, frame, closure);
        }
        let mut slots = Slots::new();
        for (index, code) in self.codes.iter().enumerate() {
            slots.fill(index, code.run(machine, frame)?);
        }
        let result = machine.enter_with(closure, &mut slots);
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }

    /// Code for a call of whatever `callee` gives. Without one, a function calls itself.
    fn passed_to<const N: usize>(self, callee: Option<Code>) -> Code {
        let Some(callee) = callee else {
            return Code::new(move |machine, frame| {
                self.call_closure::<N>(machine, frame, frame.closure)
            });
        };
        if let Some(Value::Closure(closure)) = callee.constant().cloned() {
            return Code::new(move |machine, frame| {
                self.call_closure::<N>(machine, frame, &closure)
            });
        }
        Code::new(move |machine, frame| match callee.run(machine, frame) {
            Ok(Value::Closure(closure)) => self.call_closure::<N>(machine, frame, &closure),
            Ok(callee) => self.call(machine, frame, &callee),
            Err(unwind) => Err(self.salvage(machine, frame, unwind)),
        })
    }

    fn passed_to_builtin(self, builtin: &'static Builtin) -> Code {
        let is_in_order = builtin.takes_in_order(self.codes.len(), &self.names);
        Code::new(move |machine, frame| {
            let base = self.push(machine, frame)?;
            machine.site = Some(self.site);
            let result = machine.call_builtin(builtin, base, &self.names, is_in_order);
            result.map_err(|unwind| machine.passing(unwind, self.site))
        })
    }
}

/// Any arguments, spreads and computed names included.
pub(super) struct Variable {
    positional: Vec<Item>,
    named: Box<[(Option<Code>, Code)]>,
}

impl Variable {
    #[cold]
    fn salvage(&self, machine: &mut Machine, frame: &mut Frame, unwind: Unwind) -> Unwind {
        salvage(machine, unwind, |it| {
            self.positional.iter().try_for_each(|item| item.push(it, frame))
        })
    }

    pub(super) fn call(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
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
            let arguments = self.fixed_arguments(arguments, names, site);
            return method_call(receiver, Property::new(name), self.site(call.callee), arguments);
        }
        let is_recursive = self.is_own_name(call.callee);
        let callee = self.callee(call.callee);
        if let Some(&Value::Builtin(builtin)) = callee.constant()
            && let Some(inlined) = self.inlined(builtin, arguments, site)
        {
            return inlined;
        }
        let arguments = self.fixed_arguments(arguments, names, site);
        if let Some(&Value::Builtin(builtin)) = callee.constant() {
            return arguments.passed_to_builtin(builtin);
        }
        let callee = (!is_recursive).then_some(callee);
        match arguments.codes.len() {
            0 => arguments.passed_to::<0>(callee),
            1 => arguments.passed_to::<1>(callee),
            2 => arguments.passed_to::<2>(callee),
            3 => arguments.passed_to::<3>(callee),
            _ => arguments.passed_to::<SMALL_FRAME>(callee),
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

    fn fixed_arguments(&mut self, arguments: &Arguments, names: Box<[Str]>, site: Site) -> Fixed {
        let positional = arguments.positional.iter().map(|element| element.value());
        let named = arguments.named.iter().map(|entry| match *entry {
            Entry::Pair { value, .. } | Entry::Spread(value, _) => value,
        });
        Fixed { codes: positional.chain(named).map(|id| self.expr(id)).collect(), names, site }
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
fn method_call(receiver: Code, name: Property, name_site: Site, arguments: Fixed) -> Code {
    let last_seen = Cell::new(None::<(Class, Method)>);
    Code::new(move |machine, frame| {
        let receiver = receiver.run(machine, frame);
        let receiver = receiver.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
        let find = || Method::find(machine, &receiver, &name.key, &arguments);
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
        let Some(Method { builtin, is_in_order }) = method else {
            let callee = name.read(machine, &receiver, name_site);
            let callee = callee.map_err(|unwind| arguments.salvage(machine, frame, unwind))?;
            return arguments.call(machine, frame, &callee);
        };
        let base = arguments.push(machine, frame)?;
        machine.site = Some(arguments.site);
        let result = machine.call_method(receiver, builtin, base, &arguments.names, is_in_order);
        result.map_err(|unwind| machine.passing(unwind, arguments.site))
    })
}

#[derive(Clone, Copy)]
struct Method {
    builtin: &'static Builtin,
    is_in_order: bool,
}

impl Method {
    #[inline(never)]
    fn find(machine: &Machine, receiver: &Value, name: &str, arguments: &Fixed) -> Option<Self> {
        let builtin = access::methods_of(machine, receiver).iter().find(|it| it.name == name)?;
        let is_in_order = builtin.takes_in_order(arguments.codes.len(), &arguments.names);
        Some(Self { builtin, is_in_order })
    }
}
