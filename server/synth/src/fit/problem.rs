//! One plan's table, and the views of it that each output is searched in.

use itertools::Itertools;
use semlens_language::{Expr, Sort, Var};

use crate::expr::columns_of;
use crate::flow::{Observed, Plan, Wiring};
use crate::solver::{Context, Solver};
use crate::table::Term;

/// With more inputs than this, the children are likelier to matter than any one input.
const FEW_INPUTS: usize = 4;

/// The rows that a budget is meant for. It grows with a larger table.
const USUAL_ROWS: usize = 400;

/// What experiments have shown of a production, whatever its plan.
#[derive(Clone, Default, PartialEq)]
pub struct Insight {
    /// The given columns that matter, where that is known.
    pub live: Option<Vec<usize>>,
    /// Cells and bits that matter, over the columns of `plan`.
    pub parts: Vec<Expr>,
    pub plan: Plan,
}

pub struct Problem<'a> {
    pub wiring: &'a Wiring<'a>,
    pub observed: &'a Observed<'a>,
    pub context: Context<'a>,
    live: Option<&'a [usize]>,
    parts: Vec<Term>,
}

impl<'a> Problem<'a> {
    /// Adds a column for each output, so that one can build on another.
    pub fn new(
        wiring: &'a Wiring<'a>,
        observed: &'a Observed<'a>,
        context: Context<'a>,
        insight: &'a Insight,
    ) -> Problem<'a> {
        let table = &observed.table;
        for goal in &observed.goals {
            table.push(goal.sort.clone(), goal.words.clone());
        }
        let shared = observed.plan.runs.iter().zip(&insight.plan.runs).take_while(|(own, other)| own == other).count();
        let end = observed.runs[..shared].last().map_or(wiring.given.len(), |run| run.columns.end);
        let parts = insight.parts.iter().filter(|part| columns_of(part).all(|place| place < end));
        let parts = parts.filter_map(|part| Some(table.abbreviate(&table.eval(part)?))).collect();
        Problem { wiring, observed, context, live: insight.live.as_deref(), parts }
    }

    /// The column that stands for an output.
    pub fn column_of(&self, output: usize) -> usize {
        self.observed.width + output
    }

    /// A solver over these columns, after the terms that come `first` and the parts that are known to matter. Each has a
    /// budget of its own.
    pub fn solver(&self, first: &[Term], columns: &[usize], sort: &Sort) -> Solver<'a> {
        let (mut terms, own) = ([first, &self.parts].concat(), self.observed.columns(columns.iter().copied()));
        // A flag of an operation on few operands is best told of those.
        let is_narrow =
            *sort == Sort::Bool && self.live.is_some_and(|live| live == columns) && columns.len() <= FEW_INPUTS;
        let place = if is_narrow && self.parts.is_empty() { 0 } else { terms.len() };
        terms.splice(place..place, own);
        let table = &self.observed.table;
        let deadline = table.meter.spent() + self.context.effort.budget().fit * table.rows.div_ceil(USUAL_ROWS);
        Solver::new(Context { deadline, ..self.context }, table, terms, std::slice::from_ref(sort))
    }

    /// All columns of the plan. People write the state first.
    pub fn all(&self) -> Vec<usize> {
        let (inputs, width) = (self.wiring.sampler.relation().inputs.len(), self.observed.width);
        if inputs <= FEW_INPUTS { (0..width).collect() } else { (inputs..width).chain(0..inputs).collect() }
    }

    /// The variable of the state that a column holds.
    pub fn variable(&self, place: usize) -> Option<usize> {
        match self.observed.owner(place) {
            Some(run) => self
                .wiring
                .variable(self.observed.plan.runs[run].relation, place - self.observed.runs[run].columns.start),
            None => matches!(self.wiring.given.get(place)?.0, Var::Input(_)).then_some(place),
        }
    }

    /// The children's values and results, and every value of the output's own variable.
    pub fn related(&self, output: Option<usize>) -> Vec<usize> {
        let own = output.and_then(|output| self.wiring.variable(self.wiring.sampler.id.relation, output));
        (0..self.observed.width)
            .filter(|&place| self.variable(place).is_none_or(|variable| Some(variable) == own))
            .collect()
    }

    /// Ever larger sets of columns, for an output or else for a condition.
    pub fn views(&self, output: Option<usize>) -> Vec<Vec<usize>> {
        let narrow = match self.live {
            Some(live) => live.to_vec(),
            None => self.related(output),
        };
        [narrow, self.all()]
            .into_iter()
            .filter(|view| !view.is_empty() || self.observed.width == 0)
            .dedup_by(|a, b| a.len() == b.len())
            .collect()
    }
}
