//! The examples that a search must fit: one row for each, one column for each thing that a rule can see.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;

use dashu_int::IBig;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Language, Op, Sort, Value, Var};

use super::kernel::Column;
use super::operator::{Kernel, Natives, Operator};
use super::rows::Rows;
use super::words::{Interner, MISSING, Word};
use crate::expr::{column, cost, number_in};
use crate::order::Order;
use crate::schedule::Meter;

/// The rows that one unit of work is good for.
const ROWS_IN_UNIT: usize = 24;

/// An expression over the columns, which it names as `Var::Local`, with its word in each row.
#[derive(Clone, Debug)]
pub struct Term {
    pub expr: Expr,
    pub sort: Sort,
    pub words: Rc<[Word]>,
}

impl Term {
    pub fn rows_where(&self, word: Word) -> Rows {
        Rows::from_fn(self.words.len(), |row| self.words[row] == word)
    }

    pub fn cost(&self) -> usize {
        cost(&self.expr)
    }

    pub fn is_known_on(&self, rows: &Rows) -> bool {
        rows.iter().all(|row| self.words[row] != MISSING)
    }

    pub fn is_constant(&self) -> bool {
        matches!(self.expr, Expr::Const(_))
    }
}

/// What an expression must give, in the rows that matter.
#[derive(Clone, Debug)]
pub struct Goal {
    pub sort: Sort,
    pub rows: Rows,
    pub words: Rc<[Word]>,
}

impl Goal {
    /// The goal of a test that holds on `yes` and not on `no`.
    pub fn test(yes: &Rows, no: &Rows, rows: usize) -> Goal {
        Goal { sort: Sort::Bool, rows: yes.or(no), words: (0..rows).map(|row| Word::from(yes.has(row))).collect() }
    }

    /// The rows in which a Boolean goal is true, and those in which it is false.
    pub fn sides(&self) -> (Rows, Rows) {
        let yes = self.rows.filter(|row| self.words[row] == 1);
        let no = self.rows.minus(&yes);
        (yes, no)
    }

    pub fn within(&self, rows: &Rows) -> Goal {
        Goal { rows: self.rows.and(rows), ..self.clone() }
    }

    pub fn is_met_by(&self, term: &Term) -> bool {
        term.sort == self.sort && self.rows.iter().all(|row| term.words[row] == self.words[row])
    }

    pub fn rows_met_by(&self, term: &Term) -> Rows {
        self.rows.filter(|row| term.words[row] == self.words[row])
    }

    /// The wanted words, each with its count, the commonest first.
    pub fn commonest(&self) -> Vec<(Word, usize)> {
        let mut counts: FxHashMap<Word, usize> = FxHashMap::default();
        self.rows.iter().for_each(|row| *counts.entry(self.words[row]).or_default() += 1);
        counts.remove(&MISSING);
        counts.into_iter().ordered_by(|&(word, count)| (Reverse(count), word)).collect()
    }

    /// The wanted values as a term, to compute with. It has no expression of its own.
    pub fn as_term(&self) -> Term {
        Term { expr: Expr::Var(Var::Subject), sort: self.sort.clone(), words: self.words.clone() }
    }

    /// The goal of computing a term, on the same rows.
    pub fn toward(&self, term: &Term) -> Goal {
        Goal { sort: term.sort.clone(), rows: self.rows.clone(), words: term.words.clone() }
    }
}

pub struct Table<'a> {
    pub language: &'a Language,
    pub natives: &'a Natives,
    pub meter: &'a Meter,
    pub rows: usize,
    columns: RefCell<Vec<Term>>,
    /// What the columns that only abbreviate stand for.
    definitions: RefCell<FxHashMap<usize, Expr>>,
    interner: RefCell<Interner>,
}

impl<'a> Table<'a> {
    pub fn new(language: &'a Language, natives: &'a Natives, meter: &'a Meter, rows: usize) -> Table<'a> {
        let (columns, definitions, interner) = Default::default();
        Table { language, natives, meter, rows, columns, definitions, interner }
    }

    pub fn all_rows(&self) -> Rows {
        Rows::from_fn(self.rows, |_| true)
    }

    pub fn word(&self, value: &Value) -> Word {
        self.interner.borrow_mut().word(value)
    }

    pub fn words<'v>(&self, values: impl IntoIterator<Item = Option<&'v Value>>) -> Rc<[Word]> {
        values.into_iter().map(|value| value.map_or(MISSING, |value| self.word(value))).collect()
    }

    /// Adds a column, and gives its place.
    pub fn push(&self, sort: Sort, words: Rc<[Word]>) -> usize {
        let mut columns = self.columns.borrow_mut();
        let place = columns.len();
        columns.push(Term { expr: column(place), sort, words });
        place
    }

    pub fn column(&self, place: usize) -> Term {
        self.columns.borrow()[place].clone()
    }

