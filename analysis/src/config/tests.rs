use expect_test::{Expect, expect};
use serde_json::{Value, json};

use super::parse::{EVAL, FORMAT, INDENTS, LEVELS, MEMORY_MIB, STEPS, TOP_LEVEL, WIDTHS};
use super::*;
use crate::codes::Code;
use crate::fixture::{Fixture, describe_diagnostics};

fn check(toml: &str, expected: Expect) -> Arc<Config> {
    let fixture = Fixture::new(&format!("1\n//- kenpali.toml\n{toml}"));
    let config = fixture.analysis.config(&fixture.file);
    let errors = fixture.analysis.config_errors(&config);
    expected.assert_eq(&describe_diagnostics(config.source.as_ref().unwrap(), &errors));
    config
}

#[test]
fn settings_are_read_with_any_line_ends() {
    let config = check(
        "[format]\rwidth = 80\r\nindent = 2\n[eval]\renabled = false\nsteps = 1_000\nmemory-mib = 8",
        expect![""],
    );
    assert_eq!(config.format, FormatOptions { width: 80, indent: 2, examples: false });
    assert_eq!(config.eval, Eval { enabled: false, steps: 1000, memory_mib: 8 });
}

#[test]
fn each_mistake_is_reported_at_its_place_and_the_rest_applies() {
    let config = check(
        "module_paths = []\nprelude = ['absent.kpcm']\nexclude = ['{a']\n\
         [format]\nwidth = -1\nindent = 2\ntabs = true\n\
         [lint]\nunusedNames = 'off'\nshadowedName = 'loud'",
        expect![[r#"
            Error invalidConfiguration: unknown key `module_paths`
              at: «module_paths» = []
              help: did you mean `module-paths`?
            Error invalidConfiguration: cannot read this prelude: there is no such file or folder
              at: prelude = [«'absent.kpcm'»]
            Error invalidConfiguration: this is not a valid pattern: error parsing glob '{a': unclosed alternate group; missing '}' (maybe escape '{' with '[{]'?)
              at: exclude = [«'{a'»]
            Error invalidConfiguration: expected a whole number from 20 to 1000
              at: width = «-1»
            Error invalidConfiguration: unknown key `tabs`
              at: «tabs» = true
              help: the keys here are `width`, `indent`, `examples`
            Error invalidConfiguration: unknown lint code `unusedNames`
              at: «unusedNames» = 'off'
              help: did you mean `unusedName`?
            Error invalidConfiguration: expected `"off"`, `"hint"`, `"warning"` or `"error"`
              at: shadowedName = «'loud'»
        "#]],
    );
    assert_eq!(config.format, FormatOptions { width: 100, indent: 2, examples: false });
}

#[test]
fn bad_toml_gives_one_error() {
    check(
        "[format\nwidth = ",
        expect![[r#"
        Error invalidConfiguration: this is not valid TOML: unclosed table, expected `]`
          at: [format«»
    "#]],
    );
}

#[test]
fn the_nearest_file_wins_whole() {
    let fixture = Fixture::new(
        "//- a/b/main.kpc\n1\n//- a/kenpali.toml\nformat.indent = 2\n//- kenpali.toml\nformat.width = 50",
    );
    assert_eq!(
        fixture.analysis.config(&fixture.file).format,
        FormatOptions { width: 100, indent: 2, examples: false }
    );
}

#[test]
fn the_json_schema_describes_what_is_read() {
    let text = include_str!("../../../editors/vscode/schemas/kenpali.schema.json");
    let schema: Value = serde_json::from_str(text).unwrap();
    let keys = |table: &Value| -> Vec<String> {
        assert_eq!(table["additionalProperties"], false);
        table["properties"].as_object().unwrap().keys().cloned().collect()
    };
    let [format, eval, lint] = ["format", "eval", "lint"].map(|name| &schema["properties"][name]);
    for (table, setters) in [(&schema, TOP_LEVEL), (format, FORMAT), (eval, EVAL)] {
        assert_eq!(keys(table), setters.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    }

    let defaults = Config::default();
    assert_eq!(eval["properties"]["enabled"]["default"], defaults.eval.enabled);
    for (number, range, default) in [
        (&format["properties"]["width"], WIDTHS, defaults.format.width as u64),
        (&format["properties"]["indent"], INDENTS, defaults.format.indent as u64),
        (&eval["properties"]["steps"], STEPS, defaults.eval.steps),
        (&eval["properties"]["memory-mib"], MEMORY_MIB, defaults.eval.memory_mib),
    ] {
        let described = json!([number["minimum"], number["maximum"], number["default"]]);
        assert_eq!(described, json!([range.start(), range.end(), default]));
    }

    assert_eq!(schema["definitions"]["level"]["enum"], json!(LEVELS.map(|(name, _)| name)));
    let codes = Code::all().filter(|code| code.can_be_silenced());
    assert_eq!(keys(lint), codes.clone().map(|code| code.name).collect::<Vec<_>>());
    for code in codes {
        assert_eq!(lint["properties"][code.name]["description"], code.summary());
        let (level, _) = LEVELS.iter().find(|(_, level)| *level == code.default).unwrap();
        assert_eq!(lint["properties"][code.name]["default"], *level, "{}", code.name);
    }
}
