//! Bottom-up enumeration on a few rows, keeping the cheapest expression for each vector of values.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use semlens_language::{Expr, Op, Sort, Var};
use semlens_oracle::Stop;

use super::kernel;
use super::operators::{MAX_ARITY, Operator};
use super::table::{Table, Term};
use super::words::{MISSING, Word};

/// How much dearer than a loop over words a candidate is that needs the exact evaluator.
const EXACT_WORK: usize = 12;
const IDIOM_WORK: usize = 4;
const MAX_COST: usize = 14;

#[derive(Clone, Copy)]
struct Entry {
    origin: Origin,
    sort: u16,
    cost: u16,
}

#[derive(Clone, Copy)]
enum Origin {
    Leaf(u32),
    Applied(u32, [u32; MAX_ARITY]),
}

pub struct Bank<'a> {
    table: &'a Table<'a>,
    operators: &'a [Operator],
    /// Each with its cost.
    leaves: Vec<(Term, usize)>,
    /// The rows of the table that the vectors stand for.
    pub rows: Vec<usize>,
    sorts: Vec<Sort>,
    entries: Vec<Entry>,
    words: Vec<Word>,
    /// Entries by sort, then by cost.
    levels: Vec<Vec<Vec<u32>>>,
    by_hash: FxHashMap<u64, u32>,
    work_left: usize,
    /// Whether the integers in the leaves are far from filling a word.
    is_modest: bool,
}

