//! The building blocks of one view: its atoms, and the small terms and tests made of them.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Expr, Op, Sort};
use semlens_oracle::Stop;

use super::bank::Bank;
use super::literal::{self, Literal};
use super::{mined, symmetric};
use crate::expr::{strangeness, weight};
use crate::library::Toolbox;
use crate::order::Order;
use crate::random::hash;
use crate::schedule::Effort;
use crate::table::{Goal, MISSING, Operator, Role, Table, Term, Word, fits_word, is_small};
use crate::theory::Selection;

/// The most parts that count as columns. Each makes every search longer.
const MAX_PARTS: usize = 40;
/// The third element of a stack is the deepest part that a rule names.
const PART_DEPTH: usize = 3;
/// Enough rows that rare tests are not taken for one another.
const VOCABULARY_ROWS: usize = 72;
/// How many of the file's constants are enumerated, and at what cost.
const KNOWN_CONSTANTS: usize = 6;
const KNOWN_COST: usize = 3;
/// Products of three such numbers still fit a word.
const MODEST: u64 = 1 << 21;
/// Recursive functions are quick on values that are no longer to read than this.
const MODEST_WEIGHT: usize = 40;

pub struct Blocks<'a> {
    pub table: &'a Table<'a>,
    pub toolbox: &'a Toolbox<'a>,
    effort: Effort,
    stop: &'a Stop,
    /// The columns, and then the parts that can be read from them.
    pub atoms: Vec<Term>,
    /// How many of the atoms are columns.
    pub columns: usize,
    sorts: Vec<Sort>,
    /// Conditions that other outputs turn on. They are as cheap as columns.
    pub hints: RefCell<Vec<Term>>,
    operators: OnceCell<Selection>,
    constants: OnceCell<Vec<(Term, usize)>>,
    compounds: OnceCell<Vec<Term>>,
    literals: OnceCell<Vec<Literal>>,
    modest: OnceCell<Vec<bool>>,
}

