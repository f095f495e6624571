//! Takes the quantifiers out of a formula. A term has at most one result, so a variable that stands for an output can
//! only be that result; the other variables of a `forall` become those of the constraint.

use itertools::Itertools;
use semlens_language::{Env, Expr, Language, Op, RelationId, Value, Var};
use semlens_smt::equal;

use super::formulas::{Formula, Quantifier};
use super::{Goal, Unsupported};
use crate::constraint::{Call, Constraint, Subject};
use crate::expr::{and, conjuncts, implies, local};

type Lowered<T> = Result<T, &'static str>;

/// One constraint for each conjunct.
pub fn eliminate(language: &Language, goals: &[Goal], formula: &Formula) -> Result<Vec<Constraint>, Unsupported> {
    let constraint = |part: &Expr| -> Lowered<Constraint> {
        let mut lowering = Lowering { language, formula, goals: goals.len(), calls: Vec::new() };
        let claim = lowering.lower(part, true)?;
        let mut calls = lowering.calls;
        let vars = calls.iter().flat_map(|call| &call.inputs).chain([&claim]).flat_map(Expr::vars);
        let places: Vec<usize> = vars.filter_map(parameter).sorted().dedup().collect();
        if places.first().is_some_and(|&place| place < goals.len()) {
            return Err("a `synth-fun` can only be the term that a relation is applied to");
        }
        let renumber = |var| {
            let place = parameter(var).and_then(|place| places.binary_search(&place).ok());
            Expr::Var(place.map_or(var, Var::Input))
        };
        calls.iter_mut().flat_map(|call| &mut call.inputs).for_each(|input| *input = input.substitute(&renumber));
        let vars = places.iter().map(|&place| formula.params[place].clone()).collect();
        Ok(Constraint { vars, span: formula.span, calls, claim: claim.substitute(&renumber) })
    };
    let constraints = conjuncts(&formula.body).into_iter().map(constraint);
    constraints.collect::<Lowered<_>>().map_err(|message| Unsupported::new(formula.span, message))
}

fn parameter(var: Var) -> Option<usize> {
    if let Var::Input(place) = var { Some(place) } else { None }
}

struct Lowering<'a> {
    language: &'a Language,
    formula: &'a Formula,
    goals: usize,
    calls: Vec<Call>,
}

/// Values for some variables of one quantifier.
struct Instance {
    open: Vec<Var>,
    values: Vec<(Var, Expr)>,
    /// That the calls which give the values have a result.
    conditions: Vec<Expr>,
}

impl Instance {
    fn apply(&self, expr: &Expr) -> Expr {
        let value = |var| self.values.iter().find(|(bound, _)| *bound == var).map(|(_, value)| value.clone());
        expr.substitute(&|var| value(var).unwrap_or(Expr::Var(var)))
    }

    fn is_open(&self, expr: &Expr) -> bool {
        expr.vars().iter().any(|var| self.open.contains(var))
    }

    /// Gives a value to `name`, if that is a variable that has none yet.
    fn bind(&mut self, name: &Expr, value: Expr) -> bool {
        let place = self.open.iter().position(|var| Expr::Var(*var) == *name);
        place.map(|place| self.values.push((self.open.remove(place), value))).is_some()
    }
}

impl<'a> Lowering<'a> {
    /// `is_asserted` where the whole can only gain by this part being true.
    fn lower(&mut self, expr: &Expr, is_asserted: bool) -> Lowered<Expr> {
        let Expr::App(op, args) = expr else { return Ok(expr.clone()) };
        if let Some(id) = self.relation(expr) {
            let call = self.call(id, args)?;
            let mut parts = vec![local(call)];
            for (output, &place) in (call + 1..).zip(&self.language.relation(id).outputs) {
                if args[place] != local(output) {
                    parts.push(equal(local(output), self.lower(&args[place], false)?));
                }
            }
            return Ok(and(parts));
        }
        match self.quantifier(expr) {
            Some((quantifier, body)) if !quantifier.is_forall => self.exists(quantifier, body, is_asserted),
            Some((quantifier, body)) if is_asserted => self.forall(quantifier, body),
            Some(_) => Err("a `forall` can only stand where it is asserted"),
            None => {
                let keeps = |place| matches!(op, Op::And | Op::Or) || *op == Op::Implies && place + 1 == args.len();
                let args = args.iter().enumerate().map(|(place, arg)| self.lower(arg, is_asserted && keeps(place)));
                Ok(Expr::App(op.clone(), args.collect::<Lowered<_>>()?))
            }
        }
    }

    fn exists(&mut self, quantifier: &Quantifier, body: &Expr, is_asserted: bool) -> Lowered<Expr> {
        let (mut vars, mut body) = (quantifier.vars.clone().collect_vec(), body);
        while let Some((inner, rest)) = self.quantifier(body).filter(|(inner, _)| !inner.is_forall) {
            vars.extend(inner.vars.clone());
            body = rest;
        }
        let instance = self.instance(vars, &conjuncts(body), true)?;
        let body = instance.apply(body);
        if instance.is_open(&body) {
            return Err("each variable of an `exists` must be an output of a relation, or be given by an equation");
        }
        Ok(and(instance.conditions.into_iter().chain([self.lower(&body, is_asserted)?])))
    }

