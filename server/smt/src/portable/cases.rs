//! Takes out of a conjunction what only a variable and an equation can say: selectors, testers, constant arrays, and
//! calls of the functions that have those.
//!
//! What is sure to be evaluated becomes a condition before its use. What stands in a branch is made sure first, by one
//! case for each way that the branch can go. So each case runs just where the conjunction did.

use semlens_language::{Expr, Language, Name, Op, Param, Sort, Value, Var};

use crate::logic::{equal, fold, not};

/// How many cases one conjunction may be split into.
const MOST_CASES: usize = 256;
/// How many cases may be looked at on the way, of which most may be dropped.
const MOST_STEPS: usize = 64 * MOST_CASES;

/// A conjunction over `Var::Local`s.
#[derive(Clone, Default)]
pub(super) struct Case {
    pub vars: Vec<Param>,
    pub conditions: Vec<Expr>,
}

/// What stands for the things that are taken out.
pub(super) trait Substitutes {
    /// Whether a call of this operator must go.
    fn is_impure(&self, op: &Op) -> bool;

    /// The condition that a recursive function gives its last argument on the others.
    fn graph(&mut self, function: &Op, args: Vec<Expr>) -> Expr;

    /// The condition that every cell of an array has one value.
    fn filled(&mut self, sort: &Sort, array: Expr, value: Expr) -> Expr;
}

impl Case {
    /// Cases that have none of those things, and of which one holds exactly where this does. `None` if too many.
    pub fn split(self, language: &Language, substitutes: &mut dyn Substitutes) -> Option<Vec<Case>> {
        let (mut pending, mut done) = (vec![self], Vec::new());
        let mut steps = 0..MOST_STEPS;
        while let Some(mut case) = pending.pop() {
            steps.next()?;
            case.simplify();
            if case.conditions.contains(&truth(false)) {
                continue;
            }
            let mut conditions = case.conditions.iter().enumerate();
            match conditions.find_map(|(place, condition)| Some((place, next(condition, substitutes)?.clone()))) {
                Some((place, part)) => {
                    pending.extend(case.without(place, &part, language, substitutes)?.into_iter().rev())
                }
                None => done.push(case),
            }
            if done.len() + pending.len() > MOST_CASES {
                return None;
            }
        }
        Some(done)
    }

    /// Uses what equations say of constructors, and drops what is then plain.
    fn simplify(&mut self) {
        let mut pending: Vec<Expr> = std::mem::take(&mut self.conditions).into_iter().rev().collect();
        let mut known: Vec<(Expr, Expr)> = Vec::new();
        while let Some(condition) = pending.pop() {
            match fold(&with_known(&condition, &known)) {
                Expr::App(Op::And, parts) => pending.extend(parts.iter().rev().cloned()),
                Expr::Const(Value::Bool(true)) => {}
                condition => {
                    if let Expr::App(Op::Eq, sides) = &condition
                        && let [subject, pattern @ Expr::App(constructor @ Op::Construct(_), _)] = &**sides
                    {
                        let is_other = |(of, other): &(Expr, Expr)| {
                            of == subject && !matches!(other, Expr::App(op, _) if op == constructor)
                        };
                        self.conditions.extend(known.iter().any(is_other).then(|| truth(false)));
                        known.push((subject.clone(), pattern.clone()));
                    }
                    self.conditions.push(condition);
                }
            }
        }
    }

    /// The cases that are one step nearer to being rid of a part of the condition at this place.
    fn without(
        mut self,
        place: usize,
        part: &Expr,
        language: &Language,
        substitutes: &mut dyn Substitutes,
    ) -> Option<Vec<Case>> {
        let Expr::App(op, args) = part else { return None };
        let sort_of = |expr: &Expr| {
            expr.sort(language, &|var| if let Var::Local(at) = var { self.vars[at].sort.clone() } else { Sort::Bool })
        };
        let (condition, value) = match op {
            Op::Is(_) | Op::Field { .. } => {
                let mut constructors = constructors(language, &sort_of(&args[0])?)?;
                constructors.retain(|(name, _)| !matches!(op, Op::Field { constructor, .. } if constructor != name));
                let case = |(name, fields): (Name, Vec<Param>)| {
                    let mut case = self.clone();
                    let pattern = Expr::app(Op::Construct(name), fields.into_iter().map(|field| case.variable(field)));
                    case.conditions.insert(place, equal(args[0].clone(), pattern));
                    case
                };
                return Some(constructors.into_iter().map(case).collect());
            }
            Op::Ite | Op::And | Op::Or | Op::Implies => {
                let case = |holds: bool| {
                    let decided = Expr::app(op.clone(), [truth(holds)].into_iter().chain(args[1..].iter().cloned()));
                    let test = if holds { args[0].clone() } else { not(args[0].clone()) };
                    self.clone().replacing(place, part, &shortened(&decided), test)
                };
                return Some([true, false].map(case).into());
            }
            Op::ConstArray(sort) => {
                let array = self.variable(Param { name: "array".into(), sort: sort.clone() });
                (substitutes.filled(sort, array.clone(), args[0].clone()), array)
            }
            Op::Call(function) if op.function().is_some_and(|function| !function.is_recursive()) => {
                let argument = |var| if let Var::Input(at) = var { args[at].clone() } else { Expr::Var(var) };
                (truth(true), function.body.substitute(&argument))
            }
            Op::Call(function) => {
                let result = self.variable(Param { name: "result".into(), sort: function.result.clone() });
                (substitutes.graph(op, args.iter().cloned().chain([result.clone()]).collect()), result)
            }
            _ => return None,
        };
        Some(vec![self.replacing(place, part, &value, condition)])
    }

