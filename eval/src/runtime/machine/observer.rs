//! What the machine tells whoever watches a run. A plain run has no observer.

use std::rc::Rc;

use super::{Machine, Result, Site};
use crate::runtime::value::{Closure, Str, Value};

pub(crate) trait Observer {
    /// Takes a line in place of the machine's output.
    fn printed(&self, site: Option<Site>, line: &str);

    /// Makes a call of a function whose code has this `watch`.
    fn call(
        &self,
        machine: &mut Machine,
        watch: usize,
        closure: &Rc<Closure>,
        base: usize,
        names: &[Str],
    ) -> Result<Value>;

    /// Memory is short, so it should keep no value alive.
    fn release_values(&self);

    /// Called now and then. Holding a stream's start would keep every element after it.
    fn release_long_streams(&self);
}
