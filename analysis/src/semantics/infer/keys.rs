//! The places that mean the same key of the same objects, across functions and modules.
//!
//! Every place that writes or reads a key of that spelling gets a number, which objects carry with
//! them. A read belongs with each place that wrote the key of an object that it meets.

use std::sync::Arc;

use kenpali_eval::library::{Class, Types};
use kenpali_syntax::ast::{Expected, ExprId, ExprKind, Node, PatternKind};
use kenpali_syntax::{SourceId, TextSize};
use lean_string::LeanStr;
use rustc_hash::{FxHashMap, FxHashSet};

use super::order::components;
use super::query::starts;
use super::shape::{ClosureShape, Contract, Field, Key, Shape, Variant};
use super::summaries::Summaries;
use super::walk::{Start, Watcher};
use crate::semantics::symbol::is_key;
use crate::semantics::{Scope, navigate};
use crate::workspace::File;

/// Each object carries all the places that it may be from, which takes quadratic time.
const MAX_PLACES: usize = 3000;

#[derive(Clone)]
pub(crate) struct KeyPlace {
    pub(crate) file: Arc<File>,
    pub(crate) key: ExprId,
    /// Whether it is in an object expression, and not a read.
    pub(crate) is_written: bool,
}

pub(crate) struct KeyUses {
    /// File by file, in order.
    pub(crate) places: Vec<KeyPlace>,
    /// Why there may be more, if there may.
    pub(crate) doubt: Option<Doubt>,
    /// The other keys that those objects have or are asked for.
    pub(crate) neighbours: FxHashSet<LeanStr>,
}

pub(crate) enum Doubt {
    /// This place has the same spelling, and its object could not be traced.
    Untraced(KeyPlace),
    /// The object that is written here goes where its keys count as data.
    Exposed(KeyPlace),
    Sample(KeyPlace),
    SyntaxError(Arc<File>),
    TooMany,
}

/// The function that is being explored, by its [`ClosureShape::code_print`]. Outside any, 0.
type Exploration = u64;

#[derive(Default)]
struct Tracker {
    spelling: Key,
    numbers: FxHashMap<(SourceId, ExprId), u32>,
    edges: Vec<Vec<u32>>,
    neighbours: FxHashSet<(u32, LeanStr)>,
    exploring: Vec<Exploration>,
    /// Each read that was reached, and whether all of its objects were traced.
    reads: Vec<(Exploration, u32, bool)>,
    calls: FxHashSet<(Exploration, Exploration)>,
    /// What each explored function gives.
    results: FxHashMap<Exploration, Reach>,
    exposed: Reach,
}

/// The numbered keys and the functions inside some values.
#[derive(Default, Clone)]
struct Reach {
    numbers: FxHashSet<u32>,
    functions: FxHashSet<Exploration>,
    /// Whether the key is also in there without a number.
    has_blurred: bool,
}

impl Reach {
    fn add(&mut self, shape: &Shape, spelling: &Key, is_deep: bool) {
        for variant in shape.variants() {
            match variant {
                Variant::Record(record) => {
                    let written = record.field(spelling).and_then(|it| it.written.as_deref());
                    self.numbers.extend(
                        written.into_iter().flatten().filter(|&&it| it != Field::UNWRITTEN),
                    );
                }
                Variant::Blurred(class, blur) if is_deep || *class == Class::Object => {
                    self.has_blurred |= blur.keys().any(|key| key == spelling);
                }
                Variant::Closure(closure) if is_deep => {
                    _ = self.functions.insert(closure.code_print())
                }
                _ => {}
            }
            variant.parts().filter(|_| is_deep).for_each(|part| self.add(part, spelling, true));
        }
    }
}

impl Tracker {
    fn here(&self) -> Exploration {
        self.exploring.last().copied().unwrap_or(0)
    }

    fn reach(&self, shape: &Shape, is_deep: bool) -> Reach {
        let mut reach = Reach::default();
        reach.add(shape, &self.spelling, is_deep);
        reach
    }

    fn link(&mut self, first: u32, second: u32) {
        if !self.edges[first as usize].contains(&second) {
            self.edges[first as usize].push(second);
            self.edges[second as usize].push(first);
        }
    }

    /// The explorations that stand for calls which were not seen. Any other only repeats, with
    /// unknown arguments, what its callers show exactly.
    fn unseen_calls(&self) -> FxHashSet<Exploration> {
        let called: FxHashSet<_> =
            self.calls.iter().filter(|it| it.0 != it.1).map(|it| it.1).collect();
        let is_entry =
            |it: &Exploration| !called.contains(it) || self.exposed.functions.contains(it);
        let mut entries: FxHashSet<_> =
            self.results.keys().copied().filter(is_entry).chain([0]).collect();
        let reached: FxHashSet<_> =
            self.calls.iter().filter(|it| entries.contains(&it.0)).map(|it| it.1).collect();
        entries.extend(self.results.keys().filter(|it| !reached.contains(it)));
        entries
    }

