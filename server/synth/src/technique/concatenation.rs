//! A text or a sequence as small terms, constant text and computed elements, one after another.

use dashu_int::IBig;
use itertools::Itertools;
use semlens_language::{Expr, Kind, Op, Sort, Value};

use crate::build::{binary, int, unary};
use crate::solver::{Scope, Solver, Technique};
use crate::table::{Goal, Table, Term, Word};

/// How many ways to go on are tried in all.
const STEPS: usize = 2000;
/// Cuts of up to so many characters are tried at each end, and those that come within as many of the longest text.
const CUT: usize = 3;

/// The characters of a text, or the elements of a sequence.
pub fn items(table: &Table, word: Word, sort: &Sort) -> Option<Vec<Word>> {
    match table.value(word, sort)? {
        Value::String(text) => Some(text.chars().map(|letter| Word::from(u32::from(letter))).collect()),
        list => Some(list.as_seq()?.iter().map(|item| table.word(item)).collect()),
    }
}

/// The operator with this name after `str.` or `seq.`, on these arguments.
pub fn on_items(table: &Table, sort: &Sort, names: [&str; 2], args: &[Expr]) -> Option<Expr> {
    let sorts: Vec<Sort> = args.iter().map(|arg| table.sort_of(arg)).collect::<Option<_>>()?;
    let name = if *sort == Sort::String { format!("str.{}", names[0]) } else { format!("seq.{}", names[1]) };
    Some(Expr::app(Op::resolve(&name, &[], &sorts)?.0, args.iter().cloned()))
}

pub fn has_items(sort: &Sort) -> bool {
    matches!(sort.kind(), Kind::String | Kind::Seq(_))
}

pub struct Concatenation;

impl Technique for Concatenation {
    fn applies(&self, _: &Solver, goal: &Goal, _: Scope) -> bool {
        has_items(&goal.sort)
    }

    fn find(&self, solver: &Solver, goal: &Goal, scope: Scope) -> Option<Term> {
        let table = solver.table;
        let rows = |words: &[Word]| {
            goal.rows.iter().map(|row| items(table, words[row], &goal.sort)).collect::<Option<Vec<_>>>()
        };
        let wanted = rows(&goal.words)?;
        let cuts = cuts(solver, &goal.sort, wanted.iter().map(Vec::len).max()?);
        let terms =
            solver.atoms_of(&goal.sort).chain(&cuts).chain(solver.compounds()).filter(|term| term.sort == goal.sort);
        let pieces = terms.filter_map(|term| Some((term.expr.clone(), rows(&term.words)?))).collect_vec();
        table.meter.spend(pieces.len() * wanted.len());
        let (speller, rests) = (Speller { solver, goal, scope, pieces }, wanted.iter().map(|it| &it[..]).collect_vec());
        let parts = (1..=scope.budget().branches).find_map(|most| speller.spell(&rests, most, &mut STEPS.clone()));
        let parts = parts.or_else(|| around_number(solver, goal, scope))?;
        let join = |left: Option<Expr>, right| {
            Some(Some(match left {
                Some(left) => on_items(table, &goal.sort, ["++", "++"], &[left, right])?,
                None => right,
            }))
        };
        solver.meeting(goal, &parts.into_iter().rev().try_fold(None, join)??)
    }
}

/// The first and the last so many items of the atoms, and what is left without them.
fn cuts(solver: &Solver, sort: &Sort, longest: usize) -> Vec<Term> {
    let (table, mut exprs) = (solver.table, Vec::new());
    for whole in
        solver.atoms[..solver.columns].iter().filter(|atom| atom.sort == *sort).take(CUT).map(|atom| &atom.expr)
    {
        let Some(length) = on_items(table, sort, ["len", "len"], std::slice::from_ref(whole)) else { continue };
        for count in (1..=CUT).chain(longest.saturating_sub(CUT).max(CUT + 1)..=longest).map(int) {
            let rest = binary(Op::Sub, &length, &count);
            let places =
                [(int(0), count.clone()), (count.clone(), length.clone()), (int(0), rest.clone()), (rest, count)];
            exprs
                .extend(places.map(|(start, count)| {
                    on_items(table, sort, ["substr", "extract"], &[whole.clone(), start, count])
                }));
        }
    }
    exprs.iter().flatten().filter_map(|expr| table.eval(expr)).collect()
}

