//! Raising errors, and noting where they pass as they unwind.

use std::rc::Rc;

use lean_string::LeanStr;

use super::{Limit, Machine, Site};
use crate::runtime::signature::{Builtin, Parameter};
use crate::runtime::value::{CallName, Instance, ObjectBuilder, Types, Value};

/// The distinct callers that a fault remembers, nearest first.
const MAX_SITES: usize = 24;
const MAX_COMPANIONS: usize = 32;

/// Proof that the machine holds a [`Fault`]. It has no size, so a `Result` stays in registers.
#[must_use]
pub(crate) struct Unwind(());

pub(crate) type Result<T> = std::result::Result<T, Unwind>;

#[derive(Clone)]
pub(crate) enum Cause {
    /// The only cause that `try` catches.
    Error(Rc<Instance>),
    Limit(Limit),
    /// Another file's syntax or name error, by its code. Only a trace runs such a file.
    Flaw(LeanStr),
    /// The code needs something whose own failure is reported elsewhere.
    Dependent,
}

pub(crate) struct Fault {
    pub(crate) cause: Cause,
    /// Where it happened, then its callers, each with how many times it passed there.
    pub(crate) sites: Vec<(Site, u32)>,
    /// The library function that raised it, if one did.
    pub(crate) builtin: Option<&'static Builtin>,
    /// The parameter whose argument was refused.
    pub(crate) parameter: Option<&'static Parameter>,
    /// Words that say more than the error's type and details can.
    pub(crate) message: Option<String>,
    /// Further errors that a trace found by going on. They unwind along with this one.
    pub(crate) companions: Vec<Fault>,
    /// Whether a debugger has had its chance to stop for it.
    pub(super) is_announced: bool,
}

impl Fault {
    fn new(cause: Cause) -> Self {
        let (sites, companions) = (Vec::new(), Vec::new());
        Self {
            cause,
            sites,
            builtin: None,
            parameter: None,
            message: None,
            companions,
            is_announced: false,
        }
    }

    /// The earlier fault if there is one, with this as a companion if it is an error of its own.
    pub(crate) fn after(mut self, earlier: Option<Self>) -> Self {
        let Some(mut earlier) = earlier else { return self };
        earlier.companions.append(&mut self.companions);
        if matches!(self.cause, Cause::Error(_) | Cause::Flaw(_)) {
            earlier.companions.push(self);
        }
        earlier.companions.truncate(MAX_COMPANIONS);
        earlier
    }

    fn pass(&mut self, site: Site) {
        if let Some((_, times)) = self.sites.iter_mut().find(|(known, _)| *known == site) {
            *times += 1;
            return;
        }
        // The outermost caller leads back to the file being run, so it always gets a place.
        self.sites.truncate(MAX_SITES - 1);
        self.sites.push((site, 1));
    }
}

impl Machine {
    #[cold]
    pub(crate) fn raise(&mut self, cause: Cause) -> Unwind {
        self.resume(Fault::new(cause))
    }

    pub(crate) fn resume(&mut self, fault: Fault) -> Unwind {
        self.fault = Some(Box::new(fault));
        Unwind(())
    }

    pub(crate) fn take_fault(&mut self, _: Unwind) -> Fault {
        self.fault.take().map_or(Fault::new(Cause::Dependent), |fault| *fault)
    }

    pub(crate) fn cause(&self) -> Option<&Cause> {
        self.fault.as_ref().map(|fault| &fault.cause)
    }

    /// Runs code as `try` does. The inner result is the error that it threw.
    pub(crate) fn catch<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<std::result::Result<T, Rc<Instance>>> {
        match self.attempt(run) {
            Ok(value) => Ok(Ok(value)),
            Err(Fault { cause: Cause::Error(error), .. }) => Ok(Err(error)),
            Err(fault) => Err(self.resume(fault)),
        }
    }

