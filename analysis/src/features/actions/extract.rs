//! Extract to a name: `f(«g(x)»)` to `value = g(x); f(value)`.
//!
//! The definition goes before the statement around the selection. Where that would change when it
//! is evaluated, it goes into a new block that reaches only as far out as is safe.

use std::cell::LazyCell;

use kenpali_syntax::ast::{ExprId, ExprKind, IndexStyle, Node};
use kenpali_syntax::{Edit, TextRange, TextSize, is_name};
use rustc_hash::FxHashSet;

use super::effects::Effects;
use super::{Action, ActionKind};
use crate::edit;
use crate::edit::placing::{self, Fragment, Looseness, reindented};
use crate::semantics::{Scope, forms, navigate};
use crate::workspace::File;

const PLAIN_NAME: &str = "value";

enum Home {
    /// Before the statement that starts here, in the scope with this span.
    Statement(TextSize, TextRange),
    /// In a new block around this.
    Around(ExprId),
}

pub(super) fn extract(scope: &Scope<'_>, range: TextRange) -> Option<Action> {
    let file = &**scope.file;
    let id = selected(file, range)?;
    let home = home(scope, id)?;
    let name = match home {
        Home::Statement(_, reach) => fresh_name(scope, id, reach),
        Home::Around(outer) => fresh_name(scope, id, file.ast()[outer].span),
    };
    let value = placing::piece(file, id).fitted(Looseness::Function);
    let definition = |indent| {
        let old_indent = file.indentation(file.ast()[id].span.start());
        format!("{name} = {};", reindented(&value, old_indent, indent))
    };
    let named = Fragment { text: name.clone(), looseness: Looseness::Tight };
    let (use_of_name, line_end) = (placing::replacement(file, id, &named), file.line_end());
    let edits = match home {
        Home::Statement(start, _) => {
            let indent = file.indentation(start);
            let gap = if file.starts_line(start) {
                format!("{line_end}{indent}")
            } else {
                " ".to_owned()
            };
            vec![Edit::new(TextRange::empty(start), definition(indent) + &gap), use_of_name]
        }
        Home::Around(outer) => {
            let span = file.ast()[outer].span.cover(use_of_name.span);
            let mut rest = file.text()[span].to_owned();
            rest.replace_range(
                std::ops::Range::<usize>::from(use_of_name.span - span.start()),
                &use_of_name.text,
            );
            let indent = file.indentation(span.start());
            let deeper = indent.to_owned() + &" ".repeat(scope.config.format.indent);
            let text = match file.text()[span].contains(line_end) {
                false => format!("({} {rest})", definition(indent)),
                true => {
                    let lines = [definition(&deeper), reindented(&rest, indent, &deeper)];
                    let lines = lines.map(|line| format!("{deeper}{line}{line_end}")).concat();
                    format!("({line_end}{lines}{indent})")
                }
            };
            vec![placing::replacement(file, outer, &Fragment { text, looseness: Looseness::Group })]
        }
    };
    Some(Action::new("Extract to a name", ActionKind::Extract, edits))
}

/// The expression that a selection holds exactly, if it can stand by itself.
fn selected(file: &File, range: TextRange) -> Option<ExprId> {
    let id = navigate::expr_filling(file, file.trimmed(range))?;
    let (ast, span) = (file.ast(), file.ast()[id].span);
    let is_label = ast.string(id).is_some() && !file.text()[span].starts_with(['"', '`']);
    let is_key = ast.string(id).is_some() && edit::token_after(file, span.end(), ':').is_some();
    let is_name = matches!(ast[id].kind, ExprKind::Name(_) | ExprKind::Member(_));
    let is_broken = file.has_syntax_error(span)
        || file
            .ancestors(Node::Expr(id))
            .any(|it| matches!(it, Node::Expr(it) if matches!(ast[it].kind, ExprKind::Broken(_))));
    let is_in_comment = file.comment_around(span.start()).is_some();
    (!(is_label
        || is_key
        || is_name
        || is_broken
        || is_in_comment
        || placing::lacks_start(file, id)))
    .then_some(id)
}

fn home(scope: &Scope<'_>, id: ExprId) -> Option<Home> {
    let (file, ast) = (&**scope.file, scope.file.ast());
    let effects = Effects::new(scope);
    let effect = LazyCell::new(|| effects.of(Node::Expr(id)));
    let is_constant = forms::is_plain_data(file, id);
    let (mut part, mut outermost) = (id, None);
    loop {
        let (definitions, reach) = match file.ancestors(Node::Expr(part)).nth(1) {
            None => (ast.top_level(), file.span()),
            // A default is evaluated only if it is needed.
            Some(Node::Pattern(_)) => break,
            Some(Node::Expr(parent)) => match &ast[parent].kind {
                // Examples see the top-level names too.
                ExprKind::Block(block) if file.parent(parent).is_none() => {
                    (&block.definitions[..], file.span())
                }
                ExprKind::Block(block) => (&block.definitions[..], ast[parent].span),
                ExprKind::Function(function) if !is_constant => {
                    outermost = outermost.or((function.body == id).then_some(id));
                    break;
                }
                _ if is_constant
                    || effects.can_swap(*effect, effects.before(parent, part, |_| false)) =>
                {
                    outermost =
                        Some(parent).filter(|&it| !placing::lacks_start(file, it)).or(outermost);
                    part = parent;
                    continue;
                }
                _ => break,
            },
        };
        return match definitions.iter().find(|definition| definition.value == part) {
            Some(named) if part == id && ast.binding(named.pattern).is_some() => None,
            Some(statement) => {
                Some(Home::Statement(above_comments(file, statement.span.start()), reach))
            }
            None => Some(Home::Statement(
                above_comments(file, placing::grouped(file, part).start()),
                reach,
            )),
        };
    }
    outermost.map(Home::Around)
}

