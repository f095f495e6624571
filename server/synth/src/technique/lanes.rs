//! A vector whose lanes are all computed alike. Each lane of each example is a row of a narrower table.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Var};

use crate::build::{concatenated, field, function, width};
use crate::expr::{column, columns_of, instance, replaced};
use crate::order::Order;
use crate::schedule::Effort;
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Table, Term, Word};

/// The rows of the narrow table, at first. Lanes that refute what it gives are added.
const ROWS: usize = 300;
const RESTARTS: usize = 3;
/// A lane's expression that is larger than this is named, and not spelled for each lane.
const INLINE_SIZE: usize = 3;
/// The cost of one function of two lanes, or of a mask from their comparison.
const ONE_OPERATOR: usize = 5;
const PARAMS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// What one lane sees of the vectors.
#[derive(Clone, Copy)]
enum Layout {
    /// The same lane of each.
    Same,
    /// Both halves of the same lane.
    Halves,
    /// A lane of half the width, from the low or the high half of each.
    Widened { from_high: bool },
    /// A lane of twice the width, whole or as two, from the vectors side by side.
    Narrowed { in_two: bool, backward: bool },
}

impl Layout {
    fn all() -> impl Iterator<Item = Layout> {
        let both = [false, true];
        let narrowed =
            both.into_iter().cartesian_product(both).map(|(backward, in_two)| Layout::Narrowed { in_two, backward });
        [Layout::Same]
            .into_iter()
            .chain(both.map(|from_high| Layout::Widened { from_high }))
            .chain(narrowed)
            .chain([Layout::Halves])
    }

    /// The fields that the lane of `size` bits from `low` sees.
    fn fields(self, vectors: &[&Term], whole: u32, low: u32, size: u32) -> Option<Vec<Expr>> {
        let each = |places: &[(u32, u32)]| {
            let fields = vectors.iter().cartesian_product(places);
            fields.map(|(vector, &(low, size))| field(&vector.expr, whole, low, size)).collect()
        };
        let half = Some(size / 2).filter(|half| *half >= u8::BITS);
        Some(match self {
            Layout::Same => each(&[(low, size)]),
            Layout::Halves => each(&[(low, half?), (low + half?, half?)]),
            Layout::Widened { from_high } => each(&[((low + u32::from(from_high) * whole) / 2, half?)]),
            Layout::Narrowed { in_two, backward } => {
                let (first, second) = vectors.iter().collect_tuple()?;
                let (vector, low) = (if (2 * low < whole) != backward { first } else { second }, 2 * low % whole);
                let places = if in_two { vec![(low, size), (low + size, size)] } else { vec![(low, 2 * size)] };
                places.into_iter().map(|(low, size)| field(&vector.expr, whole, low, size)).collect()
            }
        })
    }
}

pub struct Lanes;

impl Technique for Lanes {
    fn applies(&self, _: &Solver, goal: &Goal, scope: Scope) -> bool {
        // Most words of up to 64 bits are numbers, so they are not cut at the first look.
        let narrowest = if scope.effort == Effort::Light { 2 * Word::BITS } else { u32::BITS };
        width(&goal.sort).is_some_and(|width| width >= narrowest) && scope.depth > 2
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let whole = width(&goal.sort)?;
        let sizes = [8, 16, 32, 64].into_iter().filter(|size| *size < whole && whole.is_multiple_of(2 * size));
        let cuts = Layout::all().cartesian_product(sizes.collect_vec());
        let cuts = cuts
            .map(|(layout, size)| std::cell::LazyCell::new(move || Cut::new(solver, goal, layout, size)))
            .collect_vec();
        let attempt = |scope: Scope, most: usize| {
            let usable = cuts.iter().filter_map(|cut| cut.as_ref()).take(most);
            usable.take_while(|_| !solver.is_spent()).find_map(|cut| cut.solve(scope.inner()))
        };
        // The narrowest lanes that can give the goal are the likeliest. A wrong cut fails quickly only on a low limit.
        let scope = Scope { limit: usize::MAX, has_cases: true, ..scope };
        attempt(scope.light().within(ONE_OPERATOR).without_cases(), usize::MAX)
            .or_else(|| attempt(scope.light(), usize::MAX))
            .or_else(|| (scope.effort > Effort::Light).then(|| attempt(scope, 2))?)
    }
}

/// The goal and what it sees, cut into lanes in one way.
struct Cut<'a> {
    solver: &'a Solver<'a>,
    goal: &'a Goal,
    /// For each lane, the lowest first: what it sees, and then what it wants.
    lanes: Vec<Vec<Term>>,
}

