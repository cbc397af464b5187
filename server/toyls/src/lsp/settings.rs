//! The user's settings, in the section `toyls`. A missing or malformed one takes its default.

use serde_json::Value;

#[derive(Clone, PartialEq)]
pub struct Settings {
    disabled_codes: Vec<String>,
    pub parameter_hints: bool,
    pub type_hints: bool,
    pub live_values: bool,
}

pub const SECTION: &str = "toyls";

impl Default for Settings {
    fn default() -> Settings {
        Settings::read(&Value::Null)
    }
}

impl Settings {
    /// Reads the section, or an object that holds it.
    pub fn read(given: &Value) -> Settings {
        let section = given.get(SECTION).unwrap_or(given);
        let is_on = |group: &str, name: &str| section[group][name] != false;
        let codes = section["diagnostics"]["disabled"].as_array().into_iter().flatten();
        Settings {
            disabled_codes: codes.filter_map(Value::as_str).map(str::to_owned).collect(),
            parameter_hints: is_on("inlayHints", "parameterNames"),
            type_hints: is_on("inlayHints", "types"),
            live_values: is_on("liveValues", "enabled"),
        }
    }

    pub fn shows(&self, code: syntax::Code) -> bool {
        self.disabled_codes.iter().all(|disabled| disabled != code.as_str())
    }
}
