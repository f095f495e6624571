//! Bytes to text and back, without loss.

use std::ops::Range;

use semlens_ide::TextEdit;
use semlens_ide::edit::{Piece, pieces};

use super::FileError;

/// What Windows-1252 has at 0x80 to 0x9F, where Latin-1 has control characters that no one types.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}', '‘', '’',
    '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

#[derive(Clone, Debug)]
pub(super) struct Encoding {
    form: Form,
    has_mark: bool,
    /// Where in the text a character stands for one byte that was not UTF-8, in ascending order.
    strays: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Form {
    Utf8,
    /// No character of the file is in UTF-8 but those of ASCII.
    Latin1,
    /// UTF-16 or UTF-32, by the bytes in a code unit.
    Wide {
        unit: usize,
        big_endian: bool,
    },
}

impl Encoding {
    pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), FileError> {
        let (form, mark) = detect(&bytes);
        let mut encoding = Encoding { form, has_mark: mark > 0, strays: Vec::new() };
        bytes.drain(..mark);
        let text = match form {
            Form::Wide { unit, big_endian } => decode_wide(&bytes, unit, big_endian).map_err(|offset| {
                FileError::Undecodable { encoding: if unit == 2 { "UTF-16" } else { "UTF-32" }, offset: mark + offset }
            })?,
            _ => String::from_utf8(bytes).unwrap_or_else(|error| encoding.decode_mixed(error.as_bytes())),
        };
        if text.bytes().take(1024).any(|byte| byte == 0) { Err(FileError::Binary) } else { Ok((text, encoding)) }
    }

    /// Reads as Latin-1 only the bytes that are not UTF-8, so that one pasted comment cannot garble the names.
    fn decode_mixed(&mut self, bytes: &[u8]) -> String {
        let mut text = String::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            text.push_str(chunk.valid());
            for &byte in chunk.invalid() {
                self.strays.push(text.len());
                text.push(latin1_char(byte));
            }
        }
        if !self.has_mark && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) {
            self.form = Form::Latin1;
        }
        text
    }

    pub fn encode(&self, text: &str, edits: &[TextEdit]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        if self.has_mark {
            self.form.put("\u{feff}", &mut bytes);
        }
        for piece in pieces(text.len(), edits) {
            match piece {
                Piece::Kept(range) => self.put_kept(text, range, &mut bytes),
                Piece::New(new) => self.form.put(new, &mut bytes),
            }
        }
        bytes
    }

    fn put_kept(&self, text: &str, Range { mut start, end }: Range<usize>, bytes: &mut Vec<u8>) {
        let first = self.strays.partition_point(|&stray| stray < start);
        for &stray in self.strays[first..].iter().take_while(|&&stray| stray < end) {
            self.form.put(&text[start..stray], bytes);
            start = stray + text[stray..].chars().next().map_or(0, char::len_utf8);
            Form::Latin1.put(&text[stray..start], bytes);
        }
        self.form.put(&text[start..end], bytes);
    }
}

impl Form {
    fn put(self, text: &str, bytes: &mut Vec<u8>) {
        match self {
            Form::Utf8 => bytes.extend(text.as_bytes()),
            Form::Latin1 => text.chars().for_each(|c| match latin1_byte(c) {
                Some(byte) => bytes.push(byte),
                // A file that mixes the two reads back as it was meant.
                None => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }),
            Form::Wide { unit, big_endian } => {
                let put = |code: u32| match big_endian {
                    true => bytes.extend(&code.to_be_bytes()[4 - unit..]),
                    false => bytes.extend(&code.to_le_bytes()[..unit]),
                };
                match unit {
                    2 => text.encode_utf16().map(u32::from).for_each(put),
                    _ => text.chars().map(u32::from).for_each(put),
                }
            }
        }
    }
}

/// The form and the length of the byte-order mark. A file without one is told by its first character, which in SemGuS
/// is ASCII.
fn detect(bytes: &[u8]) -> (Form, usize) {
    let wide = |unit, big_endian| Form::Wide { unit, big_endian };
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (Form::Utf8, 3),
        [0xFF, 0xFE, 0, 0, ..] => (wide(4, false), 4),
        [0, 0, 0xFE, 0xFF, ..] => (wide(4, true), 4),
        [0xFF, 0xFE, ..] => (wide(2, false), 2),
        [0xFE, 0xFF, ..] => (wide(2, true), 2),
        [1..0x80, 0, 0, 0, ..] => (wide(4, false), 0),
        [0, 0, 0, 1..0x80, ..] => (wide(4, true), 0),
        [1..0x80, 0, ..] => (wide(2, false), 0),
        [0, 1..0x80, ..] => (wide(2, true), 0),
        _ => (Form::Utf8, 0),
    }
}

/// Fails with the offset of the first byte that is no part of a character.
fn decode_wide(bytes: &[u8], unit: usize, big_endian: bool) -> Result<String, usize> {
    let shift_in = |code: u32, byte: &u8| code << 8 | u32::from(*byte);
    let codes = bytes.chunks_exact(unit).map(|code| match big_endian {
        true => code.iter().fold(0, shift_in),
        false => code.iter().rev().fold(0, shift_in),
    });
    let (text, units): (String, usize) = if unit == 2 {
        let text: String = char::decode_utf16(codes.map(|code| code as u16)).map_while(Result::ok).collect();
        let units = text.encode_utf16().count();
        (text, units)
    } else {
        let text: String = codes.map_while(char::from_u32).collect();
        let units = text.chars().count();
        (text, units)
    };
    if units * unit == bytes.len() { Ok(text) } else { Err(units * unit) }
}

fn latin1_char(byte: u8) -> char {
    if (0x80..0xA0).contains(&byte) { WINDOWS_1252[usize::from(byte - 0x80)] } else { char::from(byte) }
}

fn latin1_byte(c: char) -> Option<u8> {
    match u8::try_from(c) {
        Ok(byte) if latin1_char(byte) == c => Some(byte),
        _ => (0x80..0xA0).find(|&byte| latin1_char(byte) == c),
    }
}
