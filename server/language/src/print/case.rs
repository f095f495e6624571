//! A rule as a case of a SemGuS `match`.

use rustc_hash::FxHashMap;

use super::layout::{Sexp, Shape};
use super::smt::{Smt, conjunction};
use super::{Layout, Names, with_patterns};
use crate::{Clause, Expr, Helpers, Kind, Language, Name, Relation, Rule, RuleId, Run, Sort, Step, Value, Var};

/// `(PATTERN CLAUSE...)`, in the forms that the reference SemGuS parser reads. It has no final line end.
///
/// [`Helpers`](crate::Helpers) gives the definitions of the functions that it calls.
pub fn case(language: &Language, id: RuleId, rule: &Rule, layout: &Layout) -> String {
    case_tree(language, id, &with_patterns(language, id, rule)).lay_out(layout)
}

/// The definitions of the functions that a rule calls and that the language lacks, then its case.
pub fn case_with_helpers(language: &Language, id: RuleId, rule: &Rule, layout: &Layout) -> String {
    let mut helpers = Helpers::new(language);
    let case = case(language, id, &helpers.adopt(rule), layout);
    [helpers.definitions(layout), vec![case]].concat().join(&format!("{}{}", layout.line_end, layout.margin))
}

pub(super) fn case_tree(language: &Language, id: RuleId, rule: &Rule) -> Sexp {
    let relation = language.relation(id.relation);
    let names = Names::new(language, id, rule);
    if relation.is_helper() {
        let clause = |(place, clause)| {
            Printer { language, names: &names, place, passed_on: passed_on(relation, clause) }.clause(relation, clause)
        };
        let mut clauses: Vec<Sexp> = rule.clauses.iter().enumerate().map(clause).collect();
        return if clauses.len() > 1 {
            Sexp::call(Sexp::atom("or"), clauses)
        } else {
            clauses.pop().unwrap_or(Sexp::atom(false))
        };
    }
    let variables = names.children().iter().map(|name| Sexp::symbol(name));
    let mut items = vec![Sexp::call(Sexp::symbol(&language.production(id).name), variables)];
    for (place, clause) in rule.clauses.iter().enumerate() {
        let passed_on = passed_on(relation, clause);
        items.push(Printer { language, names: &names, place, passed_on }.clause(relation, clause));
    }
    if rule.clauses.is_empty() {
        items.push(no_result(relation));
    }
    let is_plain = rule.clauses.len() <= 1 && rule.clauses.iter().all(|clause| clause.locals.is_empty());
    Sexp::list(if is_plain { Shape::Hang(1) } else { Shape::Tall }, items)
}

/// A case needs a clause, and tools that run clauses want each to determine the outputs, even after `false`.
fn no_result(relation: &Relation) -> Sexp {
    let equations = relation.output_params().filter_map(|output| {
        let value = match output.sort.kind() {
            Kind::Bool => Value::Bool(false),
            Kind::Int => Value::int(0),
            Kind::BitVec(width) => Value::bitvec(width, 0u8),
            Kind::String => Value::String("".into()),
            Kind::Float(format) => Value::float(format, 0),
            Kind::Real => Value::real(0.into()),
            Kind::Seq(element) => Value::seq(element, []),
            _ => {
                let input = relation.input_params().find(|input| input.sort == output.sort)?;
                return Some(equation(&output.name, Sexp::symbol(&input.name)));
            }
        };
        Some(equation(&output.name, Sexp::atom(value)))
    });
    conjunction(std::iter::once(Sexp::atom(false)).chain(equations).collect())
}

fn equation(name: &str, value: Sexp) -> Sexp {
    Sexp::call(Sexp::atom("="), [Sexp::symbol(name), value])
}

