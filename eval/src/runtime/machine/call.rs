//! Calling functions.
//!
//! A caller pushes the positional arguments and then the named ones, whose names it passes
//! alongside. The callee puts them in the order of its parameters, in place, and pops them. A closure
//! whose arguments are in order already is entered without the stack.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Machine, Result};
use crate::runtime::signature::{Builtin, Parameter, ParameterKind};
use crate::runtime::value::{
    Array, CallName, Callable, CallableKind, Key, Object, ObjectBuilder, Str, Value,
};

type NamedValues = SmallVec<[Value; 4]>;

impl Machine {
    /// Calls a function with the arguments from `base` up. The last ones are named by `names`.
    #[inline]
    pub(crate) fn call(&mut self, callee: &Value, base: usize, names: &[Str]) -> Result<Value> {
        match callee {
            Value::Closure(closure) => self.call_closure(closure, base, names),
            Value::Builtin(builtin) => self.call_builtin(builtin, base, names),
            _ => self.call_other(callee, base, names),
        }
    }

    pub(crate) fn call_with<const N: usize>(
        &mut self,
        callee: &Value,
        arguments: [Value; N],
    ) -> Result<Value> {
        let base = self.stack.len();
        arguments.into_iter().for_each(|argument| self.push(argument));
        self.call(callee, base, &[])
    }

    pub(super) fn pop_named(&mut self, names: &[Str]) -> NamedValues {
        let mut values = NamedValues::new();
        names.iter().for_each(|_| values.push(self.pop()));
        values.reverse();
        values
    }

    /// Replaces the values from `start` up with one array of them.
    pub(super) fn gather(&mut self, start: usize) {
        let array = self.stack.drain(start..).collect();
        self.stack.push(array);
    }

