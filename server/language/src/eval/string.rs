//! Strings are held as UTF-8, and indexed by code point.

use dashu_int::IBig;

use super::regex::Regex;
use super::{Evaluated, MAX_BITS, MAX_STRING_BYTES, NoValue, chain};
use crate::{Op, Value};

/// The last code point of SMT-LIB's alphabet.
pub(super) const MAX_CODE: u32 = 0x2FFFF;

pub(super) fn apply(op: &Op, args: &[Value]) -> Evaluated {
    use Value::{Bool, Int, Node, String as Text};
    match (op, args) {
        (Op::StrConcat, _) => join(&args.iter().map(text).collect::<Result<Vec<_>, _>>()?),
        // The order of UTF-8 bytes is the order of code points.
        (Op::StrLt, _) => chain(args, |left, right| Ok(text(left)? < text(right)?)),
        (Op::StrLe, _) => chain(args, |left, right| Ok(text(left)? <= text(right)?)),
        (Op::StrLen, [Text(whole)]) => Ok(Value::int(whole.chars().count())),
        (Op::StrAt, [Text(whole), Int(start)]) => Ok(Text(substring(whole, start, &IBig::ONE).into())),
        (Op::StrSubstr, [Text(whole), Int(start), Int(length)]) => Ok(Text(substring(whole, start, length).into())),
        (Op::StrPrefixOf, [Text(part), Text(whole)]) => Ok(Bool(whole.starts_with(&**part))),
        (Op::StrSuffixOf, [Text(part), Text(whole)]) => Ok(Bool(whole.ends_with(&**part))),
        (Op::StrContains, [Text(whole), Text(part)]) => Ok(Bool(whole.contains(&**part))),
        (Op::StrIndexOf, [Text(whole), Text(part)]) => Ok(index_of(whole, part, &IBig::ZERO)),
        (Op::StrIndexOf, [Text(whole), Text(part), Int(start)]) => Ok(index_of(whole, part, start)),
        (Op::StrReplace, [Text(whole), Text(old), Text(new)]) => {
            replace(whole, whole.find(&**old).map(|start| (start, start + old.len())), new)
        }
        (Op::StrReplaceAll, [Text(whole), Text(old), Text(_)]) if old.is_empty() => Ok(Text(whole.clone())),
        (Op::StrReplaceAll, [Text(whole), Text(old), Text(new)]) => {
            replace(whole, whole.match_indices(&**old).map(|(start, _)| (start, start + old.len())), new)
        }
        (Op::StrReplaceRe, [Text(whole), Node(old), Text(new)]) => replace(whole, Regex::new(old)?.first(whole)?, new),
        (Op::StrReplaceReAll, [Text(whole), Node(old), Text(new)]) => replace(whole, Regex::new(old)?.all(whole)?, new),
        (Op::StrInRe, [Text(whole), Node(regex)]) => Regex::new(regex)?.accepts(whole).map(Bool),
        (Op::StrIsDigit, [Text(whole)]) => Ok(Bool(only_char(whole).is_some_and(|only| only.is_ascii_digit()))),
        (Op::StrToCode, [Text(whole)]) => Ok(Value::int(only_char(whole).map_or(-1, |only| only as i32))),
        (Op::StrFromCode, [Int(code)]) => match u32::try_from(code) {
            // A lone surrogate is a string of the theory, but cannot be held as UTF-8.
            Ok(code @ ..=MAX_CODE) => Ok(Text(char::from_u32(code).ok_or(NoValue::TooLarge)?.to_string().into())),
            _ => Ok(Text("".into())),
        },
        (Op::StrToInt, [Text(digits)]) => to_int(digits),
        (Op::StrFromInt, [Int(number)]) if *number < IBig::ZERO => Ok(Text("".into())),
        (Op::StrFromInt, [Int(number)]) => Ok(Text(number.to_string().into())),
        _ => Err(NoValue::Unspecified),
    }
}

fn text(value: &Value) -> Result<&str, NoValue> {
    if let Value::String(text) = value { Ok(text) } else { Err(NoValue::Unspecified) }
}

pub(super) fn only_char(text: &str) -> Option<char> {
    let mut chars = text.chars();
    chars.next().filter(|_| chars.next().is_none())
}

fn join(parts: &[&str]) -> Evaluated {
    if parts.iter().map(|part| part.len()).sum::<usize>() > MAX_STRING_BYTES {
        return Err(NoValue::TooLarge);
    }
    Ok(Value::String(parts.concat().into()))
}

/// The byte offset of a code point, or of the end.
fn offset(text: &str, index: &IBig) -> Option<usize> {
    text.char_indices().map(|(offset, _)| offset).chain([text.len()]).nth(usize::try_from(index).ok()?)
}

fn substring<'a>(whole: &'a str, start: &IBig, length: &IBig) -> &'a str {
    match offset(whole, start) {
        Some(start) if *length > IBig::ZERO => {
            let rest = &whole[start..];
            &rest[..offset(rest, length).unwrap_or(rest.len())]
        }
        _ => "",
    }
}

fn index_of(whole: &str, part: &str, start: &IBig) -> Value {
    let found = offset(whole, start).and_then(|start| Some(start + whole[start..].find(part)?));
    found.map_or(Value::int(-1), |found| Value::int(whole[..found].chars().count()))
}

fn replace(whole: &str, matches: impl IntoIterator<Item = (usize, usize)>, new: &str) -> Evaluated {
    let (mut parts, mut kept_from) = (Vec::new(), 0);
    for (start, end) in matches {
        parts.extend([&whole[kept_from..start], new]);
        kept_from = end;
    }
    parts.push(&whole[kept_from..]);
    join(&parts)
}

fn to_int(digits: &str) -> Evaluated {
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        Ok(Value::int(-1))
    } else if digits.trim_start_matches('0').len() > MAX_BITS * 3 / 10 {
        Err(NoValue::TooLarge)
    } else {
        digits.parse().map(Value::Int).map_err(|_| NoValue::Unspecified)
    }
}
