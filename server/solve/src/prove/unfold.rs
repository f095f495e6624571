//! Runs a term on unknown inputs. The term is known, so its rules unfold into plain conditions, up to its loops.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use semlens_language::{Clause, Expr, Language, Node, Op, Param, RelationId, Sort, Step, Value, Var};
use semlens_smt::{Problem, equal, not};

use crate::expr::{FALSE, TRUE, and, implies, or, specialize};

/// Unfolding nests on the stack.
const MOST_DEPTH: usize = 400;
/// No solver decides a larger problem in the time that it is given.
const MOST_UNKNOWNS: usize = 50_000;

/// A term under a relation.
pub type Key = (RelationId, Node);

/// Which runs are left as they are.
#[derive(Clone, Copy)]
pub enum Cut<'a> {
    /// Those of a term that is being run so many times already.
    After(usize),
    /// Those of these loops.
    At(&'a [Key]),
}

/// What a run gives.
#[derive(Clone)]
pub struct Unfolded {
    pub has_result: Expr,
    pub outputs: Vec<Expr>,
    /// For each place in `Unfolder::folded`, where this run comes to that one.
    pub reaches: BTreeMap<usize, Expr>,
}

/// A run that was not unfolded.
#[derive(Clone)]
pub struct Folded {
    pub key: Key,
    pub inputs: Vec<Expr>,
    /// Unknowns: whether it has a result, then its outputs.
    pub results: Vec<Expr>,
}

#[derive(Clone)]
pub struct Unfolder<'a> {
    language: &'a Language,
    cut: Cut<'a>,
    /// Its conditions only give names to values, so they can be met for all inputs.
    pub problem: Problem,
    pub folded: Vec<Folded>,
    names: FxHashMap<Expr, Expr>,
    known: FxHashMap<(Key, Vec<Expr>), Unfolded>,
    stack: Vec<Key>,
}

