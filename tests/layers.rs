//! The direction of imports inside each crate.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use expect_test::expect;
use proc_macro2::{Spacing, TokenStream, TokenTree};
use syn::visit::{self, Visit};

const MAX_LOOSE_FILES: usize = 6;

struct Rules {
    /// The modules of `lib.rs`. Each may import only those before it. `lib.rs` itself comes last.
    layers: &'static [&'static str],
    /// Layers whose own modules may not import each other.
    independent: &'static [&'static str],
}

const CRATES: &[(&str, Rules)] = &[
    (
        "syntax",
        Rules {
            layers: &[
                "base",
                "tree",
                "ast",
                "parser",
                "languages",
                "reparse",
                "parse",
                "sections",
                "ignores",
                "digest",
                "format",
                "convert",
            ],
            independent: &[],
        },
    ),
    (
        "eval",
        Rules {
            layers: &[
                "runtime",
                "library",
                "languages",
                "compile",
                "recording",
                "host",
                "debugging",
            ],
            independent: &[],
        },
    ),
    (
        "analysis",
        Rules {
            layers: &[
                "codes",
                "source",
                "config",
                "workspace",
                "semantics",
                "runs",
                "render",
                "edit",
                "diagnostics",
                "features",
                "api",
            ],
            independent: &["features"],
        },
    ),
    (
        "server",
        Rules {
            layers: &["allocator", "threads", "disk", "framing", "arguments", "lsp", "dap", "cli"],
            independent: &[],
        },
    ),
];

#[test]
fn imports_run_one_way() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let faults = CRATES.iter().flat_map(|(name, rules)| faults(root, name, rules));
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}

