//! Several outputs as one choice between copies. Together they tell the conditions from far fewer rows than each alone.

use itertools::Itertools;
use semlens_language::{Expr, Op, Sort, Var};

use super::copies::{Copies, Leaf};
use super::problem::Problem;
use super::tree::{Tree, smallest};
use crate::build::ite;
use crate::schedule::Effort;
use crate::solver::Scope;
use crate::table::Rows;
use crate::technique::{Piece, decision_list};

/// The cost of a tree of two leaves and one plain test.
const ONE_TEST: usize = 9;
/// The dearest test for the base case of a recursion.
const PLAIN_TEST: usize = 5;

/// A conditional whose branches are `Var::Input`s, each the place of an option.
pub struct Choice {
    conditions: Expr,
    options: Vec<Leaf>,
}

/// How many outputs a plan explains by a tree of copies, and what that tree costs. `None` where every case needs the
/// next turn, which is then the same query in disguise.
pub fn explained(problem: &Problem) -> Option<(usize, usize)> {
    let copies = Copies::new(problem, &(0..problem.observed.goals.len()).collect_vec())?;
    let (cost, tree) = smallest(problem, &copies)?;
    let mut leaves = Vec::new();
    spelled(&tree, &mut leaves);
    let goes_on = |leaf: &Leaf| {
        leaf.iter().flatten().flat_map(crate::expr::columns_of).any(|it| problem.observed.is_of_next_turn(it))
    };
    // Some outputs are plain copies on any plan.
    let is_telling = leaves.len() > 1 || copies.count() == problem.observed.goals.len();
    (is_telling && !leaves.iter().all(goes_on)).then_some((copies.count(), cost))
}

fn spelled(tree: &Tree, options: &mut Vec<Leaf>) -> Expr {
    match tree {
        Tree::Leaf(leaf) => {
            options.push(leaf.clone());
            Expr::Var(Var::Input(options.len() - 1))
        }
        Tree::Cases(cases) => {
            let cases = cases.iter().map(|(test, tree)| (test, spelled(tree, options))).collect_vec();
            let chain = cases.into_iter().rev().reduce(|(_, rest), (test, then)| (test, ite(test, &then, &rest)));
            chain.map_or(Expr::Var(Var::Subject), |(_, whole)| whole)
        }
    }
}

impl Choice {
    pub fn find(problem: &Problem, open: &[usize]) -> Option<Choice> {
        let (observed, scope) = (problem.observed, Scope::new(problem.context.effort));
        let copies = Copies::new(problem, open).filter(|_| open.len() > 1 || observed.plan.next_turn().is_some())?;
        let (mut options, mut pieces, mut rest) = (Vec::new(), Vec::new(), observed.known.clone());
        // An operator's results are often constants, and a tree of those only lists what a formula would say.
        let is_control = problem.wiring.has_state() || observed.plan.next_turn().is_some();
        if let Some((cost, tree)) = smallest(problem, &copies) {
            let conditions = spelled(&tree, &mut options);
            return (is_control || options.len() == 2 && cost <= ONE_TEST).then_some(Choice { conditions, options });
        }
        // The conditions are more than a comparison or two, and take a search.
        while !rest.is_empty() {
            let (exprs, rows) =
                copies.likeliest(&rest).filter(|_| open.len() > 1 && options.len() < scope.budget().branches)?;
            rest = rest.minus(&rows);
            pieces.push(Piece { expr: Expr::Var(Var::Input(options.len())), rows, cost: 1 });
            options.push(exprs);
        }
        // Whether a loop goes on cannot depend on its next turn.
        let conditions = problem.views(None).into_iter().find_map(|mut view| {
            view.retain(|place| !observed.is_of_next_turn(*place));
            decision_list(&problem.solver(&[], &view, &Sort::Bool), pieces.clone(), &observed.known, scope)
        })?;
        Some(Choice { conditions, options })
    }

    /// The rows in which a recursion has nothing left to go on with, against the others. It copies nothing.
    pub fn of_base_case(problem: &Problem) -> Option<Choice> {
        let observed = problem.observed.plan.next_turn().map(|_| problem.observed)?;
        let made = observed.runs.iter().map(|run| run.outcomes.results.or(&run.outcomes.failed()));
        let base = observed.known.minus(&made.reduce(|all, own| all.and(&own))?);
        let view = problem.all().into_iter().filter(|place| !observed.is_of_next_turn(*place)).collect_vec();
        let scope = Scope::new(Effort::Light).within(PLAIN_TEST);
        let test = problem.solver(&[], &view, &Sort::Bool).separate(&base, &observed.known.minus(&base), scope)?;
        let [first, second] = [0, 1].map(|place| Expr::Var(Var::Input(place)));
        let options = vec![vec![None; observed.goals.len()]; 2];
        (!test.is_constant())
            .then(|| Choice { conditions: ite(&observed.table.spelled_out(&test.expr), &first, &second), options })
    }

    /// Whether its branches may have conditionals of their own, since no copies show that these are all the cases.
    pub fn is_open(&self) -> bool {
        self.options.iter().flatten().all(Option::is_none)
    }

    /// The output as a choice between copies.
    pub fn copied(&self, output: usize) -> Option<Expr> {
        resolved(&self.conditions, &mut |option, _| self.options[option][output].clone(), None)
    }

    /// The same conditions, around whatever `solve` gives for the rows of each branch.
    pub fn around(&self, problem: &Problem, solve: &mut dyn FnMut(&Rows) -> Option<Expr>) -> Option<Expr> {
        resolved(&self.conditions, &mut |_, rows| solve(rows?), Some((problem, problem.observed.known.clone())))
    }
}

fn resolved(
    choice: &Expr,
    branch: &mut dyn FnMut(usize, Option<&Rows>) -> Option<Expr>,
    rows: Option<(&Problem, Rows)>,
) -> Option<Expr> {
    match choice {
        Expr::App(Op::Ite, args) => {
            let side = |word| {
                rows.as_ref().and_then(|(problem, rows)| {
                    Some((*problem, rows.and(&problem.observed.table.eval(&args[0])?.rows_where(word))))
                })
            };
            Some(ite(&args[0], &resolved(&args[1], branch, side(1))?, &resolved(&args[2], branch, side(0))?))
        }
        Expr::Var(Var::Input(option)) => branch(*option, rows.as_ref().map(|(_, rows)| rows)),
        _ => None,
    }
}
