//! What the search builds expressions from, each compiled to run on columns.

use std::sync::{Arc, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use semlens_language::{Env, Expr, Function, Language, Name, Op, Sort, Value, Var};

use super::kernel::{self, Column};
use super::words::{Interner, MISSING, Word, fits_word};
use crate::expr::instance;

pub const MAX_ARITY: usize = 4;

/// How much dearer than a loop over words it is to go through values.
const EXACT_WORK: usize = 20;
/// Interpreting a recursive function on a sample's value takes about as long as so many operators.
const TURNS: usize = 40;

/// What an operator is good for, besides enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// Reads a part of its argument, which then counts as a column.
    Part,
    /// Gives the same value in another sort.
    Conversion,
    /// Gives the next value that a loop or a recursion goes on with. It is not enumerated.
    Step,
    /// Builds a container. Deduction finds those far sooner, so it is not enumerated either.
    Build,
}

/// An operator of a theory, a named function, or a short idiom that the search treats as one.
pub struct Operator {
    /// Names its arguments as `Var::Input`.
    pub body: Expr,
    pub args: Vec<Sort>,
    pub result: Sort,
    pub cost: usize,
    pub commutes: bool,
    pub role: Role,
    pub kernel: Kernel,
}

impl Operator {
    pub fn of(&self, args: &[Expr]) -> Expr {
        instance(&self.body, args)
    }
}

type OnColumns = dyn Fn(&[Column], &mut [Word]) + Send + Sync;

type OnValues = dyn Fn(&[Value]) -> Option<Value> + Send + Sync;

/// A fast way to compute a function whose definition is long or recursive.
#[derive(Clone)]
pub enum Native {
    Words(Arc<OnColumns>),
    /// `None` where the function has no value, or one that is too large to be of use.
    Values(Arc<OnValues>),
}

impl Native {
    pub fn values(compute: impl Fn(&[Value]) -> Option<Value> + Send + Sync + 'static) -> Native {
        Native::Values(Arc::new(compute))
    }

    /// For a function of up to three bit-vectors or truth values, each of which fits a word.
    pub fn words(compute: impl Fn(u64, u64, u64) -> u64 + Send + Sync + 'static) -> Native {
        Native::Words(Arc::new(move |args, out| {
            let [a, b, c] = [0, 1, 2].map(|place| args[place % args.len()].1);
            for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
                let is_missing = a == MISSING || b == MISSING || c == MISSING;
                *out = if is_missing { MISSING } else { compute(a as u64, b as u64, c as u64) as Word };
            }
        }))
    }
}

/// The functions that have a fast way, by their name. A rule that was stored has copies of them.
#[derive(Default)]
pub struct Natives(RwLock<FxHashMap<Name, Vec<Paired>>>);

type Paired = (Arc<Function>, Native);

impl Natives {
    pub fn add(&self, function: &Arc<Function>, native: Native) {
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        known.entry(function.name.clone()).or_default().push((function.clone(), native));
    }

    pub fn get(&self, function: &Arc<Function>) -> Option<Native> {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let mut namesakes = known.get(&function.name)?.iter();
        namesakes.find(|(own, _)| Arc::ptr_eq(own, function) || own == function).map(|(_, native)| native.clone())
    }
}

/// An expression over `Var::Input`, ready to run on columns.
pub struct Kernel {
    code: Code,
    /// The work of one application.
    pub work: usize,
}

enum Code {
    Plain(Op),
    Native(Native),
    /// Each instruction reads the arguments and earlier instructions. The last gives the result.
    Program(Vec<(Sort, Instruction)>),
    /// Row by row, where a program would number many values that nobody needs again.
    Exact(Expr),
}

enum Instruction {
    Argument(usize),
    Constant(Value),
    Apply(Kernel, Vec<usize>),
}

