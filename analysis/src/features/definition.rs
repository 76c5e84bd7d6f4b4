//! Go to definition: from a name, a module or its member to where it is defined.

use std::sync::Arc;

use kenpali_syntax::ast::{ExprKind, Node, PatternId};
use kenpali_syntax::{TextRange, TextSize};

use super::Place;
use crate::{File, Module, Scope, Snapshot, Target};

pub struct Link {
    /// The word under the cursor.
    pub from: TextRange,
    /// The defined name.
    pub to: Place,
    /// The whole definition around it.
    pub extent: TextRange,
}

pub fn definition(snapshot: &Snapshot, file: &Arc<File>, offset: TextSize) -> Option<Link> {
    let id = match file.node_at(offset)? {
        Node::Expr(id) => id,
        // Editors answer a definition that leads to itself by showing its references.
        Node::Pattern(id) => return link(file.ast().binding(id)?.span, file, id),
    };
    let scope = Scope::new(snapshot, file);
    let from = match &file.ast()[id].kind {
        ExprKind::Name(name) => name.span,
        ExprKind::Member(member) if member.module.span.contains_inclusive(offset) => {
            let Module::File(file) = scope.module(&member.module.text).ok()? else { return None };
            let span = TextRange::default();
            return Some(Link { from: member.module.span, to: Place { file, span }, extent: span });
        }
        ExprKind::Member(member) => member.name.span,
        _ => return None,
    };
    match scope.resolve(id)? {
        Target::Local(binding) => link(from, file, binding),
        Target::Export(module, export) => link(from, &module, export.binding),
        Target::Builtin(_) => None,
    }
}

fn link(from: TextRange, file: &Arc<File>, binding: PatternId) -> Option<Link> {
    let span = file.ast().binding(binding)?.span;
    let extent = file.definition_of(binding).map_or(span, |whole| whole.span.cover(span));
    Some(Link { from, to: Place { file: file.clone(), span }, extent })
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &str) {
        let fixture = Fixture::new(source);
        let link = super::definition(&fixture.snapshot, &fixture.file, fixture.cursor);
        let found = link.map(|link| fixture.describe(&link.to.file, link.to.span));
        assert_eq!(found.as_deref().unwrap_or("nothing"), expected);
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
    fn nothing_for_other_places() {
        check("$0nope", "nothing");
        check("a = 1; {$0a: 2}", "nothing");
        check("$0", "nothing");
    }
}
