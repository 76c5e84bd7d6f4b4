//! The client's open documents and workspace folders, and their URIs.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kenpali_analysis::{Analysis, ColumnUnit, Edit, Language, Origin, Source, SourceId, Workspace};
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::convert;
use crate::disk;

/// Any other, such as `git:`, is taken for a view that cannot be edited.
const EDITABLE_SCHEMES: [&str; 3] = ["file", "untitled", "vscode-notebook-cell"];

#[derive(Clone)]
pub(super) struct Document {
    pub(super) uri: Url,
    pub(super) version: i32,
}

/// Cloning is cheap, and a clone never changes.
#[derive(Clone)]
pub(super) struct Documents {
    workspace: Workspace,
    open: Arc<BTreeMap<SourceId, Arc<Document>>>,
    ids: Arc<HashMap<Url, SourceId>>,
    folders: Arc<Vec<(PathBuf, Url)>>,
}

impl Default for Documents {
    fn default() -> Self {
        let (open, ids, folders) = Default::default();
        Self { workspace: disk::workspace(), open, ids, folders }
    }
}

impl Documents {
    pub(super) fn analysis(&self) -> Analysis {
        Analysis::new(&self.workspace)
    }

    pub(super) fn get(&self, id: SourceId) -> Option<&Document> {
        self.open.get(&id).map(Arc::as_ref)
    }

    pub(super) fn open_ids(&self) -> impl Iterator<Item = SourceId> {
        self.open.keys().copied()
    }

    pub(super) fn folders(&self) -> impl Iterator<Item = &Path> {
        self.folders.iter().map(|(path, _)| path.as_path())
    }

    /// The source that a URI names, open or not.
    pub(super) fn id(&self, uri: &Url) -> SourceId {
        self.ids.get(uri).copied().unwrap_or_else(|| self.analysis().id(&self.origin(uri)))
    }

    /// An open document's own URI. A closed file's starts like that of its workspace folder.
    pub(super) fn uri(&self, source: &Source) -> Option<Url> {
        if let Some(document) = self.get(source.id()) {
            return Some(document.uri.clone());
        }
        let path = source.origin().path()?;
        let in_folder = self.folders.iter().find_map(|(folder, uri)| {
            let parts = path.strip_prefix(folder).ok()?.iter().map(|part| part.to_str());
            let parts: Vec<_> = parts.collect::<Option<_>>()?;
            let mut uri = uri.clone();
            uri.path_segments_mut().ok()?.pop_if_empty().extend(parts);
            Some(uri)
        });
        in_folder.or_else(|| Url::from_file_path(path).ok())
    }

    pub(super) fn change_folders(&mut self, added: Vec<Url>, removed: &[Url]) {
        let folders = Arc::make_mut(&mut self.folders);
        let removed: Vec<_> = removed.iter().chain(&added).filter_map(file_path).collect();
        folders.retain(|(path, _)| !removed.contains(path));
        folders.extend(added.into_iter().filter_map(|uri| Some((file_path(&uri)?, uri))));
        self.workspace.set_folders(folders.iter().map(|(path, _)| path.clone()));
    }

    pub(super) fn open(&mut self, item: TextDocumentItem) {
        let TextDocumentItem { uri, language_id, version, text } = item;
        self.close(&uri);
        let chosen = Language::from_name(&language_id);
        // An editor that calls every file it sends `kenpali` must not get trailing commas in JSON.
        let language = Language::from_file_name(uri.path())
            .or(chosen.filter(|it| !it.is_code()))
            .or(Language::for_formatting(uri.path()))
            .or(chosen);
        let id = self.workspace.open(
            self.origin(&uri),
            text.into(),
            language.unwrap_or(Language::Kenpali),
        );
        if !EDITABLE_SCHEMES.contains(&uri.scheme()) {
            self.workspace.mark_as_view(id);
        }
        Arc::make_mut(&mut self.ids).insert(uri.clone(), id);
        Arc::make_mut(&mut self.open).insert(id, Arc::new(Document { uri, version }));
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams, unit: ColumnUnit) {
        let (uri, version) = (params.text_document.uri, params.text_document.version);
        let id = self.id(&uri);
        let mut changes = params.content_changes.into_iter().peekable();
        loop {
            let Some(source) = self.workspace.open_source(id) else {
                return tracing::warn!(%uri, "ignored a change to a document that is not open");
            };
            // Editors send many changes from last to first. Those are applied as one edit, since
            // none moves the next.
            let mut edits: Vec<Edit> = Vec::new();
            while let Some(change) = changes.peek() {
                let span = match change.range {
                    Some(range) => convert::span(source, range, unit),
                    None => source.span(),
                };
                if edits.last().is_some_and(|later| span.end() >= later.span.start()) {
                    break;
                }
                edits.extend(changes.next().map(|change| Edit::new(span, change.text)));
            }
            let Some(edit) = Edit::merged(source.text(), edits.iter().rev()) else { break };
            // A client that sends the whole text still causes little reparsing.
            let edit = edit.trimmed(source.text());
            self.workspace.edit(id, &edit);
        }
        Arc::make_mut(&mut self.open).insert(id, Arc::new(Document { uri, version }));
    }

    pub(super) fn close(&mut self, uri: &Url) -> SourceId {
        let id = self.id(uri);
        self.workspace.close(id);
        Arc::make_mut(&mut self.ids).remove(uri);
        Arc::make_mut(&mut self.open).remove(&id);
        id
    }

    fn origin(&self, uri: &Url) -> Origin {
        let folder = || self.folders.first().map(|(path, _)| path.clone());
        file_path(uri).map_or_else(
            || Origin::Unsaved { name: uri.to_string(), folder: folder() },
            Origin::File,
        )
    }
}

/// `to_file_path` alone would take `git:/a.kpc`, an old version of a file, for the file itself.
fn file_path(uri: &Url) -> Option<PathBuf> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    disk::origin(&path).path().map(PathBuf::from)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::{Value, json};

    use super::*;

    fn text_after(text: &str, notifications: &[&[Value]]) -> String {
        let uri = Url::parse("untitled:1").unwrap();
        let mut documents = Documents::default();
        documents.open(TextDocumentItem::new(uri.clone(), "kenpali".into(), 0, text.into()));
        for changes in notifications {
            let params =
                json!({ "textDocument": { "uri": uri, "version": 1 }, "contentChanges": changes });
            documents.change(serde_json::from_value(params).unwrap(), ColumnUnit::Utf16);
        }
        documents.analysis().file(documents.id(&uri)).unwrap().text().to_owned()
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(2),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn changes_sent_together_equal_those_sent_one_by_one(
            text in "[aé😀\r\n]{0,20}",
            changes in prop::collection::vec(([0..5u32, 0..5, 0..5, 0..5], "[aè😀\r\n]{0,3}"), 0..6),
        ) {
            let at = |line, character| json!({ "line": line, "character": character });
            let changes: Vec<_> = changes.into_iter().map(|([a, b, c, d], text)| {
                json!({ "range": { "start": at(a, b), "end": at(c, d) }, "text": text })
            }).collect();
            let one_by_one: Vec<_> = changes.chunks(1).collect();
            prop_assert_eq!(text_after(&text, &[&changes]), text_after(&text, &one_by_one));
        }

        #[test]
        fn a_whole_text_replaces_the_old(old in "[aéèĩ😀]{0,5}", new in "[aéèĩ😀]{0,5}") {
            prop_assert_eq!(text_after(&old, &[&[json!({ "text": new })]]), new);
        }
    }
}
