//! The base protocol: JSON behind a `Content-Length` header.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde_json::Value;

/// Room for the largest file that can be read, with every character escaped.
const MAX_MESSAGE_BYTES: u64 = 512 << 20;
const MAX_HEADER_BYTES: u64 = 64 << 10;

/// The next message, or why it is none. `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Value, String>> {
    let length = match read_header(input)? {
        Some(length) => length,
        None => return Some(Err("the header has no Content-Length".into())),
    };
    if length > MAX_MESSAGE_BYTES {
        io::copy(&mut input.take(length), &mut io::sink()).ok()?;
        return Some(Err(format!("the message has {length} bytes, and the limit is {MAX_MESSAGE_BYTES}")));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&count| count as u64 == length)?;
    let parsed = serde_json::from_slice(&body).or_else(|_| serde_json::from_str(&mend_text(&body)));
    Some(parsed.map_err(|error| error.to_string()))
}

pub fn write(message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_vec(message)?;
    let mut output = io::stdout().lock();
    output.write_all(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), &body].concat())?;
    output.flush()
}

fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() && has_begun {
            return Some(length);
        }
        has_begun |= !line.trim().is_empty();
        // The body of a message without a length may stand before the name.
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
    }
}

/// A buffer may hold bytes that are not UTF-8, or half of a surrogate pair. To drop the edit that brings one would leave
/// us with another text than the client's, so each becomes U+FFFD.
fn mend_text(body: &[u8]) -> String {
    let text = String::from_utf8_lossy(body);
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(text.len()), &*text);
    while let Some(place) = rest.find('\\') {
        mended.push_str(&rest[..place]);
        rest = &rest[place..];
        let kept = match unit(rest) {
            Some(0xd800..0xdc00) if matches!(unit(&rest[6..]), Some(0xdc00..0xe000)) => 12,
            Some(0xd800..0xe000) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[6..];
                continue;
            }
            _ => 1 + usize::from(rest[1..].starts_with('\\')),
        };
        mended.push_str(&rest[..kept]);
        rest = &rest[kept..];
    }
    mended + rest
}
