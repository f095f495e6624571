//! The evaluator agrees with cvc5 on every operator, for seeded random arguments of every sort that it takes.

use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use semlens_language::{
    Array, BitVec, Expr, FloatFormat, IBig, Kind, Language, NoValue, Node, Op, RBig, RoundingMode, Sort, Value,
};

const DECLARATIONS: &str = "(declare-datatypes ((List 0)) (((nil) (cons (head Int) (tail List)))))
(define-fun gap ((a Int) (b Int)) Int (ite (< a b) (- b a) (- a b)))\n";
const CASES_PER_OPERATOR: usize = 120;
const WIDTHS: [u32; 6] = [1, 3, 8, 32, 64, 130];

fn operators(language: &Language) -> Vec<Op> {
    let field = |selector: &str, index| Op::Field { selector: selector.into(), constructor: "cons".into(), index };
    let mut all = Op::plain().to_vec();
    all.extend([Op::Extract(0, 0), Op::Extract(7, 2), Op::Extract(100, 30), Op::ZeroExtend(0), Op::ZeroExtend(61)]);
    all.extend([Op::SignExtend(0), Op::SignExtend(61), Op::Repeat(1), Op::Repeat(3), Op::IntToBv(5), Op::IntToBv(70)]);
    all.extend([0, 3, 67].into_iter().flat_map(|bits| [Op::RotateLeft(bits), Op::RotateRight(bits)]));
    all.extend([Op::RePower(0), Op::RePower(2), Op::ReLoop(0, 2), Op::ReLoop(2, 3), Op::ReLoop(2, 1)]);
    all.extend([Op::Construct("nil".into()), Op::Construct("cons".into()), Op::Is("cons".into())]);
    all.extend([field("head", 0), field("tail", 1), Op::ConstArray(array(Sort::Int, Sort::Int))]);
    all.push(Op::Call(language.functions[0].clone()));
    all
}

/// Each operator that has no variant of its own, or that takes reals too, with all the sorts that it takes.
fn sorted_operators() -> Vec<Vec<(Op, Vec<Sort>)>> {
    let [single, double] = [FloatFormat::FLOAT32, FloatFormat::FLOAT64].map(Sort::float);
    let sorts = [single.clone(), double, Sort::rounding_mode(), Sort::real(), Sort::Int, Sort::seq(Sort::Bool)];
    let mut lists = lists_of(&[&sorts[..], &[1, 8, 23, 32].map(Sort::BitVec)].concat());
    lists.push(vec![Sort::rounding_mode(), single.clone(), single.clone(), single]);
    let instances = |(name, indices, _): (&str, usize, String)| {
        let resolve = |sorts: &Vec<Sort>| Some((Op::resolve(name, &[8, 24][..indices], sorts)?.0, sorts.clone()));
        let is_new = |(op, sorts): &(Op, Vec<Sort>)| matches!(op, Op::Call(_)) || sorts.contains(&Sort::real());
        // cvc5 has only two formats, and wants two arguments where one would do.
        let is_taken = |(op, sorts): &(Op, Vec<Sort>)| match name {
            "fp" => sorts[1..] == [8, 23].map(Sort::BitVec),
            "seq.++" => sorts.len() > 1,
            "seq.indexof" => sorts.len() > 2,
            _ => solver_takes(op, sorts),
        };
        lists.iter().filter_map(resolve).filter(is_new).filter(is_taken).collect::<Vec<_>>()
    };
    Op::theory_names().map(instances).filter(|all| !all.is_empty()).collect()
}

fn array(keys: Sort, values: Sort) -> Sort {
    Sort::Array(keys.into(), values.into())
}

fn argument_lists() -> Vec<Vec<Sort>> {
    let mut sorts = vec![Sort::Bool, Sort::Int, Sort::String, Sort::RegLan, Sort::Datatype("List".into())];
    sorts.extend(WIDTHS.map(Sort::BitVec));
    sorts.extend([array(Sort::Int, Sort::Int), array(Sort::Bool, Sort::Bool), array(Sort::BitVec(1), Sort::Int)]);
    lists_of(&sorts)
}

/// Every list of up to three of these sorts.
fn lists_of(sorts: &[Sort]) -> Vec<Vec<Sort>> {
    let mut lists = vec![Vec::new()];
    let mut next = 0;
    while lists[next].len() < 3 {
        let shorter: Vec<Sort> = lists[next].clone();
        lists.extend(sorts.iter().map(|sort| [&shorter[..], std::slice::from_ref(sort)].concat()));
        next += 1;
    }
    lists
}

