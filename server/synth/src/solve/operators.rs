//! The building blocks of the enumeration, for the sorts that a problem involves.

use dashu_int::UBig;
use semlens_language::{Expr, Language, Op, Sort, Value, Var};

use crate::build::{binary, bitvec, int, ite, not, unary};

/// An operator, or a short idiom such as `min` that the search treats as one.
pub struct Operator {
    /// Names its arguments as `Var::Input`.
    pub body: Expr,
    pub args: Vec<Sort>,
    pub result: Sort,
    pub cost: usize,
    pub commutes: bool,
}

impl Operator {
    /// The operator, if the body only applies it to the arguments in order.
    pub fn plain(&self) -> Option<&Op> {
        let Expr::App(op, args) = &self.body else { return None };
        let in_order = args.iter().enumerate().all(|(place, given)| *given == arg(place));
        (in_order && args.len() == self.args.len()).then_some(op)
    }
}

fn arg(place: usize) -> Expr {
    Expr::Var(Var::Input(place))
}

struct Catalogue<'a> {
    language: &'a Language,
    sorts: &'a [Sort],
    operators: Vec<Operator>,
}

/// Every operator whose arguments and result are among `sorts`, the likelier first.
pub fn operators(language: &Language, sorts: &[Sort]) -> Vec<Operator> {
    let mut catalogue = Catalogue { language, sorts, operators: Vec::new() };
    for function in language.functions.iter().filter(|function| (1..=MAX_ARITY).contains(&function.params.len())) {
        let args: Vec<&Sort> = function.params.iter().map(|param| &param.sort).collect();
        catalogue.op(Op::Call(function.clone()), &args, 1);
    }
    for sort in sorts {
        match sort {
            Sort::Int => catalogue.integers(),
            Sort::BitVec(width) => catalogue.bitvectors(*width),
            Sort::String => catalogue.strings(),
            Sort::RegLan => catalogue.regexes(),
            // Arrays and datatype values are built by deduction, which is far cheaper.
            Sort::Array(key, _) => catalogue.op(Op::Select, &[sort, key], 1),
            Sort::Datatype(name) => catalogue.datatype(name, sort),
            Sort::Bool | Sort::Term(_) | Sort::Opaque(..) => {}
        }
    }
    catalogue.operators
}

pub const MAX_ARITY: usize = 4;

/// The constants worth enumerating, with their costs. Others are solved for.
pub fn constants(sort: &Sort) -> Vec<(Value, usize)> {
    match sort {
        Sort::Int => {
            [(0, 1), (1, 1), (2, 1), (-1, 2), (10, 3), (100, 3)].map(|(number, cost)| (Value::int(number), cost)).into()
        }
        Sort::BitVec(width) => {
            let sign = UBig::ONE << (*width as usize - 1);
            let numbers =
                [(UBig::ZERO, 1), (UBig::ONE, 1), ((&sign << 1) - 1u8, 2), (UBig::from(width - 1), 2), (sign, 2)];
            numbers.map(|(bits, cost)| (Value::bitvec(*width, bits), cost)).into()
        }
        Sort::String => vec![(Value::String("".into()), 1), (Value::String(" ".into()), 2)],
        _ => Vec::new(),
    }
}

