//! The simple tests that conditions are made of.

use dashu_int::UBig;
use semlens_language::{Expr, Op, Sort};

use super::bits::Bits;
use super::table::Term;
use super::{Effort, Solver};
use crate::build::{binary, bitvec, not, unary};

/// A test. In a row that is in neither set it has no value.
#[derive(Clone, Debug)]
pub struct Literal {
    pub expr: Expr,
    pub yes: Bits,
    pub no: Bits,
    pub cost: usize,
}

impl Literal {
    pub fn new(test: &Term, cost: usize) -> Literal {
        Literal { expr: test.expr.clone(), yes: test.rows_where(1), no: test.rows_where(0), cost }
    }

    pub fn negated(&self) -> Literal {
        let expr = not(&self.expr);
        let cost = (self.cost + expr.size()).saturating_sub(self.expr.size());
        Literal { expr, yes: self.no.clone(), no: self.yes.clone(), cost }
    }
}

pub fn is_numeric(sort: &Sort) -> bool {
    matches!(sort, Sort::Int | Sort::BitVec(_))
}

impl Solver<'_> {
    /// The tests that do not depend on the goal, and their negations, cheapest first.
    pub(super) fn literals(&self) -> &[Literal] {
        self.literals.get_or_init(|| {
            let tests = self.small_terms().filter(|(term, _)| term.sort == Sort::Bool);
            let mut literals: Vec<Literal> =
                tests.map(|(term, cost)| Literal::new(term, cost + usize::from(cost > 1))).collect();
            literals.extend(self.comparisons());
            literals.extend(self.bit_tests());
            literals.retain(|literal| !literal.yes.is_empty() && !literal.no.is_empty());
            literals.extend(literals.iter().map(Literal::negated).collect::<Vec<_>>());
            literals.sort_by_key(|literal| literal.cost);
            let mut seen = rustc_hash::FxHashSet::default();
            literals.retain(|literal| seen.insert((literal.yes.clone(), literal.no.clone())));
            literals
        })
    }

    fn comparisons(&self) -> Vec<Literal> {
        let terms: Vec<(&Term, usize)> = self.small_terms().filter(|(term, _)| term.sort != Sort::Bool).collect();
        let count = self.atoms.iter().filter(|atom| atom.sort != Sort::Bool).count();
        let (atoms, compounds) = terms.split_at(count);
        let atoms = &atoms[..count.min(self.effort.pick(6, 12, 24))];
        let mut pairs: Vec<_> =
            (0..atoms.len()).flat_map(|last| (0..last).map(move |first| (atoms[first], atoms[last]))).collect();
        let mixed = compounds.iter().flat_map(|&compound| atoms.iter().take(4).map(move |&atom| (compound, atom)));
        pairs.extend(mixed.filter(|(left, right)| left.0.sort == right.0.sort).take(self.effort.pick(0, 120, 600)));
        if self.effort == Effort::Dig {
            let first = &compounds[..compounds.len().min(24)];
            pairs.extend((0..first.len()).flat_map(|last| (0..last).map(move |place| (first[place], first[last]))));
        }

        // Among many flags, an order between two numbers mostly holds by accident.
        let surcharge = if self.atoms.len() >= count + 12 { 4 } else { 0 };
        let mut literals = Vec::new();
        for ((left, left_cost), (right, right_cost)) in
            pairs.into_iter().filter(|(left, right)| left.0.sort == right.0.sort)
        {
            let ops: &[(Op, usize)] = match left.sort {
                Sort::Int => &[(Op::Eq, 1), (Op::Lt, 1), (Op::Gt, 1)],
                Sort::BitVec(_) => &[(Op::Eq, 1), (Op::BvUlt, 1), (Op::BvUgt, 1), (Op::BvSlt, 2), (Op::BvSgt, 2)],
                _ => &[(Op::Eq, 1)],
            };
            for (op, cost) in ops {
                let test = self.table.apply(op.clone(), &[left, right]);
                literals.extend(test.map(|test| Literal::new(&test, left_cost + right_cost + cost + surcharge)));
            }
        }
        literals
    }

    fn bit_tests(&self) -> Vec<Literal> {
        let mut literals = Vec::new();
        for atom in self.atoms.iter().take(self.effort.pick(2, 4, 8)) {
            let Sort::BitVec(width @ 2..) = atom.sort else { continue };
            let bits = 0..self.effort.pick(1, width.min(64), width.min(256));
            let set = |bit| binary(Op::Eq, &unary(Op::Extract(bit, bit), &atom.expr), &bitvec(1, 1u8));
            let negative = binary(Op::BvUge, &atom.expr, &bitvec(width, UBig::ONE << (width as usize - 1)));
            let tests = [(negative, 4)].into_iter().chain(bits.map(|bit| (set(bit), 5)));
            literals.extend(tests.filter_map(|(test, cost)| Some(Literal::new(&self.table.eval(&test)?, cost))));
        }
        literals
    }
}