/// Constant text around the digits of a computed number. The last part comes first.
fn around_number(solver: &Solver, goal: &Goal, scope: Scope) -> Option<Vec<Expr>> {
    let Value::String(first) = solver.table.value(goal.words[goal.rows.iter().next()?], &goal.sort)? else {
        return None;
    };
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (prefix, suffix) = (&first[..first.find(is_digit)?], &first[first.rfind(is_digit)? + 1..]);
    let number = solver.table.subgoal(goal, Sort::Int, |_, value| {
        let Value::String(text) = value else { return None };
        text.strip_prefix(prefix)?.strip_suffix(suffix)?.parse::<IBig>().ok().map(Value::Int)
    });
    let number = Some(number).filter(|number| number.rows == goal.rows)?;
    let digits = unary(Op::StrFromInt, &solver.solve(&number, scope.inner().without_cases())?.expr);
    Some(literal(suffix).into_iter().chain([digits]).chain(literal(prefix)).collect())
}

fn literal(text: &str) -> Option<Expr> {
    (!text.is_empty()).then(|| Expr::Const(Value::String(text.into())))
}

struct Speller<'a> {
    solver: &'a Solver<'a>,
    goal: &'a Goal,
    scope: Scope,
    /// Each with its items in each of the goal's rows.
    pieces: Vec<(Expr, Vec<Vec<Word>>)>,
}

impl Speller<'_> {
    /// Spells each row's rest from at most `most` parts and any constant text. The last part comes first.
    fn spell(&self, rests: &[&[Word]], most: usize, steps: &mut usize) -> Option<Vec<Expr>> {
        *steps = steps.checked_sub(1)?;
        let is_shared = |place: &usize| {
            self.goal.sort == Sort::String && rests.iter().all(|rest| rest.get(*place) == rests[0].get(*place))
        };
        let shared = (0..rests.first()?.len()).take_while(is_shared).count();
        (0..=shared).rev().find_map(|skipped| {
            let after = rests.iter().map(|rest| &rest[skipped..]).collect_vec();
            let mut parts = if after.iter().all(|rest| rest.is_empty()) {
                Vec::new()
            } else {
                self.go_on(&after, most.checked_sub(1)?, steps)?
            };
            parts.extend(literal(
                &rests[0][..skipped].iter().filter_map(|&code| char::from_u32(code as u32)).collect::<String>(),
            ));
            Some(parts)
        })
    }

    fn go_on(&self, rests: &[&[Word]], most: usize, steps: &mut usize) -> Option<Vec<Expr>> {
        let by_piece = self.pieces.iter().find_map(|(expr, own)| {
            let rests: Vec<_> =
                rests.iter().zip(own).map(|(rest, own)| rest.strip_prefix(&own[..])).collect::<Option<_>>()?;
            own.iter().any(|own| !own.is_empty()).then_some(())?;
            Some([self.spell(&rests, most, steps)?, vec![expr.clone()]].concat())
        });
        by_piece.or_else(|| {
            let (table, Kind::Seq(element)) = (self.solver.table, self.goal.sort.kind()) else { return None };
            let later =
                self.spell(&rests.iter().map(|rest| rest.get(1..)).collect::<Option<Vec<_>>>()?, most, steps)?;
            let mut words = vec![0; table.rows];
            self.goal.rows.iter().zip(rests).for_each(|(row, rest)| words[row] = rest[0]);
            let first = Goal { sort: element.clone(), rows: self.goal.rows.clone(), words: words.into() };
            let first = self.solver.solve(&first, self.scope.inner())?;
            Some([later, vec![on_items(table, &self.goal.sort, ["unit", "unit"], &[first.expr])?]].concat())
        })
    }
}