impl<'a> Bank<'a> {
    /// Enumerates until `work` candidates have been tried.
    pub fn grow(
        table: &'a Table<'a>,
        operators: &'a [Operator],
        leaves: Vec<(Term, usize)>,
        rows: Vec<usize>,
        work: usize,
        stop: &Stop,
    ) -> Bank<'a> {
        let (sorts, entries, words, levels, by_hash) = Default::default();
        let mut integers =
            leaves.iter().filter(|(leaf, _)| leaf.sort == Sort::Int && !matches!(leaf.expr, Expr::Const(_)));
        let is_modest = integers.all(|(leaf, _)| {
            rows.iter().all(|&row| leaf.words[row] == MISSING || leaf.words[row].unsigned_abs() < 1 << 24)
        });
        let mut bank = Bank {
            table,
            operators,
            leaves: leaves.clone(),
            rows,
            sorts,
            entries,
            words,
            levels,
            by_hash,
            work_left: work,
            is_modest,
        };
        for cost in 1..=MAX_COST {
            for (place, (leaf, _)) in leaves.iter().enumerate().filter(|(_, leaf)| leaf.1 == cost) {
                let words: Vec<Word> = bank.rows.iter().map(|&row| leaf.words[row]).collect();
                let sort = bank.sort_place(&leaf.sort);
                bank.keep(Origin::Leaf(place as u32), sort, cost, &words);
            }
            for (place, operator) in operators.iter().enumerate().filter(|(_, operator)| operator.cost < cost) {
                if bank.work_left > 0 && stop.check().is_ok() {
                    bank.apply_everywhere(place, operator, cost);
                }
            }
        }
        bank
    }

    /// The entries of a sort, cheapest first.
    pub fn of_sort(&self, sort: &Sort) -> impl Iterator<Item = u32> + Clone + '_ {
        let place = self.sorts.iter().position(|known| known == sort);
        place.into_iter().flat_map(|place| self.levels[place].iter().flatten().copied())
    }

    pub fn sorts(&self) -> &[Sort] {
        &self.sorts
    }

    pub fn vector(&self, entry: u32) -> &[Word] {
        &self.words[entry as usize * self.rows.len()..][..self.rows.len()]
    }

    pub fn cost(&self, entry: u32) -> usize {
        self.entries[entry as usize].cost.into()
    }

    pub fn is_leaf(&self, entry: u32) -> bool {
        matches!(self.entries[entry as usize].origin, Origin::Leaf(_))
    }

    pub fn is_constant(&self, entry: u32) -> bool {
        let Origin::Leaf(leaf) = self.entries[entry as usize].origin else { return false };
        matches!(self.leaves[leaf as usize].0.expr, Expr::Const(_))
    }

    pub fn find(&self, sort: &Sort, vector: &[Word]) -> Option<u32> {
        let sort = self.sorts.iter().position(|known| known == sort)?;
        self.by_hash.get(&FxBuildHasher.hash_one((sort, vector))).copied()
    }

    pub fn expr(&self, entry: u32) -> Expr {
        match self.entries[entry as usize].origin {
            Origin::Leaf(leaf) => self.leaves[leaf as usize].0.expr.clone(),
            Origin::Applied(operator, args) => self.operators[operator as usize].body.substitute(&|var| match var {
                Var::Input(place) => self.expr(args[place]),
                _ => Expr::Var(var),
            }),
        }
    }

    /// The entry on all rows of the table.
    pub fn term(&self, entry: u32) -> Option<Term> {
        self.table.eval(&self.expr(entry))
    }

    fn sort_place(&mut self, sort: &Sort) -> usize {
        self.sorts.iter().position(|known| known == sort).unwrap_or_else(|| {
            self.sorts.push(sort.clone());
            self.levels.push(vec![Vec::new(); MAX_COST + 1]);
            self.sorts.len() - 1
        })
    }

    fn keep(&mut self, origin: Origin, sort: usize, cost: usize, vector: &[Word]) {
        let entry = self.entries.len() as u32;
        let hash = FxBuildHasher.hash_one((sort, vector));
        if vector.iter().any(|&word| word != MISSING) && *self.by_hash.entry(hash).or_insert(entry) == entry {
            self.entries.push(Entry { origin, sort: sort as u16, cost: cost as u16 });
            self.words.extend_from_slice(vector);
            self.levels[sort][cost].push(entry);
        }
    }

    fn apply_everywhere(&mut self, place: usize, operator: &'a Operator, cost: usize) {
        let in_words = |sort: &Sort| matches!(sort, Sort::Bool | Sort::Int | Sort::BitVec(..=64));
        let is_fast = operator.args.iter().chain([&operator.result]).all(in_words);
        let mut application = Application {
            place,
            operator,
            plain: operator.plain(),
            arg_sorts: operator.args.iter().map(|sort| self.sort_place(sort)).collect(),
            result: self.sort_place(&operator.result),
            cost,
            work: if !is_fast { EXACT_WORK } else { operator.plain().map_or(IDIOM_WORK, |_| 1) },
            args: [0; MAX_ARITY],
            vector: vec![MISSING; self.rows.len()],
        };
        self.choose_args(&mut application, 0, cost - operator.cost);
    }

    /// Tries every choice of the arguments from `next` on whose costs add up to `cost`.
    fn choose_args(&mut self, application: &mut Application, next: usize, cost: usize) {
        let remaining = application.arg_sorts.len() - next;
        if remaining == 0 {
            return self.try_application(application);
        }
        let sort = application.arg_sorts[next];
        for own in (if remaining == 1 { cost.max(1) } else { 1 })..=cost.saturating_sub(remaining - 1) {
            for place in 0..self.levels[sort][own].len() {
                let entry = self.levels[sort][own][place];
                if self.work_left == 0 {
                    return;
                }
                if application.operator.commutes && next == 1 && !self.in_order(application.args[0], entry) {
                    continue;
                }
                application.args[next] = entry;
                self.choose_args(application, next + 1, cost - own);
            }
        }
    }

    /// One of the two orders of a commutative operator's arguments, with a constant last.
    fn in_order(&self, left: u32, right: u32) -> bool {
        (self.is_constant(left), left) <= (self.is_constant(right), right)
    }

    fn try_application(&mut self, application: &mut Application) {
        let args = &application.args[..application.arg_sorts.len()];
        if args.iter().all(|&arg| self.is_constant(arg)) {
            return;
        }
        self.work_left = self.work_left.saturating_sub(application.work);
        if let Some(op) = application.plain {
            let column = |arg: u32| (&self.sorts[usize::from(self.entries[arg as usize].sort)], self.vector(arg));
            let columns: [kernel::Column; MAX_ARITY] = std::array::from_fn(|place| column(args[place % args.len()]));
            if !self.apply(op, &columns[..args.len()], &mut application.vector) {
                return;
            }
        } else if let Some((_, vector)) = self.eval_idiom(&application.operator.body, args) {
            application.vector = vector;
        } else {
            return;
        }
        let origin = Origin::Applied(application.place as u32, application.args);
        self.keep(origin, application.result, application.cost, &application.vector);
    }

    /// False for a product that outgrows a word from modest inputs: it is no rule's part, and dear to compute.
    fn apply(&self, op: &Op, args: &[kernel::Column], out: &mut [Word]) -> bool {
        if *op == Op::Mul && self.is_modest {
            return kernel::apply_in_words(op, args, out);
        }
        kernel::apply(op, args, out, &mut self.table.interner.borrow_mut());
        true
    }

    fn eval_idiom(&self, body: &Expr, args: &[u32]) -> Option<(Sort, Vec<Word>)> {
        match body {
            Expr::Var(Var::Input(place)) => {
                let entry = args[*place];
                Some((self.sorts[usize::from(self.entries[entry as usize].sort)].clone(), self.vector(entry).to_vec()))
            }
            Expr::Var(_) => None,
            Expr::Const(value) => {
                let word = self.table.interner.borrow_mut().word(value);
                Some((body.sort(self.table.language, &|_| Sort::Bool)?, vec![word; self.rows.len()]))
            }
            Expr::App(op, parts) => {
                let (sorts, vectors): (Vec<Sort>, Vec<Vec<Word>>) =
                    parts.iter().map(|part| self.eval_idiom(part, args)).collect::<Option<_>>()?;
                let columns: Vec<kernel::Column> =
                    sorts.iter().zip(&vectors).map(|(sort, words)| (sort, &**words)).collect();
                let mut vector = vec![MISSING; self.rows.len()];
                self.apply(op, &columns, &mut vector).then_some(())?;
                Some((op.result_sort(&sorts, self.table.language)?, vector))
            }
        }
    }
}

/// One operator on its way through all arguments of one cost.
struct Application<'a> {
    place: usize,
    operator: &'a Operator,
    plain: Option<&'a Op>,
    arg_sorts: Vec<usize>,
    result: usize,
    cost: usize,
    work: usize,
    args: [u32; MAX_ARITY],
    vector: Vec<Word>,
}
