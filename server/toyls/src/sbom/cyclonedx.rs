//! CycloneDX 1.5, with a vulnerability for each `@vex`.

use analysis::capa::manifest::{Attribute, Manifest};
use serde_json::{Value, json};

use super::{Heading, Kind, Part, TOOL, TOOL_VERSION, distinct, parts};

const STATES: &[&str] =
    &["resolved", "resolved_with_pedigree", "exploitable", "in_triage", "false_positive", "not_affected"];
const JUSTIFICATIONS: &[&str] = &[
    "code_not_present",
    "code_not_reachable",
    "requires_configuration",
    "requires_dependency",
    "requires_environment",
    "protected_by_compiler",
    "protected_at_runtime",
    "protected_at_perimeter",
    "protected_by_mitigating_control",
];

/// One `@vex` attribute.
struct Claim<'m>(&'m Attribute);

impl<'m> Claim<'m> {
    fn all(attributes: &'m [Attribute]) -> impl Iterator<Item = Claim<'m>> {
        attributes.iter().filter(|attribute| attribute.name == "vex").map(Claim)
    }

    fn get(&self, key: &str) -> Option<&'m str> {
        self.0.args.iter().find(|(own, value)| own == key && !value.is_empty()).map(|(_, value)| value.as_str())
    }

    fn cve(&self) -> &'m str {
        self.get("cve").unwrap_or("UNKNOWN")
    }

    fn state(&self) -> &'m str {
        self.get("status").unwrap_or("in_triage")
    }

    fn vulnerability(&self, own: &str, affected: &str, heading: &Heading) -> Value {
        let mut analysis = json!({"state": self.state()});
        for key in ["justification", "detail"] {
            self.get(key).into_iter().for_each(|value| analysis[key] = value.into());
        }
        analysis["firstIssued"] = self.get("first_issued").unwrap_or(&heading.time).into();
        json!({
            "bom-ref": own,
            "id": self.cve(),
            "source": {"name": "NVD", "url": format!("https://nvd.nist.gov/vuln/detail/{}", self.cve())},
            "analysis": analysis,
            "affects": [{"ref": affected}],
        })
    }
}

/// What the `@vex` attributes say that a reader of CycloneDX won't accept.
pub fn warnings(manifest: &Manifest) -> Vec<String> {
    let mut found = Vec::new();
    for function in &manifest.functions {
        for claim in Claim::all(&function.attributes) {
            let mut warn =
                |fault: String| found.push(format!("{}: the `@vex` of `{}` {fault}", function.pos, function.name));
            for (key, known) in [("status", STATES), ("justification", JUSTIFICATIONS)] {
                if let Some(value) = claim.get(key).filter(|value| !known.contains(value)) {
                    warn(format!("has the {key} `{value}`, but CycloneDX knows only {}", known.join(", ")));
                }
            }
            if claim.state() == "not_affected" && claim.get("justification").or(claim.get("detail")).is_none() {
                warn("says `not_affected` with no justification or detail".to_owned());
            }
        }
    }
    found
}

pub fn document(manifest: &Manifest, heading: &Heading) -> Value {
    let (parts, file) = (parts(manifest), &manifest.filename);
    let refs = distinct(parts.iter().map(|Part { kind, name, .. }| match kind {
        Kind::Program => format!("capa:program:{file}"),
        Kind::BuiltinCapability => format!("capa:builtin:{file}:{name}"),
        Kind::Capability => format!("capa:cap:{file}:{name}"),
        Kind::Function => format!("capa:fn:{file}:{name}"),
    }));
    let properties =
        |part: &Part| part.facts.iter().map(|fact| json!({"name": fact.name, "value": fact.value})).collect::<Value>();
    let component = |(part, own): (&Part, &String)| json!({"bom-ref": own, "type": "library", "name": part.name, "scope": "required", "properties": properties(part)});
    let dependency = |(part, own): (&Part, &String)| json!({"ref": own, "dependsOn": part.needs.iter().map(|&needed| &refs[needed]).collect::<Vec<_>>()});
    let mut program = json!({"bom-ref": refs[0], "type": "application", "name": file});
    heading.version.iter().for_each(|version| program["version"] = version.as_str().into());
    let dependents = parts.iter().zip(&refs).filter(|(part, _)| part.kind == Kind::Program || !part.needs.is_empty());
    let mut document = json!({
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "serialNumber": format!("urn:uuid:{}", heading.id),
        "version": 1,
        "metadata": {
            "timestamp": heading.time,
            "tools": {"components": [{"type": "application", "name": TOOL, "version": TOOL_VERSION}]},
            "component": program,
            "properties": properties(&parts[0]),
        },
        "components": parts.iter().zip(&refs).skip(1).map(component).collect::<Value>(),
        "dependencies": dependents.map(dependency).collect::<Value>(),
    });
    let claims: Vec<_> = parts
        .iter()
        .zip(&refs)
        .flat_map(|(part, own)| {
            part.function
                .into_iter()
                .flat_map(|function| Claim::all(&function.attributes))
                .map(move |claim| (claim, part, own))
        })
        .collect();
    if !claims.is_empty() {
        let own =
            distinct(claims.iter().map(|(claim, part, _)| format!("capa:vex:{file}:{}:{}", part.name, claim.cve())));
        let each =
            claims.iter().zip(own).map(|((claim, _, affected), own)| claim.vulnerability(&own, affected, heading));
        document["vulnerabilities"] = each.collect();
    }
    document
}
