//! The types of the builtins, read from their declarations in the library.

use std::sync::LazyLock;

use super::signatures::Parameter;
use super::{LIBRARY, Signature, Ty};
use crate::hir::Name;
use crate::library::{Builtin, Tag};

/// The names between the angle brackets that follow the builtin's own name.
pub(super) fn generics(builtin: &Builtin) -> Vec<Name> {
    let inside =
        builtin.forms[0].signature[builtin.path.len()..].strip_prefix('<').and_then(|rest| rest.split_once('>'));
    inside.into_iter().flat_map(|(names, _)| names.split(", ")).map(Name::from).collect()
}

/// Reads a type from the start of `text`. A name of one letter is a type parameter.
fn read(text: &mut &'static str) -> Ty {
    let list = |text: &mut &'static str, opener: char| {
        let mut types = Vec::new();
        if let Some(rest) = text.strip_prefix(opener) {
            *text = rest;
            while !text.starts_with([')', '>']) {
                types.push(read(text));
                *text = text.trim_start_matches([',', ' ']);
            }
            *text = &text[1..];
        }
        types
    };
    let name;
    (name, *text) = text.split_at(text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len()));
    match name {
        "" => Ty::tuple(list(text, '(')),
        "Fun" => {
            let params = list(text, '(');
            *text = text.trim_start_matches(" -> ");
            Ty::function(params, read(text))
        }
        _ if name.len() == 1 => Ty::Param(name.into()),
        _ => Ty::builtin(name, list(text, '<')),
    }
}

fn read_signature(builtin: &Builtin) -> Signature {
    let owner = LIBRARY.global(builtin.owner);
    let inherited = owner.map(generics).unwrap_or_default();
    let form = &builtin.forms[0];
    let parameter = |param: &crate::library::Param| Parameter {
        name: param.name.into(),
        ty: read(&mut { param.ty }),
        ..Parameter::default()
    };
    Signature {
        receiver: owner.map(|owner| Ty::builtin(owner.name, inherited.iter().cloned().map(Ty::Param))),
        inherited: inherited.len(),
        generics: inherited.into_iter().chain(generics(builtin)).collect(),
        params: form.params().iter().map(parameter).collect(),
        required: *form.arity().start(),
        result: read(&mut { form.result }),
        ..Signature::default()
    }
}

/// For a constant or a field, only the result counts.
pub(super) fn signature(builtin: &Builtin) -> &'static Signature {
    static SIGNATURES: LazyLock<Vec<Signature>> =
        LazyLock::new(|| LIBRARY.builtins.iter().map(read_signature).collect());
    &SIGNATURES[builtin.index]
}

/// The variants of `Option`, `Result` or `JsonValue`.
pub(super) fn variants(owner: &str) -> impl Iterator<Item = &'static Builtin> {
    let variants = LIBRARY.builtins.iter().filter(|builtin| builtin.has_tag(Tag::Variant));
    variants.filter(move |variant| signature(variant).result.owner() == Some(owner))
}

/// The types of the payloads of `variant`, in a value of the type `ty`.
pub(super) fn payloads(variant: &Builtin, ty: &Ty) -> Vec<Ty> {
    let signature = signature(variant);
    let name = |argument: &Ty| if let Ty::Param(name) = argument { Some(name.clone()) } else { None };
    let params: Vec<_> = signature.result.arguments().iter().filter_map(name).collect();
    signature.params.iter().map(|param| param.ty.substituted(&params, ty.arguments())).collect()
}
