//! SPDX 2.3.

use analysis::capa::manifest::Manifest;
use serde_json::{Value, json};

use super::{Fact, Heading, Kind, Part, TOOL, TOOL_VERSION, distinct, parts};

const DOCUMENT: &str = "SPDXRef-DOCUMENT";

fn identifier(file: &str, Part { kind, name, .. }: &Part) -> String {
    let words = match kind {
        Kind::Program => format!("Package-{file}"),
        Kind::BuiltinCapability => format!("Builtin-{file}-{name}"),
        Kind::Capability => format!("Cap-{file}-{name}"),
        Kind::Function => format!("Fn-{file}-{}", name.replace("::", "-")),
    };
    format!("SPDXRef-{}", words.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-"))
}

fn package(part: &Part, id: &str, heading: &Heading) -> Value {
    let annotation = |Fact { name, value }: &Fact| {
        json!({
            "annotationDate": heading.time,
            "annotationType": "OTHER",
            "annotator": format!("Tool: {TOOL}"),
            "comment": format!("{name}={value}"),
        })
    };
    let mut package = json!({"SPDXID": id, "name": part.name});
    if let (Kind::Program, Some(version)) = (part.kind, &heading.version) {
        package["versionInfo"] = version.as_str().into();
    }
    package["filesAnalyzed"] = false.into();
    for key in ["downloadLocation", "licenseConcluded", "licenseDeclared", "copyrightText"] {
        package[key] = "NOASSERTION".into();
    }
    package["annotations"] = part.facts.iter().map(annotation).collect();
    package
}

pub fn document(manifest: &Manifest, heading: &Heading) -> Value {
    let parts = parts(manifest);
    let ids = distinct(parts.iter().map(|part| identifier(&manifest.filename, part)));
    let relationship = |from: &str, how: &str, to: &str| json!({"spdxElementId": from, "relationshipType": how, "relatedSpdxElement": to});
    let mut relationships = vec![relationship(DOCUMENT, "DESCRIBES", &ids[0])];
    for (part, id) in parts.iter().zip(&ids).skip(1) {
        relationships.push(relationship(
            &ids[0],
            if part.kind == Kind::Function { "CONTAINS" } else { "DEPENDS_ON" },
            id,
        ));
        relationships.extend(part.needs.iter().map(|&needed| relationship(id, "DEPENDS_ON", &ids[needed])));
    }
    json!({
        "spdxVersion": "SPDX-2.3",
        "dataLicense": "CC0-1.0",
        "SPDXID": DOCUMENT,
        "name": manifest.filename,
        "documentNamespace": format!("urn:uuid:{}", heading.id),
        "creationInfo": {"created": heading.time, "creators": [format!("Tool: {TOOL}-{TOOL_VERSION}")]},
        "packages": parts.iter().zip(&ids).map(|(part, id)| package(part, id, heading)).collect::<Value>(),
        "relationships": relationships,
    })
}
