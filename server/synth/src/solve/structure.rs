//! Deduction: takes a wanted array or datatype value apart, and finds an expression for each part.

use std::collections::BTreeSet;

use semlens_language::{Array, Expr, Op, Sort, Value};

use super::table::{Goal, Term};
use super::{Effort, Solver, smallest};

impl Solver<'_> {
    pub(super) fn deduced(&self, goal: &Goal, effort: Effort) -> Option<Term> {
        match &goal.sort {
            Sort::Array(key, value) => self.stores(goal, key, value, effort),

            Sort::Datatype(_) | Sort::RegLan => self.constructed(goal, effort),
            _ => None,
        }
    }

    /// An expression for a part, of any sort.
    fn part(&self, goal: &Goal, effort: Effort) -> Option<Term> {
        match goal.sort {
            Sort::Bool => self.test(goal, effort.pick(8, 16, 30)),
            _ => self.direct_with(goal, effort).or_else(|| (effort == self.effort).then(|| self.by_cases(goal))?),
        }
    }

    fn values(&self, goal: &Goal, term: &Term) -> Option<Vec<Value>> {
        goal.rows.iter().map(|row| self.table.value(term.words[row], &term.sort)).collect()
    }

    fn wanted(&self, goal: &Goal) -> Option<Vec<Value>> {
        goal.rows.iter().map(|row| self.table.value(goal.words[row], &goal.sort)).collect()
    }

    /// One constructor applied to an expression for each field.
    fn constructed(&self, goal: &Goal, effort: Effort) -> Option<Term> {
        let wanted = self.wanted(goal)?;
        let first = wanted.first()?.as_node()?;
        let name = first.constructor();
        wanted.iter().all(|value| value.as_node().is_some_and(|node| node.constructor() == name)).then_some(())?;
        let (op, sorts): (Op, Vec<Sort>) = match &goal.sort {
            Sort::Datatype(datatype) => {
                let constructors = &self.table.language.datatype_named(datatype)?.constructors;
                let fields = &constructors.iter().find(|constructor| constructor.name == *name)?.fields;
                (Op::Construct(name.clone()), fields.iter().map(|field| field.sort.clone()).collect())
            }
            _ => {
                let sort = |field: &Value| if field.as_node().is_some() { Sort::RegLan } else { Sort::String };
                (Op::named(name)?, first.fields().iter().map(sort).collect())
            }
        };
        let fields = sorts.into_iter().enumerate().map(|(place, sort)| {
            let field = self.table.subgoal(goal, sort, |_, value| value.as_node()?.fields().get(place).cloned())?;
            Some(self.part(&field, effort)?.expr)
        });
        self.table.meeting(goal, &Expr::app(op, fields.collect::<Option<Vec<_>>>()?))
    }

    /// An array that differs from a known one at one or two keys.
    fn stores(&self, goal: &Goal, key_sort: &Sort, value_sort: &Sort, effort: Effort) -> Option<Term> {
        let wanted = self.wanted(goal)?;
        let from = |base: &Term| {
            let bases = self.values(goal, base)?;
            let changes: Vec<Vec<Value>> = bases.iter().zip(&wanted).map(changed_keys).collect::<Option<_>>()?;
            let count = changes.iter().map(Vec::len).max().filter(|count| (1..=2).contains(count))?;
            let mut keys: Vec<Term> =
                self.small_terms().map(|(term, _)| term).filter(|term| term.sort == *key_sort).cloned().collect();
            let fixed = changes.iter().find(|keys| keys.len() == count)?;
            keys.extend(fixed.iter().map(|key| self.table.constant(key.clone(), key_sort.clone())));
            if count == 1 {
                let changed = goal.within(
                    goal.rows.only(goal.rows.iter().zip(&changes).filter(|(_, c)| !c.is_empty()).map(|(row, _)| row)),
                );
                let only_key = |row| changes[goal.rows.iter().position(|known| known == row)?].first().cloned();
                let key = self.table.subgoal(&changed, key_sort.clone(), |row, _| only_key(row));
                keys.extend(key.and_then(|key| self.direct_with(&key, Effort::Glance)));
            }
            let keys: Vec<(&Term, Vec<Value>)> =
                keys.iter().filter_map(|key| Some((key, self.values(goal, key)?))).collect();
            let explains = |chosen: &Vec<usize>| {
                let mut rows = changes.iter().enumerate();
                rows.all(|(row, changed)| {
                    changed.iter().all(|key| chosen.iter().any(|&place| keys[place].1[row] == *key))
                })
            };
            let singles = (0..keys.len()).map(|place| vec![place]).filter(|_| count == 1);
            let pairs =
                (0..keys.len()).flat_map(|last| (0..last).map(move |first| vec![first, last])).filter(|_| count == 2);
            let chosen = singles.chain(pairs).find(explains)?;
            let store = |chosen: &[usize]| {
                self.stored(
                    goal,
                    base,
                    &chosen.iter().map(|&place| keys[place].0).collect::<Vec<_>>(),
                    value_sort,
                    effort,
                )
            };
            store(&chosen).or_else(|| (count == 2).then(|| store(&[chosen[1], chosen[0]]))?)
        };
        smallest(self.atoms.iter().filter(|atom| atom.sort == goal.sort).filter_map(from))
    }

    fn stored(&self, goal: &Goal, base: &Term, keys: &[&Term], value_sort: &Sort, effort: Effort) -> Option<Term> {
        let mut array = base.expr.clone();
        for (place, key) in keys.iter().enumerate() {
            // Where a later store has the same key, this one is not seen.
            let seen = goal.rows.filter(|row| keys[place + 1..].iter().all(|later| later.words[row] != key.words[row]));
            let cell = self.table.subgoal(&goal.within(seen), value_sort.clone(), |row, array| {
                Op::Select.apply(&[array, self.table.value(key.words[row], &key.sort)?]).ok()
            })?;
            array = Expr::app(Op::Store, [array, key.expr.clone(), self.part(&cell, effort)?.expr]);
        }
        self.table.meeting(goal, &array)
    }
}

/// The keys at which two arrays differ, unless they differ almost everywhere.
fn changed_keys(arrays: (&Value, &Value)) -> Option<Vec<Value>> {
    let (Value::Array(old), Value::Array(new)) = arrays else { return None };
    let (old, new): (&Array, &Array) = (old, new);
    let keys: BTreeSet<&Value> = old.entries().keys().chain(new.entries().keys()).collect();
    let changed = keys.into_iter().filter(|key| old.select(key) != new.select(key)).cloned();
    (old.default_value() == new.default_value()).then(|| changed.collect())
}
