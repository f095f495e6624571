//! Sequences, as z3 and cvc5 have them: strings of any sort.

use dashu_int::IBig;

use super::equality::equal;
use super::{Evaluated, Level, Notation, Operator, Shape, SortName, Theory, applied, argument_sort};
use crate::{Expr, Kind, NoValue, Op, Sort, Value};

/// The most items in a computed sequence.
const MAX_LENGTH: usize = 1 << 14;

pub(super) struct Sequences;

/// A sort in a signature that is stated for every sort of items.
#[derive(Clone, Copy, Debug)]
enum Part {
    Seq,
    Item,
    Int,
    Bool,
}

impl Theory for Sequences {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName { name: "Seq", indices: 0, arity: 1, make: |_, args| Sort::seq(args[0].clone()) }]
    }

    /// `seq.empty` needs its sort beside it, so the reader takes it with `as`.
    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        use Part::{Bool, Int, Item, Seq};
        let unit =
            Shape::new("(T) (Seq T)", |_, args| if let [item] = args { Some(Sort::seq(item.clone())) } else { None });
        let is_seq = |sort: &Sort| matches!(sort.kind(), Kind::Seq(_));
        let joined = Shape::alike("((Seq T) (Seq T) ...) (Seq T)", 1.., is_seq, None);
        let (from_start, from_place) = (shape(&[Seq, Seq], Int), shape(&[Seq, Seq, Int], Int));
        let search = Shape::new(&from_place.describe(&[]), move |_, args| {
            from_place.result(&[], args).or_else(|| from_start.result(&[], args))
        });
        let test = shape(&[Seq, Seq], Bool);
        let row = Operator::primitive;
        vec![
            row("seq.unit", &unit, |sort, args| join(sort, &[args])).shown(Notation::Brackets),
            row("seq.++", &joined, |sort, args| {
                join(sort, &(0..args.len()).map(|place| items(args, place)).collect::<Result<Vec<_>, _>>()?)
            })
            .between("++", Level::Concat),
            row("seq.len", &shape(&[Seq], Int), |_, args| Ok(Value::int(items(args, 0)?.len()))).called("len"),
            row("seq.nth", &shape(&[Seq, Int], Item), |_, args| {
                from(items(args, 0)?, int(args, 1)?).first().cloned().ok_or(NoValue::Unspecified)
            })
            .shown(Notation::Index)
            .defined(|op, args| {
                let length = applied("seq.len", [(&args[0], argument_sort(op, 0)?)])?;
                let (zero, place) = (Expr::Const(Value::int(0)), &args[1]);
                Some(vec![Expr::app(Op::Le, [zero, place.clone()]), Expr::app(Op::Lt, [place.clone(), length])])
            }),
            row("seq.at", &shape(&[Seq, Int], Seq), |sort, args| extract(sort, args, &IBig::ONE)).called("at"),
            row("seq.extract", &shape(&[Seq, Int, Int], Seq), |sort, args| extract(sort, args, int(args, 2)?))
                .called("extract"),
            row("seq.update", &shape(&[Seq, Int, Seq], Seq), update).called("update"),
            row("seq.rev", &shape(&[Seq], Seq), |sort, args| {
                join(sort, &[&items(args, 0)?.iter().rev().cloned().collect::<Vec<_>>()])
            })
            .called("reverse"),
            row("seq.contains", &test, |_, args| Ok(Value::Bool(find(items(args, 0)?, items(args, 1)?)?.is_some())))
                .called("contains"),
            row("seq.prefixof", &test, |_, args| starts_with(items(args, 1)?, items(args, 0)?).map(Value::Bool))
                .called("is_prefix"),
            row("seq.suffixof", &test, |_, args| {
                let (part, whole) = (items(args, 0)?, items(args, 1)?);
                starts_with(&whole[whole.len().saturating_sub(part.len())..], part).map(Value::Bool)
            })
            .called("is_suffix"),
            row("seq.indexof", &search, index_of).called("index_of"),
            row("seq.replace", &shape(&[Seq, Seq, Seq], Seq), |sort, args| replace(sort, args, false))
                .called("replace"),
            row("seq.replace_all", &shape(&[Seq, Seq, Seq], Seq), |sort, args| replace(sort, args, true))
                .called("replace_all"),
        ]
    }
}

