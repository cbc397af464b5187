//! Capa's manifest, and the bills of materials made from it.

use expect_test::{expect, expect_file};
use serde_json::{Value, json};

use crate::project::{Project, Ran, finish};

#[test]
fn the_manifest_lists_what_each_function_holds_and_calls() {
    let library = "/// Sends.\npub capability Mailer\n    fun send(self) -> Bool\npub type Relay { net: Net }\nimpl Mailer for Relay\n    fun send(self) -> Bool\n        return true\n";
    let text = r#"import lib.mail
/// Saves.
@audited(by: "me")
pub fun save(consume fs: Fs, _u: Unsafe, n: Int) -> Option<(Int, Bool)>
    return None
fun main(fs: Fs, u: Unsafe)
    let out = fs.restrict_to("out")
    let logs = out.restrict_to("out/${0x10}")
    save(logs, u, n: (1 + 2) * [3].map(fun (n) => n)[0])
"#;
    let project = Project::new(&[("main.capa", text), ("lib/mail.capa", library)]);
    let manifest: Value = serde_json::from_str(&project.toyls(&["manifest", "main.capa"]).stdout).unwrap();
    assert_eq!(
        manifest["user_defined_capabilities"],
        json!([{"name": "Mailer", "methods": ["send"], "implementors": ["Relay"], "doc": "Sends."}])
    );
    assert_eq!(
        manifest["summary"],
        json!({"total_functions": 3, "functions_with_capabilities": 3, "functions_with_attributes": 1, "functions_crossing_unsafe": 2,
            "declassification_sites": 0, "protocol_states": 0, "foreign_components": 0, "functions_calling_foreign_components": 0})
    );
    let functions = manifest["functions"].as_array().unwrap();
    let lines = functions[..2].iter().chain(functions[2]["calls"].as_array().unwrap()).map(|part| format!("{part}\n"));
    expect![[r#"
        {"name":"send","source_name":"send","container":"Relay","source_container":"Relay","source_module_index":null,"pos":"lib/mail.capa:6:5","is_pub":false,"doc":null,"params":[{"name":"self","type":"Self","consuming":false,"borrowing":false,"is_capability":false,"is_linear":false}],"return_type":"Bool","declared_capabilities":["Mailer"],"transitively_reachable_capabilities":["Mailer","Net"],"provably_excluded_capabilities":["Clock","Db","Env","Fs","Proc","Random","Serve","Stdio","Unsafe"],"linear_obligations":{"consumes":[],"produces_linear":false},"has_unsafe":false,"authority_provable_from_types":true,"ceiling_authority_provable":true,"calls_foreign_component":false,"foreign_component_calls":[],"constant_time":false,"attributes":[],"calls":[],"declassifications":[],"unaudited_secret_sinks":[]}
        {"name":"save","source_name":"save","container":null,"source_container":null,"source_module_index":null,"pos":"main.capa:3:1","is_pub":true,"doc":"Saves.","params":[{"name":"fs","type":"Fs","consuming":true,"borrowing":false,"is_capability":true,"is_linear":false},{"name":"_u","type":"Unsafe","consuming":false,"borrowing":false,"is_capability":true,"is_linear":false},{"name":"n","type":"Int","consuming":false,"borrowing":false,"is_capability":false,"is_linear":false}],"return_type":"Option<(Int, Bool)>","declared_capabilities":["Fs","Unsafe"],"transitively_reachable_capabilities":["Fs","Unsafe"],"provably_excluded_capabilities":[],"linear_obligations":{"consumes":[],"produces_linear":false},"has_unsafe":true,"authority_provable_from_types":false,"ceiling_authority_provable":false,"calls_foreign_component":false,"foreign_component_calls":[],"constant_time":false,"attributes":[{"name":"audited","args":{"by":"me"}}],"calls":[],"declassifications":[],"unaudited_secret_sinks":[]}
        {"kind":"method","callee":"fs.restrict_to","pos":"7:15","args":["\"out\""],"args_flow":[null]}
        {"kind":"method","callee":"out.restrict_to","pos":"8:16","args":["\"out/${...}\""],"args_flow":[null]}
        {"kind":"fn","callee":"save","pos":"9:5","args":["logs","u","1 + 2 * [3].map(fun(...) => ...)[0]"],"args_flow":[{"name":"logs","attenuations":[{"method":"restrict_to","args":["\"out\""]},{"method":"restrict_to","args":["\"out/${...}\""]}]},null,null]}
        {"kind":"method","callee":"[3].map","pos":"9:32","args":["fun(...) => ..."],"args_flow":[null]}
    "#]].assert_eq(&lines.collect::<String>());
}

#[test]
fn a_change_of_state_is_no_call_in_the_manifest() {
    let text = "typestate Door { n: Int }\n    Open\n    Shut\nfun shut(consume door: Door[Open]) -> Door[Shut]\n    return become(door, Shut)\n";
    let ran = Project::new(&[("main.capa", text)]).toyls(&["manifest", "main.capa"]);
    let manifest: Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(manifest["functions"][0]["calls"], json!([]));
}

#[test]
fn only_a_sound_capa_program_has_a_manifest() {
    let project = Project::new(&[("bad.capa", "const A: Int = \"\""), ("a.noja", "")]);
    for (name, status) in [("bad.capa", 1), ("a.noja", 2), ("gone.capa", 2)] {
        let ran = project.toyls(&["manifest", name]);
        assert!(
            ran.status == Some(status) && ran.stdout.is_empty() && ran.stderr.contains(name),
            "{}",
            ran.transcript()
        );
    }
}

const PROGRAM: &str = include_str!("manifests/desk.capa");

fn document(project: &Project, file: &str, format: &str, time: &str) -> Ran {
    let mut command = project.command(&["manifest", file, "--format", format]);
    command.env("SOURCE_DATE_EPOCH", time);
    finish(command, "")
}

/// The manifest was compared with the original's, and both bills were checked against their formats' schemas.
#[test]
fn each_format_is_whole_and_the_same_in_any_folder() {
    let files = [("desk.capa", PROGRAM), ("capa.toml", "[package]\nname = \"desk\"\nversion = \"2.0\"\n")];
    for format in ["json", "cyclonedx", "spdx"] {
        let [first, second] = [(); 2].map(|()| document(&Project::new(&files), "desk.capa", format, "86400"));
        assert_eq!((first.status, &first.stdout), (Some(0), &second.stdout));
        assert!(first.stderr.contains("secret-leak"), "a warning is shown, and stops nothing: {}", first.stderr);
        let text = first.stdout.replace(&format!("\"{}\"", env!("CARGO_PKG_VERSION")), "\"0\"");
        let text = text.replace(concat!("toyls-", env!("CARGO_PKG_VERSION")), "toyls-0");
        expect_file![format!("{}/../../tests/suite/manifests/desk.{format}.txt", env!("CARGO_MANIFEST_DIR"))]
            .assert_eq(&one_part_a_line(&text));
    }
}

/// A JSON object with each of its members, or each item of a member that is a list, on one line.
fn one_part_a_line(text: &str) -> String {
    let Ok(Value::Object(members)) = serde_json::from_str(text) else { panic!("this is no JSON object: {text}") };
    let lines = members.iter().flat_map(|(key, value)| match value.as_array() {
        Some(items) if !items.is_empty() => items.iter().map(|item| format!("{key}[] {item}\n")).collect(),
        _ => vec![format!("{key} {value}\n")],
    });
    lines.collect()
}

#[test]
fn private_functions_keep_their_names_and_get_distinct_ids() {
    let helper = "fun helper()\n    ()\n";
    let project = Project::new(&[
        ("main.capa", &format!("import other\n{helper}fun main()\n    helper()\n")),
        ("other.capa", helper),
    ]);
    let parsed = |format| serde_json::from_str::<Value>(&document(&project, "main.capa", format, "0").stdout).unwrap();
    let each =
        |list: &Value, key: &str| list.as_array().unwrap().iter().map(|item| item[key].clone()).collect::<Value>();
    assert_eq!(each(&parsed("json")["functions"], "name"), json!(["helper", "helper", "main"]));
    let (cyclonedx, spdx) = (parsed("cyclonedx"), parsed("spdx"));
    assert_eq!(
        cyclonedx["dependencies"][1],
        json!({"ref": "capa:fn:main.capa:main", "dependsOn": ["capa:fn:main.capa:helper-2"]})
    );
    assert_eq!(spdx["packages"][2]["SPDXID"], "SPDXRef-Fn-main.capa-helper-2");
    assert_eq!(cyclonedx["metadata"]["component"].get("version"), None);
    project.write("other.capa", format!("// Changed.\n{helper}"));
    assert_ne!(parsed("cyclonedx")["serialNumber"], cyclonedx["serialNumber"]);
}

#[test]
fn a_bad_time_is_refused_and_a_bad_claim_is_a_warning() {
    let text = "@vex(status: \"fine\", justification: \"trust\")\nfun a()\n    ()\n@vex(status: \"not_affected\")\nfun b()\n    ()\n";
    let project = Project::new(&[("main.capa", text)]);
    for time in ["", "-1", "1.5", "99999999999999999999"] {
        let ran = document(&project, "main.capa", "spdx", time);
        assert!(
            ran.status == Some(2) && ran.stdout.is_empty() && ran.stderr.contains("SOURCE_DATE_EPOCH"),
            "{}",
            ran.transcript()
        );
    }
    let ran = document(&project, "main.capa", "cyclonedx", "0");
    assert_eq!(ran.status, Some(0));
    expect![[r#"
        warning: main.capa:1:1: the `@vex` of `a` has the status `fine`, but CycloneDX knows only resolved, resolved_with_pedigree, exploitable, in_triage, false_positive, not_affected
        warning: main.capa:1:1: the `@vex` of `a` has the justification `trust`, but CycloneDX knows only code_not_present, code_not_reachable, requires_configuration, requires_dependency, requires_environment, protected_by_compiler, protected_at_runtime, protected_at_perimeter, protected_by_mitigating_control
        warning: main.capa:4:1: the `@vex` of `b` says `not_affected` with no justification or detail
    "#]].assert_eq(&ran.stderr);
}
