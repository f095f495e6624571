//! Symbols, sorts, operators and literals in SMT-LIB.

use std::fmt::{self, Display, Formatter, Write};

use semlens_syntax::is_simple_symbol;

use crate::theory::float::literal::short_name;
use crate::{BitVec, Op, Sort};

const RESERVED: [&str; 13] = [
    "!",
    "_",
    "as",
    "exists",
    "forall",
    "let",
    "match",
    "par",
    "BINARY",
    "DECIMAL",
    "HEXADECIMAL",
    "NUMERAL",
    "STRING",
];

/// Displays a name as SMT-LIB spells it: between bars, unless it is a simple symbol.
#[derive(Clone, Copy, Debug)]
pub struct Symbol<'a>(pub &'a str);

impl Display for Symbol<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let simple = is_simple_symbol(self.0) && !RESERVED.contains(&self.0);
        if simple { f.write_str(self.0) } else { write!(f, "|{}|", self.0) }
    }
}

impl Display for Sort {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Sort::Bool => f.write_str("Bool"),
            Sort::Int => f.write_str("Int"),
            Sort::BitVec(width) => write!(f, "(_ BitVec {width})"),
            Sort::String => f.write_str("String"),
            Sort::RegLan => f.write_str("RegLan"),
            Sort::Array(key, value) => write!(f, "(Array {key} {value})"),
            Sort::Datatype(name) | Sort::Term(name) => Symbol(name).fmt(f),
            Sort::Opaque(_, args) => match (self.format(), Symbol(self.name().unwrap_or_default())) {
                (Some(format), _) => match short_name(format) {
                    Some(name) => f.write_str(&name),
                    None => write!(f, "(_ FloatingPoint {} {})", format.exponent, format.significand),
                },
                (None, name) if args.is_empty() => name.fmt(f),
                (None, name) => {
                    write!(f, "({name}")?;
                    args.iter().try_for_each(|arg| write!(f, " {arg}"))?;
                    f.write_char(')')
                }
            },
        }
    }
}

/// What stands first in an application: `+`, `(_ extract 7 0)`, `(_ is nil)`.
impl Display for Op {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match (self, self.indices().as_slice()) {
            (Op::ConstArray(sort), _) => write!(f, "(as const {sort})"),
            (Op::Is(constructor), _) => write!(f, "(_ is {})", Symbol(constructor)),
            (_, []) => Symbol(self.name()).fmt(f),
            (_, indices) => {
                write!(f, "(_ {}", self.name())?;
                indices.iter().try_for_each(|index| write!(f, " {index}"))?;
                f.write_char(')')
            }
        }
    }
}

impl Display for BitVec {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let width = self.width() as usize;
        // Padded here, because `format!` refuses widths past 16 bits.
        let (prefix, digits, length) = match width % 4 {
            0 => ("#x", format!("{:x}", self.bits()), width / 4),
            _ => ("#b", format!("{:b}", self.bits()), width),
        };
        write!(f, "{prefix}{}{digits}", "0".repeat(length.saturating_sub(digits.len())))
    }
}

/// A string literal in printable ASCII, which every solver and every file encoding can hold.
pub(super) fn string_literal(text: &str) -> String {
    let mut literal = String::from('"');
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        let starts_escape = c == '\\' && chars.peek() == Some(&'u');
        match c {
            '"' => literal.push_str("\"\""),
            ' '..='~' if !starts_escape => literal.push(c),
            _ => literal.push_str(&format!("\\u{{{:x}}}", c as u32)),
        }
    }
    literal + "\""
}