    /// A column that stands for the term, so that using it costs no more than a variable.
    pub fn abbreviate(&self, term: &Term) -> Term {
        let expr = self.spelled_out(&term.expr);
        let known = self.definitions.borrow().iter().find(|(_, known)| **known == expr).map(|(&place, _)| place);
        let place = known.unwrap_or_else(|| self.push(term.sort.clone(), term.words.clone()));
        self.definitions.borrow_mut().insert(place, expr);
        self.column(place)
    }

    /// The expression without abbreviations.
    pub fn spelled_out(&self, expr: &Expr) -> Expr {
        let definitions = self.definitions.borrow();
        expr.substitute(&|var| match var {
            Var::Local(place) if definitions.contains_key(&place) => definitions[&place].clone(),
            _ => Expr::Var(var),
        })
    }

    pub fn value(&self, word: Word, sort: &Sort) -> Option<Value> {
        self.interner.borrow().value(word, sort)
    }

    pub fn value_at(&self, term: &Term, row: usize) -> Option<Value> {
        self.value(term.words[row], &term.sort)
    }

    /// The number in an integer's or a bit-vector's word.
    pub fn number(&self, word: Word, sort: &Sort) -> Option<IBig> {
        number_in(&self.value(word, sort)?)
    }

    pub fn constant(&self, value: Value, sort: Sort) -> Term {
        let word = self.word(&value);
        Term { expr: Expr::Const(value), sort, words: vec![word; self.rows].into() }
    }

    /// Runs a kernel on any number of rows.
    pub fn run(&self, kernel: &Kernel, args: &[Column], out: &mut [Word]) {
        self.meter.spend(kernel.work * out.len().div_ceil(ROWS_IN_UNIT));
        kernel.run(args, out, &mut self.interner.borrow_mut());
    }

    /// Counts the work of looking once at every row.
    pub fn spend_pass(&self) {
        self.meter.spend(self.rows.div_ceil(ROWS_IN_UNIT));
    }

    fn computed(&self, kernel: &Kernel, args: &[&Term]) -> Rc<[Word]> {
        let columns: Vec<Column> = args.iter().map(|arg| (&arg.sort, &*arg.words)).collect();
        let mut words = vec![MISSING; self.rows];
        self.run(kernel, &columns, &mut words);
        words.into()
    }

    pub fn operate(&self, operator: &Operator, args: &[&Term]) -> Term {
        let exprs: Vec<Expr> = args.iter().map(|arg| arg.expr.clone()).collect();
        Term { expr: operator.of(&exprs), sort: operator.result.clone(), words: self.computed(&operator.kernel, args) }
    }

    /// The kernel of one operator, with the sort of its result.
    pub fn kernel(&self, op: &Op, sorts: &[Sort]) -> Option<(Kernel, Sort)> {
        let plain = Expr::app(op.clone(), (0..sorts.len()).map(|place| Expr::Var(Var::Input(place))));
        Kernel::compile(&plain, sorts, self.language, self.natives)
    }

    /// `None` where the arguments are of the wrong sorts.
    pub fn apply(&self, op: Op, args: &[&Term]) -> Option<Term> {
        let (kernel, sort) = self.kernel(&op, &args.iter().map(|arg| arg.sort.clone()).collect_vec())?;
        let words = self.computed(&kernel, args);
        Some(Term { expr: Expr::app(op, args.iter().map(|arg| arg.expr.clone())), sort, words })
    }

    pub fn sort_of(&self, expr: &Expr) -> Option<Sort> {
        let columns = self.columns.borrow();
        let sort = |var| if let Var::Local(place) = var { columns.get(place).map(|it| it.sort.clone()) } else { None };
        self.language.sort_of(expr, &|var| sort(var).unwrap_or(Sort::Bool))
    }

    /// `None` where the expression is ill-sorted or names no column.
    pub fn eval(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Var(Var::Local(place)) => self.columns.borrow().get(*place).cloned(),
            Expr::Var(_) => None,
            Expr::Const(value) => Some(self.constant(value.clone(), self.sort_of(expr)?)),
            Expr::App(op, args) => {
                let args = args.iter().map(|arg| self.eval(arg)).collect::<Option<Vec<_>>>()?;
                self.apply(op.clone(), &args.iter().collect_vec())
            }
        }
    }

    /// The expression as a term, if it meets the goal.
    pub fn meeting(&self, goal: &Goal, expr: &Expr) -> Option<Term> {
        self.eval(expr).filter(|term| goal.is_met_by(term))
    }

    /// The goal of computing `part` of the value, in the rows that have such a part.
    pub fn subgoal(&self, goal: &Goal, sort: Sort, part: impl Fn(usize, Value) -> Option<Value>) -> Goal {
        let mut words = vec![MISSING; self.rows];
        for row in goal.rows.iter() {
            let value = self.value(goal.words[row], &goal.sort).and_then(|value| part(row, value));
            words[row] = value.map_or(MISSING, |value| self.word(&value));
        }
        Goal { sort, rows: goal.rows.filter(|row| words[row] != MISSING), words: words.into() }
    }
}