    fn variable(&mut self, param: Param) -> Expr {
        self.vars.push(param);
        Expr::Var(Var::Local(self.vars.len() - 1))
    }

    /// With a condition put before this place, and `new` for `old` from there on.
    fn replacing(mut self, place: usize, old: &Expr, new: &Expr, condition: Expr) -> Case {
        self.conditions[place..].iter_mut().for_each(|expr| *expr = replace(expr, old, new));
        self.conditions.insert(place, condition);
        self
    }
}

/// The first part, in the order of evaluation, that must go, or the choice that decides whether it is evaluated.
fn next<'a>(expr: &'a Expr, substitutes: &dyn Substitutes) -> Option<&'a Expr> {
    let Expr::App(op, args) = expr else { return None };
    let is_choice = matches!(op, Op::Ite | Op::And | Op::Or | Op::Implies);
    match args.iter().enumerate().find_map(|(place, arg)| Some((place, next(arg, substitutes)?))) {
        Some((1.., _)) if is_choice => Some(expr),
        Some((_, part)) => Some(part),
        None => substitutes.is_impure(op).then_some(expr),
    }
}

/// A choice whose first operand is a truth value, without that operand.
fn shortened(choice: &Expr) -> Expr {
    match choice {
        Expr::App(op @ (Op::Or | Op::Implies), args) if args[0] == truth(*op == Op::Implies) => match &args[1..] {
            [only] => only.clone(),
            rest => Expr::app(op.clone(), rest.iter().cloned()),
        },
        Expr::App(Op::Implies, _) => truth(true),
        _ => fold(choice),
    }
}

/// With the pattern for each subject of a tester or a selector that has one.
fn with_known(expr: &Expr, known: &[(Expr, Expr)]) -> Expr {
    let Expr::App(op, args) = expr else { return expr.clone() };
    let args: Vec<Expr> = args.iter().map(|arg| with_known(arg, known)).collect();
    let pattern = || known.iter().find(|(subject, _)| *subject == args[0]).map(|(_, pattern)| pattern.clone());
    match op {
        Op::Is(_) | Op::Field { .. } => match (op, pattern()) {
            (Op::Field { constructor, .. }, Some(Expr::App(Op::Construct(name), _))) if *constructor != name => {
                Expr::app(op.clone(), args)
            }
            (_, Some(pattern)) => fold(&Expr::app(op.clone(), [pattern])),
            (_, None) => Expr::app(op.clone(), args),
        },
        _ => Expr::app(op.clone(), args),
    }
}

fn replace(expr: &Expr, old: &Expr, new: &Expr) -> Expr {
    match expr {
        _ if expr == old => new.clone(),
        Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| replace(arg, old, new))),
        _ => expr.clone(),
    }
}

fn constructors(language: &Language, sort: &Sort) -> Option<Vec<(Name, Vec<Param>)>> {
    match sort {
        Sort::Datatype(name) => Some(
            language.datatype_named(name)?.constructors.iter().map(|it| (it.name.clone(), it.fields.clone())).collect(),
        ),
        Sort::Term(name) => {
            let child = |sort: &Sort| Param { name: "child".into(), sort: sort.clone() };
            let productions = language.term_types[language.term_type_named(name)?].productions.iter();
            Some(productions.map(|it| (it.name.clone(), it.children.iter().map(child).collect())).collect())
        }
        _ => None,
    }
}

fn truth(value: bool) -> Expr {
    Expr::Const(Value::Bool(value))
}
