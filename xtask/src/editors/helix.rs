//! Tests the configuration and the grammar in real Helix, by keys and by what the screen shows.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::terminal::Terminal;
use crate::grammar::{Grammar, install};
use crate::{project, shell, tools};

const SETTINGS: &str = r#"
theme = "test"
editor.true-color = true
editor.auto-completion = false
editor.gutters = []
editor.scrolloff = 0
editor.lsp.display-inlay-hints = true
"#;

/// The theme gives each its own red, counted from 1.
const SCOPES: [&str; 11] = [
    "comment",
    "constant.builtin.boolean",
    "constant.character.escape",
    "constant.numeric",
    "function",
    "keyword.control",
    "namespace",
    "string",
    "variable",
    "variable.other.member",
    "variable.parameter",
];

struct Test {
    name: &'static str,
    file: &'static str,
    text: &'static str,
    run: fn(&Terminal) -> Result<()>,
}

const TESTS: [Test; 7] = [
    Test {
        name: "highlighting, with parameters and examples",
        file: "a.kpc",
        text: "// Prose.\n// example: pick(77)\nlimit = 2;\n\
               pick = (row) =>\n    if(row.paid, then: $ text/trim(\"x\\n\"), else: $ [true, row, limit]);\n\
               pick",
        run: |helix| {
            expect_scopes(helix, &[("Prose", "comment"), ("77", "constant.numeric")])?;
            expect_scopes(helix, &[("trim", "function"), ("if", "keyword.control")])?;
            expect_scopes(helix, &[("paid", "variable.other.member"), ("text", "namespace")])?;
            expect_scopes(helix, &[("\\n", "constant.character.escape"), ("limit", "variable")])?;
            expect_scopes(helix, &[("true", "constant.builtin.boolean")])?;
            // With its declaration out of sight, a parameter's use still has its colour.
            helix.press("5ggzt")?;
            helix.expect(" 5:1")?;
            expect_scopes(helix, &[("row", "variable.parameter")])
        },
    },
    Test {
        name: "live values follow typing",
        file: "a.kpc",
        text: "area = mul(6, 7);\narea | up\n",
        run: |helix| {
            helix.expect("= 42")?;
            helix.press("f6a0<Escape>")?;
            helix.expect("= 420")
        },
    },
    Test {
        name: "a diagnostic and its quick fix",
        file: "a.kpc",
        text: "lenght([1, 2])\n",
        run: |helix| {
            helix.expect("`lenght`")?;
            helix.press("<Space>a")?;
            helix.expect("Change to `length`")?;
            helix.press("<Enter>")?;
            helix.expect("length([1, 2])")
        },
    },
    Test {
        name: "definition, rename and formatting",
        file: "a.kpc",
        text: "side=mul(3,3);\nside|up\n",
        run: |helix| {
            helix.expect("= 9")?;
            helix.press("jgd")?;
            helix.expect(" 1:1")?;
            helix.press("<Space>r")?;
            helix.expect("rename-to:side")?;
            helix.press("<C-u>edge<Enter>")?;
            helix.expect("edge|up")?;
            helix.press(":format<Enter>")?;
            helix.expect("edge = mul(3, 3);")
        },
    },
    Test {
        name: "indenting",
        file: "a.kpcm",
        text: "f = (x) => [\n];\ng = (x) =>\n    x;\nh = 1\n| up;\n",
        run: |helix| {
            helix.press(":set indent-heuristic tree-sitter<Enter>")?;
            helix.press(":toggle lsp.display-inlay-hints<Enter>")?;
            helix.press("5ggo| down<Escape>3ggox |<Escape>ggox,<Escape>")?;
            helix.expect("[\n    x,\n];\ng = (x) =>\n    x |\n    x;\nh = 1\n| down\n| up;")
        },
    },
    Test {
        name: "text objects",
        file: "a.kpc",
        text: "[max(10, 20, 30), (n) => n | up]\n",
        run: |helix| {
            helix.press("f2;maad")?;
            helix.expect("max(10,  30)")?;
            helix.press("fu;mifcnull<Escape>")?;
            helix.expect("(n) => null]")
        },
    },
    Test {
        name: "the other languages",
        file: "a.kp.json",
        text: "{\"type\": \"name\", \"name\": \"nowhere\"}\n",
        run: |helix| {
            helix.press("fw")?;
            helix.expect("`nowhere`")?;
            expect_scopes(helix, &[("type", "variable.other.member")])?;
            helix.press(":open a.ejson<Enter>iabsent<Escape>gg")?;
            helix.expect("`absent`")
        },
    },
];

fn expect_scopes(helix: &Terminal, scopes: &[(&str, &str)]) -> Result<()> {
    scopes.iter().try_for_each(|(text, scope)| {
        helix.expect_red(text, 1 + SCOPES.iter().take_while(|it| *it != scope).count())
    })
}

pub(super) fn test(server: &Path, filter: &str) -> Result<()> {
    let home = tempfile::tempdir()?;
    let configuration = home.path().join("helix");
    install::into(&Grammar::build()?, install::Editor::Helix, &configuration.join("runtime"))?;
    let languages = project::root().join("editors/helix/languages.toml");
    shell::copy(&languages, &configuration.join("languages.toml"))?;
    fs::write(configuration.join("config.toml"), SETTINGS)?;
    let colours =
        SCOPES.iter().zip(1..).map(|(scope, red)| format!("{scope:?} = '#{red:02x}0000'\n"));
    fs::create_dir(configuration.join("themes"))?;
    let theme = colours.collect::<String>() + "'ui.selection' = {}";
    fs::write(configuration.join("themes/test.toml"), theme)?;

    let chosen: Vec<_> = TESTS.iter().filter(|test| test.name.contains(filter)).collect();
    ensure!(!chosen.is_empty(), "no test has that name");
    let mut failed = 0;
    for Test { name, file, text, run } in chosen {
        let folder = tempfile::tempdir()?;
        fs::write(folder.path().join(file), text)?;
        let mut helix = tools::HELIX.command()?;
        helix.arg(file).env("XDG_CONFIG_HOME", home.path()).env("XDG_CACHE_HOME", folder.path());
        let helix =
            Terminal::start(helix.env("PATH", shell::path_preferring(server)?), folder.path())?;
        match helix.expect("NOR").and_then(|()| run(&helix)) {
            Ok(()) => println!("ok    {name}"),
            Err(error) => {
                println!("FAIL  {name}\n      {error:#}");
                failed += 1;
            }
        }
    }
    ensure!(failed == 0, "{failed} failed");
    Ok(())
}
