//! Strings are held as UTF-8, and indexed by code point.

use dashu_int::IBig;

use super::regex::Regex;
use super::{Evaluated, Level, MAX_BITS, Operator, Shape, SortName, Theory, chain};
use crate::{NoValue, Op, Sort, Value};

/// The last code point of SMT-LIB's alphabet.
pub(super) const MAX_CODE: u32 = 0x2FFFF;
/// The most bytes in a computed string.
const MAX_STRING_BYTES: usize = 1 << 18;

pub(super) struct Strings;

impl Theory for Strings {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName::plain("String", |_, _| Sort::String)]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        use Sort::{Bool, Int, RegLan, String};
        let (measure, spell) = (Shape::fixed([String], Int), Shape::fixed([Int], String));
        let (order, test) = (Shape::many(2, String, Bool), Shape::fixed([String, String], Bool));
        let replace = Shape::fixed([String, String, String], String);
        let replace_matches = Shape::fixed([String, RegLan, String], String);
        let row = Operator::plain;
        vec![
            row(Op::StrConcat, "str.++", &Shape::many(1, String, String)).between("++", Level::Concat),
            row(Op::StrLen, "str.len", &measure),
            row(Op::StrToCode, "str.to_code", &measure),
            row(Op::StrToInt, "str.to_int", &measure).also(&["str.to.int"]),
            row(Op::StrLt, "str.<", &order).between("<", Level::Compare),
            row(Op::StrLe, "str.<=", &order).between("<=", Level::Compare),
            row(Op::StrAt, "str.at", &Shape::fixed([String, Int], String)),
            row(Op::StrSubstr, "str.substr", &Shape::fixed([String, Int, Int], String)),
            row(Op::StrPrefixOf, "str.prefixof", &test),
            row(Op::StrSuffixOf, "str.suffixof", &test),
            row(Op::StrContains, "str.contains", &test),
            row(Op::StrIndexOf, "str.indexof", &Shape::fixed([String, String, Int], Int)),
            row(Op::StrReplace, "str.replace", &replace),
            row(Op::StrReplaceAll, "str.replace_all", &replace),
            row(Op::StrReplaceRe, "str.replace_re", &replace_matches),
            row(Op::StrReplaceReAll, "str.replace_re_all", &replace_matches),
            row(Op::StrIsDigit, "str.is_digit", &Shape::fixed([String], Bool)),
            row(Op::StrFromCode, "str.from_code", &spell),
            row(Op::StrFromInt, "str.from_int", &spell).also(&["int.to.str"]),
            row(Op::StrToRe, "str.to_re", &Shape::fixed([String], RegLan)).also(&["str.to.re"]),
            row(Op::StrInRe, "str.in_re", &Shape::fixed([String, RegLan], Bool)).also(&["str.in.re"]),
        ]
    }
}

pub(crate) fn apply(op: &Op, args: &[Value]) -> Evaluated {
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
