//! The small terms that templates and tests are made of, evaluated on every row.

use std::cell::OnceCell;

use semlens_language::{Expr, Op, Sort, Value};

use super::bank::Bank;
use super::operators::{constants, operators};
use super::table::{Table, Term};
use super::words::{MISSING, Word, is_small};
use super::{Blocks, Solver};
use crate::build::int;

/// Enough rows that rare tests are not taken for one another.
const ROWS: usize = 96;

pub struct Vocabulary {
    /// Terms that apply an operator, cheapest first within a sort, with their costs.
    pub compounds: Vec<(Term, usize)>,
    /// For the atoms and then the compounds.
    orders: Vec<OnceCell<Vec<(i128, usize)>>>,
}

impl Solver<'_> {
    pub(super) fn blocks(&self) -> &Blocks {
        self.blocks.get_or_init(|| {
            let mut sorts = vec![Sort::Bool];
            let given = self.atoms.iter().map(|atom| &atom.sort).chain(self.context.sorts);
            given.for_each(|sort| self.include(sort, &mut sorts));
            let mut leaves: Vec<(Term, usize)> =
                self.atoms.iter().map(|atom| (atom.clone(), atom.expr.size().min(2))).collect();
            for sort in &sorts {
                let is_of_sort = |value: &&Value| {
                    self.sort_of(value).as_ref() == Some(sort)
                        && value.as_int().is_none_or(|number| i32::try_from(number).is_ok())
                };
                let known = self.context.constants.iter().filter(is_of_sort).take(6).map(|value| (value.clone(), 3));
                let all = constants(sort).into_iter().chain(known).chain(self.nullary(sort));
                leaves.extend(all.map(|(value, cost)| (self.table.constant(value, sort.clone()), cost)));
            }
            Blocks { operators: operators(self.table.language, &sorts), leaves }
        })
    }

    fn sort_of(&self, value: &Value) -> Option<Sort> {
        Expr::Const(value.clone()).sort(self.table.language, &|_| Sort::Bool)
    }

    fn nullary(&self, sort: &Sort) -> Vec<(Value, usize)> {
        let ops = match sort {
            Sort::RegLan => vec![Op::ReNone, Op::ReAllChar, Op::ReAll],
            Sort::Datatype(name) => {
                let constructors = self.table.language.datatype_named(name).into_iter().flat_map(|d| &d.constructors);
                constructors.filter(|c| c.fields.is_empty()).map(|c| Op::Construct(c.name.clone())).collect()
            }
            _ => Vec::new(),
        };
        ops.iter().filter_map(|op| Some((op.apply(&[]).ok()?, 1))).collect()
    }

    /// Adds a sort, and those that its operators need.
    fn include(&self, sort: &Sort, sorts: &mut Vec<Sort>) {
        if sorts.contains(sort) {
            return;
        }
        sorts.push(sort.clone());
        match sort {
            Sort::String => self.include(&Sort::Int, sorts),
            Sort::Array(key, value) => [key, value].into_iter().for_each(|part| self.include(part, sorts)),
            Sort::Datatype(name) => {
                let constructors = self.table.language.datatype_named(name).into_iter().flat_map(|d| &d.constructors);
                constructors.flat_map(|c| &c.fields).for_each(|field| self.include(&field.sort, sorts));
            }
            _ => {}
        }
    }

    pub(super) fn vocabulary(&self) -> &Vocabulary {
        self.vocabulary.get_or_init(|| {
            let mut compounds = Vec::new();
            if self.atoms.iter().any(|atom| atom.sort != Sort::Bool) || !self.table.language.functions.is_empty() {
                let Blocks { operators, leaves } = self.blocks();
                let rows = (0..self.table.rows).filter(|&row| self.is_modest(row)).take(ROWS).collect();
                let work = self.effort.pick(500, 2_500, 10_000);
                let bank = Bank::grow(self.table, operators, leaves.clone(), rows, work, self.context.stop);
                for sort in bank.sorts() {
                    let terms = bank.of_sort(sort).filter(|&entry| !bank.is_leaf(entry));
                    let terms = terms.filter_map(|entry| Some((bank.term(entry)?, bank.cost(entry))));
                    compounds.extend(terms.take(self.effort.pick(24, 160, 400)));
                }
                compounds.extend(self.remainders());
            }
            Vocabulary { orders: vec![OnceCell::new(); self.atoms.len() + compounds.len()], compounds }
        })
    }

    /// Remainders by the divisors that people test for.
    fn remainders(&self) -> Vec<(Term, usize)> {
        let divisors: &[u16] =
            self.effort.pick(&[], &[3, 4, 5, 7, 8, 10, 100], &[3, 4, 5, 6, 7, 8, 9, 10, 16, 100, 400]);
        let atoms = self.atoms.iter().filter(|atom| atom.sort == Sort::Int).take(3);
        let exprs = atoms.flat_map(|atom| divisors.iter().map(|&by| Expr::app(Op::Mod, [atom.expr.clone(), int(by)])));
        exprs.filter_map(|expr| Some((self.table.eval(&expr)?, 4))).collect()
    }

    /// Whether products of the row's integers still fit a word.
    pub(super) fn is_modest(&self, row: usize) -> bool {
        let mut integers = self.atoms.iter().filter(|atom| atom.sort == Sort::Int).map(|atom| atom.words[row]);
        integers.all(|word| word == MISSING || word.unsigned_abs() < 1 << 21)
    }

    /// The atoms and then the compounds, with their costs.
    pub(super) fn small_terms(&self) -> impl Iterator<Item = (&Term, usize)> + Clone {
        let atoms = self.atoms.iter().map(|atom| (atom, atom.expr.size().min(2)));
        atoms.chain(self.vocabulary().compounds.iter().map(|(term, cost)| (term, *cost)))
    }

    /// The rows in which the small term at this place has a number, each after that number, in ascending order.
    pub(super) fn order(&self, place: usize, term: &Term) -> &[(i128, usize)] {
        self.vocabulary().orders[place].get_or_init(|| {
            let mut order: Vec<_> =
                (0..self.table.rows).filter_map(|row| Some((self.rank(term.words[row], &term.sort)?, row))).collect();
            order.sort_unstable();
            order
        })
    }

    /// The number in a word, with the few that are larger than 120 bits taken as that.
    fn rank(&self, word: Word, sort: &Sort) -> Option<i128> {
        const LIMIT: i128 = 1 << 120;
        match sort {
            _ if word == MISSING => None,
            Sort::Int if is_small(word) => Some(word.into()),
            Sort::BitVec(..=64) => Some((word as u64).into()),
            _ => {
                let number = self.table.number(word, sort)?;
                let sign = if number < 0.into() { -1 } else { 1 };
                Some(i128::try_from(number).map_or(sign * LIMIT, |number| number.clamp(-LIMIT, LIMIT)))
            }
        }
    }
}

