//! The manifest as data. The names of the fields are those of the JSON.

use std::collections::BTreeSet;

use serde::{Serialize, Serializer};

#[derive(Serialize)]
pub struct Manifest {
    /// The version of the language that toyls follows.
    pub capa_version: &'static str,
    pub schema_version: u32,
    pub filename: String,
    pub user_defined_capabilities: Vec<Capability>,
    pub typestates: Vec<Typestate>,
    pub foreign_components: Vec<Component>,
    pub functions: Vec<Function>,
    pub module_declassifications: Vec<ConstantDeclassification>,
    pub summary: Summary,
}

#[derive(Serialize)]
pub struct Summary {
    pub total_functions: usize,
    pub functions_with_capabilities: usize,
    pub functions_with_attributes: usize,
    pub functions_crossing_unsafe: usize,
    pub declassification_sites: usize,
    /// Of typestates, not of states.
    pub protocol_states: usize,
    pub foreign_components: usize,
    pub functions_calling_foreign_components: usize,
}

#[derive(Serialize)]
pub struct Capability {
    pub name: String,
    pub methods: Vec<String>,
    pub implementors: Vec<String>,
    pub doc: Option<String>,
}

#[derive(Serialize)]
pub struct Typestate {
    pub name: String,
    pub states: Vec<String>,
}

#[derive(Serialize)]
pub struct Component {
    pub name: String,
    /// Always null: no module is numbered.
    pub source_module_index: (),
    pub artifact: String,
    pub declared_capabilities: BTreeSet<String>,
    pub methods: Vec<ComponentMethod>,
    pub authority: &'static str,
}

#[derive(Serialize)]
pub struct ComponentMethod {
    pub name: String,
    pub declared_capabilities: BTreeSet<String>,
    pub params: Vec<Typed>,
    pub return_type: String,
}

#[derive(Serialize)]
pub struct Typed {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: String,
}

#[derive(Serialize)]
pub struct Function {
    pub name: String,
    pub source_name: String,
    pub container: Option<String>,
    pub source_container: Option<String>,
    /// Always null: no module is numbered.
    pub source_module_index: (),
    pub pos: String,
    pub is_pub: bool,
    pub doc: Option<String>,
    pub params: Vec<Param>,
    pub return_type: String,
    pub declared_capabilities: Vec<String>,
    pub transitively_reachable_capabilities: Vec<String>,
    pub provably_excluded_capabilities: Vec<String>,
    pub linear_obligations: LinearObligations,
    pub has_unsafe: bool,
    pub authority_provable_from_types: bool,
    pub ceiling_authority_provable: bool,
    pub calls_foreign_component: bool,
    pub foreign_component_calls: BTreeSet<String>,
    pub constant_time: bool,
    pub attributes: Vec<Attribute>,
    pub calls: Vec<Call>,
    pub declassifications: Vec<Declassification>,
    pub unaudited_secret_sinks: BTreeSet<UnauditedSink>,
}

#[derive(Serialize)]
pub struct Param {
    #[serde(flatten)]
    pub typed: Typed,
    pub consuming: bool,
    pub borrowing: bool,
    pub is_capability: bool,
    pub is_linear: bool,
}

#[derive(Serialize)]
pub struct LinearObligations {
    pub consumes: Vec<String>,
    pub produces_linear: bool,
}

#[derive(Serialize)]
pub struct Attribute {
    pub name: String,
    /// Each key with its value, in source order.
    #[serde(serialize_with = "as_object")]
    pub args: Vec<(String, String)>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub enum CallKind {
    Fn,
    Method,
}

#[derive(Serialize)]
pub struct Call {
    pub kind: CallKind,
    pub callee: String,
    pub pos: String,
    pub args: Vec<String>,
    pub args_flow: Vec<Option<ArgumentFlow>>,
    /// If it calls a top-level function by name, which of the manifest's functions that is.
    #[serde(skip)]
    pub function: Option<usize>,
}

#[derive(Serialize)]
pub struct ArgumentFlow {
    pub name: String,
    pub attenuations: Vec<Attenuation>,
}

#[derive(Clone, Serialize)]
pub struct Attenuation {
    pub method: String,
    pub args: Vec<String>,
}

#[derive(Serialize)]
pub struct Declassification {
    pub reason: String,
    pub value: String,
    pub pos: String,
}

#[derive(Serialize)]
pub struct ConstantDeclassification {
    pub owner_kind: &'static str,
    pub owner: String,
    pub source_owner: String,
    pub owner_pos: String,
    #[serde(flatten)]
    pub site: Declassification,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct UnauditedSink {
    pub capability: &'static str,
    pub pos: String,
}

fn as_object<S: Serializer>(pairs: &[(String, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}
