//! What inference finds, as warnings: where the slip is, where the value came from and what needs
//! another.

mod advice;
mod spelling;
mod stray_keys;

use std::sync::Arc;

use kenpali_eval::library::{Class, ParameterKind, Types};
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use kenpali_syntax::{Diagnostic, Label, Severity, TextRange};
use rustc_hash::FxHashSet;

use super::lints::site::{a_class, a_value_of, last_step, listed, subject};
use crate::config::Config;
use crate::render::shape::class_names;
use crate::semantics::graph::Positions;
use crate::semantics::infer::{Finding, Problem, Role, Shape, Spot};
use crate::workspace::{File, Snapshot};

const NEVER_EQUAL: &str = "neverEqual";
const MARK: &str = "inferred";
/// The errors that a value of the wrong shape gives in a run.
pub(super) const CODES: [&str; 9] = [
    "badArgumentValue",
    "indexOutOfBounds",
    "missingArgument",
    "missingElement",
    "missingProperty",
    "notCallable",
    "wrongArgumentType",
    "wrongReturnType",
    "wrongType",
];
/// For how many findings the spellings of a key are counted, which takes a pass over the text.
const MAX_COUNTED: usize = 32;

/// Whether any of its codes is on.
pub(super) fn is_wanted(config: &Config) -> bool {
    CODES.iter().chain([&NEVER_EQUAL]).any(|code| !config.is_off(code))
}

/// Whether it has the code of an error, and comes from inference.
pub(super) fn is_inferred(found: &Diagnostic) -> bool {
    found.code != NEVER_EQUAL && found.details.iter().any(|(key, _)| key == MARK)
}

/// One for each slip that `lints` do not already show.
pub(super) fn diagnostics(
    snapshot: &Snapshot,
    file: &Arc<File>,
    findings: &[&Finding],
    positions: &Positions<'_>,
    lints: &[Diagnostic],
) -> Vec<Diagnostic> {
    let known = lints.iter().filter(|it| CODES.contains(&it.code.as_str()));
    let mut known: Vec<_> = known.map(|it| it.span.start()).collect();
    known.sort();
    let is_known = |spot: &Spot| {
        positions.present(&spot.home, spot.span()).is_some_and(|span| {
            let next = known.get(known.partition_point(|&start| start < span.start()));
            next.is_some_and(|&start| start < span.end())
        })
    };
    let is_stray = |it: &&Finding| matches!(it.problem, Problem::StrayKey(_));
    let (mut strays, findings): (Vec<_>, Vec<_>) = findings.iter().copied().partition(is_stray);
    strays.retain(|it| !is_known(&it.need));
    let shown = findings.iter().filter_map(|it| it.near_key.as_deref()).collect();
    let strays = stray_keys::diagnostics(snapshot, file, positions, &strays, shown);
    let place = |spot: &Spot| (Arc::as_ptr(&spot.home), spot.shown);
    let direct = findings.iter().filter(|it| it.call.is_none());
    let direct: FxHashSet<_> = direct.map(|it| place(&it.need)).collect();
    let is_new = |it: &&&Finding| match &it.call {
        Some((call, _)) => {
            !is_known(&it.need) && !is_known(call) && !direct.contains(&place(&it.need))
        }
        None => !is_known(&it.need),
    };
    let mut seen = FxHashSet::default();
    let report =
        |(index, finding)| Wording { file, positions, finding }.diagnostic(index < MAX_COUNTED);
    let all = findings.iter().filter(is_new).copied().enumerate().filter_map(report);
    all.chain(strays).filter(|found| seen.insert(found.span)).collect()
}

struct Wording<'a> {
    file: &'a File,
    positions: &'a Positions<'a>,
    finding: &'a Finding,
}

type Underline<'a> = (&'a Arc<File>, TextRange);