/// Whether cvc5 takes this application. It compares and chooses no regular expressions.
fn solver_takes(op: &Op, args: &[Sort]) -> bool {
    match op {
        Op::Eq | Op::Distinct | Op::Ite => !args.contains(&Sort::RegLan),
        Op::And | Op::Or | Op::Add | Op::Mul | Op::StrConcat => args.len() >= 2,
        Op::StrLt | Op::StrLe | Op::BvSub | Op::ReDiff => args.len() == 2,
        _ => true,
    }
}

/// Faults of cvc5 1.0.3: it crashes where the end of a substring overflows 32 bits, and takes `r*` to the power of
/// zero for `r*`.
fn trips_solver(op: &Op, args: &[Value]) -> bool {
    match (op, args) {
        (Op::StrSubstr, [_, _, Value::Int(length)]) => u32::try_from(length).is_ok_and(|it| it > u32::MAX - 1000),
        (Op::RePower(0), [Value::Node(regex)]) => !matches!(&**regex.constructor(), "str.to_re" | "re.range"),
        _ => false,
    }
}

struct Values(Pcg64);

impl Values {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())].clone()
    }

    fn number(&mut self) -> IBig {
        let nearby = IBig::from(self.0.random_range(-1..=1));
        match self.0.random_range(0..8) {
            0 => (IBig::from(self.pick(&[-1, 1])) << self.pick(&[2, 7, 31, 32, 63, 64, 128, 129])) + nearby,
            1 => IBig::from(self.pick(&[8, 32, 48, 64, 97, 130, 0xe9, 0x2ffff])) + nearby,
            2 => IBig::from(self.0.random::<i128>()) * self.0.random::<i16>(),
            _ => IBig::from(self.0.random_range(-2..=4)),
        }
    }

    fn ratio(&mut self) -> RBig {
        RBig::from_parts(self.number(), self.pick(&[1u8, 1, 2, 3, 8]).into())
    }

    fn text(&mut self) -> String {
        let pieces = self.pick(&[
            &["a", "b"][..],
            &["a", "ab"],
            &["0", "7", "18446744073709551616"],
            &["a", "b", "1", "-", "é", "😀", "\"", "\\u", "\n"],
        ]);
        (0..self.pick(&[0, 1, 1, 2, 3, 5])).map(|_| self.pick(pieces)).collect()
    }

    fn letter(&mut self) -> Value {
        Value::String(self.pick(&["0", "a", "b", "é"]).into())
    }

    fn regex(&mut self, depth: u32) -> Value {
        let (op, args) = match self.0.random_range(0..if depth == 0 { 4 } else { 8 }) {
            0 => (self.pick(&[Op::ReNone, Op::ReAll, Op::ReAllChar]), vec![]),
            // Always the same: cvc5 1.0.3 takes any range for a part of any other. `re.range` has its own cases.
            1 => (Op::ReRange, ["0", "a"].map(|end| Value::String(end.into())).into()),
            2 | 3 => (Op::StrToRe, vec![Value::String(self.pick(&["", "a", "b", "ab"]).into())]),
            4 | 5 => (self.pick(&[Op::ReStar, Op::RePlus, Op::ReOpt, Op::ReComp]), vec![self.regex(depth - 1)]),
            _ => (
                self.pick(&[Op::ReConcat, Op::ReUnion, Op::ReInter]),
                vec![self.regex(depth - 1), self.regex(depth - 1)],
            ),
        };
        op.apply(&args).unwrap()
    }

    fn of(&mut self, sort: &Sort) -> Value {
        match sort.kind() {
            Kind::Bool => Value::Bool(self.0.random()),
            Kind::Int => Value::Int(self.number()),
            Kind::BitVec(width) => Value::BitVec(BitVec::wrapping(width, &self.number())),
            Kind::String => Value::String(self.text().into()),
            Kind::RegLan => self.regex(2),
            Kind::Real => Value::real(self.ratio()),
            Kind::RoundingMode => Value::rounding(self.pick(&RoundingMode::ALL)),
            Kind::Float(format) => {
                let (near, any) = (format.nearest(RoundingMode::NearestEven, &self.ratio()), self.0.random());
                let size = self.pick(&[near, near, near, any, 0, 1, format.infinity(), format.nan()]);
                Value::float(format, size ^ self.pick(&[0, format.sign()]))
            }
            Kind::Seq(element) => Value::seq(element, (0..self.0.random_range(0..5)).map(|_| self.of(element))),
            Kind::Array(keys, values) => {
                let entries: Vec<_> =
                    (0..self.0.random_range(0..4)).map(|_| (self.of(keys), self.of(values))).collect();
                Value::Array(Arc::new(Array::new(self.of(values), entries)))
            }
            _ if self.0.random() => Value::Node(Node::new("nil".into(), [])),
            _ => Value::Node(Node::new("cons".into(), [self.of(&Sort::Int), self.of(sort)])),
        }
    }
}

