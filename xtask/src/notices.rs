//! The licences of the third-party code in what we build, as its authors ship them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::tools::Node;
use crate::{project, shell};

pub(crate) const FILE_NAME: &str = "third-party-licences.txt";
/// Cargo's name for the target that it runs on.
pub(crate) const HOST: &str = "host-tuple";

const LICENCE_NAMES: [&str; 6] =
    ["licence", "license", "unlicense", "copying", "copyright", "notice"];

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Crate>,
}

#[derive(Deserialize)]
struct Crate {
    name: String,
    version: String,
    license: Option<String>,
    /// Our own have none.
    source: Option<String>,
    manifest_path: PathBuf,
}

/// For all that is linked into one of our crates on a target.
pub(crate) fn of_crate(name: &str, target: &str) -> Result<String> {
    // Unlike the metadata, the tree leaves out what only other members' features ask for.
    let mut tree = project::cargo();
    tree.args(["tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"]);
    let tree = shell::read(tree.args(["--package", name, "--target", target]))?;
    let linked: BTreeSet<_> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();

    let mut metadata = project::cargo();
    metadata.args(["metadata", "--locked", "--format-version=1", "--filter-platform", target]);
    let metadata: Metadata = serde_json::from_str(&shell::read(&mut metadata)?)?;
    let mut packages = Vec::new();
    for Crate { name, version, license, source, mut manifest_path } in metadata.packages {
        if source.is_some() && linked.contains(&*format!("{name} v{version}")) {
            manifest_path.pop();
            let terms = license.map(|terms| format!(" ({terms})")).unwrap_or_default();
            packages.push((format!("{name} {version}{terms}"), manifest_path));
        }
    }
    Ok(of_packages(&packages)? + &of_standard_library()?)
}

/// For the dependencies that a bundle of the npm package in `folder` can hold.
pub(crate) fn of_npm(node: &Node, folder: &Path) -> Result<String> {
    let list = shell::read(node.npm(folder)?.args(["ls", "--omit=dev", "--all", "--parseable"]))?;
    let named = |path: &str| {
        let (_, name) = path.rsplit_once("node_modules")?;
        Some((name.trim_start_matches(['/', '\\']).to_owned(), PathBuf::from(path)))
    };
    of_packages(&list.lines().filter_map(named).collect::<Vec<_>>())
}

/// Each text stands once, under the titles of all the packages that have it.
fn of_packages(packages: &[(String, PathBuf)]) -> Result<String> {
    let mut titles_by_text: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for (title, folder) in packages {
        let files = licence_files(folder)?;
        ensure!(!files.is_empty(), "{title} has no licence file in {}", folder.display());
        for file in files {
            let text = shell::text(&file)?.replace("\r\n", "\n").trim_end().to_owned();
            titles_by_text.entry(text).or_default().insert(title);
        }
    }
    let sections = titles_by_text.into_iter().map(|(text, titles)| section(titles, &text));
    Ok(sections.collect::<BTreeSet<_>>().into_iter().collect())
}

/// At any depth, since a crate may carry a C library that has its own.
fn licence_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).filter_entry(|entry| entry.file_name() != "node_modules");
    let mut files = Vec::new();
    for entry in walk.build() {
        let file = entry?.into_path();
        let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_code = [".rs", ".js", ".ts"].iter().any(|ending| name.ends_with(ending));
        if LICENCE_NAMES.iter().any(|it| name.starts_with(it)) && !is_code && file.is_file() {
            files.push(file);
        }
    }
    Ok(files)
}

fn of_standard_library() -> Result<String> {
    let sysroot = shell::read(Command::new("rustc").arg("--print=sysroot"))?;
    let page = Path::new(sysroot.trim()).join("share/doc/rust/COPYRIGHT-library.html");
    let page = shell::text(&page).context("rustup's Rust has the standard library's notices")?;
    Ok(section(["The Rust standard library"], &without_markup(&page)))
}

fn without_markup(page: &str) -> String {
    let pieces = page.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, it)| it));
    let text = html_escape::decode_html_entities(&pieces.collect::<String>()).into_owned();
    let mut lines: Vec<_> = text.trim().lines().map(str::trim).collect();
    lines.dedup_by(|line, before| line.is_empty() && before.is_empty());
    lines.join("\n")
}

fn section<'a>(titles: impl IntoIterator<Item = &'a str>, text: &str) -> String {
    let heading: String = titles.into_iter().map(|title| format!("== {title}\n")).collect();
    format!("{heading}\n{text}\n\n")
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn package(parent: &Path, name: &str, files: &[(&str, &str)]) -> (String, PathBuf) {
        for (file, text) in files {
            let path = parent.join(name).join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        (name.to_owned(), parent.join(name))
    }

    #[test]
    fn shared_texts_stand_once_and_inner_ones_are_found() {
        let folder = tempfile::tempdir().unwrap();
        let inner = [("COPYING", "Same.\r\n"), ("c/NOTICE.md", "Inner."), ("license.rs", "Code.")];
        let packages = [
            package(folder.path(), "one", &[("LICENSE-MIT", "Same.\n")]),
            package(folder.path(), "two", &inner),
        ];
        assert_eq!(
            of_packages(&packages).unwrap(),
            "== one\n== two\n\nSame.\n\n== two\n\nInner.\n\n"
        );
    }

    #[test]
    fn a_package_without_a_licence_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let bare = package(folder.path(), "bare", &[("node_modules/other/LICENSE", "Not its.")]);
        let error = of_packages(&[bare]).unwrap_err().to_string();
        assert!(error.starts_with("bare has no licence file"), "{error}");
    }

    #[test]
    fn markup_goes_and_what_it_escaped_stays() {
        assert_eq!(without_markup("<p>A &lt;b&#62;</p>\n\n \n<i>c</i>\n"), "A <b>\n\nc");
    }
}