/// The comment lines directly above a statement belong to it.
fn above_comments(file: &File, start: TextSize) -> TextSize {
    navigate::comments_above(file, start).last().map_or(start, TextRange::start)
}

/// One that its new scope does not mention, so that it can capture nothing.
fn fresh_name(scope: &Scope<'_>, id: ExprId, reach: TextRange) -> String {
    let ast = scope.file.ast();
    let read = ast.exprs().filter_map(|(_, expr)| match &expr.kind {
        ExprKind::Name(name) => Some(name),
        _ => None,
    });
    let bound = ast.patterns().filter_map(|(id, _)| ast.binding(id));
    let key = match &ast[id].kind {
        ExprKind::Index(index) if index.style != IndexStyle::At => ast.string(index.index),
        _ => None,
    };
    let taken: FxHashSet<_> = read
        .chain(bound)
        .filter(|name| name.text.starts_with(PLAIN_NAME) || Some(&name.text) == key)
        .filter(|name| reach.contains_range(name.span))
        .map(|name| name.text.as_str())
        .collect();
    let numbered = (2..).map(|number| format!("{PLAIN_NAME}{number}"));
    let mut names =
        key.map(String::from).into_iter().chain([PLAIN_NAME.to_owned()]).chain(numbered);
    let is_free = |it: &String| is_name(it) && !taken.contains(&**it) && scope.global(it).is_none();
    names.find(is_free).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use crate::features::actions::testing;

    const TITLE: &str = "Extract to a name";

    #[track_caller]
    fn check(before: &str, after: &str) {
        testing::check(TITLE, before, after);
    }

    #[test]
    fn the_definition_goes_above_its_statement_and_that_ones_comments() {
        check("add(1, «mul(2, 3)»)", "value = mul(2, 3);\nadd(1, value)");
        check(
            "f = (x) => (\r\n  // Doc.\r\n  y = «(x | up)» | up;\r\n  y\r\n); f",
            "f = (x) => (\r\n  value = x | up;\r\n  // Doc.\r\n  y = value | up;\r\n  y\r\n); f",
        );
        check("value = 1; [«up(value)»]", "value = 1; value2 = up(value); [value2]");
        check("value = 1; (x) => [«up(x)»]", "value = 1; (x) => (value = up(x); [value])");
        check("box = {}; {«box.size»: 1}", "box = {}; size = box.size; {(size): 1}");
        check("//- m.kpcm\na = [«up(1)»];", "value = up(1);\na = [value];");
    }

    #[test]
    fn it_stays_in_its_function_unless_it_is_plain_data() {
        check("(x) => up(«up(x)»)", "(x) => (value = up(x); up(value))");
        check("if(true, then: $ «div(1, 0)»)", "if(true, then: $ (value = div(1, 0); value))");
        check(
            "(x) => [\n  «up(x)»,\n]",
            "(x) => (\n    value = up(x);\n    [\n      value,\n    ]\n)",
        );
        check("(x = up(«up(1)»)) => x", "(x = (value = up(1); up(value))) => x");
        check("| add(«12»)", "value = 12;\n| add(value)");
    }

    #[test]
    fn effects_keep_their_order() {
        check("[sum([1]), «sum([2])»]", "value = sum([2]);\n[sum([1]), value]");
        check("[write(1), [«write(2)»]]", "[write(1), (value = write(2); [value])]");
        check("[write(1), «(x) => x»]", "value = (x) => x;\n[write(1), value]");
        testing::check_absent(TITLE, "[write(1), «write(2)»]");
        testing::check_absent(TITLE, "v = newVar(1); [v.set(2), «v.get()»]");
        testing::check_absent(TITLE, "catch($ [up(null), «[] @ 1»])");
        testing::check_absent(TITLE, "//- m.kpcm\nboth = (f, g) => [f(), «g()»];");
    }

    #[test]
    fn only_whole_expressions() {
        for source in [
            "[«1, 2»]",
            "1 | «add(2)»",
            "«| up» | up",
            "{«a»: 1}",
            "{}.«a»",
            "a = «[1]»; a",
            "[«1», ",
            "// example: «1»\n1",
            "[$01]",
        ] {
            testing::check_absent(TITLE, source);
        }
    }
}