/// The first parameter is a sequence.
fn shape(params: &'static [Part], result: Part) -> Shape {
    let text = |part: &Part| match part {
        Part::Seq => "(Seq T)".into(),
        Part::Item => "T".into(),
        _ => format!("{part:?}"),
    };
    let text = format!("({}) {}", params.iter().map(text).collect::<Vec<_>>().join(" "), text(&result));
    Shape::new(&text, move |_, args| {
        let Kind::Seq(item) = args.first()?.kind() else { return None };
        let sort = |part: &Part| match part {
            Part::Seq => &args[0],
            Part::Item => item,
            Part::Int => &Sort::Int,
            Part::Bool => &Sort::Bool,
        };
        params.iter().map(sort).eq(args).then(|| sort(&result).clone())
    })
}

fn items(args: &[Value], place: usize) -> Result<&[Value], NoValue> {
    args.get(place).and_then(Value::as_seq).ok_or(NoValue::Unspecified)
}

fn int(args: &[Value], place: usize) -> Result<&IBig, NoValue> {
    args.get(place).and_then(Value::as_int).ok_or(NoValue::Unspecified)
}

fn join(sort: &Sort, parts: &[&[Value]]) -> Evaluated {
    let Kind::Seq(element) = sort.kind() else { return Err(NoValue::Unspecified) };
    if parts.iter().map(|part| part.len()).sum::<usize>() > MAX_LENGTH {
        return Err(NoValue::TooLarge);
    }
    Ok(Value::seq(element, parts.concat()))
}

/// The items from a place on; none if that is out of range.
fn from<'a>(whole: &'a [Value], start: &IBig) -> &'a [Value] {
    usize::try_from(start).ok().and_then(|start| whole.get(start..)).unwrap_or_default()
}

fn extract(sort: &Sort, args: &[Value], length: &IBig) -> Evaluated {
    let rest = from(items(args, 0)?, int(args, 1)?);
    let length = if *length < IBig::ZERO { 0 } else { usize::try_from(length).unwrap_or(usize::MAX) };
    join(sort, &[&rest[..length.min(rest.len())]])
}

/// Overwrites items from a place on, and keeps the length.
fn update(sort: &Sort, args: &[Value]) -> Evaluated {
    let (whole, new) = (items(args, 0)?, items(args, 2)?);
    let rest = from(whole, int(args, 1)?);
    let count = new.len().min(rest.len());
    join(sort, &[&whole[..whole.len() - rest.len()], &new[..count], &rest[count..]])
}

fn starts_with(whole: &[Value], part: &[Value]) -> Result<bool, NoValue> {
    for (left, right) in whole.iter().zip(part) {
        if !equal(left, right)? {
            return Ok(false);
        }
    }
    Ok(whole.len() >= part.len())
}

fn find(whole: &[Value], part: &[Value]) -> Result<Option<usize>, NoValue> {
    for start in 0..(whole.len() + 1).saturating_sub(part.len()) {
        if starts_with(&whole[start..], part)? {
            return Ok(Some(start));
        }
    }
    Ok(None)
}

fn index_of(_: &Sort, args: &[Value]) -> Evaluated {
    let (whole, part) = (items(args, 0)?, items(args, 1)?);
    let start = if args.len() > 2 { usize::try_from(int(args, 2)?).ok() } else { Some(0) };
    let Some(start) = start.filter(|start| *start <= whole.len()) else { return Ok(Value::int(-1)) };
    Ok(find(&whole[start..], part)?.map_or(Value::int(-1), |found| Value::int(start + found)))
}

fn replace(sort: &Sort, args: &[Value], is_all: bool) -> Evaluated {
    let (mut rest, old, new) = (items(args, 0)?, items(args, 1)?, items(args, 2)?);
    let mut parts = Vec::new();
    while let Some(start) = find(rest, old)?.filter(|_| if is_all { !old.is_empty() } else { parts.is_empty() }) {
        parts.extend([&rest[..start], new]);
        rest = &rest[start + old.len()..];
    }
    parts.push(rest);
    join(sort, &parts)
}
