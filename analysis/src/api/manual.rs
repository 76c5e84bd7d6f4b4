//! The manual, as Markdown. It is the same for every workspace.

use super::Analysis;
use crate::render::manual;

impl Analysis {
    /// The entry of `sort`, `text/trim`, `Set.has`, a module or a diagnostic code.
    pub fn manual_entry(name: &str) -> Option<String> {
        manual::lookup(name)
    }

    /// A name that has an entry, for one that has none.
    pub fn manual_suggestion(name: &str) -> Option<String> {
        manual::suggestion(name)
    }

    pub fn manual_index() -> String {
        manual::index()
    }

    pub fn library_page() -> String {
        manual::library_page()
    }

    pub fn diagnostics_page() -> String {
        manual::diagnostics_page()
    }
}
