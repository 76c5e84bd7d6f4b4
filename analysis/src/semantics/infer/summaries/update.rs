//! Walking the statements whose inputs have changed.

use std::sync::Arc;

use kenpali_syntax::ast::{ExprId, ExprKind};
use rustc_hash::FxHashMap;

use super::super::order::components;
use super::super::shape::{KeptShape, Shape, mix, print_of};
use super::super::walk::{Outer, OuterNames, Start, Walked, Walker, Watcher};
use super::forget::Forgetter;
use super::link::Meaning;
use super::preload::Preloader;
use super::shared::Sharing;
use super::{Home, Remarks, Statement, StatementId, Summaries, Summary};
use crate::workspace::{File, Snapshot};

/// How many functions may call each other in a row, and still be followed.
const MAX_HEIGHT: u8 = 40;

struct SummaryView<'a> {
    summaries: &'a Summaries,
    /// Where most names are.
    home: Option<&'a Home>,
    component: Option<u32>,
}

impl Statement {
    /// A fingerprint of all that users can see of one of its shapes. It has no spans in it.
    fn seen(&self, summary: &Summary, shape: &Shape) -> u64 {
        if !shape.holds_closure() {
            return shape.print();
        }
        let print = shape.opaque_print().map_or(summary.inputs, |it| mix(self.version.into(), it));
        mix(print, summary.height.into())
    }
}

impl Summaries {
    /// It leaves off if the snapshot is cancelled.
    pub(crate) fn update(&mut self, snapshot: &Snapshot, mut watcher: Option<&mut dyn Watcher>) {
        if self.is_current {
            return;
        }
        let uses = |id: u32| self.get(id).map_or(&[][..], |it| self.uses.get(it.uses));
        let (components, mut walker) = (components(self.statements.len(), uses), Walker::default());
        let (mut preloader, mut sharing) = (Preloader::default(), Sharing::new(snapshot));
        let mut forgetter = self.forgets.then(|| Forgetter::new(self));
        for (component, members) in (1..).zip(components.iter()) {
            if snapshot.is_cancelled() {
                return;
            }
            let (inputs, height) = self.gather_inputs(component, members);
            // A watcher has to see each walk, and leaves its marks in the shapes.
            if watcher.is_none() {
                sharing.trace_lineage(self, members);
            }
            for &id in members {
                let is_stale =
                    |it: &&Statement| self.summary(it).is_none_or(|it| it.inputs != inputs);
                let Some(statement) = self.get(id).filter(is_stale) else {
                    continue;
                };
                let home = self.home(statement.home);
                preloader.reach(home.file.ast(), statement.value);
                let view =
                    SummaryView { summaries: self, home: Some(home), component: Some(component) };
                let start = match statement.pattern {
                    Some(pattern) => Start::Definition(pattern, statement.value),
                    None => Start::Expression(statement.value),
                };
                let is_opaque = height > MAX_HEIGHT;
                let walked = sharing.walked(id, &home.file, || {
                    walker.walk(&view, &home.file, start, is_opaque, watcher.as_deref_mut())
                });
                self.keep(id, walked, inputs, height);
            }
            if let Some(forgetter) = &mut forgetter {
                forgetter.passed(self, members);
            }
        }
        self.is_current = true;
    }

    /// Numbers a cycle, and gives the fingerprint of its inputs and its height.
    fn gather_inputs(&mut self, component: u32, members: &[StatementId]) -> (u64, u8) {
        for &id in members {
            self.statements[id as usize].iter_mut().for_each(|it| it.component = component);
        }
        let (mut inputs, mut height) = (0u64, 1);
        for member in members.iter().filter_map(|&id| self.get(id)) {
            let mut print = mix(0, member.version.into());
            for &id in self.uses.get(member.uses) {
                let Some(used) = self.get(id) else { continue };
                if used.component == component {
                    print = mix(print, used.version.into());
                } else if let Some(summary) = self.summary(used) {
                    print = mix(print, summary.outputs);
                    height = height.max(summary.height + 1);
                }
            }
            inputs = inputs.wrapping_add(print);
        }
        (inputs, height)
    }

