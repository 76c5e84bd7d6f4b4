//! The reference for the library and the diagnostic codes, as Markdown: an entry for `kenpali doc`
//! or the editor, and the whole pages of docs/.

use kenpali_eval::library::{self, Builtin, Class, Module, Types};
use kenpali_syntax::{Severity, closest};

use crate::codes::{Code, Stage};
use crate::semantics::other_names;
use crate::workspace::BUILTIN_MODULES;

const GENERATED: &str = "<!-- Written by `cargo xtask docs`. Change its source, not this page. -->";

const STAGES: [(&[Stage], &str, &str); 4] = [
    (
        &[Stage::Lint, Stage::LintOrRun],
        "Found without running",
        "Where one of these is not certain from the text alone, a run may still find it.",
    ),
    (&[Stage::Run], "Found by running", "`check` and the editor run the code, within a budget."),
    (&[Stage::RunCommand], "Limits of `kenpali run`", "`try` cannot catch these."),
    (&[Stage::Reading], "Found while reading", "These are always errors, and cannot be silenced."),
];

/// What `kenpali doc` can show: `sort`, `text/trim`, `Set.has`, a module or a code. A bare name
/// also finds a module's function or the methods of that name, if the core has none.
pub(crate) fn lookup(name: &str) -> Option<String> {
    if let Some(code) = Code::named(name) {
        return Some(format!("# {name}\n\n{}", code_entry(code)));
    }
    if let Some(module) = modules().find(|module| module.name == name && !name.is_empty()) {
        return Some(module_index(module));
    }
    let all = builtins();
    let mut found: Vec<_> = all.iter().filter(|(full, _)| full == name).collect();
    if found.is_empty() {
        found = all.iter().filter(|(_, builtin)| builtin.name == name).collect();
    }
    let entries = found.iter().map(|(full, it)| format!("# {full}\n\n{}", builtin_entry(it)));
    entries.reduce(|before, entry| format!("{before}\n{entry}"))
}

/// A name that [`lookup`] knows, for one that it does not.
pub(crate) fn suggestion(name: &str) -> Option<String> {
    let all = builtins();
    let names = all.iter().flat_map(|(full, builtin)| [full, builtin.name]);
    let other =
        other_names::lookup(name).map(|(today, _)| today).filter(|today| lookup(today).is_some());
    other
        .or_else(|| closest(name, names.chain(Code::all().map(|code| code.name))))
        .map(String::from)
}

/// Every name that [`lookup`] knows, by topic.
pub(crate) fn index() -> String {
    let mut text: String = modules().map(|module| module_index(module) + "\n").collect();
    text += "# Diagnostic codes\n";
    for (stages, title, _) in STAGES {
        text += &format!("\n{title}: {}\n", joined(codes(stages).map(|code| code.name), ", "));
    }
    text
}

/// A function's signature, description, types and example.
pub(crate) fn builtin_entry(builtin: &Builtin) -> String {
    let mut text = String::new();
    if builtin.is_function {
        text += &format!("```kenpali\n{}\n```\n\n", builtin.signature());
    }
    text += &format!("{}\n", builtin.doc);
    let typed = builtin.parameters.iter().filter(|parameter| parameter.types != Types::ANY);
    let mut lines: Vec<_> =
        typed.map(|it| format!("- `{}`: {}", it.name, type_names(it.types))).collect();
    if builtin.is_function && builtin.returns != Types::ANY && builtin.returns.overlaps(Types::ANY)
    {
        lines.push(format!("- Result: {}", type_names(builtin.returns)));
    }
    if !lines.is_empty() {
        text += &format!("\n{}\n", lines.join("\n"));
    }
    if let Some(example) = builtin.example {
        text += &format!("\n```kenpali\n{example}\n```\n");
    }
    text
}

/// docs/library.md.
pub(crate) fn library_page() -> String {
    let mut page = format!(
        "{GENERATED}\n\n# The library\n\n\
         `kenpali doc NAME` prints any entry of this page. In a signature, `name:` is a named\n\
         parameter, `*name` takes the remaining arguments, and `= value` is a default. A parameter\n\
         without a listed type takes any value. An example shows its result after `>>`, or its\n\
         error after `!!`.\n\n| Topic | Names |\n|---|---|\n"
    );
    let mut body = String::new();
    let mut add = |title: &str, prefix: &str, items: &[Builtin]| {
        let names = joined(items.iter().map(|item| format!("`{}`", item.name)), " ");
        page += &format!("| [{title}](#{}) | {names} |\n", anchor(title));
        body += &format!("\n## {title}\n");
        for item in items {
            body += &format!("\n### {prefix}{}\n\n{}", item.name, builtin_entry(item));
        }
    };
    for module in modules() {
        module.sections.iter().for_each(|it| add(it.title, &prefix(module), it.items));
    }
    for class in library::CLASSES_WITH_METHODS {
        let name = class.name();
        add(&format!("Methods of {name}"), &format!("{name}."), library::methods(class));
    }
    page + &body
}

