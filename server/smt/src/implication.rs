//! One Horn clause, and its cases by constructor.

use semlens_language::{Constructor, Expr, Language, Op, Param, RelationId, Sort, Value, Var};

use crate::logic::{equal, fold};

/// How many cases one clause may be split into.
const MOST_CASES: usize = 64;

/// An application of a relation.
#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: RelationId,
    pub term: Expr,
    pub inputs: Vec<Expr>,
    pub outputs: Vec<Expr>,
}

/// Premises and conditions that together imply the head, or else are never met.
#[derive(Clone)]
pub(crate) struct Implication {
    pub vars: Vec<(Var, Param)>,
    pub premises: Vec<Atom>,
    pub conditions: Vec<Expr>,
    pub head: Option<Atom>,
}

impl Implication {
    /// Writes the head's term where a premise runs it again. Any other use of it gets an equation.
    pub fn define_subject(&mut self) {
        let Some(head) = &self.head else { return };
        let subject = Expr::Var(Var::Subject);
        for premise in self.premises.iter_mut().filter(|premise| premise.term == subject) {
            premise.term = head.term.clone();
        }
        let arguments = self.premises.iter().flat_map(|run| run.inputs.iter().chain(&run.outputs).chain([&run.term]));
        if arguments.chain(&self.conditions).any(|expr| expr.vars().contains(&Var::Subject)) {
            self.conditions.push(equal(subject, head.term.clone()));
        }
    }

    /// Adds that all its expressions have a value.
    pub fn require_values(&mut self) {
        let evaluated = self.conditions.iter().chain(self.premises.iter().flat_map(|premise| &premise.inputs));
        for condition in evaluated.flat_map(Expr::domain).collect::<Vec<_>>() {
            if !self.conditions.contains(&condition) {
                self.conditions.push(condition);
            }
        }
    }

    /// The same with patterns for testers and selectors, which Horn solvers give up on.
    pub fn cases(self, language: &Language) -> Vec<Implication> {
        let (mut pending, mut done, mut made) = (vec![self], Vec::new(), 1);
        while let Some(next) = pending.pop() {
            match next.tested(language).filter(|(_, constructors)| made + constructors.len() <= MOST_CASES) {
                Some((var, constructors)) => {
                    made += constructors.len();
                    pending.extend(constructors.iter().rev().filter_map(|one| next.clone().assuming(var, one)));
                }
                None => done.push(next),
            }
        }
        done
    }

    /// A variable that a condition tests, with the constructors of its datatype.
    fn tested<'a>(&self, language: &'a Language) -> Option<(Var, &'a [Constructor])> {
        let mut tested = Vec::new();
        for condition in &self.conditions {
            condition.walk(&mut |part| {
                if let Expr::App(Op::Is(_), args) = part
                    && let [Expr::Var(var)] = **args
                {
                    tested.push(var);
                }
            });
        }
        self.vars.iter().filter(|(var, _)| tested.contains(var)).find_map(|(var, param)| match &param.sort {
            Sort::Datatype(name) => Some((*var, &*language.datatype_named(name)?.constructors)),
            _ => None,
        })
    }

    /// The case in which a variable has this constructor, unless that plainly cannot be.
    fn assuming(mut self, var: Var, constructor: &Constructor) -> Option<Implication> {
        // No local's place is as high as the number of variables.
        let fields = (self.vars.len()..).map(Var::Local).zip(constructor.fields.iter().cloned());
        let fields: Vec<(Var, Param)> = fields.collect();
        let pattern = Expr::app(Op::Construct(constructor.name.clone()), fields.iter().map(|(var, _)| Expr::Var(*var)));
        self.vars.extend(fields);
        let known = |other| if other == var { pattern.clone() } else { Expr::Var(other) };
        let arguments = self.premises.iter_mut().flat_map(|run| run.inputs.iter_mut().chain(&mut run.outputs));
        for expr in arguments.chain(&mut self.conditions) {
            *expr = fold(&expr.substitute(&known));
        }
        self.conditions.retain(|condition| *condition != Expr::Const(Value::Bool(true)));
        self.conditions.insert(0, equal(Expr::Var(var), pattern));
        (!self.conditions.contains(&Expr::Const(Value::Bool(false)))).then_some(self)
    }
}