#[test]
fn each_way_of_breaking_the_rules_is_named() {
    let root = tempfile::tempdir().unwrap();
    let low = "use crate::{high::{self, A}, low::B};
        use super::Exported;
        fn f() { crate::high::f(); assert!(super::Own::new()) }
        mod inner { use super::super::high::*; use super::B; }
        #[cfg(test)] mod tests { use crate::Own; }";
    let files = [
        ("lib.rs", "mod low; mod high; mod stray; pub use high::A as Exported; struct Own;"),
        ("low.rs", low),
        ("high/mod.rs", "mod one; mod two; use two::C; use crate::low::B; struct D;"),
        ("high/one.rs", "use super::{C, D};\nuse crate::high::two::E;"),
        ("high/two.rs", "use crate::low::B;"),
        ("stray/mod.rs", ""),
    ];
    let loose = ["a.rs", "b.rs", "c.rs", "d.rs", "e.rs", "f.rs"].map(|name| (name, ""));
    for (name, text) in files.into_iter().chain(loose) {
        let path = root.path().join("it/src").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    let rules = Rules { layers: &["low", "high", "gone"], independent: &["high"] };
    expect![[r#"
        it: 7 files lie loose beside lib.rs
        it: `stray` is in no layer
        it: there is no layer `gone`
        it/src/low.rs:1: `crate::high::self`: `low` may not import the later layer `high`
        it/src/low.rs:1: `crate::high::A`: `low` may not import the later layer `high`
        it/src/low.rs:2: `super::Exported`: `low` may not import the later layer `high`
        it/src/low.rs:3: `crate::high::f`: `low` may not import the later layer `high`
        it/src/low.rs:3: `super::Own::new`: `low` may not import from lib.rs
        it/src/low.rs:4: `super::super::high::*`: `low` may not import the later layer `high`
        it/src/high/one.rs:1: `super::C`: in `high`, `one` may not import `two`
        it/src/high/one.rs:2: `crate::high::two::E`: in `high`, `one` may not import `two`"#]]
    .assert_eq(&faults(root.path(), "it", &rules).join("\n"));
}

fn faults(root: &Path, name: &str, rules: &Rules) -> Vec<String> {
    let source = root.join(name).join("src");
    let mut reader = Reader { source: source.clone(), ..Reader::default() };
    reader.read("lib.rs".into());
    let mut faults = Vec::new();
    let loose = loose_files(&source);
    if loose > MAX_LOOSE_FILES {
        faults.push(format!("{name}: {loose} files lie loose beside lib.rs"));
    }
    for module in reader.top_modules.iter().filter(|it| !rules.layers.contains(&it.as_str())) {
        faults.push(format!("{name}: `{module}` is in no layer"));
    }
    for layer in rules.layers.iter().filter(|layer| !reader.is_top_module(layer)) {
        faults.push(format!("{name}: there is no layer `{layer}`"));
    }
    for import in &reader.imports {
        let mut routes = reader.routes(&import.target);
        if let Some(reason) = routes.find_map(|target| reader.fault(rules, &import.module, &target))
        {
            let Import { file, line, written, .. } = import;
            faults.push(format!("{name}/src/{file}:{line}: `{written}`: {reason}"));
        }
    }
    faults
}

fn loose_files(source: &Path) -> usize {
    let paths = fs::read_dir(source).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_file() && !path.ends_with("lib.rs")).count()
}

/// From the crate's root.
type ItemPath = Vec<String>;

struct Import {
    file: String,
    line: usize,
    written: String,
    module: ItemPath,
    target: ItemPath,
}

/// Follows a crate's modules from `lib.rs`, leaving out its tests.
#[derive(Default)]
struct Reader {
    source: PathBuf,
    file: String,
    module: ItemPath,
    modules: Vec<ItemPath>,
    top_modules: Vec<String>,
    imports: Vec<Import>,
    /// What each name that a `use` brings into a module stands for.
    aliases: HashMap<ItemPath, ItemPath>,
}

impl Reader {
    fn read(&mut self, file: String) {
        let text = fs::read_to_string(self.source.join(&file)).unwrap();
        let outer = std::mem::replace(&mut self.file, file);
        self.visit_file(&syn::parse_file(&text).unwrap());
        self.file = outer;
    }

    fn is_top_module(&self, name: &str) -> bool {
        self.top_modules.iter().any(|module| module == name)
    }

    fn absolute(&self, written: &[String]) -> ItemPath {
        let mut path = self.module.clone();
        for segment in written {
            match segment.as_str() {
                "crate" => path.clear(),
                "super" => drop(path.pop()),
                "self" => {}
                _ => path.push(segment.clone()),
            }
        }
        path
    }

    fn add(&mut self, written: &[String], last: &impl syn::spanned::Spanned) {
        if written.first().is_some_and(|first| first == "crate" || first == "super") {
            self.imports.push(Import {
                file: self.file.clone(),
                line: last.span().start().line,
                written: written.join("::"),
                module: self.module.clone(),
                target: self.absolute(written),
            });
        }
    }

    fn add_use(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let extended = |segment: &dyn ToString| [prefix, &[segment.to_string()]].concat();
        let (ident, alias) = match tree {
            syn::UseTree::Path(path) => return self.add_use(&extended(&path.ident), &path.tree),
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|item| self.add_use(prefix, item));
            }
            syn::UseTree::Glob(glob) => return self.add(&extended(&"*"), glob),
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        let written = extended(ident);
        self.add(&written, ident);
        if alias != "self" {
            self.aliases.insert(self.absolute(&[alias.to_string()]), self.absolute(&written));
        }
    }

    /// A macro's arguments have no grammar, but a path in them is still words between `::`.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut written, mut continues, mut last) = (Vec::new(), false, None);
        for token in tokens {
            match &token {
                TokenTree::Punct(it) if it.as_char() == ':' && it.spacing() == Spacing::Joint => {
                    continues = true;
                }
                TokenTree::Group(group) => self.add_tokens(group.stream()),
                TokenTree::Ident(ident) => {
                    if !std::mem::take(&mut continues) {
                        self.add(&std::mem::take(&mut written), &last);
                    }
                    written.push(ident.to_string());
                    last = Some(ident.clone());
                }
                _ => {}
            }
        }
        self.add(&written, &last);
    }

    /// A path, and what it becomes at each re-export that it goes through.
    fn routes(&self, target: &ItemPath) -> impl Iterator<Item = ItemPath> {
        let through_alias = |path: &ItemPath| {
            let mut lengths =
                (1..=path.len()).filter(|&it| !self.modules.contains(&path[..it].to_vec()));
            let (start, rest) = path.split_at(lengths.next()?);
            Some([self.aliases.get(start)?, rest].concat()).filter(|next| next != path)
        };
        let routes: Vec<_> =
            std::iter::successors(Some(target.clone()), through_alias).take(16).collect();
        let is_only_passing = |path: &ItemPath| {
            path.first().is_some_and(|first| {
                !self.is_top_module(first) && self.aliases.contains_key(&path[..1])
            })
        };
        // After a re-export, a path that starts with no module of ours is another crate's.
        let kept = routes.into_iter().enumerate().filter(move |(step, path)| {
            !is_only_passing(path)
                && (*step == 0 || path.first().is_some_and(|it| self.is_top_module(it)))
        });
        kept.map(|(_, path)| path)
    }

    fn fault(&self, rules: &Rules, module: &[String], target: &[String]) -> Option<String> {
        let (from, to) = (module.first()?, target.first()?);
        let rank = |name: &str| rules.layers.iter().position(|layer| *layer == name);
        let own_rank = rank(from)?;
        if !self.is_top_module(to) {
            return Some(format!("`{from}` may not import from lib.rs"));
        }
        if rank(to)? > own_rank {
            return Some(format!("`{from}` may not import the later layer `{to}`"));
        }
        let (one, other) = (module.get(1)?, target.get(1)?);
        let is_sibling = from == to && one != other && self.modules.contains(&target[..2].to_vec());
        (is_sibling && rules.independent.contains(&from.as_str()))
            .then(|| format!("in `{from}`, `{one}` may not import `{other}`"))
    }
}

fn is_test(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        let condition = attribute.parse_args::<syn::Ident>();
        attribute.path().is_ident("cfg") && condition.is_ok_and(|condition| condition == "test")
    })
}

impl<'ast> Visit<'ast> for Reader {
    fn visit_item_mod(&mut self, item: &'ast syn::ItemMod) {
        if is_test(&item.attrs) {
            return;
        }
        self.module.push(item.ident.to_string());
        if item.content.is_some() {
            // An inline module of lib.rs is part of lib.rs.
            visit::visit_item_mod(self, item);
        } else {
            if let [name] = &self.module[..] {
                self.top_modules.push(name.clone());
            }
            self.modules.push(self.module.clone());
            let stem = self.module.join("/");
            let is_folder = self.source.join(&stem).join("mod.rs").exists();
            self.read(if is_folder { format!("{stem}/mod.rs") } else { format!("{stem}.rs") });
        }
        self.module.pop();
    }

    fn visit_item_use(&mut self, item: &'ast syn::ItemUse) {
        if !is_test(&item.attrs) {
            self.add_use(&[], &item.tree);
        }
    }

    fn visit_path(&mut self, path: &'ast syn::Path) {
        let written: Vec<_> = path.segments.iter().map(|it| it.ident.to_string()).collect();
        self.add(&written, path);
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.add_tokens(call.tokens.clone());
    }

    /// `pub(in crate::path)` imports nothing.
    fn visit_visibility(&mut self, _: &'ast syn::Visibility) {}
}
