//! How the bytes of a source file become text, and the text the same bytes again.

use syntax::Lines;

use crate::source::Source;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16Little,
    Utf16Big,
    /// The guess for a file that has no mark, and isn't UTF-8.
    Windows1252,
}

/// The characters of the bytes 0x80 to 0x9F in Windows-1252. Every other byte is its own code point, and so are the
/// five that the code page leaves out. So a file in any code page is saved with the bytes that it had.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

fn from_windows_1252(byte: u8) -> char {
    if let 0x80..=0x9F = byte { WINDOWS_1252[usize::from(byte - 0x80)] } else { char::from(byte) }
}

fn to_windows_1252(character: char) -> Result<u8, String> {
    let mut bytes = u8::try_from(character).into_iter().chain(0x80..=0x9F);
    bytes
        .find(|&byte| from_windows_1252(byte) == character)
        .ok_or_else(|| format!("Windows-1252 has no `{character}`; save the file as UTF-8 first"))
}

impl Encoding {
    pub fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        Ok(match self {
            Encoding::Utf8 => text.into(),
            Encoding::Utf8WithMark => format!("\u{feff}{text}").into(),
            Encoding::Utf16Little => units().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => units().flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => text.chars().map(to_windows_1252).collect::<Result<_, _>>()?,
        })
    }
}

pub fn decode(bytes: Vec<u8>) -> Result<Source, String> {
    match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err("it is saved as UTF-32; save it as UTF-8".to_owned()),
        [0xFF, 0xFE, ..] => decode_utf16(&bytes[2..], u16::from_le_bytes, Encoding::Utf16Little),
        [0xFE, 0xFF, ..] => decode_utf16(&bytes[2..], u16::from_be_bytes, Encoding::Utf16Big),
        [1..=127, 0, 1..=127, 0, ..] | [0, 1..=127, 0, 1..=127, ..] => {
            Err("it seems to be UTF-16 without a byte-order mark; save it as UTF-8".to_owned())
        }
        [0xEF, 0xBB, 0xBF, ..] => decode_marked_utf8(&bytes[3..]),
        _ => match String::from_utf8(bytes) {
            Ok(text) => Ok(Source { text, encoding: Encoding::Utf8 }),
            Err(error) if error.as_bytes().contains(&0) => {
                Err("it is not plain text; a word processor's document must be saved as text first".to_owned())
            }
            Err(error) => {
                let text = error.into_bytes().into_iter().map(from_windows_1252).collect();
                Ok(Source { text, encoding: Encoding::Windows1252 })
            }
        },
    }
}

fn decode_marked_utf8(bytes: &[u8]) -> Result<Source, String> {
    match str::from_utf8(bytes) {
        Ok(text) => Ok(Source { text: text.to_owned(), encoding: Encoding::Utf8WithMark }),
        Err(error) => {
            let line = Lines::new(&String::from_utf8_lossy(&bytes[..error.valid_up_to()])).count();
            Err(format!("its byte-order mark says UTF-8, but line {line} is not"))
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, encoding: Encoding) -> Result<Source, String> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    let is_whole =
        char::decode_utf16(pairs.iter().copied().map(unit)).all(|decoded| decoded.map(|c| text.push(c)).is_ok());
    if is_whole && odd.is_empty() {
        Ok(Source { text, encoding })
    } else {
        Err(format!("line {} is not valid UTF-16", Lines::new(&text).count()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_of_a_code_page_comes_back() {
        let bytes: Vec<u8> = (1..=255).collect();
        let Source { text, encoding } = decode(bytes.clone()).unwrap();
        assert_eq!(encoding.encode(&text), Ok(bytes));
        assert!(encoding.encode("ł").is_err() && encoding.encode("\u{80}").is_err());
    }
}
