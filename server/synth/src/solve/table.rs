//! The examples that a search must fit: one row for each, one column for each thing that a rule can see.

use std::cell::RefCell;
use std::rc::Rc;

use dashu_int::IBig;
use semlens_language::{Expr, Language, Op, Sort, Value, Var};

use super::bits::Bits;
use super::kernel;
use super::words::{Interner, MISSING, Word};

/// An expression over the columns, which it names as `Var::Local`, with its word in each row.
#[derive(Clone, Debug)]
pub struct Term {
    pub expr: Expr,
    pub sort: Sort,
    pub words: Rc<[Word]>,
}

impl Term {
    pub fn rows_where(&self, word: Word) -> Bits {
        Bits::from_fn(self.words.len(), |row| self.words[row] == word)
    }
}

/// What an expression must give, in the rows that matter.
#[derive(Clone, Debug)]
pub struct Goal {
    pub sort: Sort,
    pub rows: Bits,
    pub words: Rc<[Word]>,
}

impl Goal {
    pub fn within(&self, rows: Bits) -> Goal {
        Goal { rows, ..self.clone() }
    }

    pub fn is_met_by(&self, term: &Term) -> bool {
        term.sort == self.sort && self.rows.iter().all(|row| term.words[row] == self.words[row])
    }

    pub fn rows_met_by(&self, term: &Term) -> Bits {
        self.rows.filter(|row| term.words[row] == self.words[row])
    }
}

pub struct Table<'a> {
    pub language: &'a Language,
    pub rows: usize,
    columns: RefCell<Vec<Term>>,
    pub(super) interner: RefCell<Interner>,
}

impl<'a> Table<'a> {
    pub fn new(language: &'a Language, rows: usize) -> Table<'a> {
        Table { language, rows, columns: RefCell::default(), interner: RefCell::default() }
    }

    pub fn words<'v>(&self, values: impl IntoIterator<Item = Option<&'v Value>>) -> Rc<[Word]> {
        let mut interner = self.interner.borrow_mut();
        values.into_iter().map(|value| value.map_or(MISSING, |value| interner.word(value))).collect()
    }

    /// Adds a column, and gives its place.
    pub fn push(&self, sort: Sort, words: Rc<[Word]>) -> usize {
        let mut columns = self.columns.borrow_mut();
        let place = columns.len();
        columns.push(Term { expr: Expr::Var(Var::Local(place)), sort, words });
        place
    }

    pub fn column(&self, place: usize) -> Term {
        self.columns.borrow()[place].clone()
    }

    pub fn value(&self, word: Word, sort: &Sort) -> Option<Value> {
        self.interner.borrow().value(word, sort)
    }

    /// The number in an integer's or a bit-vector's word.
    pub fn number(&self, word: Word, sort: &Sort) -> Option<IBig> {
        match self.value(word, sort)? {
            Value::Int(number) => Some(number),
            Value::BitVec(vector) => Some(vector.bits().clone().into()),
            _ => None,
        }
    }

    pub fn constant(&self, value: Value, sort: Sort) -> Term {
        let word = self.interner.borrow_mut().word(&value);
        Term { expr: Expr::Const(value), sort, words: vec![word; self.rows].into() }
    }

    /// `None` where the arguments are of the wrong sorts.
    pub fn apply(&self, op: Op, args: &[&Term]) -> Option<Term> {
        let sorts: Vec<Sort> = args.iter().map(|arg| arg.sort.clone()).collect();
        let sort = op.result_sort(&sorts, self.language)?;
        let columns: Vec<kernel::Column> = args.iter().map(|arg| (&arg.sort, &*arg.words)).collect();
        let mut words = vec![MISSING; self.rows];
        kernel::apply(&op, &columns, &mut words, &mut self.interner.borrow_mut());
        Some(Term { expr: Expr::app(op, args.iter().map(|arg| arg.expr.clone())), sort, words: words.into() })
    }

    /// `None` where the expression is ill-sorted or names no column.
    pub fn eval(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Var(Var::Local(place)) => self.columns.borrow().get(*place).cloned(),
            Expr::Var(_) => None,
            Expr::Const(value) => Some(self.constant(value.clone(), expr.sort(self.language, &|_| Sort::Bool)?)),
            Expr::App(op, args) => {
                let args = args.iter().map(|arg| self.eval(arg)).collect::<Option<Vec<_>>>()?;
                self.apply(op.clone(), &args.iter().collect::<Vec<_>>())
            }
        }
    }

    /// The expression as a term, if it meets the goal.
    pub fn meeting(&self, goal: &Goal, expr: &Expr) -> Option<Term> {
        self.eval(expr).filter(|term| goal.is_met_by(term))
    }

    /// The goal of computing `part` of the value in each row. `None` if some row has no such part.
    pub fn subgoal(&self, goal: &Goal, sort: Sort, part: impl Fn(usize, Value) -> Option<Value>) -> Option<Goal> {
        let mut words = vec![MISSING; self.rows];
        for row in goal.rows.iter() {
            let value = part(row, self.value(goal.words[row], &goal.sort)?)?;
            words[row] = self.interner.borrow_mut().word(&value);
        }
        Some(Goal { sort, rows: goal.rows.clone(), words: words.into() })
    }
}
