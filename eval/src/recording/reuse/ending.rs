//! The ways that a piece can end which a later run can repeat.

use crate::runtime::machine::{Cause, Fault, Limit, Machine, Result, Site};
use crate::runtime::signature::Builtin;
use crate::runtime::value::Value;

#[derive(Clone)]
pub(super) enum Ending {
    Gave(Value),
    /// It used up its steps. An endless loop is the slowest statement of all.
    Stopped {
        sites: Vec<(Site, u32)>,
        builtin: Option<&'static Builtin>,
    },
}

impl Ending {
    pub(super) fn of(result: &std::result::Result<Value, Fault>) -> Option<Self> {
        match result {
            Ok(value) => Some(Self::Gave(value.clone())),
            Err(Fault {
                cause: Cause::Limit(Limit::Steps), sites, builtin, companions, ..
            }) => companions
                .is_empty()
                .then(|| Self::Stopped { sites: sites.clone(), builtin: *builtin }),
            Err(_) => None,
        }
    }

    pub(super) fn value(&self) -> Option<&Value> {
        if let Self::Gave(value) = self { Some(value) } else { None }
    }

    pub(super) fn repeat(self, machine: &mut Machine) -> Result<Value> {
        match self {
            Self::Gave(value) => Ok(value),
            Self::Stopped { sites, builtin } => {
                let unwind = machine.stop(Limit::Steps);
                Err(machine.amend(unwind, |fault| (fault.sites, fault.builtin) = (sites, builtin)))
            }
        }
    }
}
