//! Builds, tests and packs what runs in JavaScript: kenpali-wasm, codemirror-kenpali and the
//! playground.

mod module;
mod packages;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use self::packages::Packages;
use crate::project::{self, Profile};
use crate::{conformance, shell};

const WASM: &str = "wasm";
const PUBLISHED: [&str; 2] = [WASM, "editors/codemirror"];
const TESTS: [&str; 3] =
    ["wasm/test/*.test.ts", "editors/codemirror/test/*.test.ts", "playground/test/*.test.ts"];

#[derive(clap::Subcommand)]
pub enum Task {
    /// Build both packages and the playground, each into its own `dist`.
    Build(Build),
    /// Type-check and lint them, and test them under Node and in Chromium.
    Test {
        /// Further case files to run under Node, or folders to search for them.
        #[arg(value_name = "PATH")]
        cases: Vec<PathBuf>,
        /// Test the optimised build, which takes minutes to make.
        #[arg(long)]
        release: bool,
    },
    /// Retake the playground's screenshots in docs/images.
    Screenshots,
}

#[derive(clap::Args)]
pub struct Build {
    /// Skip optimising. The build is quicker, and programs run far slower.
    #[arg(long)]
    debug: bool,
}

#[derive(clap::Args)]
pub struct Playground {
    #[command(flatten)]
    build: Build,
    /// The port on 127.0.0.1. If it is taken, the next free one is used.
    #[arg(long, default_value_t = 4173)]
    port: u16,
}

impl Build {
    fn run(&self) -> Result<Packages> {
        Packages::build(if self.debug { Profile::Debug } else { Profile::Release })
    }
}

pub fn main(task: &Task) -> Result<()> {
    match task {
        Task::Build(build) => build.run().map(drop),
        Task::Test { cases, release } => test(&Build { debug: !release }.run()?, cases),
        Task::Screenshots => {
            let packages = Packages::build(Profile::Release)?;
            shell::run(packages.with_browser()?.arg("playground/test/screenshots.ts"))
        }
    }
}

pub fn playground(options: &Playground) -> Result<()> {
    let mut server = options.build.run()?.node();
    server.args(["node_modules/vite/bin/vite.js", "preview", "playground", "--host", "127.0.0.1"]);
    shell::run(server.args(["--port", &options.port.to_string()]))
}

fn test(packages: &Packages, cases: &[PathBuf]) -> Result<()> {
    shell::run(&mut packages.script("lint")?)?;
    let cases = [&[project::root().join("tests/cases")], cases].concat();
    conformance::run_under_node(packages.node().arg("wasm/test/cases.ts"), &cases)?;
    let mut tests = packages.with_browser()?;
    tests.args(["--test", "--test-reporter=spec", "--test-concurrency=1"]).args(TESTS);
    shell::run(&mut tests).context("a test failed: see above")
}

/// Writes the npm tarballs and an archive of the playground into the folder `out`.
///
/// `notices` is the file of the licences of the crates that the WebAssembly holds.
pub fn pack(out: &Path, notices: &Path) -> Result<()> {
    let packages = Packages::build(Profile::Release)?;
    let (root, out) = (project::root(), std::path::absolute(out)?);
    fs::create_dir_all(&out)?;
    let scratch = tempfile::tempdir()?;
    let notices_name = notices.file_name().context("the notices are not a file")?;

    for package in PUBLISHED {
        let staged = scratch.path().join(package);
        for part in ["package.json", "README.md", "dist"] {
            shell::copy(&root.join(package).join(part), &staged.join(part))?;
        }
        shell::copy(&root.join("LICENSE"), &staged.join("LICENSE"))?;
        if package == WASM {
            shell::copy(notices, &staged.join("dist").join(notices_name))?;
        }
        shell::read(packages.npm(&staged)?.args(["pack", "--pack-destination"]).arg(&out))?;
    }

    let name = format!("kenpali-playground-{}", project::VERSION);
    let site = scratch.path().join(&name);
    shell::copy(&root.join("playground/dist"), &site)?;
    // The page links to this file, which holds the licences of the JavaScript and the fonts.
    let licences = site.join("licences.txt");
    let texts = [&root.join("LICENSE"), &licences, notices].map(shell::text);
    fs::write(&licences, texts.into_iter().collect::<Result<Vec<_>>>()?.join("\n\n"))?;
    let mut tar = std::process::Command::new("tar");
    tar.arg("-czf").arg(out.join(format!("{name}.tar.gz"))).arg(&name);
    shell::run(tar.current_dir(scratch.path()))
}