impl<'a> Unfolder<'a> {
    pub fn new(language: &'a Language, cut: Cut<'a>) -> Unfolder<'a> {
        let (problem, folded, names, known, stack) = Default::default();
        Unfolder { language, cut, problem, folded, names, known, stack }
    }

    pub fn unknown(&mut self, sort: &Sort) -> Expr {
        self.problem.unknown(Param { name: "v".into(), sort: sort.clone() })
    }

    /// The error says why the term cannot be unfolded.
    pub fn run(&mut self, key: Key, inputs: Vec<Expr>) -> Result<Unfolded, String> {
        let run = (key, inputs);
        if let Some(known) = self.known.get(&run) {
            return Ok(known.clone());
        }
        let is_cut = match self.cut {
            Cut::After(turns) => self.stack.iter().filter(|running| **running == run.0).count() >= turns,
            Cut::At(loops) => loops.contains(&run.0),
        };
        let unfolded = if is_cut { self.fold(&run.0, &run.1) } else { self.expand(&run.0, &run.1)? };
        self.known.insert(run, unfolded.clone());
        Ok(unfolded)
    }

    fn fold(&mut self, key: &Key, inputs: &[Expr]) -> Unfolded {
        let has_result = self.unknown(&Sort::Bool);
        let outputs: Vec<Expr> =
            self.language.relation(key.0).output_params().map(|it| self.unknown(&it.sort)).collect();
        let results = [has_result.clone()].into_iter().chain(outputs.clone()).collect();
        self.folded.push(Folded { key: key.clone(), inputs: inputs.to_vec(), results });
        Unfolded { has_result, outputs, reaches: [(self.folded.len() - 1, TRUE)].into() }
    }

    /// Applies the term's rule, even if the term is one to cut at. The first clause that applies gives the result.
    pub fn expand(&mut self, key: &Key, inputs: &[Expr]) -> Result<Unfolded, String> {
        if self.stack.len() > MOST_DEPTH || self.problem.vars.len() > MOST_UNKNOWNS {
            return Err("the rules unfold into too large a formula".into());
        }
        let (language, constructor) = (self.language, key.1.constructor());
        let rule = language.rule_id(key.0, constructor).and_then(|id| language.written_rule(id));
        let rule = rule.ok_or_else(|| format!("{constructor} has no rule"))?;
        let (mut has_result, mut reaches, mut cases) = (FALSE, BTreeMap::new(), Vec::new());
        self.stack.push(key.clone());
        for clause in &rule.clauses {
            if has_result != TRUE
                && let Some((applies, outputs)) = self.clause(key, inputs, clause, &has_result, &mut reaches)?
            {
                has_result = self.name(or([has_result, applies.clone()]), &Sort::Bool);
                cases.push((applies, outputs));
            }
        }
        self.stack.pop();
        let output = |(place, param): (usize, &Param)| {
            let mut values = cases.iter().rev().map(|(applies, outputs)| (applies, outputs[place].clone()));
            let Some((_, last)) = values.next() else { return self.unknown(&param.sort) };
            let choice = values.fold(last, |otherwise, (applies, then)| match then == otherwise {
                true => then,
                false => Expr::app(Op::Ite, [applies.clone(), then, otherwise]),
            });
            self.name(choice, &param.sort)
        };
        let outputs = language.relation(key.0).output_params().enumerate().map(output).collect();
        Ok(Unfolded { has_result, outputs, reaches })
    }

    /// Where the clause applies, and its outputs. `None` if it plainly never does.
    fn clause(
        &mut self,
        (id, term): &Key,
        inputs: &[Expr],
        clause: &Clause,
        is_preceded: &Expr,
        reaches: &mut BTreeMap<usize, Expr>,
    ) -> Result<Option<(Expr, Vec<Expr>)>, String> {
        let language = self.language;
        let (mut locals, mut path) = (vec![FALSE; clause.locals.len()], Vec::new());
        let known = |expr: &Expr, locals: &[Expr]| {
            specialize(expr, &|var| match var {
                Var::Input(place) => inputs[place].clone(),
                Var::Child(place) => Expr::Const(term.fields()[place].clone()),
                Var::Subject => Expr::Const(Value::Node(term.clone())),
                Var::Local(place) => locals[place].clone(),
            })
        };
        for step in &clause.steps {
            match step {
                Step::Guard(test) => {
                    let holds = self.value(known(test, &locals), &Sort::Bool, &mut path);
                    path.push(holds);
                }
                Step::Bind(place, expr) => {
                    locals[*place] = self.value(known(expr, &locals), &clause.locals[*place].sort, &mut path);
                }
                Step::Run(run) => {
                    let Expr::Const(Value::Node(callee)) = known(&run.term, &locals) else {
                        return Err(format!("the rule for {} runs a term that depends on inputs", term.constructor()));
                    };
                    let given = run.inputs.iter().zip(language.relation(run.relation).input_params());
                    let given =
                        given.map(|(it, param)| self.value(known(it, &locals), &param.sort, &mut path)).collect();
                    let premise = self.run((run.relation, callee), given)?;
                    for (place, within) in premise.reaches {
                        let here = and(path.iter().cloned().chain([not(is_preceded.clone()), within]));
                        let anywhere = or(reaches.remove(&place).into_iter().chain([here]));
                        reaches.insert(place, self.name(anywhere, &Sort::Bool));
                    }
                    path.push(premise.has_result);
                    run.outputs.iter().zip(premise.outputs).for_each(|(&place, output)| locals[place] = output);
                }
            }
            if path.contains(&FALSE) {
                return Ok(None);
            }
        }
        let outputs = clause.outputs.iter().zip(language.relation(*id).output_params());
        let outputs = outputs.map(|(expr, param)| self.value(known(expr, &locals), &param.sort, &mut path)).collect();
        Ok(Some((self.name(and(path), &Sort::Bool), outputs)))
    }

    /// A name for the value of an expression. Adds to `path` that it has one.
    pub fn value(&mut self, expr: Expr, sort: &Sort, path: &mut Vec<Expr>) -> Expr {
        let domain = specialize(&and(expr.domain()), &Expr::Var);
        path.push(domain.clone());
        self.name_where(domain, expr, sort)
    }

    /// Without names, a value that is used twice would be written twice, and a formula would grow exponentially.
    fn name(&mut self, expr: Expr, sort: &Sort) -> Expr {
        self.name_where(TRUE, expr, sort)
    }

    fn name_where(&mut self, domain: Expr, expr: Expr, sort: &Sort) -> Expr {
        if !matches!(expr, Expr::App(..)) {
            return expr;
        } else if let Some(name) = self.names.get(&expr) {
            return name.clone();
        }
        let name = self.unknown(sort);
        self.problem.conditions.push(implies(domain, equal(name.clone(), expr.clone())));
        self.names.insert(expr, name.clone());
        name
    }

    /// That runs of one term on equal inputs give equal results.
    pub fn congruences(&self) -> Vec<Expr> {
        let same =
            |left: &[Expr], right: &[Expr]| and(left.iter().zip(right).map(|(a, b)| equal(a.clone(), b.clone())));
        let pairs = itertools::Itertools::tuple_combinations(self.folded.iter());
        let pairs = pairs.filter(|(left, right): &(&Folded, &Folded)| left.key == right.key);
        pairs.map(|(a, b)| implies(same(&a.inputs, &b.inputs), same(&a.results, &b.results))).collect()
    }
}
