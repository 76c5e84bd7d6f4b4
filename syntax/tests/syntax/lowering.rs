//! What each piece of syntax lowers to, whole or half-typed.

use kenpali_syntax::ast::{Ast, Expected, ExprKind, Literal, Node, Root};
use kenpali_syntax::{Comments, Language, Parse};

use crate::{errors, meaning};

fn lower(text: &str) -> Ast {
    Parse::new(text, Language::Kenpali).lower(Comments::Read).ast
}

/// The tree as `kind(children)`, with the text of each leaf.
fn outline(ast: &Ast, node: Node, text: &str) -> String {
    let mut children = Vec::new();
    ast.for_each_child(node, |child| children.push(outline(ast, child, text)));
    let kind = match node {
        Node::Pattern(id) => return ast.describe_pattern(id),
        Node::Expr(id) => match ast[id].kind {
            ExprKind::Broken(_) => "broken",
            ExprKind::Array(_) => "array",
            ExprKind::Object(_) => "object",
            ExprKind::Block(_) => "block",
            ExprKind::Function(_) => "function",
            ExprKind::Call(_) => "call",
            ExprKind::Index(_) => "index",
            _ => return text[ast[id].span].to_owned(),
        },
    };
    format!("{kind}({})", children.join(" "))
}

#[test]
fn sugar_means_the_same_as_its_plain_form() {
    let pairs = [
        ("x | f(1, k: 2) | g", "g(f(x, 1, k: 2))"),
        ("x | (f(1))", "f(1)(x)"),
        ("x | a.f(1)(2)", "a.f(1)(x, 2)"),
        ("x | f(1).g", "f(1).g(x)"),
        ("x | f |.a(1) @ b.c", "(f(x) @ \"a\")(1) @ (b @ \"c\")"),
        ("| f @ 1", "(pipelineArg) => f(pipelineArg) @ 1"),
        ("$ x | f", "() => f(x)"),
        ("{a:, b: 1}", "{\"a\": a, \"b\": 1}"),
        ("f(k: 1, 2, **o, *a)", "f(2, *a, k: 1, **o)"),
        ("(k: = 1, a) => a", "(a, \"k\": k = 1) => a"),
        ("f(); 1", "_ = f(); 1"),
        ("\u{feff}[1,2]", "[1, 2]"),
    ];
    for (sugar, plain) in pairs {
        assert_eq!(errors(sugar, Language::Kenpali), []);
        let [sugar, plain] =
            [sugar, plain].map(|text| meaning(&Parse::new(text, Language::Kenpali)));
        assert_eq!(sugar, plain);
    }
}

#[test]
fn strings_have_their_values() {
    let cases = [
        (r#""\"\\\/\b\f\n\r\t""#, "\"\\/\u{8}\u{c}\n\r\t"),
        (r#""\u00e9\ud83d\ude00\u{1F600}\u{22}""#, "é😀😀\""),
        (r#""\\u{41}""#, "\\u{41}"),
        ("`a\\n\r\n\"`", "a\\n\r\n\""),
    ];
    for (text, value) in cases {
        let ast = lower(text);
        assert_eq!(
            ast.exprs().next().unwrap().1.kind,
            ExprKind::Literal(Literal::String(value.into()))
        );
    }
}

#[test]
fn only_the_part_with_the_mistake_is_broken() {
    let cases = [
        ("x.", "broken(x)"),
        ("x | f |", "broken(call(f x))"),
        ("x |. | f", "call(f broken(x))"),
        ("x | f(a, ", "broken(call(f x a))"),
        ("[a + b, c]", "array(broken(a b) c)"),
        ("[a b]", "array(broken(a) b)"),
        ("f(k = v)", "call(f broken(v))"),
        ("(a) => ", "function(a broken())"),
        ("(a b) => b", "broken(function(a b b))"),
        ("[a, 1] = v; a", "block(broken(v) [a, _] a)"),
        ("a = x.\nb = 2;\nb", "block(broken(broken(x)) a 2 b b)"),
        ("a = 1;", "block(1 a broken())"),
    ];
    for (text, expected) in cases {
        let ast = lower(text);
        let Root::Program(root) = ast.root else { panic!("{text} is a program") };
        assert_eq!(outline(&ast, Node::Expr(root), text), expected, "{text}");
    }
}

#[test]
fn comments_hold_examples_and_arguments() {
    let text = "// arguments: 1, mode: m\n// example: f(\">>\") >> [2]\n//example: g() !! oops \n// example: h\n1";
    let ast = lower(text);
    let mut found = Vec::new();
    ast.for_each_comment_expr(|node| found.push(outline(&ast, node, text)));
    assert_eq!(found, ["1", "mode", "m", "call(f \">>\")", "array(2)", "call(g)", "h"]);
    let Some(Expected::Error(name)) = &ast.examples[1].expected else {
        panic!("expected an error")
    };
    assert_eq!((&text[name.span], &text[ast.examples[2].span]), ("oops", "// example: h"));
    assert_eq!(Parse::new(text, Language::Kenpali).lower(Comments::Skip).ast.examples, []);
}

#[test]
fn an_input_comment_holds_the_path_of_a_json_file() {
    let text = "// input: a list of orders\n//input:  my data/a.JSONL \n// input: orders\n1";
    let [call] = &lower(text).sample_calls[..] else { panic!("expected one call") };
    let kenpali_syntax::ast::SampleData::Input(path) = &call.with else {
        panic!("expected a path")
    };
    assert_eq!([&*path.text, &text[path.span]], ["my data/a.JSONL"; 2]);
}

/// How many lines the first example takes.
fn example_lines(text: &str) -> usize {
    let text = format!("{text}\n1");
    let count = |text: &str| {
        assert_eq!(crate::errors(text, Language::Kenpali), [], "{text}");
        text[lower(text).examples[0].span].split("//").count() - 1
    };
    assert_eq!(count(&text.replace('\n', "\r\n\t")), count(&text));
    assert_eq!(count(&text.replace('\n', "\r")), count(&text));
    count(&text)
}

#[test]
fn an_example_goes_on_over_indented_lines() {
    assert_eq!(example_lines("// example: f([\n//     1,\n//   ]) >> 350\n//   Prose."), 3);
    assert_eq!(example_lines("// example: [1]\n//   | sum\n//   >> [1]\n//   | toSet"), 4);
    assert_eq!(example_lines("// example:\n//   a = 1;\n//   a !!\n//   oops"), 4);
}

#[test]
fn an_indented_comment_after_a_whole_example_is_prose() {
    for prose in ["(roughly)", "| a | b |", "@deprecated", ">> prints a table", "...and so on"] {
        assert_eq!(example_lines(&format!("// example: f(1)\n//   {prose}")), 1, "{prose}");
    }
    assert_eq!(example_lines("// example: f(1) >> 2\n//   | up"), 1);
    assert_eq!(example_lines("a = 1; // example: a\n//   | up"), 1);
    assert_eq!(example_lines("// example: a\n\n//   | up"), 1);
}