    /// The same for the program's own `try`, of which an observer is told.
    pub(crate) fn catch_for_program<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<std::result::Result<T, Rc<Instance>>> {
        let call = self.site;
        self.catch(|machine| {
            let outcome = run(machine);
            if let (Err(_), Some(call), Some(observer)) = (&outcome, call, &machine.observer)
                && let Some(fault @ Fault { cause: Cause::Error(_), .. }) = machine.fault.as_deref()
            {
                observer.caught(machine, call, fault);
            }
            outcome
        })
    }

    /// Runs code up to its first fault of any kind.
    pub(crate) fn attempt<T>(
        &mut self,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> std::result::Result<T, Fault> {
        let length = self.stack.len();
        self.handlers += 1;
        let result = run(self);
        self.handlers -= 1;
        self.truncate(length);
        result.map_err(|unwind| self.take_fault(unwind))
    }

    #[cold]
    pub(crate) fn fail<const N: usize>(
        &mut self,
        kind: &str,
        details: [(&str, Value); N],
    ) -> Unwind {
        let mut builder = ObjectBuilder::default();
        details.into_iter().for_each(|(key, value)| builder.insert(key.into(), value));
        self.raise(Cause::Error(Instance::error(kind.into(), builder.build())))
    }

    #[cold]
    pub(crate) fn fail_saying<const N: usize>(
        &mut self,
        kind: &str,
        message: String,
        details: [(&str, Value); N],
    ) -> Unwind {
        let unwind = self.fail(kind, details);
        self.amend(unwind, |fault| fault.message = Some(message))
    }

    fn mismatch(&mut self, kind: &str, value: &Value, expected: Types) -> Unwind {
        let expected = (self.services.expected_type)(expected);
        self.fail(kind, [("value", value.clone()), ("expectedType", expected)])
    }

    #[cold]
    pub(crate) fn wrong_type(&mut self, value: &Value, expected: Types) -> Unwind {
        self.mismatch("wrongType", value, expected)
    }

    #[cold]
    pub(crate) fn wrong_argument(&mut self, value: &Value, expected: Types) -> Unwind {
        self.mismatch("wrongArgumentType", value, expected)
    }

    #[cold]
    pub(crate) fn wrong_return(&mut self, value: &Value, expected: Types) -> Unwind {
        self.mismatch("wrongReturnType", value, expected)
    }

    #[cold]
    pub(crate) fn missing_argument(&mut self, name: &str) -> Unwind {
        self.fail("missingArgument", [("name", name.into())])
    }

    pub(crate) fn amend(&mut self, unwind: Unwind, change: impl FnOnce(&mut Fault)) -> Unwind {
        if let Some(fault) = &mut self.fault {
            change(fault);
        }
        unwind
    }

    /// Notes that the fault arose at this site, or passed through the call there.
    #[cold]
    #[inline(never)]
    pub(crate) fn passing(&mut self, unwind: Unwind, site: Site) -> Unwind {
        self.amend(unwind, |fault| {
            fault.pass(site);
            fault.companions.iter_mut().for_each(|companion| companion.pass(site));
        })
    }

    /// Gives the fault this site only if it has none yet.
    #[cold]
    #[inline(never)]
    pub(crate) fn locating(&mut self, unwind: Unwind, site: Option<Site>) -> Unwind {
        self.amend(unwind, |fault| {
            if fault.sites.is_empty() {
                fault.sites.extend(site.map(|site| (site, 1)));
            }
        })
    }

    /// Adds a function to the `calls` of the error that is leaving it.
    #[cold]
    #[inline(never)]
    pub(crate) fn leaving(&mut self, unwind: Unwind, name: CallName) -> Unwind {
        self.amend(unwind, |fault| {
            if let CallName::Builtin(builtin) | CallName::Method(_, builtin) = name
                && fault.sites.is_empty()
            {
                fault.builtin.get_or_insert(builtin);
            }
            if let Cause::Error(error) = &fault.cause
                && let Some(error) = error.as_error()
            {
                error.add_call(name);
            }
        })
    }
}
