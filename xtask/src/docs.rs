//! `cargo xtask docs`: the pages of the manual that are written from tables in the code.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use kenpali_analysis::Analysis;

use crate::project;

fn pages() -> [(PathBuf, String); 2] {
    [("diagnostics.md", Analysis::diagnostics_page()), ("library.md", Analysis::library_page())]
        .map(|(name, text)| (project::root().join("docs").join(name), text))
}

pub fn main() -> Result<()> {
    for (path, text) in pages() {
        fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        println!("wrote {}", path.display());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_generated_pages_are_current() {
        for (path, text) in super::pages() {
            let written = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
            assert!(written == text, "{} is stale; run `cargo xtask docs`", path.display());
        }
    }
}
