//! The user's settings, in the section `toyls`. A missing or malformed one takes its default.

use serde::de::DeserializeOwned;
use serde_json::Value;

#[derive(Clone, PartialEq)]
pub struct Settings {
    disabled_codes: Vec<String>,
    pub parameter_hints: bool,
    pub type_hints: bool,
    pub live_values: bool,
    /// What marks a live value off from the code.
    pub live_prefix: String,
    /// What is wrong with them, in sentences for the user.
    pub faults: Vec<String>,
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
        let mut reader = Reader { section: given.get(SECTION).unwrap_or(given), faults: Vec::new() };
        Settings {
            disabled_codes: reader.get(&["diagnostics", "disabled"], "a list of codes").unwrap_or_default(),
            parameter_hints: reader.is_on(&["inlayHints", "parameterNames"]),
            type_hints: reader.is_on(&["inlayHints", "types"]),
            live_values: reader.is_on(&["liveValues", "enabled"]),
            live_prefix: reader.get(&["liveValues", "prefix"], "a text").unwrap_or_default(),
            faults: reader.faults,
        }
    }

    pub fn shows(&self, code: syntax::Code) -> bool {
        self.disabled_codes.iter().all(|disabled| disabled != code.as_str())
    }
}

struct Reader<'a> {
    section: &'a Value,
    faults: Vec<String>,
}

impl Reader<'_> {
    fn is_on(&mut self, path: &[&str]) -> bool {
        self.get(path, "true or false").unwrap_or(true)
    }

    /// The setting at `path`, if it is given and well formed.
    fn get<T: DeserializeOwned>(&mut self, path: &[&str], wanted: &str) -> Option<T> {
        let mut value = self.section;
        for (depth, key) in path.iter().enumerate() {
            value = match value {
                Value::Object(group) => group.get(*key).filter(|value| !value.is_null())?,
                Value::Null => return None,
                // Lua can't tell an empty object from an empty list.
                Value::Array(items) if items.is_empty() => return None,
                _ => return self.refuse(&path[..depth], "a group of settings", value),
            };
        }
        T::deserialize(value).ok().or_else(|| self.refuse(path, wanted, value))
    }

    fn refuse<T>(&mut self, path: &[&str], wanted: &str, found: &Value) -> Option<T> {
        let name = [&[SECTION], path].concat().join(".");
        let fault = format!("The setting `{name}` is ignored: it must be {wanted}, not {:.60}.", found.to_string());
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
        None
    }
}