    fn keep(&mut self, id: StatementId, walked: Walked, inputs: u64, height: u8) {
        let Walked { value, names, findings, excuses, is_costly, .. } = walked;
        self.has_given_up |= is_costly;
        let Some(statement) = &mut self.statements[id as usize] else { return };
        let place = *statement.summary.get_or_insert_with(|| self.kept.add());
        let summary = self.kept.get_mut(place);
        let holds_closure =
            value.iter().chain(names.iter().map(|it| &it.1)).any(Shape::holds_closure);
        summary.height = match holds_closure {
            false => 0,
            true if is_costly => MAX_HEIGHT,
            true => height.min(MAX_HEIGHT + 1),
        };
        summary.inputs = inputs;
        summary.outputs = match &value {
            Some(shape) => statement.seen(summary, shape),
            None if names.is_empty() => Shape::unknown().print(),
            None => names.iter().fold(0, |print, (name, shape)| {
                mix(mix(print, print_of(name)), statement.seen(summary, shape))
            }),
        };
        summary.shape = KeptShape::new(value);
        if std::mem::take(&mut summary.has_remarks) {
            self.remarks.remove(&id);
        }
        if names.is_empty() && findings.is_empty() && excuses.is_empty() {
            return;
        }
        summary.has_remarks = true;
        let mut remarks = Remarks { names: FxHashMap::default(), findings, excuses };
        for (name, shape) in names {
            remarks.names.entry(name).or_insert(shape);
        }
        self.remarks.insert(id, remarks);
    }

    /// Walks some code again for a watcher. It must have been added and linked.
    pub(crate) fn watch(&self, file: &Arc<File>, start: Start<'_>, watcher: &mut dyn Watcher) {
        let home = self.home_of(file);
        let statement = match start {
            Start::Definition(pattern, value) => {
                home.and_then(|it| it.statement(Some(pattern), value))
            }
            _ => None,
        };
        let component = statement.and_then(|id| Some(self.get(id)?.component));
        let view = SummaryView { summaries: self, home, component };
        Walker::default().walk(&view, file, start, false, Some(watcher));
    }
}

impl OuterNames for SummaryView<'_> {
    fn resolve(&self, file: &Arc<File>, name: ExprId) -> Outer<'_> {
        let summaries = self.summaries;
        let shape = match self.meaning(file, name) {
            Meaning::Builtin(position) => {
                Some(summaries.builtins.shapes[position as usize].clone())
            }
            Meaning::Statement(id) => match summaries.get(id) {
                Some(it) if Some(it.component) != self.component => summaries
                    .summary(it)
                    .and_then(|it| it.shape.get())
                    .or_else(|| self.part(id, &file.ast()[name].kind)),
                Some(it) => {
                    let home = &summaries.home(it.home).file;
                    match it.pattern.and_then(|pattern| home.ast().binding(pattern)) {
                        Some(_) => return Outer::Written(home, it.value),
                        None => None,
                    }
                }
                None => None,
            },
            Meaning::Unknown => None,
        };
        Outer::Summarised(shape.unwrap_or_else(Shape::unknown))
    }

    fn builtin(&self, file: &Arc<File>, name: ExprId) -> Option<&Shape> {
        let Meaning::Builtin(position) = self.meaning(file, name) else { return None };
        self.summaries.builtins.shapes.get(position as usize)
    }
}

impl SummaryView<'_> {
    #[inline]
    fn meaning(&self, file: &Arc<File>, name: ExprId) -> Meaning {
        let own = self.home.filter(|home| Arc::ptr_eq(&home.file, file));
        let home = own.or_else(|| self.summaries.home_of(file));
        Meaning::of(home.and_then(|it| Some(it.links[it.names.number(name)?])).unwrap_or(0))
    }

    /// One of the names of a statement that takes its value apart.
    fn part(&self, id: StatementId, name: &ExprKind) -> Option<Shape> {
        let name = match name {
            ExprKind::Name(name) => name,
            ExprKind::Member(member) => &member.name,
            _ => return None,
        };
        self.summaries.remarks.get(&id)?.names.get(&name.text).cloned()
    }
}
