//! The manual and the examples tell the truth.

use std::fs;
use std::path::{Path, PathBuf};

use expect_test::expect;

use crate::support::{KENPALI, Output, Project, repository};

/// Each with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let with_text = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.chain([repository().join("README.md")]).map(with_text).collect()
}

#[cfg(unix)]
fn blocks<'a>(page: &'a str, language: &str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("\n```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

fn run_at_root(program: &str, arguments: &[&str]) -> Output {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(KENPALI).parent().unwrap().to_owned();
    let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&path)));
    let mut command = Project::new("").command(program);
    Output::of(command.current_dir(repository()).env("PATH", path.unwrap()).args(arguments), "")
}

/// A `console` block holds commands after `$ `, each followed by all that it prints.
#[test]
#[cfg(unix)]
fn console_blocks_show_what_their_commands_print() {
    let mut count = 0;
    for (path, page) in pages() {
        for block in blocks(&page, "console") {
            for session in block.strip_prefix("$ ").unwrap().split("\n$ ") {
                let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
                let output = run_at_root("sh", &["-c", &format!("exec 2>&1; {command}")]);
                assert_eq!(output.stdout.trim(), expected.trim(), "{}: {command}", path.display());
                count += 1;
            }
        }
    }
    assert!(count >= 5);
}

#[test]
fn links_lead_to_files_and_headings_that_exist() {
    let anchor = |heading: &str| -> String {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
    };
    let mut broken = Vec::new();
    for (path, page) in pages() {
        let prose: String = page.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.contains("://")) {
            let (file, heading) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let text = fs::read_to_string(&file).unwrap_or_default();
            let mut headings = text.lines().filter(|line| line.starts_with('#')).map(anchor);
            if !file.exists() || !(heading.is_empty() || headings.any(|it| it == heading)) {
                broken.push(format!("{}: {target}", path.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn the_examples_are_clean_formatted_and_right() {
    for call in [&["check", "--deny-warnings", "examples"], &["fmt", "--diff", "examples"]] {
        let output = run_at_root(KENPALI, call);
        assert_eq!(output.status, 0, "{}{}", output.stdout, output.stderr);
    }
    let results = [
        &["run", "examples/orders.kpc"][..],
        &["run", "examples/primes.kpc"],
        &["run", "examples/words.kpc", "To be or not to be", "--top", "2"],
        &["run", "--input", "examples/shop/basket.json", "examples/shop/checkout.kpc"],
    ]
    .map(|call| run_at_root(KENPALI, call).stdout);
    expect![[r#"
        {revenue: 114, bestCustomer: "Ada"}
        [[3, 5], [5, 7], [11, 13], [17, 19], [29, 31]]
        {be: 2, to: 2}
        {name: "Ada", total: "$44.40"}
    "#]]
    .assert_eq(&results.concat());
}