/// docs/diagnostics.md.
pub(crate) fn diagnostics_page() -> String {
    let mut page = format!(
        "{GENERATED}\n\n# Diagnostics\n\n\
         `kenpali doc CODE` prints any entry of this page. A code is Kenpali's own error type\n\
         wherever there is one, and an error that a program throws has its own type as its code.\n\
         [The lint check](check.md) tells how to change a level or silence a finding.\n"
    );
    for (stages, title, note) in STAGES {
        page += &format!("\n## {title}\n\n{note}\n\n| Code | Default | When |\n|---|---|---|\n");
        for code @ Code { name, .. } in codes(stages) {
            let (level, summary) = (level_name(code), code.summary());
            page += &format!("| [`{name}`](#{}) | {level} | {summary} |\n", anchor(name));
        }
        page.extend(
            codes(stages).map(|code| format!("\n### {}\n\n{}", code.name, code_entry(code))),
        );
    }
    page
}

fn code_entry(code: &Code) -> String {
    let language = match code.file_name.rsplit('.').next() {
        Some("kpc" | "kpcm") | None => "kenpali",
        Some(other) => other,
    };
    let mut bad = String::from("Bad");
    if code.bad_copies > 1 {
        bad += &format!(", written {} times", code.bad_copies);
    }
    if code.file_name != "example.kpc" {
        bad += &format!(", in `{}`", code.file_name);
    }
    if let Some(program) = code.user {
        bad += &format!(", for the program `{program}`");
    }
    if code.command != "check" {
        bad += &format!(", with `kenpali {}`", code.command);
    }
    let block = |source: &str| format!("```{language}\n{}\n```", source.trim_end());
    let (doc, level) = (code.doc, level_name(code));
    format!(
        "{doc}\n\nDefault level: {level}.\n\n{bad}:\n\n{}\n\nGood:\n\n{}\n",
        block(code.bad),
        block(code.good)
    )
}

fn module_index(module: &Module) -> String {
    let mut text = match module.name {
        "" => String::from("# The core library\n"),
        name => format!("# The module {name}\n"),
    };
    for section in module.sections {
        let names = section.items.iter().map(|item| format!("{}{}", prefix(module), item.name));
        text += &format!("\n{}: {}\n", section.title, joined(names, ", "));
    }
    text
}

/// The core library, then the modules that `module/name` can reach.
fn modules() -> impl Iterator<Item = &'static Module> {
    [library::core()].into_iter().chain(BUILTIN_MODULES.into_iter().filter_map(library::module))
}

fn prefix(module: &Module) -> String {
    if module.name.is_empty() { String::new() } else { format!("{}/", module.name) }
}

/// Every function, class and method, under its full name.
fn builtins() -> Vec<(String, &'static Builtin)> {
    let functions = modules().flat_map(|module| {
        module.items().map(|item| (format!("{}{}", prefix(module), item.name), item))
    });
    let methods = library::CLASSES_WITH_METHODS.into_iter().flat_map(|class: Class| {
        library::methods(class).iter().map(move |it| (format!("{}.{}", class.name(), it.name), it))
    });
    functions.chain(methods).collect()
}

fn codes(stages: &[Stage]) -> impl Iterator<Item = &'static Code> {
    Code::all().filter(|code| stages.contains(&code.stage))
}

fn level_name(code: &Code) -> &'static str {
    match code.default {
        None => "off",
        Some(Severity::Hint) => "hint",
        Some(Severity::Warning) => "warning",
        Some(Severity::Error) => "error",
    }
}

pub(crate) fn type_names(types: Types) -> String {
    joined(types.members().map(|member| member.name), " or ")
}

fn anchor(title: &str) -> String {
    title.to_lowercase().replace(' ', "-")
}

fn joined(items: impl Iterator<Item = impl Into<String>>, separator: &str) -> String {
    items.map(Into::into).collect::<Vec<_>>().join(separator)
}
