//! A document with its prelude, modules and configuration, laid out as a project in memory.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use kenpali_analysis::{
    Analysis, Config, Edit, File, Input, Language, MemoryVfs, Origin, SourceId, Workspace,
};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::reply::{self, Refusal};

/// In a folder of its own, so that no module's name means it.
const PRELUDE: &str = "host/prelude.kpcm";

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    language: Option<String>,
    prelude: Option<String>,
    modules: BTreeMap<String, String>,
    /// As JSON text.
    input: Option<String>,
    config: Settings,
}

/// The tables of kenpali.toml that name no files.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct Settings {
    format: Map<String, Value>,
    lint: Map<String, Value>,
    eval: Map<String, Value>,
}

pub(super) struct Project {
    workspace: Workspace,
    document: SourceId,
    pub(super) input: Option<Input>,
}

impl Project {
    pub(super) fn new(options: Options) -> Result<Self, Refusal> {
        let language = reply::language(options.language.as_deref(), |_| true)?;
        if language == Language::KenpaliModule && options.input.is_some() {
            return Err(Refusal::Misuse("a module takes no input".to_owned()));
        }
        let (root, files) = (Path::new("/"), MemoryVfs::default());
        let mut config = options.config.to_toml();
        if let Some(prelude) = &options.prelude {
            files.write(root.join(PRELUDE), prelude);
            config += &format!("prelude = [\"{PRELUDE}\"]\n");
        }
        files.write(root.join(Config::FILE_NAME), config);
        for (name, source) in &options.modules {
            files.write(root.join(format!("{name}.kpcm")), source);
        }

        let mut workspace = Workspace::new(Arc::new(files));
        let origin = Origin::Unsaved { name: "program".to_owned(), folder: Some(root.into()) };
        let document = workspace.open(origin, String::new().into(), language);
        let analysis = Analysis::new(&workspace);
        if let Some(error) = analysis.config_errors(&analysis.config_in(root)).first() {
            return Err(Refusal::Misuse(format!("in `config`: {}", error.message_with_help())));
        }
        let input = options.input.map(|it| Input::document("input".into(), move || Ok(it.clone())));
        Ok(Self { workspace, document, input })
    }

    /// As the smallest edit, so that what it leaves alone is not worked out again.
    pub(super) fn set_text(&mut self, old: &File, text: String) {
        self.workspace.edit(self.document, &Edit::new(old.span(), text).trimmed(old.text()));
    }

    pub(super) fn view(&self) -> Result<(Analysis, Arc<File>), Refusal> {
        let analysis = Analysis::new(&self.workspace);
        let file = analysis.file(self.document).map_err(|it| Refusal::Misuse(it.to_string()))?;
        Ok((analysis, file))
    }
}

impl Settings {
    /// TOML writes a quoted key, a string, a number and a boolean as JSON does.
    fn to_toml(&self) -> String {
        let tables = [("format", &self.format), ("lint", &self.lint), ("eval", &self.eval)];
        let lines = tables.into_iter().flat_map(|(table, settings)| {
            settings
                .iter()
                .map(move |(key, it)| format!("{table}.{} = {it}\n", Value::from(&**key)))
        });
        lines.collect()
    }
}
