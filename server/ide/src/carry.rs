//! Moves rules and queries from one version of a language to another, going by names.

use std::sync::Arc;

use semlens_language::{
    Clause, Expr, Function, Helpers, Kind, Language, Name, Node, Op, Param, Query, RelationId, Rule, RuleId, Run, Sort,
    Step, Value, Var,
};

/// Something that makes sense in one version of a language.
#[derive(Clone)]
pub struct Held<T> {
    pub language: Arc<Language>,
    pub id: RuleId,
    pub value: T,
}

impl Held<Arc<Rule>> {
    /// The same rule as that of `id` in another version, unless what it relies on has changed.
    pub fn carry(&self, to: &Arc<Language>, id: RuleId) -> Option<Arc<Rule>> {
        if Arc::ptr_eq(&self.language, to) {
            return Some(self.value.clone());
        }
        let carrier = Carrier { from: &self.language, to };
        let children = &self.language.production(self.id).children;
        if *children != to.production(id).children || !children.iter().all(|sort| carrier.keeps(sort)) {
            return None;
        }
        let own = carrier.signature(self.id.relation)?;
        let clauses = self.value.clauses.iter().map(|clause| carrier.clause(clause, &own));
        let rule = Rule { clauses: clauses.collect::<Option<_>>()? };
        // A function that the file no longer defines as it did stays with the rule, as one of its own.
        let is_kept = |function: &Arc<Function>| carrier.keeps_function(function);
        rule.functions().iter().all(is_kept).then(|| Arc::new(Helpers::new(to).adopt(&rule)))
    }
}

impl Held<Vec<Query>> {
    /// Those of the queries that can still be asked in another version.
    pub fn carry(&self, to: &Arc<Language>) -> Vec<Query> {
        let carrier = Carrier { from: &self.language, to };
        self.value.iter().filter_map(|query| carrier.query(query)).collect()
    }
}

/// The rule as the search would give it, with the choice of names left to the printer.
pub fn anonymous(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    rule.clauses.iter_mut().flat_map(|clause| &mut clause.locals).for_each(|local| local.name = Name::default());
    rule
}

struct Carrier<'a> {
    from: &'a Language,
    to: &'a Language,
}

/// A relation in the new version, with the old place of each of its inputs and outputs.
struct Signature {
    relation: RelationId,
    inputs: Vec<usize>,
    outputs: Vec<usize>,
}

impl<'a> Carrier<'a> {
    /// Whether a sort has the values that it had.
    fn keeps(&self, sort: &Sort) -> bool {
        match sort.kind() {
            Kind::Array(key, value) => self.keeps(key) && self.keeps(value),
            Kind::Seq(element) => self.keeps(element),
            // Datatypes refer to each other, so one is the same only if all are.
            Kind::Datatype(_) => self.keeps_datatypes(),
            _ => true,
        }
    }

    fn keeps_datatypes(&self) -> bool {
        self.from.datatypes.iter().all(|datatype| self.to.datatypes.contains(datatype))
    }

    fn keeps_function(&self, function: &Function) -> bool {
        let mut is_kept = function.params.iter().all(|param| self.keeps(&param.sort)) && self.keeps(&function.result);
        function.body.walk(&mut |part| is_kept &= self.keeps_top(part));
        is_kept
    }

