use std::sync::Arc;

use crate::{Op, Value};

/// A variable of a clause, by position, so that names matter only to reading and printing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// An input of the relation, by its place in `Relation::inputs`; in a function's body, a parameter.
    Input(usize),
    /// A child of the production: a term or a value.
    Child(usize),
    /// The whole term.
    Subject,
    /// A variable that a step binds, by its place in `Clause::locals`.
    Local(usize),
}

/// A well-sorted SMT term without binders. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Var(Var),
    Const(Value),
    App(Op, Arc<[Expr]>),
}

impl Expr {
    pub fn app(op: Op, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::App(op, args.into_iter().collect())
    }

    /// The number of operators and leaves.
    pub fn size(&self) -> usize {
        match self {
            Expr::App(_, args) => 1 + args.iter().map(Expr::size).sum::<usize>(),
            _ => 1,
        }
    }

    /// Calls `visit` on every subexpression, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        if let Expr::App(_, args) = self {
            args.iter().for_each(|arg| arg.walk(visit));
        }
    }

    /// The variables that occur, each once, in order of appearance.
    pub fn vars(&self) -> Vec<Var> {
        let mut found = Vec::new();
        self.walk(&mut |expr| match expr {
            Expr::Var(var) if !found.contains(var) => found.push(*var),
            _ => {}
        });
        found
    }

    /// This expression with every variable replaced.
    pub fn substitute(&self, replace: &impl Fn(Var) -> Expr) -> Expr {
        match self {
            Expr::Var(var) => replace(*var),
            Expr::Const(_) => self.clone(),
            Expr::App(op, args) => Expr::app(op.clone(), args.iter().map(|arg| arg.substitute(replace))),
        }
    }

    /// The opposite of a condition.
    pub(crate) fn negated(&self) -> Expr {
        match self {
            Expr::App(Op::Not, args) => args[0].clone(),
            _ => Expr::app(Op::Not, [self.clone()]),
        }
    }

    /// This expression with every operator replaced.
    pub fn map_ops(&self, replace: &mut impl FnMut(&Op) -> Op) -> Expr {
        match self {
            Expr::App(op, args) => Expr::app(replace(op), args.iter().map(|arg| arg.map_ops(replace))),
            _ => self.clone(),
        }
    }
}
