//! The results of tests as JUnit XML, with one suite for each file.

use std::io::{self, Write};

use kenpali_analysis::{File, TestResult};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::formats::message;
use super::{Suite, has_passed, line};
use crate::cli::input::display_name;
use crate::cli::output::printable;

type Xml<'a> = Writer<&'a mut dyn Write>;

pub(super) fn write(out: &mut dyn Write, suites: &[Suite]) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(out, ' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    group(&mut xml, ("testsuites", "kenpali"), suites, |xml| {
        suites.iter().filter(|suite| !suite.run.results.is_empty()).try_for_each(|suite| {
            let name = display_name(suite.file.origin());
            group(xml, ("testsuite", &name), std::slice::from_ref(suite), |xml| {
                suite.run.results.iter().try_for_each(|result| case(xml, &suite.file, result))
            })
        })
    })?;
    writeln!(xml.into_inner())
}

fn group(
    xml: &mut Xml<'_>,
    (tag, name): (&str, &str),
    suites: &[Suite],
    inside: impl FnOnce(&mut Xml<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let results = || suites.iter().flat_map(|suite| &suite.run.results);
    let tests = results().count().to_string();
    let failures = results().filter(|result| !has_passed(result)).count().to_string();
    let name = legal(name);
    let attributes =
        [("name", &*name), ("tests", &tests), ("failures", &failures), ("errors", "0")];
    xml.create_element(tag).with_attributes(attributes).write_inner_content(inside).map(drop)
}

fn case(xml: &mut Xml<'_>, file: &File, result: &TestResult) -> io::Result<()> {
    let (path, name) = (legal(&display_name(file.origin())), legal(&result.test.name));
    let line = line(file, &result.test).to_string();
    let attributes = [("name", &*name), ("classname", &path), ("file", &path), ("line", &line)];
    let case = xml.create_element("testcase").with_attributes(attributes);
    let Some(problem) = result.problems.first() else { return case.write_empty().map(drop) };
    let lines: Vec<_> = message(file, result).split('\n').map(legal).collect();
    let failure = |xml: &mut Xml<'_>| {
        let kind = legal(&problem.code);
        let failure = xml
            .create_element("failure")
            .with_attributes([("message", &*lines[0]), ("type", &kind)]);
        failure.write_text_content(BytesText::new(&lines.join("\n"))).map(drop)
    };
    case.write_inner_content(failure).map(drop)
}

/// XML cannot hold most control characters, or these two, even as references.
fn legal(text: &str) -> String {
    printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}
