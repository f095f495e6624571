//! Numbers, bit-vectors and strings.

use semlens_syntax::{Kind, Sexp};

use super::ProblemCode;
use super::limits::MAX_DIGITS;
use super::reader::{Place, Reader, brief};
use super::term::{Typed, Want};
use crate::{BitVec, Expr, IBig, Sort, UBig, Value, parse_real, theory};

/// The last code point of SMT-LIB's strings.
const MAX_CODE_POINT: u32 = 0x2FFFF;

impl<'a> Reader<'a> {
    pub(super) fn literal(&mut self, form: Sexp<'a>, want: Want) -> Typed {
        let text = form.text();
        let typed = match form.kind() {
            Kind::Numeral => self.digits(form, text).map(|number| self.number(form, number.into(), want)),
            Kind::Hexadecimal | Kind::Binary => {
                let bits_per_digit = if form.kind() == Kind::Binary { 1 } else { 4 };
                self.check_width(form, (text.len() - 2) * bits_per_digit).and_then(|width| {
                    let bits = UBig::from_str_radix(&text[2..], 1 << bits_per_digit).ok()?;
                    Some(self.constant(Value::bitvec(width, bits), Sort::BitVec(width)))
                })
            }
            Kind::String => Some(self.string(form, unescape(&form.string().unwrap_or_default()))),
            Kind::Decimal => self
                .digits(form, &text.replace('.', ""))
                .and_then(|_| Some(self.constant(Value::real(parse_real(text)?), Sort::real()))),
            _ => Some(self.malformed(form, "a term")),
        };
        typed.unwrap_or_else(|| self.broken(None))
    }

    /// Reads `-3`, which SMT-LIB takes for a name.
    pub(super) fn negative_number(&mut self, form: Sexp<'a>, want: Want) -> Option<Typed> {
        let digits = form.text().strip_prefix('-').filter(|rest| is_digits(&rest.replacen('.', "", 1)))?;
        if self.place != Place::Value || !is_digits(digits) {
            let help = format!("write `(- {})`", &brief(form)[1..]);
            self.report(ProblemCode::UnknownName, form.span(), "SemGuS has no negative literals", Some(help));
            return Some(self.broken(None));
        }
        Some(
            self.digits(form, digits)
                .map_or_else(Typed::unknown, |number| self.number(form, -IBig::from(number), want)),
        )
    }

    /// Reads `(_ bv5 8)`, `(_ char #x41)` or `(_ NaN 8 24)`.
    pub(super) fn indexed_literal(&mut self, form: Sexp<'a>) -> Typed {
        let [_, name, index, ref more @ ..] = form.items()[..] else { return self.malformed(form, "`(_ bvN WIDTH)`") };
        let word = name.symbol().unwrap_or_default();
        match (word.strip_prefix("bv").filter(|rest| is_digits(rest)), word, more) {
            (Some(digits), _, []) => match (self.digits(name, digits), self.width(index)) {
                (Some(bits), Some(width)) => self.constant(Value::bitvec(width, bits), Sort::BitVec(width)),
                _ => Typed::unknown(),
            },
            (_, "char", []) if index.kind() == Kind::Hexadecimal => {
                let code = u32::from_str_radix(&index.text()[2..], 16).ok().filter(|&code| code <= MAX_CODE_POINT);
                self.string(form, code.and_then(char::from_u32).map(String::from))
            }
            (_, "+oo" | "-oo" | "+zero" | "-zero" | "NaN", &[second]) => {
                match self.indices(&[index, second]).map(|indices| theory::constant(word, &indices)) {
                    Some(Some((value, sort))) => self.constant(value, sort),
                    Some(None) => self.unsupported(form.span(), "numbers of this format"),
                    None => Typed::unknown(),
                }
            }
            _ => self.malformed(form, "`(_ bvN WIDTH)`, or this operator in parentheses with its arguments"),
        }
    }

    fn digits(&mut self, form: Sexp, digits: &str) -> Option<UBig> {
        if digits.len() > MAX_DIGITS {
            self.error(ProblemCode::Limit, form.span(), format!("a number may have at most {MAX_DIGITS} digits"));
            return None;
        }
        digits.parse().ok()
    }

    fn number(&mut self, form: Sexp, number: IBig, want: Want) -> Typed {
        let (Place::Value, Some(&Sort::BitVec(width))) = (self.place, want.sort) else {
            return self.constant(Value::Int(number), Sort::Int);
        };
        let bits = BitVec::wrapping(width, &number);
        if bits.signed() != number && IBig::from(bits.bits().clone()) != number {
            self.error(ProblemCode::Sort, form.span(), format!("{} does not fit in {width} bits", brief(form)));
        }
        self.constant(Value::BitVec(bits), Sort::BitVec(width))
    }

    fn string(&mut self, form: Sexp, text: Option<String>) -> Typed {
        match text {
            Some(text) => self.constant(Value::String(text.into()), Sort::String),
            None => Typed { sort: Some(Sort::String), ..self.unsupported(form.span(), "this code point") },
        }
    }

    pub(super) fn constant(&mut self, value: Value, sort: Sort) -> Typed {
        if matches!(self.place, Place::Function | Place::Assumption | Place::Constraint) && sort != Sort::Bool {
            self.constants.insert(value.clone());
        }
        Typed::leaf(Expr::Const(value), Some(sort))
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Replaces `\u{41}` and `\u0041`. Any other backslash stands for itself. Gives `None` for a surrogate.
fn unescape(mut text: &str) -> Option<String> {
    let mut plain = String::with_capacity(text.len());
    while let Some((before, rest)) = text.split_once("\\u") {
        plain.push_str(before);
        text = match escape(rest) {
            Some((code, length)) => {
                plain.push(char::from_u32(code)?);
                &rest[length..]
            }
            None => {
                plain.push_str("\\u");
                rest
            }
        };
    }
    Some(plain + text)
}

/// The code point and the length of what follows `\u`.
fn escape(text: &str) -> Option<(u32, usize)> {
    let (digits, length) = match text.strip_prefix('{') {
        Some(rest) => rest.bytes().take(6).position(|byte| byte == b'}').map(|end| (&rest[..end], end + 2))?,
        None => (text.get(..4)?, 4),
    };
    let code =
        u32::from_str_radix(digits, 16).ok().filter(|&code| code <= MAX_CODE_POINT && !digits.starts_with('+'))?;
    Some((code, length))
}