    /// Whether an expression's own operator or value is still there.
    fn keeps_top(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Const(value) => self.keeps_value(value),
            Expr::App(Op::Construct(name) | Op::Is(name) | Op::Field { constructor: name, .. }, _) => {
                self.keeps_constructor(name)
            }
            Expr::Var(_) | Expr::App(..) => true,
        }
    }

    fn keeps_value(&self, value: &Value) -> bool {
        let Value::Node(node) = value else { return true };
        let is_declared = |node: &&Node| Op::named(node.constructor()).is_none();
        value.as_node().filter(is_declared).is_none_or(|node| self.keeps_constructor(node.constructor()))
            && node.fields().iter().all(|field| self.keeps_value(field))
    }

    /// A rule may build terms, so it relies on those productions too.
    fn keeps_constructor(&self, name: &Name) -> bool {
        let productions = |language: &'a Language| {
            let all = language.term_types.iter().flat_map(|it| it.productions.iter().map(|own| (&it.name, own)));
            all.filter(|(_, production)| production.name == *name)
        };
        self.keeps_datatypes() && productions(self.from).eq(productions(self.to))
    }

    fn signature(&self, id: RelationId) -> Option<Signature> {
        let old = self.from.relation(id);
        let relation = self.to.relation_named(&old.name)?;
        let new = self.to.relation(relation);
        if old.params[old.subject].sort != new.params[new.subject].sort
            || !old.params.iter().all(|param| self.keeps(&param.sort))
        {
            return None;
        }
        Some(Signature {
            relation,
            inputs: old_places(old.input_params().collect(), new.input_params().collect())?,
            outputs: old_places(old.output_params().collect(), new.output_params().collect())?,
        })
    }

    fn clause(&self, clause: &Clause, own: &Signature) -> Option<Clause> {
        let expr = |expr: &Expr| self.expr(expr, own);
        let step = |step: &Step| {
            Some(match step {
                Step::Guard(guard) => Step::Guard(expr(guard)?),
                Step::Bind(local, value) => Step::Bind(*local, expr(value)?),
                Step::Run(run) => {
                    let called = self.signature(run.relation)?;
                    Step::Run(Run {
                        relation: called.relation,
                        term: expr(&run.term)?,
                        inputs: called.inputs.iter().map(|&old| expr(run.inputs.get(old)?)).collect::<Option<_>>()?,
                        outputs: called
                            .outputs
                            .iter()
                            .map(|&old| run.outputs.get(old).copied())
                            .collect::<Option<_>>()?,
                    })
                }
            })
        };
        Some(Clause {
            locals: clause.locals.clone(),
            steps: clause.steps.iter().map(step).collect::<Option<_>>()?,
            outputs: own.outputs.iter().map(|&old| expr(clause.outputs.get(old)?)).collect::<Option<_>>()?,
        })
    }

    fn expr(&self, expr: &Expr, own: &Signature) -> Option<Expr> {
        match expr {
            _ if !self.keeps_top(expr) => None,
            Expr::Var(Var::Input(old)) => Some(Expr::Var(Var::Input(own.inputs.iter().position(|it| it == old)?))),
            Expr::Var(_) | Expr::Const(_) => Some(expr.clone()),
            Expr::App(op, args) => {
                Some(Expr::App(op.clone(), args.iter().map(|arg| self.expr(arg, own)).collect::<Option<_>>()?))
            }
        }
    }

    fn query(&self, query: &Query) -> Option<Query> {
        let signature = self.signature(query.relation)?;
        let relation = self.to.relation(signature.relation);
        let inputs: Arc<[Value]> = signature.inputs.iter().map(|&old| query.inputs[old].clone()).collect();
        let fits = self.keeps_term(&query.term, &self.to.term_types[relation.term_type].name);
        (fits && relation.admits(&inputs)).then(|| Query {
            relation: signature.relation,
            term: query.term.clone(),
            inputs,
        })
    }

    fn keeps_term(&self, term: &Node, term_type: &str) -> bool {
        fn children<'a>(language: &'a Language, term_type: &str, term: &Node) -> Option<&'a [Sort]> {
            let productions = &language.term_types[language.term_type_named(term_type)?].productions;
            Some(&productions.iter().find(|production| production.name == *term.constructor())?.children)
        }
        let Some(sorts) = children(self.to, term_type, term) else { return false };
        let field_fits = |(sort, field): (&Sort, &Value)| match (sort, field) {
            (Sort::Term(name), Value::Node(child)) => self.keeps_term(child, name),
            _ => self.keeps(sort),
        };
        Some(sorts) == children(self.from, term_type, term) && sorts.iter().zip(term.fields()).all(field_fits)
    }
}

/// For each new parameter, its old place: by name if they were only reordered, and by place if they were renamed.
fn old_places(old: Vec<&Param>, new: Vec<&Param>) -> Option<Vec<usize>> {
    if old.len() != new.len() {
        return None;
    }
    if old != new
        && let Some(places) = new.iter().map(|param| old.iter().position(|other| other == param)).collect()
    {
        return Some(places);
    }
    old.iter().zip(&new).all(|(old, new)| old.sort == new.sort).then(|| (0..old.len()).collect())
}