    fn forall(&mut self, quantifier: &Quantifier, body: &Expr) -> Lowered<Expr> {
        let vars = || quantifier.vars.clone().collect_vec();
        match body {
            Expr::App(Op::Implies | Op::Not, args) => {
                let premises = args[..(args.len() - 1).max(1)].iter().flat_map(conjuncts).collect_vec();
                let instance = self.instance(vars(), &premises, false)?;
                let body = self.lower(&instance.apply(body), true)?;
                Ok(implies(and(instance.conditions), body))
            }
            Expr::App(Op::Eq, sides) if sides.len() == 2 => {
                let Some(side) = sides.iter().position(|side| self.relation(side).is_some()) else {
                    return self.lower(body, true);
                };
                let (run, claim) = (&sides[side], &sides[1 - side]);
                if let Some(instance) = self.only_outputs(vars(), run, claim) {
                    return self.lower(&instance.apply(run), true);
                }
                // The formula says all by itself, but few samples would hit on the term's own result.
                let instance = self.instance(vars(), &[run], false)?;
                let at_result = self.lower(&instance.apply(body), true)?;
                Ok(and([implies(and(instance.conditions), at_result), self.lower(body, true)?]))
            }
            _ => self.lower(body, true),
        }
    }

    /// The outputs, where a claim is nothing but one equation for each of the variables among those of a run.
    fn only_outputs(&self, vars: Vec<usize>, run: &Expr, claim: &Expr) -> Option<Instance> {
        let (relation, Expr::App(_, args)) = (self.language.relation(self.relation(run)?), run) else { return None };
        let outputs = relation.outputs.iter().flat_map(|&place| args[place].vars());
        let is_input = |var: &Var| relation.inputs.iter().any(|&place| args[place].vars().contains(var));
        let open = outputs.filter(|var| parameter(*var).is_some_and(|it| vars.contains(&it)) && !is_input(var));
        let mut instance = Instance { open: open.unique().collect(), values: Vec::new(), conditions: Vec::new() };
        let is_bare = |var: &Var| relation.outputs.iter().any(|&place| args[place] == Expr::Var(*var));
        let is_solved = instance.open.iter().all(is_bare)
            && conjuncts(claim).into_iter().all(|part| bind_by_equation(&mut instance, part));
        (is_solved && instance.open.is_empty()).then_some(instance)
    }

    /// The values that the variables must have for all of `facts` to hold.
    fn instance(&mut self, vars: Vec<usize>, facts: &[&Expr], are_all_needed: bool) -> Lowered<Instance> {
        let mut open: Vec<Var> = vars.into_iter().map(Var::Input).collect();
        if !are_all_needed {
            let outputs = facts.iter().filter_map(|fact| {
                let (id, Expr::App(_, args)) = (self.relation(fact)?, fact) else { return None };
                Some(self.language.relation(id).outputs.iter().map(|&place| &args[place]))
            });
            let outputs = outputs.flatten().collect_vec();
            open.retain(|var| outputs.contains(&&Expr::Var(*var)));
        }
        let mut instance = Instance { open, values: Vec::new(), conditions: Vec::new() };
        loop {
            let before = instance.open.len();
            for fact in facts {
                let fact = instance.apply(fact);
                let (Some(id), Expr::App(_, args)) = (self.relation(&fact), &fact) else {
                    bind_by_equation(&mut instance, &fact);
                    continue;
                };
                let relation = self.language.relation(id);
                if relation.inputs.iter().all(|&place| !instance.is_open(&args[place])) {
                    let call = self.call(id, args)?;
                    let outputs = (call + 1..).zip(&relation.outputs);
                    if outputs.filter(|&(output, &place)| instance.bind(&args[place], local(output))).count() > 0 {
                        instance.conditions.push(local(call));
                    }
                }
            }
            if instance.open.len() == before {
                return Ok(instance);
            }
        }
    }

    /// The first local of the call that a relation is applied to.
    fn call(&mut self, id: RelationId, args: &[Expr]) -> Lowered<usize> {
        let relation = self.language.relation(id);
        let subject = match (&args[relation.subject], args[relation.subject].eval(&Env::default())) {
            (Expr::Var(Var::Input(place)), _) if *place < self.goals => Subject::Goal(*place),
            (_, Ok(Value::Node(term))) => Subject::Term(term),
            _ => return Err("a relation can only be applied to a `synth-fun`, or to a term that is written out"),
        };
        let inputs = relation.inputs.iter().map(|&place| self.lower(&args[place], false)).collect::<Lowered<_>>()?;
        if let Some(same) =
            self.calls.iter().find(|it| it.relation == id && it.subject == subject && it.inputs == inputs)
        {
            return Ok(same.locals.start);
        }
        let first = self.calls.last().map_or(0, |call| call.locals.end);
        self.calls.push(Call { relation: id, subject, inputs, locals: first..first + 1 + relation.outputs.len() });
        Ok(first)
    }

    fn relation(&self, expr: &Expr) -> Option<RelationId> {
        let Expr::App(op, args) = expr else { return None };
        let id = self.language.relation_named(&op.function()?.name)?;
        let sorts = self.language.relation(id).params.iter().map(|param| &param.sort);
        (sorts.len() == args.len() && sorts.eq(op.function()?.params.iter().map(|param| &param.sort))).then_some(id)
    }

    fn quantifier<'e>(&self, expr: &'e Expr) -> Option<(&'a Quantifier, &'e Expr)> {
        let Expr::App(op, args) = expr else { return None };
        Some((self.formula.quantifiers.get(&op.function()?.name)?, args.first()?))
    }
}

fn bind_by_equation(instance: &mut Instance, fact: &Expr) -> bool {
    let Expr::App(Op::Eq, sides) = instance.apply(fact) else { return false };
    let [left, right] = &sides[..] else { return false };
    let mut ways = [(left, right), (right, left)].into_iter();
    ways.any(|(name, value)| !instance.is_open(value) && instance.bind(name, value.clone()))
}