    /// Whoever gets a function gets what it gives.
    fn expose_results(&mut self) {
        let mut open: Vec<_> = self.exposed.functions.iter().copied().collect();
        while let Some(function) = open.pop() {
            let Some(result) = self.results.get(&function) else { continue };
            self.exposed.numbers.extend(&result.numbers);
            self.exposed.has_blurred |= result.has_blurred;
            open.extend(result.functions.iter().filter(|&&it| self.exposed.functions.insert(it)));
        }
    }
}

impl Watcher for Tracker {
    fn value(&mut self, home: &Arc<File>, node: Node, shape: &Shape) {
        if matches!(node, Node::Expr(id) if matches!(home.ast()[id].kind, ExprKind::Object(_))) {
            for number in self.reach(shape, false).numbers {
                self.neighbours.extend(shape.keys().into_iter().map(|key| (number, key)));
            }
        }
    }

    fn exploring(&mut self, closure: &ClosureShape) {
        self.exploring.push(closure.code_print());
    }

    fn explored(&mut self, closure: &ClosureShape, contract: &Contract) {
        self.exploring.pop();
        self.results.entry(closure.code_print()).or_default().add(
            &contract.result,
            &self.spelling,
            true,
        );
    }

    fn followed(&mut self, closure: &ClosureShape) {
        self.calls.insert((self.here(), closure.code_print()));
    }

    fn key_written(&mut self, home: &Arc<File>, key: ExprId) -> Option<u32> {
        self.numbers.get(&(home.id(), key)).copied()
    }

    fn key_read(&mut self, home: &Arc<File>, key: ExprId, owner: &Shape) {
        let reach = self.reach(owner, false);
        let Some(number) = self.key_written(home, key) else {
            let asked =
                reach.numbers.iter().filter_map(|&it| Some((it, home.ast().string(key)?.clone())));
            return self.neighbours.extend(asked);
        };
        let is_traced = owner.records().all(|record| match record.field(&self.spelling) {
            Some(field) => {
                field.written.as_ref().is_some_and(|it| it.last() != Some(&Field::UNWRITTEN))
            }
            None => record.others.is_never(),
        });
        let is_method = owner.only(Types::INSTANCE).keys().contains(&*self.spelling);
        self.reads.push((
            self.here(),
            number,
            is_traced && (reach.numbers.is_empty() || !is_method),
        ));
        reach.numbers.into_iter().for_each(|written| self.link(number, written));
    }

    fn keys_exposed(&mut self, value: &Shape, is_deep: bool) {
        self.exposed.add(value, &self.spelling, is_deep);
    }
}

/// For a string that is a key in an object expression, an object pattern or an index: whether it
/// is the first.
fn key_role(file: &File, id: ExprId) -> Option<bool> {
    let ast = file.ast();
    ast.string(id).filter(|_| ast.dialect.is_none() && !ast.is_implicit(id))?;
    match file.ancestors(Node::Expr(id)).nth(1)? {
        Node::Pattern(around) => {
            matches!(ast[around].kind, PatternKind::Object(_)).then_some(false)
        }
        Node::Expr(around) => match &ast[around].kind {
            ExprKind::Index(index) => (index.index == id).then_some(false),
            ExprKind::Object(entries) => is_key(entries, id).then_some(true),
            _ => None,
        },
    }
}

