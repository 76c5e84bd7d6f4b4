//! Code lenses: where the file, or one of its examples, can be run.

use kenpali_syntax::TextRange;

use crate::workspace::File;

#[derive(Debug, PartialEq, Eq)]
pub struct Lens {
    pub span: TextRange,
    pub title: &'static str,
    /// The line of the example that it runs. Without one, it runs the file.
    pub example: Option<u32>,
}

pub(crate) fn lenses(file: &File) -> Vec<Lens> {
    let ast = file.ast();
    let title = match ast.result() {
        Some(_) => Some("Run").filter(|_| !file.text().trim().is_empty()),
        None => Some("Run all examples").filter(|_| ast.examples.len() > 1),
    };
    let whole = title.map(|title| Lens { span: TextRange::default(), title, example: None });
    let examples = ast.examples.iter().map(|example| Lens {
        span: example.span,
        title: "Run example",
        example: Some(file.line_of(example.span.start())),
    });
    whole.into_iter().chain(examples).collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::Fixture;

    #[track_caller]
    fn check(source: &str, expected: &[(&str, Option<u32>)]) {
        let lenses = super::lenses(&Fixture::new(source).file);
        assert_eq!(lenses.iter().map(|it| (it.title, it.example)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_program_runs_and_a_module_only_through_its_examples() {
        check("a = 1;\n// example: a\na", &[("Run", None), ("Run example", Some(1))]);
        check("//- m.kpcm\na = 1;", &[]);
        check(
            "//- m.kpcm\n// example: a\n// example: a\na = 1;",
            &[("Run all examples", None), ("Run example", Some(0)), ("Run example", Some(1))],
        );
        check("", &[]);
    }
}
