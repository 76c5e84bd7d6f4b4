//! Giving a client its URIs back exactly as it spelled them.
//!
//! `Url` rewrites what it parses, such as `é` to `%C3%A9`, and some clients compare URIs as
//! strings. Only spellings that it would change are kept, so there are usually none.

use dashmap::DashMap;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

#[derive(Default)]
pub(super) struct ClientUris(DashMap<String, String>);

impl ClientUris {
    /// Notes the document that an incoming message is about.
    pub(super) fn remember(&self, message: &Value) {
        let Some(spelled) = message["params"]["textDocument"]["uri"].as_str() else { return };
        match Url::parse(spelled) {
            Ok(url) if url.as_str() != spelled => _ = self.0.insert(url.into(), spelled.to_owned()),
            _ => _ = self.0.remove(spelled),
        }
    }

    pub(super) fn are_unchanged(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn restore(&self, message: &mut Value) {
        if !self.are_unchanged() {
            self.restore_in(message, "");
        }
    }

    fn restore_in(&self, value: &mut Value, key: &str) {
        match value {
            Value::String(uri) if matches!(key, "uri" | "targetUri" | "arguments") => {
                *uri = self.spelled(std::mem::take(uri));
            }
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore_in(item, key)),
            Value::Object(edits) if key == "changes" => {
                let by_uri = std::mem::take(edits).into_iter();
                *edits = by_uri.map(|(uri, edits)| (self.spelled(uri), edits)).collect();
            }
            Value::Object(fields) => {
                fields.iter_mut().for_each(|(key, value)| self.restore_in(value, key));
            }
            _ => {}
        }
    }

    fn spelled(&self, uri: String) -> String {
        self.0.get(&uri).map_or(uri, |spelled| spelled.clone())
    }
}