impl Scope<'_> {
    /// The key at an offset. In the shorthand `x:` there is none, since that stands for the name.
    pub(crate) fn key_at(&self, offset: TextSize) -> Option<ExprId> {
        let Node::Expr(key) = navigate::node_at(self.file, offset)? else { return None };
        key_role(self.file, key).map(|_| key)
    }

    pub(crate) fn key_uses(&self, key: ExprId) -> Option<KeyUses> {
        let spelling = self.file.ast().string(key)?.clone();
        let files = self.connected_files();
        let places_in = |file: &'_ Arc<File>| {
            let spelt =
                file.ast().exprs().filter(|(id, _)| file.ast().string(*id) == Some(&spelling));
            let place = |(key, _)| {
                Some(KeyPlace { file: file.clone(), key, is_written: key_role(file, key)? })
            };
            let mut places: Vec<_> = spelt.filter_map(place).collect();
            places.sort_by_key(|it| file.ast()[it.key].span.start());
            places
        };
        let places: Vec<_> = files.iter().flat_map(places_in).collect();
        if places.len() > MAX_PLACES {
            let (places, neighbours) = Default::default();
            return Some(KeyUses { places, doubt: Some(Doubt::TooMany), neighbours });
        }
        let numbers =
            places.iter().zip(0..).map(|(it, number)| ((it.file.id(), it.key), number)).collect();
        let mut tracker = Tracker {
            spelling: spelling.into(),
            numbers,
            edges: vec![Vec::new(); places.len()],
            ..Tracker::default()
        };
        self.track(&files, &mut tracker);

        let asked = *tracker.numbers.get(&(self.file.id(), key))?;
        let groups = components(places.len(), |number| &tracker.edges[number as usize]);
        let mut group = groups.iter().find(|group| group.contains(&asked))?.to_vec();
        group.sort_unstable();
        let broken = files.iter().find(|file| file.syntax_errors().next().is_some());
        let doubt = broken
            .cloned()
            .map(Doubt::SyntaxError)
            .or_else(|| self.doubt(&tracker, &places, &group));
        let neighbours =
            tracker.neighbours.into_iter().filter(|it| group.binary_search(&it.0).is_ok());
        let neighbours = neighbours.map(|it| it.1).collect();
        Some(KeyUses {
            places: group.iter().map(|&it| places[it as usize].clone()).collect(),
            doubt,
            neighbours,
        })
    }

    fn track(&self, files: &[Arc<File>], tracker: &mut Tracker) {
        let mut summaries = Summaries::trusting_samples();
        let all =
            || files.iter().flat_map(|file| starts(file.ast()).map(move |start| (file, start)));
        all().for_each(|(file, start)| summaries.add_start(file, start));
        summaries.link(self);
        summaries.update(self.snapshot, Some(tracker));
        for (file, start) in all().filter(|it| matches!(it.1, Start::Call(..))) {
            summaries.watch(file, start, tracker);
        }
        for file in files.iter().filter(|file| file.ast().dialect.is_none()) {
            let value_of = |id| summaries.value_of(file, id).unwrap_or_default();
            file.ast()
                .result()
                .iter()
                .for_each(|&result| tracker.keys_exposed(&value_of(result), true));
            // An example's result is compared with the value that it expects.
            for example in &file.ast().examples {
                let Some(Expected::Value(expected)) = example.expected else { continue };
                let [actual, expected] =
                    [example.expr, expected].map(|id| tracker.reach(&value_of(id), true));
                for &number in &expected.numbers {
                    actual.numbers.iter().for_each(|&other| tracker.link(number, other));
                }
                if actual.numbers.is_empty() || actual.has_blurred {
                    tracker.exposed.numbers.extend(expected.numbers);
                    tracker.exposed.has_blurred |= actual.has_blurred;
                }
            }
        }
        tracker.exposed.has_blurred |= summaries.has_given_up();
        tracker.expose_results();
    }

    fn doubt(&self, tracker: &Tracker, places: &[KeyPlace], group: &[u32]) -> Option<Doubt> {
        let place = |number: u32| places[number as usize].clone();
        let is_sample =
            |&&it: &&u32| self.preludes().iter().any(|prelude| prelude.id() == place(it).file.id());
        let unseen = tracker.unseen_calls();
        let reads = || tracker.reads.iter().filter(|it| unseen.contains(&it.0));
        let reached: FxHashSet<_> = reads().map(|it| it.1).collect();
        let unreached =
            (0..).zip(places).find(|(number, it)| !it.is_written && !reached.contains(number));
        let untraced = reads().filter(|it| !it.2).map(|it| it.1).min().or(unreached.map(|it| it.0));
        let lone = group.first().copied().filter(|&it| group.len() == 1 && !place(it).is_written);
        let is_exposed =
            |it: &&u32| tracker.exposed.has_blurred || tracker.exposed.numbers.contains(it);
        let sample = group.iter().find(is_sample).map(|&it| Doubt::Sample(place(it)));
        let untraced = untraced.or(lone).map(|it| Doubt::Untraced(place(it)));
        sample
            .or(untraced)
            .or_else(|| group.iter().find(is_exposed).map(|&it| Doubt::Exposed(place(it))))
    }

    /// The file, and all that it can exchange values with through modules and preludes.
    fn connected_files(&self) -> Vec<Arc<File>> {
        let snapshot = self.snapshot;
        let mut neighbours: FxHashMap<SourceId, Vec<Arc<File>>> = FxHashMap::default();
        for user in
            snapshot.files_around(&[self.file]).into_iter().take_while(|_| !snapshot.is_cancelled())
        {
            for used in snapshot.used_by(&user) {
                neighbours.entry(used.id()).or_default().push(user.clone());
            }
        }
        let (mut files, mut seen) =
            (vec![self.file.clone()], FxHashSet::from_iter([self.file.id()]));
        for next in 0.. {
            let Some(file) = files.get(next) else { break };
            let around = snapshot
                .used_by(file)
                .into_iter()
                .chain(neighbours.remove(&file.id()).unwrap_or_default());
            files.extend(around.filter(|it| seen.insert(it.id())));
        }
        files.sort_by(|left, right| left.origin().path().cmp(&right.origin().path()));
        files
    }
}
