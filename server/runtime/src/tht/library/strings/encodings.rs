//! Strings as other things: numbers, values, escaped text and digests.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::Digest;
use syntax::tht::templates::escaped_html;

use super::{changed, is_space, own};
use crate::fault::{Fault, Result};
use crate::semantics::Natives;
use crate::tht::access::needs_server;
use crate::tht::library::options::Options;
use crate::tht::library::{new_text, text, text_or, whole_if_possible};
use crate::tht::operators::number_in;
use crate::value::Value;
use crate::vm::Vm;

pub const NATIVES: Natives = &[
    ("string.toNumber", |vm, arguments| {
        let (mut digits, thousands) = (own(vm, arguments)?.to_string(), text_or(vm, arguments.get(1), "")?);
        if arguments.len() > 1 {
            let point = text_or(vm, arguments.get(2), ".")?;
            digits = digits.replace(&*thousands, "").replace(if point.is_empty() { "." } else { &point }, ".");
        }
        Ok(to_number(&digits))
    }),
    ("string.toValue", |vm, this| {
        let this = own(vm, this)?.to_string();
        to_value(vm, &this)
    }),
    ("string.toEncoding", |vm, arguments| {
        let encoding = text(vm, arguments[1])?.into_owned();
        encode(vm, arguments, &encoding)
    }),
    ("string.fromEncoding", |vm, arguments| {
        let encoding = text(vm, arguments[1])?.into_owned();
        decode(vm, arguments, &encoding)
    }),
    ("string.encodeHtml", |vm, arguments| {
        encode(vm, arguments, if Options::only(vm, arguments.get(1), "-allChars")? { "htmlAll" } else { "html" })
    }),
    ("string.decodeHtml", |vm, this| decode(vm, this, "html")),
    ("string.encodeUrl", |vm, this| encode(vm, this, "url")),
    ("string.decodeUrl", |vm, this| decode(vm, this, "url")),
    ("string.encodeBase64", |vm, this| encode(vm, this, "base64")),
    ("string.decodeBase64", |vm, this| decode(vm, this, "base64")),
    ("string.escapeRegex", |vm, this| changed(vm, this, escaped_regex)),
    ("string.fingerprint", fingerprint),
];

fn to_number(text: &str) -> Value {
    match number_in(text) {
        Some(Value::Float(number)) => whole_if_possible(number),
        other => other.unwrap_or(Value::Int(0)),
    }
}

pub fn to_value(vm: &mut Vm, text: &str) -> Result<Value> {
    let text = text.trim_matches(is_space);
    let digits = text.strip_prefix('-').unwrap_or(text);
    match text.chars().next() {
        Some(quote @ ('\'' | '"' | '`')) => new_text(vm, text[1..].strip_suffix(quote).unwrap_or(text)),
        _ if let Ok(truth) = text.parse() => Ok(Value::Bool(truth)),
        _ if !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit() || c == b'.') => Ok(to_number(text)),
        _ => new_text(vm, text),
    }
}

pub fn escaped_regex(text: &str) -> String {
    text.chars().flat_map(|c| "`.\\+*?[^]$(){}=!<>|:-#".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

pub fn for_url(text: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.~".contains(&byte);
    text.bytes()
        .map(|byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") })
        .collect()
}

fn unknown_encoding(name: &str) -> Fault {
    const CHARACTER_SETS: &[&str] =
        &["punycode", "utf", "ucs", "iso", "ascii", "latin", "windows", "cp", "euc", "sjis", "koi8", "big"];
    match CHARACTER_SETS.iter().any(|start| name.to_ascii_lowercase().starts_with(start)) {
        true => needs_server(&format!("the encoding `{name}`")),
        false => {
            Fault::new(format!("`{name}` is no encoding")).with_help("they are `html`, `htmlAll`, `url` and `base64`")
        }
    }
}

fn encode(vm: &mut Vm, this: &[Value], encoding: &str) -> Result<Value> {
    let text = own(vm, this)?;
    new_text(
        vm,
        match encoding {
            "html" => escaped_html(text),
            "htmlAll" => text.chars().map(|c| format!("&#{};", u32::from(c))).collect(),
            "url" => for_url(text),
            "base64" => STANDARD.encode(text.as_bytes()),
            _ => return Err(unknown_encoding(encoding)),
        },
    )
}

fn decode(vm: &mut Vm, this: &[Value], encoding: &str) -> Result<Value> {
    let text = own(vm, this)?;
    let bytes = match encoding {
        "html" | "htmlAll" => unescaped(text, '&', |rest| {
            let (name, _) = rest.split_once(';')?;
            let character = match name {
                "amp" => '&',
                "lt" => '<',
                "gt" => '>',
                "quot" => '"',
                "apos" | "#39" | "#039" => '\'',
                _ => char::from_u32(name.strip_prefix('#').filter(|_| encoding == "htmlAll")?.parse().ok()?)?,
            };
            Some((character.to_string().into_bytes(), name.len() + 1))
        }),
        "url" => unescaped(text, '%', |rest| {
            Some((vec![u8::from_str_radix(rest.get(..2).filter(|hex| !hex.starts_with('+'))?, 16).ok()?], 2))
        }),
        "base64" => STANDARD.decode(text.as_bytes()).map_err(|_| Fault::new("this is not valid Base64"))?,
        _ => return Err(unknown_encoding(encoding)),
    };
    new_text(vm, String::from_utf8_lossy(&bytes))
}

/// `escape` is given what follows each `mark`. It gives the bytes that an escape there stands for, and its length.
fn unescaped(text: &str, mark: char, escape: impl Fn(&str) -> Option<(Vec<u8>, usize)>) -> Vec<u8> {
    let mut pieces = text.split(mark);
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let (meant, length) = escape(piece).unwrap_or((vec![mark as u8], 0));
        bytes.extend(meant.iter().chain(&piece.as_bytes()[length..]));
    }
    bytes
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn fingerprint(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    if Options::only(vm, arguments.get(2), "-binary")? {
        return Err(needs_server("a binary fingerprint"));
    }
    let bytes = own(vm, arguments)?.as_bytes();
    let digest = match &*text_or(vm, arguments.get(1), "sha256")? {
        "md5" => hexadecimal(&md5::Md5::digest(bytes)),
        "sha1" => hexadecimal(&sha1::Sha1::digest(bytes)),
        "sha256" => hexadecimal(&sha2::Sha256::digest(bytes)),
        "sha384" => hexadecimal(&sha2::Sha384::digest(bytes)),
        "sha512" => hexadecimal(&sha2::Sha512::digest(bytes)),
        other => return Err(needs_server(&format!("the algorithm `{other}`"))),
    };
    vm.spend(bytes.len() / 64)?;
    new_text(vm, digest)
}
