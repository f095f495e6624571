//! Regular expressions.
//!
//! A value is a node named for its operator. The indices of `re.^` and `re.loop` follow the operand as integers.

mod derivatives;

pub(super) use derivatives::{Regex, same_language};

use super::datatype::construct;
use super::{Evaluated, Operator, Shape, SortName, Theory, operators_named};
use crate::{Node, Op, Sort, Value};

pub(super) struct Regexes;

impl Theory for Regexes {
    fn sorts(&self) -> Vec<SortName> {
        vec![SortName::plain("RegLan", |_, _| Sort::RegLan)]
    }

    fn constant(&self, _: &str, _: &[u32]) -> Option<(Value, Sort)> {
        None
    }

    fn operators(&self) -> Vec<Operator> {
        use Sort::{RegLan, String};
        let (none, one, many) =
            (Shape::fixed([], RegLan), Shape::fixed([RegLan], RegLan), Shape::many(2, RegLan, RegLan));
        let row = Operator::plain;
        vec![
            row(Op::ReNone, "re.none", &none).also(&["re.nostr"]),
            row(Op::ReAll, "re.all", &none),
            row(Op::ReAllChar, "re.allchar", &none),
            row(Op::ReConcat, "re.++", &many),
            row(Op::ReUnion, "re.union", &many),
            row(Op::ReInter, "re.inter", &many),
            row(Op::ReDiff, "re.diff", &many),
            row(Op::ReStar, "re.*", &one),
            row(Op::RePlus, "re.+", &one),
            row(Op::ReOpt, "re.opt", &one),
            row(Op::ReComp, "re.comp", &one),
            row(Op::ReRange, "re.range", &Shape::fixed([String, String], RegLan)),
            Operator::indexed(|indices| Op::RePower(indices[0]), "re.^", 1, &one),
            Operator::indexed(|indices| Op::ReLoop(indices[0], indices[1]), "re.loop", 2, &one),
        ]
    }
}

pub(crate) fn build(op: &Op, args: &[Value]) -> Evaluated {
    construct(op.name().into(), args.iter().cloned().chain(op.indices().into_iter().map(Value::int)).collect())
}

pub(super) fn is_regex(node: &Node) -> bool {
    let name = &**node.constructor();
    name == "str.to_re" || name.starts_with("re.") && (0..=2).any(|indices| operators_named(name, indices).count() > 0)
}
