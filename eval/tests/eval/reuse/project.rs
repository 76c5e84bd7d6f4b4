//! A program with a module and an input, and all that a trace of it shows.

use std::fmt::Write;
use std::sync::Arc;

use kenpali_eval::Limits;
use kenpali_eval::tooling::{
    CallQuery, Detail, Input, Inputs, Pick, Place, Program, Trace, Unit, Watch, trace,
};
use kenpali_syntax::ast::{ExprId, ExprKind, Node};
use kenpali_syntax::{Comments, Language, Names, Parse, SourceId};

#[derive(Debug, Clone)]
pub(super) struct Project {
    pub(super) main: String,
    /// The text of the module `lib`.
    pub(super) module: String,
    pub(super) input: String,
    pub(super) steps: u64,
    pub(super) memory_bytes: usize,
    pub(super) watches_module: bool,
    pub(super) question: Question,
}

/// Each number picks a function or an expression of the watched file.
#[derive(Debug, Clone, Copy)]
pub(super) enum Question {
    Overview,
    Values,
    Focus(usize, u64),
    Calls(usize),
    Closely(usize),
}

impl Project {
    pub(super) fn new(main: &str) -> Self {
        Self {
            main: main.to_owned(),
            module: String::new(),
            input: "[1, 2]".to_owned(),
            steps: 3_000_000,
            memory_bytes: 512 << 20,
            watches_module: false,
            question: Question::Overview,
        }
    }

    /// Whether a plain run would start.
    pub(super) fn is_sound(&self) -> bool {
        let main = Unit::parse(Unit::MAIN, &self.main, Language::Kenpali);
        main.syntax_errors.is_empty() && main.names.errors.is_empty()
    }

    /// Runs it on this thread, and checks that a thread which has run nothing sees the same.
    pub(super) fn checked_trace(&self) -> Trace {
        let (trace, reused) = self.run();
        let fresh = std::thread::scope(|scope| scope.spawn(|| self.run()).join().unwrap());
        assert_eq!(fresh.0.steps_reused, 0);
        let mut lines = reused.lines().zip(fresh.1.lines());
        if let Some((reused, fresh)) = lines.find(|(reused, fresh)| reused != fresh) {
            panic!("reused: {reused}\nfresh:  {fresh}\n{}\n{}\n{self:?}", self.main, self.module);
        }
        assert_eq!(reused, fresh.1);
        trace
    }

    fn run(&self) -> (Trace, String) {
        let mut units = vec![
            unit(0, Unit::MAIN, &self.main, Language::Kenpali),
            unit(1, "lib", &self.module, Language::KenpaliModule),
        ];
        units[0].imports.insert("lib".into(), 1);
        let watched = units[usize::from(self.watches_module)].clone();
        let text = self.input.clone();
        let input = Input::document("data.json".into(), move || Ok(text.clone()));
        let inputs = Inputs::OfComments(vec![Some(input); units[0].ast.sample_calls.len()]);
        let mut limits = Limits::default();
        (limits.steps, limits.memory_bytes) = (Some(self.steps), self.memory_bytes);
        let program = Program { units, prelude: Vec::new() };
        let trace = trace(&program, &inputs, &limits, &self.question.watch(&watched)).unwrap();
        let shown = describe(&trace, &watched).unwrap();
        (trace, shown)
    }
}

impl Question {
    fn watch(self, unit: &Unit) -> Watch {
        let mut watch = Watch::new(unit.source, Detail::Overview);
        let pick = |number: usize, test: fn(&ExprKind) -> bool| {
            let ids = unit.ast.exprs().filter(|(_, expr)| test(&expr.kind)).map(|(id, _)| id);
            let ids: Vec<ExprId> = ids.collect();
            ids.get(number % ids.len().max(1)).copied()
        };
        let function = |number| pick(number, |kind| matches!(kind, ExprKind::Function(_)));
        match self {
            Self::Overview => {}
            Self::Values => watch.detail = Detail::Values,
            Self::Focus(number, call) => watch.foci.extend(function(number).zip(Some(Some(call)))),
            Self::Calls(number) => {
                let query = |function| CallQuery { function, pick: Pick::Ranks(1..20) };
                watch.query = function(number).map(query);
            }
            Self::Closely(number) => {
                let places = pick(number, |_| true).map(|id| Place::Node(Node::Expr(id)));
                watch.detail = Detail::Closely { places: Vec::from_iter(places), scale: 5 };
            }
        }
        watch
    }
}

fn unit(source: u32, name: &str, text: &str, language: Language) -> Unit {
    let parse = Parse::new(text, language);
    let lowered = parse.lower(Comments::Read);
    Unit {
        source: SourceId(source),
        name: name.into(),
        names: Arc::new(Names::resolve(&lowered.ast)),
        ast: Arc::new(lowered.ast),
        syntax_errors: [parse.errors(), &lowered.errors].concat(),
        text: Some(Arc::new(text.to_owned())),
        imports: Default::default(),
    }
}

/// All of it but the two counts of what was reused.
fn describe(trace: &Trace, unit: &Unit) -> Result<String, std::fmt::Error> {
    let (mut out, text) = (String::new(), unit.text.as_deref().map_or("", AsRef::as_ref));
    let Trace { output, verdicts, diagnostics, call_list, was_cut_short, .. } = trace;
    writeln!(out, "{output:?}\n{verdicts:?}\n{diagnostics:?}\n{call_list:?}\n{was_cut_short}")?;
    let sample_calls = (0..unit.ast.sample_calls.len()).map(Place::SampleCall);
    for place in sample_calls.chain([Place::Result]) {
        writeln!(out, "{place:?}: {:?}", trace.at(place))?;
    }
    for (id, expr) in unit.ast.exprs() {
        let (seen, code) = (trace.at(Place::Node(Node::Expr(id))), &text[expr.span]);
        let others = (trace.calls(id), trace.printed(id), trace.caught(id));
        writeln!(out, "{code:?}: {seen:?} {others:?}")?;
    }
    for (id, pattern) in unit.ast.patterns() {
        let seen = trace.at(Place::Node(Node::Pattern(id)));
        writeln!(out, "{:?}: {seen:?}", &text[pattern.span])?;
    }
    writeln!(out, "{} steps, all spent: {}", trace.steps_used, trace.has_spent_budget)?;
    Ok(out)
}