impl Wording<'_> {
    fn diagnostic(&self, counts_spellings: bool) -> Option<Diagnostic> {
        let Finding { need, call, origin, anchor, .. } = self.finding;
        let needed_at = underlined(need, None);
        let call_at = call.as_ref().map(|(call, argument)| underlined(call, *argument));
        let key_at = self.near_key().map(|(home, key)| (home, home.ast()[key].span));
        let made_at = origin.as_ref().map(|it| underlined(it, None));
        let is_uncalled = matches!(self.finding.problem, Problem::Uncalled(_));
        let slip = match counts_spellings.then(|| self.is_read_misspelt()).flatten() {
            Some(true) => Some(needed_at),
            Some(false) => key_at,
            None if is_uncalled => made_at,
            None => None,
        };
        let candidates = [
            slip,
            call_at.or(Some(needed_at)),
            anchor.as_ref().filter(|_| !is_uncalled).map(|it| underlined(it, None)),
        ];
        let (at, span) =
            candidates.into_iter().flatten().find_map(|it| Some((it, self.present(it)?)))?;
        let is_at = |place: Underline<'_>| Arc::ptr_eq(place.0, at.0) && place.1 == at.1;

        let (code, need_text, but) = self.words(is_at(needed_at));
        let message = match (&self.finding.problem, &self.finding.near_key) {
            (Problem::MissingProperty(key), Some(near)) if key_at.is_some_and(is_at) => {
                format!("this key is `{near}`, but the object is read for `{key}`")
            }
            _ if is_uncalled || is_at(needed_at) => format!("{need_text}{but}"),
            _ if code == NEVER_EQUAL => format!("in this call, {need_text}{but}"),
            _ => format!("this call fails: {need_text}{but}"),
        };
        let mut found = Diagnostic::error(code, span, message).with_severity(Severity::Warning);
        found = match &self.finding.problem {
            Problem::WrongType(_, wanted) | Problem::Uncalled(wanted) => {
                found.with_detail("expectedType", wanted.name)
            }
            Problem::MissingProperty(key) => found.with_detail("key", key.as_str()),
            _ => found,
        };

        let made_at = made_at.filter(|it| !self.finding.culprit.is_never() && it.1 != needed_at.1);
        let labels = [
            (
                made_at.filter(|_| !key_at.is_some_and(is_at)),
                format!("{} comes from here", self.culprit()),
            ),
            (call_at, "it is passed on here".to_owned()),
            (Some(needed_at), "it is needed here".to_owned()),
        ];
        for (place, message) in labels {
            let Some(place) = place.filter(|&it| !is_at(it)) else { continue };
            let (source, span) =
                self.present(place).map_or((Some(place.0.id()), place.1), |it| (None, it));
            found.labels.push(Label { source, span, message });
        }
        Some(self.advised(found.with_detail(MARK, true), key_at.is_some_and(is_at)))
    }

    fn present(&self, (home, span): Underline<'_>) -> Option<TextRange> {
        self.positions.present(home, span)
    }

    fn culprit(&self) -> String {
        a_shape(&self.finding.culprit)
    }

    /// The code, what is needed, and what is there instead.
    fn words(&self, is_there: bool) -> (&'static str, String, String) {
        let Finding { problem, culprit, need, other, .. } = self.finding;
        let gets = |this: &str| match is_there {
            true => format!(", but {this} is {}", self.culprit()),
            false => format!(", but gets {}", self.culprit()),
        };
        let ast = need.home.ast();
        match problem {
            Problem::WrongType(role, wanted) => {
                let wanted = a_value_of(if *wanted == Types::OPTIONAL_FUNCTION {
                    Types::FUNCTION
                } else {
                    *wanted
                });
                let (code, subject) = role_words(*role);
                match role {
                    Role::Element(_) => (
                        code,
                        format!("{subject} needs each element to be {wanted}"),
                        format!(", but one is {}", self.culprit()),
                    ),
                    Role::Result(..) => (
                        code,
                        format!("{subject} must give {wanted}"),
                        format!(", but it gives {}", self.culprit()),
                    ),
                    _ => (
                        code,
                        format!("{subject} needs {wanted}"),
                        gets(if is_callback(need) { "the value" } else { "this" }),
                    ),
                }
            }
            Problem::NeverReturns(role) => {
                let (code, subject) = role_words(*role);
                (
                    code,
                    format!("{subject} needs a function"),
                    ", but this never gives a value".into(),
                )
            }
            Problem::Uncalled(wanted) => (
                "wrongType",
                format!("the pattern needs {}", a_value_of(*wanted)),
                format!(", but {} branch gives a function", if is_there { "one" } else { "this" }),
            ),
            Problem::MissingProperty(key) | Problem::StrayKey(key) => {
                let code =
                    if culprit.may_be(Types::RECORD) { "missingProperty" } else { "wrongType" };
                let owner = match need.operation {
                    Node::Expr(id) if let ExprKind::Index(index) = ast[id].kind => {
                        subject(ast, index.collection, "")
                    }
                    _ => String::new(),
                };
                let owner = match culprit.is(Types::OBJECT) {
                    true if owner.is_empty() => "the object".to_owned(),
                    true => owner,
                    false if owner.is_empty() => self.culprit(),
                    false => format!("{owner} is {}, which", self.culprit()),
                };
                (code, format!("{owner} has no property `{key}`"), String::new())
            }
            Problem::MissingElement(count) => {
                let elements =
                    if *count == 1 { "an element".into() } else { format!("{count} elements") };
                (
                    "missingElement",
                    format!("the pattern needs {elements}"),
                    ", but the array has fewer".into(),
                )
            }
            Problem::MissingArgument(label) => {
                let Node::Expr(id) = need.shown else {
                    return ("missingArgument", String::new(), String::new());
                };
                let function = subject(ast, id, "the function");
                (
                    "missingArgument",
                    format!("{function} needs an argument for `{label}`"),
                    ", but is called without".into(),
                )
            }
            Problem::NeverEqual => {
                let other = other.as_ref().map_or(String::new(), a_shape);
                (NEVER_EQUAL, format!("{} never equals {other}", self.culprit()), String::new())
            }
        }
    }
}