/// Formulas about one application, each with what cvc5 must say of it if the evaluator is right.
fn claims(language: &Language, op: &Op, sorts: &[Sort], values: &mut Values) -> Vec<(String, &'static str)> {
    // cvc5 refuses a range whose ends are not single characters.
    let args: Vec<Value> =
        sorts.iter().map(|sort| if *op == Op::ReRange { values.letter() } else { values.of(sort) }).collect();
    if trips_solver(op, &args) {
        return Vec::new();
    }
    let applied = Expr::app(op.clone(), args.iter().cloned().map(Expr::Const));
    let written: String = args.iter().zip(sorts).map(|(arg, sort)| format!(" {}", arg.smt(language, sort))).collect();
    let term = match op {
        Op::Call(_) => applied.smt(language, &|_| unreachable!()),
        _ if args.is_empty() => op.to_string(),
        _ => format!("({op}{written})"),
    };
    let is_in_domain = applied.domain().iter().all(|test| test.holds(&Default::default()).unwrap());
    assert_eq!(is_in_domain, op.apply(&args).is_ok(), "{term}");
    let sort = op.result_sort(sorts, language).unwrap();
    match op.apply(&args) {
        Ok(regex) if sort == Sort::RegLan => {
            let claim = |word: Value| {
                let is_in = Op::StrInRe.apply(&[word.clone(), regex.clone()]).unwrap();
                (format!("(distinct (str.in_re {word} {term}) {is_in})"), "unsat")
            };
            [Value::String("".into()), values.letter(), values.of(&Sort::String)].map(claim).into()
        }
        Ok(value) => vec![(format!("(distinct {term} {})", value.smt(language, &sort)), "unsat")],
        // cvc5 finds no models for the open cases of other theories.
        Err(NoValue::Unspecified) if matches!(op, Op::Call(_)) => Vec::new(),
        Err(NoValue::Unspecified) => {
            let any = if sort == Sort::Int { "0" } else { "nil" };
            ["=", "distinct"].map(|test| (format!("({test} {term} {any})"), "sat")).into()
        }
        Err(NoValue::TooLarge) => panic!("{term} is too large"),
    }
}

fn verdicts(claims: &[(String, &str)]) -> String {
    let checks = claims.iter().map(|(formula, _)| format!("(push) (assert {formula}) (check-sat) (pop)\n"));
    let script = format!("(set-logic ALL)\n{DECLARATIONS}{}", checks.collect::<String>());
    let mut command = Command::new("cvc5");
    command.args(["--lang=smt2", "--incremental", "--strings-exp"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut solver = command.spawn().unwrap();
    // The few bytes of its answers fit a pipe. If it stops reading, they say why.
    let _ = solver.stdin.take().unwrap().write_all(script.as_bytes());
    String::from_utf8(solver.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn the_evaluator_agrees_with_cvc5_on_every_operator() {
    if Command::new("cvc5").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "cvc5 is not installed");
        return eprintln!("skipped: cvc5 is not installed");
    }
    let language = &*semlens_language::read(DECLARATIONS).language;
    let mut values = Values(Pcg64::seed_from_u64(7));
    let (lists, mut faults) = (argument_lists(), Vec::new());
    let instances = |op: Op| {
        let takes = |sorts: &&Vec<Sort>| op.result_sort(sorts, language).is_some() && solver_takes(&op, sorts);
        lists.iter().filter(takes).map(|sorts| (op.clone(), sorts.clone())).collect::<Vec<_>>()
    };
    for instances in operators(language).into_iter().map(instances).chain(sorted_operators()) {
        let mut all = Vec::new();
        for _ in 0..CASES_PER_OPERATOR {
            let (op, sorts) = &instances[values.0.random_range(0..instances.len())];
            all.extend(claims(language, op, sorts, &mut values));
        }
        let op = &instances[0].0;
        assert!(!all.is_empty(), "{op} is not tested");
        let verdicts = verdicts(&all);
        let verdicts = verdicts.lines().chain(std::iter::repeat("nothing"));
        let wrong = all.iter().zip(verdicts).filter(|((_, expected), verdict)| expected != verdict);
        faults.extend(wrong.take(3).map(|((formula, _), verdict)| format!("{formula}: cvc5 says {verdict}")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
