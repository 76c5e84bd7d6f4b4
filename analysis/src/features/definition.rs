//! Go to definition: from a name, module, named argument or property to where it is defined.

use std::sync::Arc;

use kenpali_eval::library::Builtin;
use kenpali_eval::tooling::Trace;
use kenpali_syntax::ast::{ExprKind, Node};
use kenpali_syntax::{TextRange, TextSize};

use crate::render::manual;
use crate::runs::draft::Draft;
use crate::semantics::infer::KeyPlace;
use crate::semantics::symbol::Symbol;
use crate::semantics::{Known, Scope, navigate};
use crate::source::Location;
use crate::workspace::{File, Module, Snapshot};

pub struct Link {
    /// The word under the cursor.
    pub from: TextRange,
    pub to: LinkTarget,
}

pub enum LinkTarget {
    /// With the whole definition around the name.
    Written { name: Location, extent: TextRange },
    /// The library has no source, so a page of Markdown stands in for it.
    Library { name: &'static str, page: String, line: u32 },
}

/// A definition leads to itself, which editors answer by showing its references.
pub(crate) fn definition(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    trace: impl FnOnce() -> Option<Arc<Trace>>,
) -> Option<Link> {
    let by_inference = || by_inference(&Scope::new(snapshot, file), offset);
    by_text(snapshot, file, offset)
        .or_else(by_inference)
        .or_else(|| by_run(snapshot, file, offset, trace))
}

fn by_text(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Option<Link> {
    let word = Scope::new(snapshot, file).word_at(offset)?;
    let written = |file: Arc<File>, span, extent| LinkTarget::Written {
        name: Location { source: file.source().clone(), span },
        extent,
    };
    let to = match word.symbol {
        Symbol::Binding(file, binding) => {
            let span = file.ast().binding(binding)?.span;
            let extent = file.definition_of(binding).map_or(span, |whole| whole.span.cover(span));
            written(file, span, extent)
        }
        Symbol::Parameter(file, key) | Symbol::Property(file, key) => {
            let span = file.ast()[key].span;
            written(file, span, span)
        }
        Symbol::Module(Module::File(file)) => {
            written(file, TextRange::default(), TextRange::default())
        }
        Symbol::Module(Module::Builtin(module)) => {
            LinkTarget::Library { name: module.name, page: manual::lookup(module.name)?, line: 0 }
        }
        Symbol::Builtin(builtin) | Symbol::BuiltinParameter(builtin, _) => library_page(builtin),
    };
    Some(Link { from: word.span, to })
}

/// A key that is read leads to the first place that writes it, and a method to the library.
fn by_inference(scope: &Scope<'_>, offset: TextSize) -> Option<Link> {
    let key = scope.key_at(offset)?;
    let to = match scope.key_uses(key)?.places.into_iter().find(|place| place.is_written) {
        Some(KeyPlace { file, key, .. }) => {
            let span = file.ast()[key].span;
            LinkTarget::Written {
                name: Location { source: file.source().clone(), span },
                extent: span,
            }
        }
        None => match scope.inferred_function(scope.file.parent(key)?.0)? {
            Known::Method(method) => library_page(method),
            _ => return None,
        },
    };
    Some(Link { from: scope.file.ast()[key].span, to })
}

/// Where the text does not tell what `value.name` is, the run may have seen a function there.
fn by_run(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
    trace: impl FnOnce() -> Option<Arc<Trace>>,
) -> Option<Link> {
    let Node::Expr(key) = navigate::node_at(file, offset)? else { return None };
    let (access, ExprKind::Index(index)) = file.parent(key)? else { return None };
    let from = (index.index == key).then_some(file.ast()[key].span)?;
    let to =
        match Draft::new(file, offset, "", trace).function(&Scope::new(snapshot, file), access)? {
            Known::Written(file, id) => {
                let extent = file.ast()[id].span;
                LinkTarget::Written {
                    name: Location {
                        source: file.source().clone(),
                        span: TextRange::empty(extent.start()),
                    },
                    extent,
                }
            }
            Known::Builtin(builtin) | Known::Method(builtin) | Known::ResultOf(builtin) => {
                library_page(builtin)
            }
        };
    Some(Link { from, to })
}

fn library_page(builtin: &'static Builtin) -> LinkTarget {
    let page = format!("# {}\n\n{}", builtin.full_name(), manual::builtin_entry(builtin));
    let line = page.lines().position(|line| line == builtin.signature()).unwrap_or(0) as u32;
    LinkTarget::Library { name: builtin.name, page, line }
}

#[cfg(test)]
mod tests {
    use super::LinkTarget;
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &str) {
        let fixture = Fixture::new(source);
        let Fixture { analysis, file, cursor, .. } = &fixture;
        let link = analysis.definition(file, *cursor, || Some(fixture.trace()));
        let found = link.map(|link| match link.to {
            LinkTarget::Written { name, .. } => fixture.describe(&name.source, name.span),
            LinkTarget::Library { page, line, .. } => {
                page.lines().nth(line as usize).unwrap().to_owned()
            }
        });
        assert_eq!(found.as_deref().unwrap_or("nothing"), expected);
    }

    #[test]
    fn a_key_leads_to_where_it_is_written_though_nothing_runs() {
        check(
            "f = (b) => b.$0n; $ m/all | transform(f)\n//- m.kpcm\nall = [{n: 2}];",
            "m.kpcm: all = [{«n»: 2}];",
        );
    }

    #[test]
    fn local_names() {
        check("a = 1; $0a", "main.kpc: «a» = 1; a");
        check("a = 1; (a) => a$0", "main.kpc: a = 1; («a») => a");
        check("f = $ g$0(); g = $ 1; f", "main.kpc: f = $ g(); «g» = $ 1; f");
        check("{size:} = {}; {si$0ze:}", "main.kpc: {«size»:} = {}; {size:}");
        check("$0a = 1; a", "main.kpc: «a» = 1; a");
        check("f = 1; | $0f", "main.kpc: «f» = 1; | f");
    }

    #[test]
    fn half_typed_code_and_examples() {
        check("a = 1; add(a$0, ", "main.kpc: «a» = 1; add(a, ");
        check("// example: $0a\na = 1; a", "main.kpc: «a» = 1; a");
    }

    #[test]
    fn modules_and_their_members() {
        check("geo/ar$0ea\n//- geo.kpcm\npi = 3; area = 1;", "geo.kpcm: pi = 3; «area» = 1;");
        check("g$0eo/area\n//- geo.kpcm\narea = 1;", "geo.kpcm: «»area = 1;");
    }

    #[test]
    fn a_prelude_name_hides_a_core_name() {
        let files = "$0sum\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\nsum = 1;";
        check(files, "host.kpcm: «sum» = 1;");
    }

    #[test]
    fn named_arguments_and_properties() {
        check("m/f(b$0y: 1)\n//- m.kpcm\nf = (by: n) => n;", "m.kpcm: f = («by»: n) => n;");
        check("make = $ {size: 1}; make().si$0ze", "main.kpc: make = $ {«size»: 1}; make().size");
        check("box = {a: 1}; {$0a: b} = box; b", "main.kpc: box = {«a»: 1}; {a: b} = box; b");
        check("a = 1; {$0a: 2}", "main.kpc: a = 1; {«a»: 2}");
    }

    #[test]
    fn the_library_leads_to_its_signatures() {
        check("$0up", "up(n)");
        check("text/$0trim", "trim(string)");
        check("$0text/trim", "# The module text");
        check("sort([], $0by: up)", "sort(collection, by: = null)");
        check("newVar(1).$0set", "set(newValue)");
    }

    #[test]
    fn a_method_is_traced_by_inference_or_else_by_the_run() {
        check("f = (it) => it.$0get(); v = newVar(newVar(1)); f(v.get())", "get()");
        let module = "//- m.kpcm\n// example: log.say(1)\nlog = {say: (x) => x};";
        check(
            &format!("f = (it) => it.$0say(1); f(m/log)\n{module}"),
            "m.kpcm: log = {«say»: (x) => x};",
        );
        check("f = (it) => it.$0get(); f(newVar(1))", "get()");
    }

    #[test]
    fn nothing_for_other_places() {
        check("$0nope", "nothing");
        check("(box) => box.$0a", "nothing");
        check("$0", "nothing");
    }
}
