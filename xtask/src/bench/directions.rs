//! Workspaces that grow in one direction each.
//!
//! Every one has a `main.kpc` that defines `base` first and uses it throughout, so that the same
//! editor requests make sense in all of them.

use std::fs;
use std::path::Path;

use anyhow::Result;

use super::running::AMPLE_BUDGET;

pub(super) struct Direction {
    pub(super) name: &'static str,
    /// The smaller of the two sizes that are compared.
    pub(super) size: usize,
    pub(super) kind: Kind,
    body: fn(usize) -> String,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Flat,
    /// Indented output grows with the square of the depth.
    Deep,
    /// Has a module for each unit of size.
    Modules,
    UndefinedNames,
    SyntaxErrors,
    /// The text stays the same size, and only its run grows.
    Work,
}

pub(super) const DIRECTIONS: [Direction; 9] = [
    Direction { name: "lines", size: 3000, kind: Kind::Flat, body: lines },
    Direction { name: "elements", size: 10_000, kind: Kind::Flat, body: elements },
    Direction { name: "properties", size: 5000, kind: Kind::Flat, body: properties },
    Direction { name: "nesting", size: 30, kind: Kind::Deep, body: nesting },
    Direction { name: "steps", size: 500, kind: Kind::Flat, body: steps },
    Direction { name: "files", size: 200, kind: Kind::Modules, body: module_uses },
    Direction {
        name: "name errors",
        size: 1000,
        kind: Kind::UndefinedNames,
        body: undefined_names,
    },
    Direction { name: "syntax errors", size: 1000, kind: Kind::SyntaxErrors, body: syntax_errors },
    Direction { name: "string indexing", size: 100_000, kind: Kind::Work, body: string_indexing },
];

impl Direction {
    /// Fills `folder`, and returns the text of its `main.kpc`.
    pub(super) fn write(&self, folder: &Path, size: usize) -> Result<String> {
        let main = format!("base = 1;\n{}\n", (self.body)(size));
        fs::write(folder.join("main.kpc"), &main)?;
        fs::write(folder.join("kenpali.toml"), AMPLE_BUDGET)?;
        if self.kind == Kind::Modules {
            for n in 0..size {
                let module =
                    format!("// Adds {n}.\nstep = (x) => x | add(offset);\noffset = {n};\n");
                fs::write(folder.join(format!("part{n}.kpcm")), module)?;
            }
        }
        Ok(main)
    }
}

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn lines(size: usize) -> String {
    let definitions = repeat(size, |n| format!("sum{} = sum{n} | add(base); // é\n", n + 1));
    format!("sum0 = 0;\n{definitions}sum{size}")
}

/// All on one line, so that columns grow too.
fn elements(size: usize) -> String {
    format!("[{}] | length", repeat(size, |n| format!("[\"é{n}\", base], ")))
}

fn properties(size: usize) -> String {
    format!("{{\n{}}} | keys | length", repeat(size, |n| format!("    key{n}: base,\n")))
}

/// Three brackets a level, in enough copies to outweigh start-up.
fn nesting(size: usize) -> String {
    let opening = repeat(size, |n| format!("itself((x{n}) => [x{n}, {{inner: "));
    let copy = format!("    {opening}base{},\n", "}])".repeat(size));
    format!("[\n{}] | length", copy.repeat(20))
}

fn steps(size: usize) -> String {
    let pipeline = format!("    0\n{}    ,\n", "    | add(base)\n".repeat(size));
    format!("[\n{}]", pipeline.repeat(5))
}

fn module_uses(size: usize) -> String {
    format!("[\n{}] | length", repeat(size, |n| format!("    part{n}/step(base),\n")))
}

/// Each is a near miss of a defined name, which tempts a search of all names for every error.
fn undefined_names(size: usize) -> String {
    format!("{}base", repeat(size, |n| format!("total{n} = add(base, totl{n});\n")))
}

fn syntax_errors(size: usize) -> String {
    format!("{}base", repeat(size, |n| format!("pair{n} = [base {n}];\n")))
}

fn string_indexing(size: usize) -> String {
    format!(
        "text = \"aé😀\" | repeat | keepFirst({size}) | join;\n\
         base | build(up) | while(| le(text | length)) | count((i) => text @ i | eq(\"é\"))"
    )
}