/// The locals that go by the names of outputs: those that an equation defines, and the results of the runs that give
/// only outputs of the clause.
fn passed_on(relation: &Relation, clause: &Clause) -> FxHashMap<usize, Name> {
    let mut uses = vec![0; clause.locals.len()];
    let mut count = |expr: &Expr| {
        expr.walk(&mut |part| {
            if let Expr::Var(Var::Local(local)) = part {
                uses[*local] += 1;
            }
        })
    };
    clause.exprs().for_each(&mut count);
    let named = |local: usize| {
        let place = clause.outputs.iter().position(|value| *value == Expr::Var(Var::Local(local)))?;
        Some((local, relation.params[relation.outputs[place]].name.clone()))
    };
    let output = |&local: &usize| named(local).filter(|_| uses[local] == 1);
    let results = clause.runs().filter_map(|run| run.outputs.iter().map(output).collect::<Option<Vec<_>>>()).flatten();
    let defined =
        clause.steps.iter().filter_map(|step| if let Step::Bind(local, _) = step { named(*local) } else { None });
    results.chain(defined).collect()
}

struct Printer<'a> {
    language: &'a Language,
    names: &'a Names,
    place: usize,
    passed_on: FxHashMap<usize, Name>,
}

impl Printer<'_> {
    /// Steps keep their order, so that a tool that runs the clause from left to right tests each guard before the
    /// premises and equations that need it.
    fn clause(&self, relation: &Relation, clause: &Clause) -> Sexp {
        // The variables of a pattern have no step of their own.
        let mut bound = vec![false; clause.locals.len()];
        for var in clause.exprs().flat_map(Expr::vars) {
            if let Var::Local(local) = var {
                bound[local] = true;
            }
        }
        let (mut parts, mut outputs) = (Vec::new(), clause.outputs.iter().collect::<Vec<_>>());
        for step in &clause.steps {
            parts.push(match step {
                Step::Run(run) => {
                    run.outputs.iter().for_each(|&local| bound[local] = !self.passed_on.contains_key(&local));
                    self.premise(run)
                }
                Step::Guard(test) => self.expr(test, &Sort::Bool),
                // An output that nothing else uses has its equation at the end, with the others.
                Step::Bind(local, value)
                    if let Some(place) = outputs.iter().position(|it| **it == Expr::Var(Var::Local(*local)))
                        && clause.exprs().filter(|expr| expr.vars().contains(&Var::Local(*local))).count() == 1 =>
                {
                    (outputs[place], bound[*local]) = (value, false);
                    continue;
                }
                Step::Bind(local, value) => {
                    bound[*local] = !self.passed_on.contains_key(local);
                    let name = self.names.var(self.place, Var::Local(*local));
                    equation(&name, self.expr(value, &clause.locals[*local].sort))
                }
            });
        }
        for (output, value) in relation.output_params().zip(outputs) {
            if !matches!(value, Expr::Var(Var::Local(local)) if self.passed_on.get(local) == Some(&output.name)) {
                parts.push(equation(&output.name, self.expr(value, &output.sort)));
            }
        }
        let binders = (0..bound.len()).filter(|&local| bound[local]);
        let binders: Vec<Sexp> = binders
            .map(|local| Sexp::atom(format_args!("({} {})", self.local(local), clause.locals[local].sort)))
            .collect();
        if binders.is_empty() {
            return conjunction(parts);
        }
        Sexp::list(Shape::Hang(2), vec![Sexp::atom("exists"), Sexp::list(Shape::Fill, binders), conjunction(parts)])
    }

    fn premise(&self, run: &Run) -> Sexp {
        let callee = self.language.relation(run.relation);
        let mut args = vec![(callee.subject, self.expr(&run.term, &callee.params[callee.subject].sort))];
        let inputs = callee.inputs.iter().zip(&run.inputs);
        args.extend(inputs.map(|(&place, input)| (place, self.expr(input, &callee.params[place].sort))));
        args.extend(callee.outputs.iter().zip(&run.outputs).map(|(&place, &local)| (place, self.local(local))));
        args.sort_by_key(|(place, _)| *place);
        args.truncate(args.len() - usize::from(callee.is_helper()));
        let items = std::iter::once(Sexp::symbol(&callee.name)).chain(args.into_iter().map(|(_, arg)| arg));
        Sexp::list(Shape::Fill, items.collect())
    }

    fn local(&self, local: usize) -> Sexp {
        Sexp::symbol(
            &self.passed_on.get(&local).cloned().unwrap_or_else(|| self.names.var(self.place, Var::Local(local))),
        )
    }

    fn expr(&self, expr: &Expr, sort: &Sort) -> Sexp {
        Smt::for_file(self.language).expr(expr, Some(sort), &|var| self.names.var(self.place, var))
    }
}
