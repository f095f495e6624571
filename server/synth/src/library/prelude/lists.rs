//! Recursion over sequences, and over the datatypes that have the shape of a list.

use semlens_language::{Node, Op, Sort, Value};

use crate::table::Native;
use crate::theory::{Definitions, List, items};

/// How the list `s` is taken apart.
struct Shape {
    empty: String,
    first: String,
    rest: String,
}

impl Shape {
    fn fold(&self, base: &str, step: &str) -> String {
        format!("(ite (= s {}) {base} {step})", self.empty)
    }

    fn totals(&self, list: &Sort, element: &Sort, out: &mut Definitions) {
        let Shape { empty, first, rest } = self;
        let (one, is_real) = (&[("s", list)], *element == Sort::real());
        if *element != Sort::Int && !is_real {
            return;
        }
        let [zero, unit] = if is_real { ["0.0", "1.0"] } else { ["0", "1"] };
        out.function("sum", 1, one, element, &self.fold(zero, &format!("(+ {first} (@sum {rest}))"))).native(folding(
            Op::Add,
            element,
            Some(0),
        ));
        out.function("product", 2, one, element, &self.fold(unit, &format!("(* {first} (@product {rest}))")))
            .native(folding(Op::Mul, element, Some(1)));
        for (name, op) in [("least", Op::Lt), ("greatest", Op::Gt)] {
            let beats = op.name();
            let pair = &[("a", element), ("b", element)];
            out.function(&format!("{name}_of_two"), 0, pair, element, &format!("(ite ({beats} a b) a b)")).hidden();
            let body = format!("(ite (= {rest} {empty}) {first} (@{name}_of_two {first} (@{name} {rest})))");
            out.function(name, 2, one, element, &body).native(folding(op.clone(), element, None));
        }
    }
}

/// Combines the elements by an operator from a number on or, without one, chooses between them by a comparison.
fn folding(op: Op, element: &Sort, start: Option<u8>) -> Native {
    let start = start.map(|start| crate::build::number(element, start.into()));
    Native::values(move |args| {
        let mut all = start.iter().cloned().chain(items(&args[0]));
        let first = all.next()?;
        all.try_fold(first, |total, item| {
            let result = op.apply(&[total.clone(), item.clone()]).ok()?;
            Some(result.as_bool().map_or(result, |beats| if beats { total } else { item }))
        })
    })
}

pub fn sequences(list: &Sort, element: &Sort, out: &mut Definitions) {
    let (first, rest) = ("(seq.nth s 0)", "(seq.extract s 1 (- (seq.len s) 1))");
    let shape = Shape { empty: format!("(as seq.empty {list})"), first: first.into(), rest: rest.into() };
    let body = shape.fold("s", &format!("(seq.++ (@reverse {rest}) (seq.unit {first}))"));
    let own = element.clone();
    let native = Native::values(move |args| Some(Value::seq(&own, items(&args[0]).into_iter().rev())));
    out.function("reverse", 1, &[("s", list)], list, &body).native(native);
    super::numbers::indices(out);
    shape.totals(list, element, out);
}

pub fn datatypes(list: &Sort, out: &mut Definitions) {
    let Some(own) = List::of(out.language, list) else { return };
    let [first, rest] = [0, 1].map(|place| format!("(|{}| s)", own.more.fields[place].0.map_or("", |name| name)));
    let shape = Shape { empty: format!("|{}|", own.empty.name), first, rest };
    let Shape { empty, first, rest } = &shape;
    let (more, element, int) = (format!("|{}|", own.more.name), own.element(), &Sort::Int);
    let (one, counted) = (&[("s", list)], &[("n", int), ("s", list)]);

    let (nil, cons) = (own.empty.of([]), own.more.name.clone());
    let building = |list: fn(&[Value]) -> Option<Vec<Value>>| {
        let (nil, cons) = (nil.clone(), cons.clone());
        Native::values(move |args| {
            Some(
                list(args)?
                    .into_iter()
                    .rfold(nil.clone(), |rest, item| Value::Node(Node::new(cons.clone(), [item, rest]))),
            )
        })
    };
    fn count(args: &[Value]) -> Option<usize> {
        args[0].as_int().map(|count| usize::try_from(count).unwrap_or(if *count < 0.into() { 0 } else { usize::MAX }))
    }

    let native = Native::values(|args| Some(Value::int(items(&args[0]).len())));
    out.function("length", 1, one, int, &shape.fold("0", &format!("(+ 1 (@length {rest}))"))).native(native);
    let native = Native::values(|args| items(&args[0]).pop());
    out.function("last", 1, one, element, &format!("(ite (= {rest} {empty}) {first} (@last {rest}))")).native(native);
    let native = Native::values(|args| items(&args[1]).get(usize::try_from(args[0].as_int()?).ok()?).cloned());
    out.function("nth", 1, counted, element, &format!("(ite (= n 0) {first} (@nth (- n 1) {rest}))")).native(native);
    let body = shape.fold("t", &format!("({more} {first} (@append {rest} t))"));
    out.function("append", 1, &[("s", list), ("t", list)], list, &body)
        .native(building(|args| Some(args.iter().flat_map(items).collect())));
    let body = shape.fold("s", &format!("(@append (@reverse {rest}) ({more} {first} {empty}))"));
    out.function("reverse", 1, one, list, &body)
        .native(building(|args| Some(items(&args[0]).into_iter().rev().collect())));
    let ends = format!("(or (<= n 0) (= s {empty}))");
    let body = format!("(ite {ends} {empty} ({more} {first} (@take (- n 1) {rest})))");
    out.function("take", 1, counted, list, &body)
        .native(building(|args| Some(items(&args[1]).into_iter().take(count(args)?).collect())));
    let body = format!("(ite {ends} s (@drop (- n 1) {rest}))");
    out.function("drop", 1, counted, list, &body)
        .native(building(|args| Some(items(&args[1]).into_iter().skip(count(args)?).collect())));
    let body = format!("(and (not (= s {empty})) (or (= {first} x) (@member x {rest})))");
    out.function("member", 2, &[("x", element), ("s", list)], &Sort::Bool, &body)
        .native(Native::values(|args| Some(Value::Bool(items(&args[1]).contains(&args[0])))));
    shape.totals(list, element, out);
}