impl<'a> Blocks<'a> {
    pub(super) fn new(
        table: &'a Table<'a>,
        toolbox: &'a Toolbox<'a>,
        effort: Effort,
        stop: &'a Stop,
        atoms: Vec<Term>,
        sorts: &[Sort],
    ) -> Blocks<'a> {
        let sorts = toolbox.values.closure(sorts.iter().chain(atoms.iter().map(|atom| &atom.sort)).cloned());
        let (hints, operators, constants, compounds, literals, modest) = Default::default();
        let columns = atoms.len();
        let mut blocks = Blocks {
            table,
            toolbox,
            effort,
            stop,
            atoms,
            columns,
            sorts,
            hints,
            operators,
            constants,
            compounds,
            literals,
            modest,
        };
        if !blocks.sorts.iter().all(fits_word) {
            blocks.add_parts();
        }
        blocks
    }

    fn add_parts(&mut self) {
        let (operators, mut wholes) = (self.operators().clone(), 0..self.columns);
        for _ in 0..PART_DEPTH {
            for place in wholes.clone() {
                let whole = self.atoms[place].clone();
                for operator in operators.iter().filter(|it| it.role == Role::Part && it.args[0] == whole.sort) {
                    let parts = match &operator.args[1..] {
                        [] => vec![self.table.operate(operator, &[&whole])],
                        // Where the cells that matter are known, they are columns already.
                        [key] if !self.has_cells_of(&whole) => {
                            let keys = self.atoms[..self.columns].iter().filter(|atom| atom.sort == *key);
                            keys.map(|key| self.table.operate(operator, &[&whole, key])).collect()
                        }
                        _ => Vec::new(),
                    };
                    for part in parts.into_iter().filter(|part| part.words.iter().any(|&word| word != MISSING)) {
                        if self.atoms.len() < self.columns + MAX_PARTS {
                            let is_field = matches!(part.expr, Expr::App(Op::Field { .. }, _));
                            let is_plain = is_field || part.cost() <= 2;
                            self.atoms.push(if is_plain { part } else { self.table.abbreviate(&part) });
                        }
                    }
                }
            }
            wholes = wholes.end..self.atoms.len();
        }
    }

    fn has_cells_of(&self, array: &Term) -> bool {
        let is_cell = |atom: &Term| matches!(self.table.spelled_out(&atom.expr), Expr::App(_, args) if args.first() == Some(&array.expr));
        self.atoms[..self.columns].iter().any(is_cell)
    }

    pub fn operators(&self) -> &Selection {
        self.operators.get_or_init(|| self.toolbox.operators(&self.sorts))
    }

    pub fn atoms_of<'s>(&'s self, sort: &'s Sort) -> impl Iterator<Item = &'s Term> + Clone {
        self.atoms.iter().filter(move |atom| atom.sort == *sort)
    }

    /// The atoms of other sorts, each converted to this one in every way.
    pub fn converted(&self, sort: &Sort) -> Vec<Term> {
        let conversions = self.operators().iter().filter(|it| it.role == Role::Conversion && it.result == *sort);
        let each = |operator: &Arc<Operator>| {
            self.atoms_of(&operator.args[0]).map(|atom| self.table.operate(operator, &[atom])).collect_vec()
        };
        conversions.flat_map(each).collect()
    }

    /// The constants that are worth trying, with their costs.
    pub fn constants(&self) -> &[(Term, usize)] {
        self.constants.get_or_init(|| {
            let values = self.toolbox.values;
            let of_sort = |sort: &Sort| {
                let own = values.theory(sort).into_iter().flat_map(|theory| theory.constants(values, sort));
                let known = values.known(sort).into_iter().ordered_by(|value| strangeness(value));
                let all = own.chain(known.take(KNOWN_CONSTANTS).map(|value| (value.clone(), KNOWN_COST)));
                all.map(|(value, cost)| (self.table.constant(value, sort.clone()), cost)).collect_vec()
            };
            self.sorts.iter().flat_map(of_sort).collect()
        })
    }

    fn leaves(&self) -> Vec<(Term, usize)> {
        self.atoms.iter().map(|atom| (atom.clone(), atom.cost())).chain(self.constants().iter().cloned()).collect()
    }

    /// Enumerates on these rows, with the constants that the goal suggests.
    pub fn bank(&self, goal: &Goal, rows: Vec<usize>, effort: Effort) -> Bank<'_> {
        let mined = mined::constants(self.table, &self.atoms, goal).into_iter().map(|constant| (constant, 2));
        let leaves = self.leaves().into_iter().chain(mined).collect();
        Bank::grow(self.table, self.operators(), leaves, rows, effort.budget().enumeration, self.stop)
    }

    /// Small terms that apply an operator, cheapest first within a sort.
    pub fn compounds(&self) -> &[Term] {
        self.compounds.get_or_init(|| {
            let budget = self.effort.budget();
            let rows = (0..self.table.rows).ordered_by(|&row| !self.is_modest(row)).take(VOCABULARY_ROWS).collect();
            let is_flag = |(leaf, _): &(Term, usize)| leaf.sort == Sort::Bool;
            let leaves = self.leaves().into_iter().filter(|leaf| !is_flag(leaf)).collect();
            let bank = Bank::grow(self.table, self.operators(), leaves, rows, budget.vocabulary, self.stop);
            let of_sort = |sort: &Sort| {
                // Going through values is several times dearer, so fewer such terms are kept.
                let count = if fits_word(sort) { budget.compounds } else { budget.compounds / 3 };
                let entries = bank.of_sort(sort).filter(|&entry| !bank.is_leaf(entry));
                entries.take(count).filter_map(|entry| bank.term(entry)).collect_vec()
            };
            self.sorts.iter().filter(|sort| **sort != Sort::Bool).flat_map(of_sort).collect()
        })
    }

    /// The atoms and then the compounds.
    pub fn small_terms(&self) -> impl Iterator<Item = &Term> + Clone {
        self.atoms.iter().chain(self.compounds())
    }

    /// The tests that do not depend on a goal, and their negations, cheapest first.
    pub fn literals(&self) -> &[Literal] {
        self.literals.get_or_init(|| {
            let (hints, budget) = (self.hints.borrow(), self.effort.budget());
            let compounds = if self.effort == Effort::Light { &[] } else { self.compounds() };
            let terms = literal::Terms { atoms: &self.atoms, constants: self.constants(), compounds };
            let flags = self.atoms_of(&Sort::Bool).chain(&*hints).map(|test| Literal::new(test, test.cost().min(2)));
            let given = flags.chain(symmetric::tests(self.table, self.operators(), &self.atoms)).collect();
            literal::all(self.table, self.operators(), given, terms, budget.tests)
        })
    }

    /// Whether the row's values are small enough to compute with freely.
    pub fn is_modest(&self, row: usize) -> bool {
        let is_modest = |atom: &Term, word: Word| match atom.sort {
            _ if word == MISSING => true,
            Sort::Int => is_small(word) && word.unsigned_abs() < MODEST,
            Sort::Bool | Sort::BitVec(_) | Sort::Array(..) => true,
            _ => self.table.value(word, &atom.sort).is_none_or(|value| weight(&value) <= MODEST_WEIGHT),
        };
        let rows = || (0..self.table.rows).map(|row| self.atoms.iter().all(|atom| is_modest(atom, atom.words[row])));
        self.modest.get_or_init(|| rows().collect())[row]
    }

    /// Some of the goal's rows: modest ones first, and among those each wanted value in turn.
    pub fn working_rows(&self, goal: &Goal, count: usize) -> Vec<usize> {
        let mut seen: FxHashMap<Word, usize> = FxHashMap::default();
        let mut turn = |row: usize| *seen.entry(goal.words[row]).and_modify(|turn| *turn += 1).or_default();
        let mut rows = goal.rows.iter().map(|row| (!self.is_modest(row), turn(row), row)).collect_vec();
        rows.sort_unstable();
        rows.into_iter().take(count).map(|(_, _, row)| row).collect()
    }

    /// Whether the columns could give the goal at all: no two rows agree on them and want different values.
    pub fn suffices_for(&self, goal: &Goal) -> bool {
        // Rows whose hashes collide would only cost a search that could have been made.
        let mut seen = vec![0; self.table.rows];
        for column in &self.atoms[..self.columns] {
            seen.iter_mut().zip(column.words.iter()).for_each(|(seen, word)| *seen = hash((*seen, *word)));
        }
        let mut wanted = FxHashMap::default();
        goal.rows.iter().all(|row| *wanted.entry(seen[row]).or_insert(goal.words[row]) == goal.words[row])
    }
}
