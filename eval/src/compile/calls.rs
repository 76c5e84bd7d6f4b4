//! Calls. A few arguments in order go straight into a closure's slots, and others onto the stack.

use std::rc::Rc;

use kenpali_syntax::ast::{Arguments, Call, Element, Entry, ExprId, ExprKind, Node};
use smallvec::SmallVec;

use super::data::{Item, Property};
use super::methods::method_call;
use super::objects::build_object;
use super::{Code, Compiler, Frame};
use crate::library::Builtin;
use crate::runtime::code::NameRead;
use crate::runtime::machine::{Cause, Machine, Result, SMALL_FRAME, Site, Unwind};
use crate::runtime::value::{Closure, Slots, Str, Value};

/// Arguments whose number and names are written out.
pub(super) struct Fixed {
    pub(super) codes: Box<[Code]>,
    /// Those of the last ones.
    pub(super) names: Box<[Str]>,
    pub(super) site: Site,
}

/// A closure that outlives the call, and so need not be copied for it.
#[repr(u8)]
enum LastingCallee {
    Itself,
    Captured(NameRead),
}

impl Fixed {
    #[cold]
    pub(super) fn salvage(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        unwind: Unwind,
    ) -> Unwind {
        salvage(machine, unwind, |machine| self.push(machine, frame).map(drop))
    }

    /// Gives where on the stack they start.
    #[inline(never)]
    pub(super) fn push(&self, machine: &mut Machine, frame: &mut Frame) -> Result<usize> {
        let base = machine.stack.len();
        for code in &self.codes {
            code.push(machine, frame)?;
        }
        Ok(base)
    }

    /// The way that suits any callee.
    #[inline(never)]
    pub(super) fn call(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        callee: Result<Value>,
    ) -> Result<Value> {
        let callee = callee.map_err(|unwind| self.salvage(machine, frame, unwind))?;
        let base = self.push(machine, frame)?;
        machine.site = Some(self.site);
        let result = machine.call(&callee, base, &self.names);
        callee.discard();
        result.map_err(|unwind| machine.passing(unwind, self.site))
    }

    /// It is quick if there are `N` arguments.
    #[inline(always)]
    fn call_closure<const N: usize>(
        &self,
        machine: &mut Machine,
        frame: &mut Frame,
        closure: &Rc<Closure>,
    ) -> Result<Value> {
        if self.codes.len() != N || !closure.code.enters_quickly(N, &self.names) {
            std::hint::cold_path();
            return self.call(machine, frame, Ok(Value::Closure(closure.clone())));
        }
        enter_quickly(machine, frame, closure, &self.codes, self.site)
    }

    /// Whether the quick way suits this closure is settled now, and then no name need be kept.
    fn passed_to_known<const N: usize>(mut self, closure: Rc<Closure>) -> Code {
        if closure.code.enters_quickly(N, &self.names) {
            match Box::<[Code; N]>::try_from(self.codes) {
                Ok(codes) => {
                    let (codes, site) = (*codes, self.site);
                    return Code::new(move |machine, frame| {
                        enter_quickly(machine, frame, &closure, &codes, site)
                    });
                }
                Err(codes) => self.codes = codes,
            }
        }
        self.passed_slowly(Value::Closure(closure))
    }

    fn passed_slowly(self, callee: Value) -> Code {
        Code::new(move |machine, frame| self.call(machine, frame, Ok(callee.share())))
    }

    /// Code for a call of whatever `callee` gives. Without one, a function calls itself.
    fn passed_to<const N: usize>(self, callee: Option<Code>) -> Code {
        let lasting = match callee {
            None => LastingCallee::Itself,
            Some(Code::Constant(Value::Closure(closure))) => {
                return self.passed_to_known::<N>(closure);
            }
            Some(Code::Name(read)) if read.is_captured() => LastingCallee::Captured(read),
            Some(callee) => {
                return Code::new(move |machine, frame| match callee.run(machine, frame) {
                    Ok(Value::Closure(it)) => self.call_closure::<N>(machine, frame, &it),
                    other => self.call(machine, frame, other),
                });
            }
        };
        Code::new(
            #[inline(always)]
            move |machine, frame| {
                let closure = match &lasting {
                    LastingCallee::Itself => frame.closure,
                    LastingCallee::Captured(read) => {
                        let Value::Closure(closure) = read.capture(frame.closure) else {
                            let callee = read.any_value(machine, frame);
                            return self.call(machine, frame, callee);
                        };
                        read.finish(machine, frame);
                        closure
                    }
                };
                self.call_closure::<N>(machine, frame, closure)
            },
        )
    }
}

#[inline(always)]
fn enter_quickly(
    machine: &mut Machine,
    frame: &mut Frame,
    closure: &Rc<Closure>,
    arguments: &[Code],
    site: Site,
) -> Result<Value> {
    let mut slots = Slots::<SMALL_FRAME>::new();
    Code::fill(arguments, &mut *slots, machine, frame)?;
    let result = machine.enter(closure, &mut *slots);
    result.map_err(|unwind| machine.passing(unwind, site))
}

/// Any arguments, spreads and computed names included.
pub(super) struct Variable {
    pub(super) positional: Vec<Item>,
    pub(super) named: Box<[(Option<Code>, Code)]>,
}

impl Variable {
    #[cold]
    fn salvage(&self, machine: &mut Machine, frame: &mut Frame, unwind: Unwind) -> Unwind {
        salvage(machine, unwind, |it| {
            self.positional.iter().try_for_each(|item| item.push(it, frame))
        })
    }

    fn passed_to(self, callee: Code, site: Site) -> Code {
        Code::new(move |machine, frame| {
            let callee = callee.run(machine, frame);
            let callee = callee.map_err(|unwind| self.salvage(machine, frame, unwind))?;
            self.call(machine, frame, &callee, Some(site))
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
        let names = self.fixed_names(arguments);
        if let ExprKind::Index(index) = &ast[call.callee].kind
            && let Some((name, names)) = ast.string(index.index).zip(names.as_ref())
            && self.native_module().index.is_none()
        {
            let (receiver, name) = (self.expr(index.collection), self.linker.intern(name));
            let arguments = self.fixed_arguments(arguments, names.clone(), site);
            return method_call(receiver, Property::new(name), self.site(call.callee), arguments);
        }
        let is_recursive = self.is_own_name(call.callee);
        let callee = self.callee(call.callee);
        if let Some(&Value::Builtin(builtin)) = callee.constant() {
            let inlined = names.and_then(|_| self.inlined(builtin, arguments, site));
            return inlined.unwrap_or_else(|| {
                let arguments = self.variable_arguments(arguments);
                self.builtin_call(builtin, arguments, site)
                    .unwrap_or_else(|arguments| arguments.passed_to(callee, site))
            });
        }
        let Some(names) = names else {
            return self.variable_arguments(arguments).passed_to(callee, site);
        };
        let arguments = self.fixed_arguments(arguments, names, site);
        let callee = (!is_recursive).then_some(callee);
        match arguments.codes.len() {
            0 => arguments.passed_to::<0>(callee),
            1 => arguments.passed_to::<1>(callee),
            2 => arguments.passed_to::<2>(callee),
            3 => arguments.passed_to::<3>(callee),
            _ => arguments.passed_to::<4>(callee),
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
        let named = arguments.named.iter().map(|entry| entry.value());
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