impl<'a> Cut<'a> {
    /// `None` where two lanes see the same and want different values.
    fn new(solver: &'a Solver<'a>, goal: &'a Goal, layout: Layout, size: u32) -> Option<Cut<'a>> {
        let (table, whole) = (solver.table, width(&goal.sort)?);
        let is_usable = |atom: &&Term| !matches!(atom.sort, Sort::Array(..)) && atom.is_known_on(&goal.rows);
        let (vectors, scalars): (Vec<&Term>, Vec<&Term>) =
            solver.atoms.iter().filter(is_usable).partition(|atom| atom.sort == goal.sort);
        let lane = |low: u32| {
            let fields = layout.fields(&vectors, whole, low, size)?.into_iter().map(|field| table.eval(&field));
            let wanted = table.apply(Op::Extract(low + size - 1, low), &[&goal.as_term()]);
            fields.chain(scalars.iter().map(|&scalar| Some(scalar.clone()))).chain([wanted]).collect::<Option<Vec<_>>>()
        };
        (1..=PARAMS.len() / 2).contains(&vectors.len()).then_some(())?;
        let cut = Cut { solver, goal, lanes: (0..whole).step_by(size as usize).map(lane).collect::<Option<_>>()? };
        let seen = cut.places().map(|place| cut.row(place)).unique().map(|mut row| (row.pop(), row).1);
        seen.collect_vec().into_iter().all_unique().then_some(cut)
    }

    /// Each row of the wide table with each lane.
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.goal.rows.iter().cartesian_product(0..self.lanes.len())
    }

    fn row(&self, (row, lane): (usize, usize)) -> Vec<Word> {
        self.lanes[lane].iter().map(|term| term.words[row]).collect()
    }

    fn solve(&self, scope: Scope) -> Option<Term> {
        let wide = self.solver.table;
        let mut places = self.places().unique_by(|&place| self.row(place)).take(ROWS).collect_vec();
        for _ in 0..RESTARTS {
            let table = Table::new(wide.language, wide.natives, wide.meter, places.len());
            let narrowed = |(at, first): (usize, &Term)| {
                let values = places.iter().map(|&(row, lane)| wide.value_at(&self.lanes[lane][at], row)).collect_vec();
                table.column(table.push(first.sort.clone(), table.words(values.iter().map(Option::as_ref))))
            };
            let mut columns = self.lanes[0].iter().enumerate().map(narrowed).collect_vec();
            let Term { sort, words, .. } = columns.pop()?;
            let goal = Goal { sort, rows: table.all_rows(), words };
            let found = Solver::new(self.solver.context(), &table, columns, std::slice::from_ref(&goal.sort))
                .solve(&goal, scope)?;
            let lanes = self.spelled(&table.spelled_out(&found.expr), &goal.sort);
            let given = lanes.iter().map(|lane| wide.eval(lane)).collect::<Option<Vec<_>>>()?;
            let is_wrong = |&(row, lane): &(usize, usize)| Some(given[lane].words[row]) != self.row((row, lane)).pop();
            let wrong = self.places().filter(is_wrong).take(ROWS / RESTARTS).collect_vec();
            if wrong.is_empty() {
                return wide.meeting(self.goal, &concatenated(lanes)?);
            }
            places.splice(..0, wrong);
        }
        None
    }

    /// The narrow expression for each lane.
    fn spelled(&self, narrow: &Expr, sort: &Sort) -> Vec<Expr> {
        let used = columns_of(narrow).ordered().collect_vec();
        let params = (0..used.len()).map(|place| Expr::Var(Var::Input(place))).collect_vec();
        let mut body = replaced(narrow, &|part| Some(params[used.iter().position(|&it| column(it) == *part)?].clone()));
        if body.size() > INLINE_SIZE && used.len() <= PARAMS.len() {
            let named = PARAMS.into_iter().zip(used.iter().map(|&place| &self.lanes[0][place].sort)).collect_vec();
            let name = format!("{}_lane{}", verb(&body), width(sort).unwrap_or_default());
            body = Expr::app(function(&name, &named, sort, body), params);
        }
        self.lanes
            .iter()
            .map(|lane| instance(&body, &used.iter().map(|&place| lane[place].expr.clone()).collect_vec()))
            .collect()
    }
}

/// What an expression does, in a word: its outermost operator that is more than a choice or a cut.
fn verb(expr: &Expr) -> String {
    match expr {
        Expr::App(Op::Ite | Op::Extract(..) | Op::ZeroExtend(_) | Op::SignExtend(_) | Op::Not, args) => verb(&args[0]),
        Expr::App(Op::Eq, _) => "eq".into(),
        Expr::App(op, _) => op.name().trim_start_matches("bv").trim_end_matches(char::is_numeric).replace('.', "_"),
        _ => "extend".into(),
    }
}
