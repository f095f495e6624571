//! The names and sort rules of the theories' operators.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::{Expr, Language, Op, Sort, Value, Var};

/// The widest bit-vector that is read.
pub const MAX_WIDTH: u32 = 65_536;

/// How an operator's result follows from its arguments.
enum Shape {
    Fixed(&'static [Sort], Sort),
    /// At least so many arguments of one sort.
    Many(usize, Sort, Sort),
    /// From the first number to the second of bit-vectors of one width, giving the same.
    Bits(usize, usize),
    /// Two bit-vectors of one width, giving this sort.
    BitsTo(Sort),
    /// Spelled out in `Op::result_sort`, and described by this text.
    Other(&'static str),
}

macro_rules! operators {
    ($($shape:expr => { $($op:ident $name:literal),* })*) => {
        /// The operators that need no index, sort or declaration.
        static PLAIN: &[Op] = &[$($(Op::$op,)*)*];

        fn plain(op: &Op) -> Option<(&'static str, Shape)> {
            use Shape::*;
            use Sort::{Bool, Int, RegLan, String};
            match op {
                $($(Op::$op => Some(($name, $shape)),)*)*
                _ => None,
            }
        }
    };
}

operators! {
    Fixed(&[Bool], Bool) => { Not "not" }
    Many(0, Bool, Bool) => { And "and", Or "or" }
    Many(2, Bool, Bool) => { Xor "xor", Implies "=>" }
    Other("(A A ...) Bool") => { Eq "=", Distinct "distinct" }
    Other("(Bool A A) A") => { Ite "ite" }
    Fixed(&[Int], Int) => { Neg "-", Abs "abs" }
    Many(1, Int, Int) => { Add "+", Mul "*" }
    Many(2, Int, Int) => { Sub "-", Div "div" }
    Fixed(&[Int, Int], Int) => { Mod "mod" }
    Many(2, Int, Bool) => { Lt "<", Le "<=", Gt ">", Ge ">=" }
    Bits(1, 1) => { BvNot "bvnot", BvNeg "bvneg" }
    Bits(2, usize::MAX) => { BvAnd "bvand", BvOr "bvor", BvXor "bvxor", BvAdd "bvadd", BvSub "bvsub", BvMul "bvmul" }
    Bits(2, 2) => {
        BvNand "bvnand", BvNor "bvnor", BvXnor "bvxnor", BvUdiv "bvudiv", BvUrem "bvurem", BvSdiv "bvsdiv",
        BvSrem "bvsrem", BvSmod "bvsmod", BvShl "bvshl", BvLshr "bvlshr", BvAshr "bvashr"
    }
    BitsTo(Sort::BitVec(1)) => { BvComp "bvcomp" }
    BitsTo(Bool) => {
        BvUlt "bvult", BvUle "bvule", BvUgt "bvugt", BvUge "bvuge", BvSlt "bvslt", BvSle "bvsle", BvSgt "bvsgt",
        BvSge "bvsge"
    }
    Other("((_ BitVec m) (_ BitVec n) ...) (_ BitVec m+n)") => { Concat "concat" }
    Other("((_ BitVec n)) Int") => { BvToNat "bv2nat" }
    Other("((Array K V) K) V") => { Select "select" }
    Other("((Array K V) K V) (Array K V)") => { Store "store" }
    Many(1, String, String) => { StrConcat "str.++" }
    Fixed(&[String], Int) => { StrLen "str.len", StrToCode "str.to_code", StrToInt "str.to_int" }
    Many(2, String, Bool) => { StrLt "str.<", StrLe "str.<=" }
    Fixed(&[String, Int], String) => { StrAt "str.at" }
    Fixed(&[String, Int, Int], String) => { StrSubstr "str.substr" }
    Fixed(&[String, String], Bool) => {
        StrPrefixOf "str.prefixof", StrSuffixOf "str.suffixof", StrContains "str.contains"
    }
    Fixed(&[String, String, Int], Int) => { StrIndexOf "str.indexof" }
    Fixed(&[String, String, String], String) => { StrReplace "str.replace", StrReplaceAll "str.replace_all" }
    Fixed(&[String, RegLan, String], String) => { StrReplaceRe "str.replace_re", StrReplaceReAll "str.replace_re_all" }
    Fixed(&[String], Bool) => { StrIsDigit "str.is_digit" }
    Fixed(&[Int], String) => { StrFromCode "str.from_code", StrFromInt "str.from_int" }
    Fixed(&[String], RegLan) => { StrToRe "str.to_re" }
    Fixed(&[String, RegLan], Bool) => { StrInRe "str.in_re" }
    Fixed(&[], RegLan) => { ReNone "re.none", ReAll "re.all", ReAllChar "re.allchar" }
    Many(2, RegLan, RegLan) => { ReConcat "re.++", ReUnion "re.union", ReInter "re.inter", ReDiff "re.diff" }
    Fixed(&[RegLan], RegLan) => { ReStar "re.*", RePlus "re.+", ReOpt "re.opt", ReComp "re.comp" }
    Fixed(&[String, String], RegLan) => { ReRange "re.range" }
}

/// Names from before SMT-LIB 2.6 and after it, which solvers also take.
static ALIASES: &[(&str, Op)] = &[
    ("bv2int", Op::BvToNat),
    ("ubv_to_int", Op::BvToNat),
    ("str.to.int", Op::StrToInt),
    ("int.to.str", Op::StrFromInt),
    ("str.to.re", Op::StrToRe),
    ("str.in.re", Op::StrInRe),
    ("re.nostr", Op::ReNone),
];

impl Op {
    /// The operators of the theories that are written as one symbol.
    pub fn plain() -> &'static [Op] {
        PLAIN
    }

    /// The operator of a theory that is written as this symbol. For `-` it is `Sub`, not `Neg`.
    pub fn named(name: &str) -> Option<Op> {
        static BY_NAME: LazyLock<FxHashMap<&str, &Op>> = LazyLock::new(|| {
            let names = PLAIN.iter().filter(|op| **op != Op::Neg).map(|op| (op.name(), op));
            names.chain(ALIASES.iter().map(|(name, op)| (*name, op))).collect()
        });
        BY_NAME.get(name).map(|&op| op.clone())
    }

    /// The operator that is written `(_ NAME INDEX...)`.
    pub fn indexed(name: &str, indices: &[u32]) -> Option<Op> {
        Some(match (name, indices) {
            ("extract", &[high, low]) => Op::Extract(high, low),
            ("zero_extend", &[bits]) => Op::ZeroExtend(bits),
            ("sign_extend", &[bits]) => Op::SignExtend(bits),
            ("rotate_left", &[bits]) => Op::RotateLeft(bits),
            ("rotate_right", &[bits]) => Op::RotateRight(bits),
            ("repeat", &[times]) => Op::Repeat(times),
            ("int2bv" | "int_to_bv" | "nat2bv", &[width]) => Op::IntToBv(width),
            ("re.^", &[times]) => Op::RePower(times),
            ("re.loop", &[least, most]) => Op::ReLoop(least, most),
            _ => return None,
        })
    }

    /// The SMT-LIB symbol, without indices or bars: `extract`, `const` for a constant array, `is` for a tester.
    pub fn name(&self) -> &str {
        match self {
            Op::Extract(..) => "extract",
            Op::ZeroExtend(_) => "zero_extend",
            Op::SignExtend(_) => "sign_extend",
            Op::RotateLeft(_) => "rotate_left",
            Op::RotateRight(_) => "rotate_right",
            Op::Repeat(_) => "repeat",
            Op::IntToBv(_) => "int2bv",
            Op::RePower(_) => "re.^",
            Op::ReLoop(..) => "re.loop",
            Op::ConstArray(_) => "const",
            Op::Is(_) => "is",
            Op::Construct(name) | Op::Field { selector: name, .. } => name,
            Op::Call(function) => &function.name,
            _ => plain(self).map_or("", |(name, _)| name),
        }
    }

    /// The numbers in `(_ NAME INDEX...)`; none for an operator that is not written so.
    pub fn indices(&self) -> Vec<u32> {
        match *self {
            Op::Extract(first, second) | Op::ReLoop(first, second) => vec![first, second],
            Op::ZeroExtend(index)
            | Op::SignExtend(index)
            | Op::RotateLeft(index)
            | Op::RotateRight(index)
            | Op::Repeat(index)
            | Op::IntToBv(index)
            | Op::RePower(index) => vec![index],
            _ => vec![],
        }
    }

    /// The sorts that a theory's operator takes and gives, for people to read: `(Int Int ...) Bool`.
    pub fn signature(&self) -> String {
        let name = |sort: &Sort| match sort {
            Sort::BitVec(width) => format!("(_ BitVec {width})"),
            _ => format!("{sort:?}"),
        };
        let bits = "(_ BitVec n)";
        match plain(self).map(|(_, shape)| shape) {
            Some(Shape::Fixed(args, result)) => {
                format!("({}) {}", args.iter().map(name).collect::<Vec<_>>().join(" "), name(&result))
            }
            Some(Shape::Many(_, arg, result)) => format!("({0} {0} ...) {1}", name(&arg), name(&result)),
            Some(Shape::Bits(_, 1)) => format!("({bits}) {bits}"),
            Some(Shape::Bits(_, 2)) => format!("({bits} {bits}) {bits}"),
            Some(Shape::Bits(..)) => format!("({bits} {bits} ...) {bits}"),
            Some(Shape::BitsTo(result)) => format!("({bits} {bits}) {}", name(&result)),
            Some(Shape::Other(text)) => text.into(),
            None => match self {
                Op::Extract(high, low) => format!("({bits}) (_ BitVec {high}-{low}+1), where n > {high} >= {low}"),
                Op::ZeroExtend(more) | Op::SignExtend(more) => format!("({bits}) (_ BitVec n+{more})"),
                Op::Repeat(times) => format!("({bits}) (_ BitVec n*{times})"),
                Op::IntToBv(width) => format!("(Int) (_ BitVec {width})"),
                Op::RePower(_) | Op::ReLoop(..) => "(RegLan) RegLan".into(),
                Op::ConstArray(_) => "(V) (Array K V)".into(),
                _ => format!("({bits}) {bits}"),
            },
        }
    }

    /// The sort of this operator applied to arguments of these sorts, or `None` where that is ill-sorted.
    ///
    /// Where several term types have a constructor of one name and the same children, it gives the first.
    pub fn result_sort(&self, args: &[Sort], language: &Language) -> Option<Sort> {
        let alike = || args.windows(2).all(|pair| pair[0] == pair[1]);
        let bits = || matches!(args, [Sort::BitVec(_), ..]) && alike();
        match plain(self).map(|(_, shape)| shape) {
            Some(Shape::Fixed(wanted, result)) => (args == wanted).then_some(result),
            Some(Shape::Many(least, wanted, result)) => {
                (args.len() >= least && args.iter().all(|arg| *arg == wanted)).then_some(result)
            }
            Some(Shape::Bits(least, most)) => ((least..=most).contains(&args.len()) && bits()).then(|| args[0].clone()),
            Some(Shape::BitsTo(result)) => (args.len() == 2 && bits()).then_some(result),
            Some(Shape::Other(_)) | None => match (self, args) {
                (Op::Eq | Op::Distinct, [_, _, ..]) => alike().then_some(Sort::Bool),
                (Op::Ite, [Sort::Bool, then, otherwise]) => (then == otherwise).then(|| then.clone()),
                (Op::Select, [Sort::Array(keys, values), key]) => (**keys == *key).then(|| (**values).clone()),
                (Op::Store, [array @ Sort::Array(keys, values), key, value]) => {
                    (**keys == *key && **values == *value).then(|| array.clone())
                }
                (Op::ConstArray(array @ Sort::Array(_, values)), [value]) => {
                    (**values == *value).then(|| array.clone())
                }
                (Op::BvToNat, [Sort::BitVec(_)]) => Some(Sort::Int),
                (Op::RePower(_) | Op::ReLoop(..), [Sort::RegLan]) => Some(Sort::RegLan),
                (Op::Call(function), _) => {
                    function.params.iter().map(|param| &param.sort).eq(args).then(|| function.result.clone())
                }
                (Op::Construct(_) | Op::Is(_) | Op::Field { .. }, _) => self.declared_sort(args, language),
                _ => self.result_width(args).filter(|&width| width > 0).map(Sort::BitVec),
            },
        }
    }

    fn result_width(&self, args: &[Sort]) -> Option<u32> {
        match (self, args) {
            (Op::Concat, [_, _, ..]) => args.iter().try_fold(0u32, |sum, arg| match arg {
                Sort::BitVec(width) => Some(sum.saturating_add(*width)),
                _ => None,
            }),
            (&Op::Extract(high, low), &[Sort::BitVec(width)]) => (low <= high && high < width).then(|| high - low + 1),
            (Op::ZeroExtend(more) | Op::SignExtend(more), [Sort::BitVec(width)]) => Some(width.saturating_add(*more)),
            (Op::RotateLeft(_) | Op::RotateRight(_), [Sort::BitVec(width)]) => Some(*width),
            (Op::Repeat(times), [Sort::BitVec(width)]) => Some(width.saturating_mul(*times)),
            (Op::IntToBv(width), [Sort::Int]) => Some(*width),
            _ => None,
        }
    }

    fn declared_sort(&self, args: &[Sort], language: &Language) -> Option<Sort> {
        // The sorts of a constructor's fields, if the sort has that constructor.
        let fields = |sort: &Sort, name: &str| -> Option<Vec<Sort>> {
            match sort {
                Sort::Datatype(datatype) => {
                    let found = language.datatype_named(datatype)?.constructors.iter().find(|c| *c.name == *name)?;
                    Some(found.fields.iter().map(|field| field.sort.clone()).collect())
                }
                Sort::Term(term_type) => {
                    let productions = &language.term_types[language.term_type_named(term_type)?].productions;
                    Some(productions.iter().find(|production| *production.name == *name)?.children.clone())
                }
                _ => None,
            }
        };
        match (self, args) {
            (Op::Is(name), [sort]) => fields(sort, name).map(|_| Sort::Bool),
            (Op::Field { constructor, index, .. }, [sort]) => fields(sort, constructor)?.get(*index).cloned(),
            (Op::Construct(name), _) => {
                declared_sorts(language).find(|sort| fields(sort, name).as_deref() == Some(args))
            }
            _ => None,
        }
    }
}

fn declared_sorts(language: &Language) -> impl Iterator<Item = Sort> {
    let datatypes = language.datatypes.iter().map(|datatype| Sort::Datatype(datatype.name.clone()));
    datatypes.chain(language.term_types.iter().map(|term_type| Sort::Term(term_type.name.clone())))
}

impl Expr {
    /// The sort of this expression, given those of its variables; `None` if it is ill-sorted.
    ///
    /// A constant array without entries does not tell the sort of its keys, and is taken to have `Int` keys. The
    /// reader never makes one: it keeps `Op::ConstArray`.
    pub fn sort(&self, language: &Language, var: &impl Fn(Var) -> Sort) -> Option<Sort> {
        match self {
            Expr::Var(variable) => Some(var(*variable)),
            Expr::Const(value) => sort_of(value, language),
            Expr::App(op, args) => {
                let sorts: Option<Vec<Sort>> = args.iter().map(|arg| arg.sort(language, var)).collect();
                op.result_sort(&sorts?, language)
            }
        }
    }
}

fn sort_of(value: &Value, language: &Language) -> Option<Sort> {
    Some(match value {
        Value::Bool(_) => Sort::Bool,
        Value::Int(_) => Sort::Int,
        Value::BitVec(bits) => Sort::BitVec(bits.width()),
        Value::String(_) => Sort::String,
        Value::Array(array) => {
            let keys = array.entries().keys().next().map_or(Some(Sort::Int), |key| sort_of(key, language))?;
            Sort::Array(keys.into(), sort_of(array.default_value(), language)?.into())
        }
        Value::Node(node) => {
            let name = node.constructor();
            let datatype = language.datatypes.iter().find(|d| d.constructors.iter().any(|c| c.name == *name));
            let term_type = language.term_types.iter().find(|t| t.productions.iter().any(|p| p.name == *name));
            match (datatype, term_type) {
                (Some(datatype), _) => Sort::Datatype(datatype.name.clone()),
                (_, Some(term_type)) => Sort::Term(term_type.name.clone()),
                _ => Sort::RegLan,
            }
        }
    })
}