impl Kernel {
    /// `None` where the expression is ill-sorted.
    pub fn compile(body: &Expr, args: &[Sort], language: &Language, natives: &Natives) -> Option<(Kernel, Sort)> {
        let sort_of = |var| if let Var::Input(place) = var { args[place].clone() } else { Sort::Bool };
        let result = language.sort_of(body, &sort_of)?;
        let in_words = args.iter().chain([&result]).all(fits_word);
        let is_plain = |own: &[Expr]| own.iter().cloned().eq((0..args.len()).map(|place| Expr::Var(Var::Input(place))));
        let kernel = match body {
            Expr::App(op, own) if is_plain(own) => match op.function().map(|it| (it, natives.get(it))) {
                None => Kernel { code: Code::Plain(op.clone()), work: if in_words { 1 } else { EXACT_WORK } },
                Some((_, Some(native @ Native::Words(_)))) => Kernel { code: Code::Native(native), work: 1 },
                Some((_, Some(native))) => Kernel { code: Code::Native(native), work: 2 * EXACT_WORK },
                Some((function, None)) if function.is_recursive() => {
                    Kernel { code: Code::Exact(body.clone()), work: EXACT_WORK * TURNS }
                }
                Some((function, None)) => Kernel::compile(&function.body, args, language, natives)?.0,
            },
            _ if in_words => {
                let mut program = Vec::new();
                emit(body, args, &mut program, language, natives)?;
                let work = |(_, instruction): &(Sort, Instruction)| match instruction {
                    Instruction::Apply(kernel, _) => kernel.work,
                    _ => 0,
                };
                Kernel { work: 1 + program.iter().map(work).sum::<usize>(), code: Code::Program(program) }
            }
            _ => Kernel { code: Code::Exact(body.clone()), work: EXACT_WORK * (1 + body.size().ilog2() as usize) },
        };
        Some((kernel, result))
    }

    /// The theory's operator, if the expression only applies one.
    pub fn plain(&self) -> Option<&Op> {
        if let Code::Plain(op) = &self.code { Some(op) } else { None }
    }

    pub fn run(&self, args: &[Column], out: &mut [Word], interner: &mut Interner) {
        match &self.code {
            Code::Plain(op) => kernel::apply(op, args, out, interner),
            Code::Native(Native::Words(compute)) => compute(args, out),
            Code::Native(Native::Values(compute)) => kernel::exact(args, out, interner, &**compute),
            Code::Exact(body) => {
                kernel::exact(args, out, interner, &|inputs| body.eval(&Env { inputs, ..Env::default() }).ok())
            }
            Code::Program(program) => {
                let rows = out.len();
                let mut words = vec![MISSING; rows * program.len()];
                for (place, (_, instruction)) in program.iter().enumerate() {
                    let (earlier, own) = words.split_at_mut(place * rows);
                    let own = &mut own[..rows];
                    match instruction {
                        Instruction::Argument(place) => own.copy_from_slice(args[*place].1),
                        Instruction::Constant(value) => own.fill(interner.word(value)),
                        Instruction::Apply(kernel, from) => {
                            let column = |&from: &usize| (&program[from].0, &earlier[from * rows..][..rows]);
                            kernel.run(&from.iter().map(column).collect::<Vec<_>>(), own, interner);
                        }
                    }
                }
                out.copy_from_slice(&words[words.len() - rows..]);
            }
        }
    }
}

/// Adds the instructions for an expression, and gives the place of the last.
fn emit(
    expr: &Expr,
    args: &[Sort],
    program: &mut Vec<(Sort, Instruction)>,
    language: &Language,
    natives: &Natives,
) -> Option<usize> {
    let instruction = match expr {
        Expr::Var(Var::Input(place)) => (args.get(*place)?.clone(), Instruction::Argument(*place)),
        Expr::Var(_) => return None,
        Expr::Const(value) => (language.sort_of(expr, &|_| Sort::Bool)?, Instruction::Constant(value.clone())),
        Expr::App(op, own) => {
            let from: Vec<usize> =
                own.iter().map(|arg| emit(arg, args, program, language, natives)).collect::<Option<_>>()?;
            let sorts: Vec<Sort> = from.iter().map(|&place| program[place].0.clone()).collect();
            let plain = Expr::app(op.clone(), (0..own.len()).map(|place| Expr::Var(Var::Input(place))));
            let (kernel, sort) = Kernel::compile(&plain, &sorts, language, natives)?;
            (sort, Instruction::Apply(kernel, from))
        }
    };
    program.push(instruction);
    Some(program.len() - 1)
}