impl Catalogue<'_> {
    fn add(&mut self, body: Expr, args: &[&Sort], cost: usize, commutes: bool) {
        let sort_of = |var| if let Var::Input(place) = var { args[place].clone() } else { Sort::Bool };
        let result = body.sort(self.language, &sort_of).filter(|sort| *sort == Sort::Bool || self.sorts.contains(sort));
        if let Some(result) = result.filter(|_| args.iter().all(|sort| self.sorts.contains(sort))) {
            let args = args.iter().map(|&sort| sort.clone()).collect();
            self.operators.push(Operator { body, args, result, cost, commutes });
        }
    }

    fn op(&mut self, op: Op, args: &[&Sort], cost: usize) {
        let commutes = matches!(op, Op::Add | Op::Mul | Op::BvAdd | Op::BvMul | Op::BvAnd | Op::BvOr | Op::BvXor);
        self.add(Expr::app(op, (0..args.len()).map(arg)), args, cost, commutes);
    }

    fn ops<const N: usize>(&mut self, ops: [Op; N], args: &[&Sort], cost: usize) {
        ops.into_iter().for_each(|op| self.op(op, args, cost));
    }

    fn integers(&mut self) {
        let (a, b, one, two) = (&arg(0), &arg(1), &[&Sort::Int], &[&Sort::Int; 2]);
        self.ops([Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Mod], two, 1);
        self.ops([Op::Neg, Op::Abs], one, 1);
        self.add(ite(&binary(Op::Lt, a, b), a, b), two, 2, true);
        self.add(ite(&binary(Op::Gt, a, b), a, b), two, 2, true);
        self.add(ite(a, &int(1), &int(0)), &[&Sort::Bool], 2, false);
        // Division and remainder that round toward zero, and toward negative infinity.
        let (minus_a, minus_b) = (&unary(Op::Neg, a), &unary(Op::Neg, b));
        let (a_natural, b_positive) = (&binary(Op::Ge, a, &int(0)), &binary(Op::Gt, b, &int(0)));
        for op in [Op::Div, Op::Mod] {
            let euclidean = &binary(op.clone(), a, b);
            self.add(ite(a_natural, euclidean, &unary(Op::Neg, &binary(op.clone(), minus_a, b))), two, 2, false);
            let mirrored = binary(op.clone(), minus_a, minus_b);
            let mirrored = if op == Op::Div { mirrored } else { unary(Op::Neg, &mirrored) };
            self.add(ite(b_positive, euclidean, &mirrored), two, 2, false);
        }
    }

    fn bitvectors(&mut self, width: u32) {
        use Op::*;
        let sort = &Sort::BitVec(width);
        let (a, b, one, two) = (&arg(0), &arg(1), &[sort], &[sort; 2]);
        self.ops([BvNot, BvNeg], one, 1);
        self.ops([BvAnd, BvOr, BvXor, BvAdd, BvSub, BvMul, BvShl, BvLshr, BvUdiv, BvUrem], two, 1);
        self.ops([BvAshr, BvSdiv, BvSrem], two, 2);
        self.add(ite(&binary(BvUlt, a, b), a, b), two, 3, true);
        self.add(ite(&binary(BvUgt, a, b), a, b), two, 3, true);
        self.add(ite(a, &bitvec(width, 1u8), &bitvec(width, 0u8)), &[&Sort::Bool], 2, false);

        let amount = &binary(BvUrem, b, &bitvec(width, width));
        let rest = &binary(BvSub, &bitvec(width, width), amount);
        for (forth, back) in [(BvShl, BvLshr), (BvLshr, BvShl)] {
            self.add(binary(BvOr, &binary(forth.clone(), a, amount), &binary(back, a, rest)), two, 3, false);
            self.add(binary(forth, a, amount), two, 3, false);
        }
        self.add(binary(BvAshr, a, amount), two, 3, false);

        let zero = &bitvec(width, 0u8);
        let high_half = |product: &Expr| unary(Extract(2 * width - 1, width), product);
        let product = &binary(BvMul, &binary(Concat, zero, a), &binary(Concat, zero, b));
        let signed_product = &binary(BvMul, &unary(SignExtend(width), a), &unary(SignExtend(width), b));
        self.add(high_half(product), two, 3, true);
        self.add(high_half(signed_product), two, 3, true);

        // Overflow tests.
        self.add(not(&binary(Eq, &high_half(product), zero)), two, 1, true);
        self.add(not(&binary(Eq, signed_product, &unary(SignExtend(width), &binary(BvMul, a, b)))), two, 2, true);
        let negative = |value: &Expr| binary(BvUge, value, &bitvec(width, UBig::ONE << (width as usize - 1)));
        let (total, difference) = (&binary(BvAdd, a, b), &binary(BvSub, a, b));
        self.add(binary(BvUlt, total, a), two, 1, true);
        self.add(negative(&binary(BvAnd, &binary(BvXor, a, total), &binary(BvXor, b, total))), two, 2, true);
        self.add(negative(&binary(BvAnd, &binary(BvXor, a, b), &binary(BvXor, a, difference))), two, 2, false);

        for by in 1..width.min(64) {
            let cost = if by == 1 || by % 8 == 0 || by == width / 2 { 2 } else { 3 };
            self.add(binary(BvShl, a, &bitvec(width, by)), one, cost, false);
            self.add(binary(BvLshr, a, &bitvec(width, by)), one, cost, false);
            self.add(binary(BvAshr, a, &bitvec(width, by)), one, cost + 1, false);
            let (low, high) = (unary(Extract(width - by - 1, 0), a), unary(Extract(width - 1, width - by), a));
            self.add(binary(Concat, &low, &high), one, cost, false);
        }
        self.conversions(width);
    }

    fn conversions(&mut self, width: u32) {
        let sort = &Sort::BitVec(width);
        self.op(Op::BvToNat, &[sort], 1);
        self.op(Op::IntToBv(width), &[&Sort::Int], 1);
        for other in self.sorts {
            let Sort::BitVec(other_width) = *other else { continue };
            self.op(Op::Concat, &[sort, other], 1);
            if other_width < width {
                let extra = width - other_width;
                self.ops([Op::Extract(other_width - 1, 0), Op::Extract(width - 1, extra)], &[sort], 1);
                self.add(binary(Op::Concat, &bitvec(extra, 0u8), &arg(0)), &[other], 1, false);
                self.op(Op::SignExtend(extra), &[other], 2);
            }
        }
    }

    fn strings(&mut self) {
        use Op::*;
        let (text, number, a, b) = (&Sort::String, &Sort::Int, &arg(0), &arg(1));
        self.ops([StrLen, StrToInt, StrToCode, StrIsDigit], &[text], 1);
        self.ops([StrFromInt, StrFromCode], &[number], 1);
        self.ops([StrConcat, StrContains, StrPrefixOf, StrSuffixOf, StrLt, StrLe], &[text, text], 1);
        self.op(StrAt, &[text, number], 1);
        self.add(Expr::app(StrIndexOf, [a.clone(), b.clone(), int(0)]), &[text, text], 1, false);
        self.add(Expr::app(StrSubstr, [a.clone(), int(0), b.clone()]), &[text, number], 1, false);
        self.op(StrSubstr, &[text, number, number], 1);
        self.op(StrIndexOf, &[text, text, number], 1);
        self.ops([StrReplace, StrReplaceAll], &[text, text, text], 1);
        // All from a place on, all after the first match, and the last so many characters.
        let past = binary(Add, &Expr::app(StrIndexOf, [a.clone(), b.clone(), int(0)]), &unary(StrLen, b));
        self.add(Expr::app(StrSubstr, [a.clone(), past, unary(StrLen, a)]), &[text, text], 2, false);
        let length = &unary(StrLen, a);
        self.add(Expr::app(StrSubstr, [a.clone(), b.clone(), length.clone()]), &[text, number], 1, false);
        self.add(Expr::app(StrSubstr, [a.clone(), binary(Sub, length, b), b.clone()]), &[text, number], 2, false);
    }

    fn regexes(&mut self) {
        use Op::*;
        let regex = &Sort::RegLan;
        self.op(StrInRe, &[&Sort::String, regex], 1);
        self.op(StrToRe, &[&Sort::String], 1);
        self.ops([ReStar, RePlus, ReOpt, ReComp], &[regex], 1);
        self.ops([ReConcat, ReUnion, ReInter, ReDiff], &[regex, regex], 1);
    }

    fn datatype(&mut self, name: &str, sort: &Sort) {
        let Some(datatype) = self.language.datatype_named(name) else { return };
        for constructor in &datatype.constructors {
            self.op(Op::Is(constructor.name.clone()), &[sort], 1);
        }
    }
}