/// The code of a failure in a role, and what it is that needs something.
fn role_words(role: Role) -> (&'static str, String) {
    match role {
        Role::Argument(builtin, index) => match builtin.parameters[index] {
            it if it.kind == ParameterKind::Named => {
                ("wrongArgumentType", format!("`{}:`", it.name))
            }
            _ => ("wrongArgumentType", format!("`{}`", builtin.full_name())),
        },
        Role::Element(builtin) => ("wrongArgumentType", format!("`{}`", builtin.full_name())),
        Role::Result(builtin, _) => {
            ("wrongReturnType", format!("the function for `{}`", builtin.full_name()))
        }
        Role::Callee => ("notCallable", "a call".into()),
        Role::Indexed => ("wrongType", "the index".into()),
        Role::Index => ("wrongType", "`@`".into()),
        Role::Key => ("wrongType", "a key".into()),
        Role::Spread => ("wrongType", "the spread".into()),
        Role::Pattern => ("wrongType", "the pattern".into()),
    }
}

fn a_shape(shape: &Shape) -> String {
    match shape.classes().count() {
        count if count > Class::ALL.len() / 2 => "another kind of value".into(),
        _ => listed(&class_names(shape).into_iter().map(a_class).collect::<Vec<_>>(), "or"),
    }
}

/// Whether a spot shows the function that gets a value, and not the value.
fn is_callback(spot: &Spot) -> bool {
    let Node::Expr(id) = spot.shown else { return true };
    spot.home.call_of(id).is_some()
}

fn underlined(spot: &Spot, argument: Option<ExprId>) -> Underline<'_> {
    let ast = spot.home.ast();
    match argument.filter(|&it| !ast.is_implicit(it)).map_or(spot.shown, Node::Expr) {
        Node::Expr(id) => (&spot.home, last_step(ast, id)),
        Node::Pattern(_) => (&spot.home, spot.span()),
    }
}