    #[inline(never)]
    fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        base: usize,
        names: &[Str],
    ) -> Result<Value> {
        let bound = self.bind(builtin, base, names);
        let result = bound.and_then(|()| self.nested(|it| builtin.body.run(it)));
        self.truncate(base);
        result.map_err(|unwind| self.leaving(unwind, CallName::Builtin(builtin)))
    }

    /// A method finds its receiver on the stack, after its arguments.
    #[inline(never)]
    pub(crate) fn call_method(
        &mut self,
        receiver: Value,
        method: &'static Builtin,
        base: usize,
        names: &[Str],
    ) -> Result<Value> {
        let class = receiver.class();
        let result = self.bind(method, base, names).and_then(|()| {
            self.push(receiver);
            self.nested(|it| method.body.run(it))
        });
        self.truncate(base);
        result.map_err(|unwind| self.leaving(unwind, CallName::Method(class, method)))
    }

    /// Leaves one checked argument on the stack for each parameter.
    #[inline(always)]
    fn bind(&mut self, builtin: &'static Builtin, base: usize, names: &[Str]) -> Result<()> {
        self.charge(1)?;
        let (given, parameters) = (&self.stack[base..], builtin.parameters);
        let fits = |(value, parameter): (&Value, &Parameter)| value.is(parameter.types);
        if !builtin.takes_in_order(given.len(), names) || !given.iter().zip(parameters).all(fits) {
            return self.bind_slowly(builtin, base, names);
        }
        for left_out in &parameters[given.len()..] {
            self.push(left_out.default_value());
        }
        Ok(())
    }

    #[inline(never)]
    fn bind_slowly(&mut self, builtin: &'static Builtin, base: usize, names: &[Str]) -> Result<()> {
        let mut named = if names.is_empty() { NamedValues::new() } else { self.pop_named(names) };
        for (index, parameter) in builtin.parameters.iter().enumerate() {
            let slot = base + index;
            match parameter.kind {
                ParameterKind::Positional if slot < self.stack.len() => {}
                ParameterKind::Positional => self.stack.push(Value::Unset),
                ParameterKind::Rest => self.gather(slot),
                ParameterKind::Named => {
                    self.truncate(slot);
                    let given = names.iter().rposition(|name| **name == *parameter.name);
                    self.stack
                        .push(given.map_or(Value::Unset, |at| std::mem::take(&mut named[at])));
                }
                ParameterKind::NamedRest => {
                    self.truncate(slot);
                    self.stack.push(Value::Object(named_object(names, std::mem::take(&mut named))));
                }
            }
            if self.stack[slot].is_unset() {
                let Some(default) = parameter.default else {
                    return Err(self.missing_argument(parameter.name));
                };
                self.stack[slot] = default.value();
            } else if !builtin.checks_types_last {
                self.check_argument(builtin, index, base)?;
            }
        }
        self.truncate(base + builtin.parameters.len());
        if builtin.checks_types_last {
            self.check_arguments(builtin, base)?;
        }
        Ok(())
    }

    /// For arguments that are all there, one for each parameter.
    #[inline(never)]
    pub(crate) fn check_arguments(&mut self, builtin: &'static Builtin, base: usize) -> Result<()> {
        (0..builtin.parameters.len()).try_for_each(|it| self.check_argument(builtin, it, base))
    }

    #[inline]
    fn check_argument(
        &mut self,
        builtin: &'static Builtin,
        index: usize,
        base: usize,
    ) -> Result<()> {
        let parameter = &builtin.parameters[index];
        let is_wrong = |value: &&Value| !value.is(parameter.types);
        let wrong = match (&self.stack[base + index], parameter.kind) {
            _ if !parameter.is_checked => None,
            (Value::Array(rest), ParameterKind::Rest) => rest.iter().find(is_wrong),
            (value, _) => Some(value).filter(is_wrong),
        };
        let Some(wrong) = wrong.cloned() else { return Ok(()) };
        let unwind = self.wrong_argument(&wrong, parameter.types);
        Err(self.amend(unwind, |fault| fault.parameter = Some(parameter)))
    }

    #[inline(never)]
    fn call_other(&mut self, callee: &Value, base: usize, names: &[Str]) -> Result<Value> {
        let Value::Callable(callable) = callee else {
            self.truncate(base);
            return Err(self.fail("notCallable", [("value", callee.clone())]));
        };
        if let CallableKind::Method { receiver, method } = &callable.kind {
            return self.call_method(receiver.share(), method, base, names);
        }
        let result = self.deeper(|machine| machine.call_stateful(callable, base, names));
        self.truncate(base);
        result
    }

    fn call_stateful(&mut self, callable: &Callable, base: usize, names: &[Str]) -> Result<Value> {
        self.charge(1)?;
        match &callable.kind {
            CallableKind::Method { receiver: value, .. } | CallableKind::Constant(value) => {
                Ok(value.clone())
            }
            CallableKind::Once { body, result } | CallableKind::Later { body, result } => {
                if result.borrow().is_unset() {
                    result.replace(self.call_with(body, [])?);
                }
                Ok(result.borrow().clone())
            }
            CallableKind::Cached { function, results } => {
                let key = self.cache_key(base, names)?;
                if let Some(known) = results.borrow().get(&key) {
                    return Ok(known.share());
                }
                let result = self.call(function, base, names)?;
                results.borrow_mut().insert(key, result.share());
                Ok(result)
            }
            CallableKind::Host { body, .. } => {
                let (positional, named) = self.pop_arguments(base, names);
                body(self, positional, named)
            }
        }
    }

    /// An array of the arguments, or an object if some have names. They stay on the stack.
    fn cache_key(&mut self, base: usize, names: &[Str]) -> Result<Key> {
        let (positional, named) =
            self.stack[base..].split_at(self.stack.len() - base - names.len());
        let mut key = Value::Array(Array::joining(positional, &[]));
        if !names.is_empty() {
            let named = Value::Object(named_object(names, named.iter().cloned().collect()));
            key = Value::object([("positional", key), ("named", named)]);
        }
        Key::new(self, key)
    }

    fn pop_arguments(&mut self, base: usize, names: &[Str]) -> (Rc<Array>, Rc<Object>) {
        let named = named_object(names, self.pop_named(names));
        (Array::new(self.stack.drain(base..).collect()), named)
    }
}

pub(super) fn named_object(names: &[Str], values: NamedValues) -> Rc<Object> {
    let mut builder = ObjectBuilder::default();
    names.iter().zip(values).for_each(|(name, value)| builder.insert(name.clone(), value));
    builder.build()
}
