//! The editor's settings, in the section `kenpali`.

use serde_json::Value;

pub(super) const SECTION: &str = "kenpali";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Settings {
    pub(super) live_values: bool,
    pub(super) live_values_max_length: usize,
    pub(super) eval: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { live_values: true, live_values_max_length: 60, eval: true }
    }
}

impl Settings {
    /// These settings with a section laid over them. The section may be wrapped in its name, and
    /// its keys nested or dotted. A value of the wrong type changes nothing.
    pub(super) fn with(self, section: &Value) -> Self {
        let section = section.get(SECTION).unwrap_or(section);
        let get = |key: &str| {
            section
                .get(key)
                .unwrap_or_else(|| key.split('.').fold(section, |value, part| &value[part]))
        };
        let max_length = get("liveValues.maxLength").as_u64().and_then(|n| n.try_into().ok());
        Self {
            live_values: get("liveValues.enabled").as_bool().unwrap_or(self.live_values),
            live_values_max_length: max_length.unwrap_or(self.live_values_max_length),
            eval: get("eval.enabled").as_bool().unwrap_or(self.eval),
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_shape_is_read_and_nonsense_is_not() {
        let defaults = Settings::default();
        let off = json!({ "eval": { "enabled": false } });
        for section in [json!({ "kenpali": off }), json!({ "eval.enabled": false }), off] {
            assert_eq!(defaults.with(&section), Settings { eval: false, ..defaults });
        }
        for section in [json!(null), json!([1]), json!({ "liveValues": { "maxLength": "9" } })] {
            assert_eq!(defaults.with(&section), defaults);
        }
    }
}
