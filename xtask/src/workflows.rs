//! Checks the GitHub workflows with actionlint: our own, and those that the manual shows.

use std::fs;

use anyhow::{Result, ensure};

use crate::{project, shell, tools};

pub fn lint() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mut files = Vec::new();
    for entry in fs::read_dir(project::root().join("docs"))? {
        let page = entry?.path();
        if page.extension().is_none_or(|ending| ending != "md") {
            continue;
        }
        let text = shell::text(&page)?;
        let blocks = text.split("\n```").filter_map(|block| block.strip_prefix("yaml\n"));
        for (number, block) in blocks.filter(|block| block.contains("\njobs:")).enumerate() {
            let name = page.file_name().unwrap_or_default().display();
            let file = scratch.path().join(format!("{name}-{number}.yml"));
            fs::write(&file, block)?;
            files.push(file);
        }
    }
    ensure!(!files.is_empty(), "found no workflow in the manual");
    for entry in fs::read_dir(project::root().join(".github/workflows"))? {
        files.push(entry?.path());
    }
    shell::run(tools::ACTIONLINT.command()?.args(&files))?;
    println!("actionlint finds no fault in {} workflows.", files.len());
    Ok(())
}