/// The atoms, followed by the fields of their datatype values, the cells of their arrays and their strings' lengths.
pub fn with_parts(table: &Table, mut atoms: Vec<Term>) -> Vec<Term> {
    const MAX_PARTS: usize = 40;
    let (given, mut next) = (atoms.len(), 0);
    while next < atoms.len() && atoms.len() < given + MAX_PARTS {
        let whole = atoms[next].clone();
        next += 1;
        let parts: Vec<Term> = match &whole.sort {
            Sort::Datatype(name) if whole.expr.size() < 4 => {
                let constructors = table.language.datatype_named(name).into_iter().flat_map(|d| &d.constructors);
                let selectors = constructors.flat_map(|constructor| {
                    constructor.fields.iter().enumerate().map(|(index, field)| Op::Field {
                        selector: field.name.clone(),
                        constructor: constructor.name.clone(),
                        index,
                    })
                });
                selectors.filter_map(|selector| table.apply(selector, &[&whole])).collect()
            }
            Sort::String => table.apply(Op::StrLen, &[&whole]).into_iter().collect(),
            Sort::Array(key, _) => {
                let keys = atoms[..given].iter().filter(|atom| atom.sort == **key);
                keys.filter_map(|key| table.apply(Op::Select, &[&whole, key])).collect()
            }
            _ => Vec::new(),
        };
        atoms.extend(parts.into_iter().filter(|part| part.words.iter().any(|&word| word != MISSING)));
    }
    atoms
}
