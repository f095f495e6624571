//! The body of a relation: its match, cases and clauses.

use semlens_syntax::{Sexp, Span};

use super::binders::Pattern;
use super::limits::MAX_BRANCHES;
use super::reader::{Meaning, Place, Reader, opening};
use super::relations::{Definition, variables};
use super::split::{Draft, Unsplit};
use super::term::Want;
use super::{Case, Conjunct, Local, Obstacle, ProblemCode, RuleState, WrittenClause};
use crate::{Name, RelationId, Rule, RuleId, Sort, Var};

/// A case whose clauses are checked and not yet scheduled.
pub(super) struct DraftCase<'a> {
    pub id: RuleId,
    form: Sexp<'a>,
    pattern: Sexp<'a>,
    variables: Vec<Name>,
    /// What is wrong with its pattern.
    obstacle: Option<Obstacle>,
    pub clauses: Vec<(Sexp<'a>, Result<Draft, Obstacle>)>,
}

/// What a relation's body holds.
#[derive(Default)]
pub(super) struct DraftBody<'a> {
    list: Option<Span>,
    obstacle: Option<Obstacle>,
    pub cases: Vec<DraftCase<'a>>,
}

impl<'a> Reader<'a> {
    pub(super) fn read_body(&mut self, definition: &Definition<'a>) {
        let Some(body) = definition.body.filter(|_| !definition.is_function) else { return };
        let Some(id) = definition.relation else {
            self.function_body(&definition.signature, body, Place::Constraint);
            return;
        };
        let DraftBody { list, obstacle, cases } = self.draft_body(definition, id, body);
        let source = &mut self.relations[id.0];
        (source.case_list, source.obstacle) = (list, source.obstacle.or(obstacle));
        cases.into_iter().for_each(|case| self.finish_case(case));
        for (case, rule) in self.relations[id.0].cases.iter().zip(&mut self.language.relations[id.0].rules) {
            *rule = case.as_ref().filter(|case| case.state == RuleState::Runnable).map(|case| {
                let formulas = case.clauses.iter().flat_map(|clause| &clause.formulas);
                Rule { clauses: formulas.filter_map(|formula| formula.clause.clone()).collect() }
            });
        }
    }

    pub(super) fn draft_body(&mut self, definition: &Definition<'a>, id: RelationId, body: Sexp<'a>) -> DraftBody<'a> {
        let signature = &definition.signature;
        let relation = self.language.relation(id);
        if relation.is_helper() {
            return self.draft_helper(definition, id, body);
        }
        let subject = &signature.params[relation.subject];
        let (Some("match"), &[_, matched, list, ref extra @ ..]) = (body.head(), &body.items()[..]) else {
            return self.other_body(definition, body);
        };
        let Some(sort) = subject.sort.clone().filter(|_| matched.symbol() == subject.name.symbol()) else {
            return self.other_body(definition, body);
        };
        let outputs = self.outputs(definition, id);
        let variables = variables(relation);
        let mark = self.enter(signature, |place| variables[place]);
        self.refer(matched, subject.symbol);

        let mut draft = DraftBody { list: Some(list.span()).filter(|_| list.is_list()), ..DraftBody::default() };
        draft.obstacle = (draft.list.is_none() || !extra.is_empty()).then_some(Obstacle::Error);
        for form in self.list(list, "a list of cases") {
            self.draft_case(id, &sort, &outputs, form, &mut draft);
        }
        if let Some(&extra) = extra.first() {
            self.expected(extra, "the end of the `match`, which has one list of cases");
        }
        self.scope.leave(mark);
        draft
    }

    pub(super) fn outputs(&self, definition: &Definition, id: RelationId) -> Vec<Local> {
        let relation = self.language.relation(id);
        let local = |&place: &usize| Local {
            name: relation.params[place].name.clone(),
            sort: relation.params[place].sort.clone(),
            span: definition.signature.params[place].name.span(),
        };
        relation.outputs.iter().map(local).collect()
    }

    /// A body that is one clause for a relation's only production, with `pattern` standing for that.
    pub(super) fn draft_only_case(
        &mut self,
        relation: RelationId,
        outputs: &[Local],
        pattern: Sexp<'a>,
        form: Sexp<'a>,
    ) -> DraftBody<'a> {
        let id = RuleId { relation, production: 0 };
        self.place = Place::Rule(id);
        let clauses = vec![(form, self.draft_clause(outputs, form, None))];
        let obstacle = self.is_damaged(form.span()).then_some(Obstacle::Error);
        DraftBody {
            cases: vec![DraftCase { id, form, pattern, variables: vec![], obstacle, clauses }],
            ..DraftBody::default()
        }
    }

    fn other_body(&mut self, definition: &Definition<'a>, body: Sexp<'a>) -> DraftBody<'a> {
        self.function_body(&definition.signature, body, Place::Constraint);
        if self.obstacle != Some(Obstacle::Error) {
            let message = "this body is not a `match` on the relation's term, so it is not run or checked";
            let help = "to have its rules learned, write `(match t ())`, where `t` is the term";
            self.report(ProblemCode::Unsupported, opening(body), message, Some(help.into()));
        }
        DraftBody { obstacle: self.obstacle, ..DraftBody::default() }
    }

    fn draft_case(
        &mut self,
        relation: RelationId,
        sort: &Sort,
        outputs: &[Local],
        form: Sexp<'a>,
        body: &mut DraftBody<'a>,
    ) {
        let Some(pattern) = form.children().next() else {
            return self.expected(form, "a case: a pattern and its clauses, such as `($x (= r x))`");
        };
        let mark = self.scope.mark();
        self.obstacle = None;
        let place = match self.pattern(pattern, form, Some(sort), |_, _, place| Var::Child(place).into()) {
            Pattern::Constructor(constructor) => match constructor.meaning {
                Meaning::Constructor { place, .. } => Some(place),
                Meaning::Opaque(_) => {
                    body.obstacle.get_or_insert(Obstacle::Unsupported);
                    None
                }
                _ => None,
            },
            Pattern::Any => {
                let message = "a case for all other productions is not run or checked";
                self.report(ProblemCode::Unsupported, pattern.span(), message, Some("give each its own case".into()));
                body.obstacle.get_or_insert(Obstacle::Unsupported);
                None
            }
            Pattern::Unknown => None,
        };
        let id = place.map(|production| RuleId { relation, production });
        let obstacle = self.obstacle;
        self.place = id.map_or(Place::Constraint, Place::Rule);
        let clauses =
            form.children().skip(1).map(|clause| (clause, self.draft_clause(outputs, clause, obstacle))).collect();
        self.scope.leave(mark);
        if let Some(id) = id {
            let variables = pattern.children().skip(1).map(|name| name.symbol().unwrap_or_default().into()).collect();
            let obstacle = if self.is_damaged(form.span()) { Some(Obstacle::Error) } else { obstacle };
            body.cases.push(DraftCase { id, form, pattern, variables, obstacle, clauses });
        }
    }

    fn draft_clause(
        &mut self,
        outputs: &[Local],
        form: Sexp<'a>,
        in_pattern: Option<Obstacle>,
    ) -> Result<Draft, Obstacle> {
        self.obstacle = in_pattern;
        if !self.expand(form.span(), outputs.len()) {
            return Err(Obstacle::Error);
        }
        self.draft = Draft { locals: outputs.to_vec(), outputs: outputs.len(), ..Draft::default() };
        self.conjuncts(form);
        let draft = std::mem::take(&mut self.draft);
        self.obstacle.map_or(Ok(draft), Err)
    }

    /// Adds the parts of a conjunction to the draft, each with its own span.
    fn conjuncts(&mut self, form: Sexp<'a>) {
        let mark = self.scope.mark();
        // Between bars, a reserved word is a plain name.
        match form.children().next().map(Sexp::text) {
            Some("and" | "|and|") => form.children().skip(1).for_each(|part| self.conjuncts(part)),
            Some("exists") => self.enter_quantifier(form, true).into_iter().for_each(|body| self.conjuncts(body)),
            Some("let") => self.enter_let(form).into_iter().for_each(|body| self.conjuncts(body)),
            _ => {
                let expr = self.term_of(form, Want { sort: Some(&Sort::Bool), is_asserted: true }).expr;
                self.draft.conjuncts.push(Conjunct { expr, span: form.span() });
            }
        }
        self.scope.leave(mark);
    }

    fn finish_case(&mut self, draft: DraftCase<'a>) {
        (self.place, self.obstacle) = (Place::Rule(draft.id), draft.obstacle);
        let mut clauses = Vec::new();
        for (form, clause) in draft.clauses {
            let mut formulas = Vec::new();
            match draft.obstacle.map_or(clause, Err).map(|clause| clause.formulas(&self.language)) {
                Ok(Ok(found)) if self.expand(form.span(), found.len().saturating_sub(1) * form.span().len()) => {
                    formulas = found;
                }
                Ok(Ok(_)) => {}
                Ok(Err(Unsplit::Premise(span))) => {
                    self.unsupported(span, "a premise that is negated or is used as a value");
                }
                Ok(Err(Unsplit::TooMany)) => {
                    let message = format!("this clause is too large to split, or has more than {MAX_BRANCHES} cases");
                    self.error(ProblemCode::Limit, opening(form), message);
                }
                Err(obstacle) => self.block(obstacle),
            }
            for loose in formulas.iter().flat_map(|formula| &formula.undetermined) {
                self.block(if loose.constrained { Obstacle::Implicit } else { Obstacle::Undetermined });
            }
            clauses.push(WrittenClause { span: form.span(), formulas });
        }
        let state = match self.obstacle {
            Some(obstacle) => RuleState::NotRunnable(obstacle),
            None if clauses.is_empty() => RuleState::Absent,
            None => RuleState::Runnable,
        };
        match &mut self.relations[draft.id.relation.0].cases[draft.id.production] {
            Some(case) => {
                case.clauses.extend(clauses);
                case.repeats.push(draft.form.span());
                if !matches!(case.state, RuleState::NotRunnable(_)) && state != RuleState::Absent {
                    case.state = state;
                }
            }
            empty => {
                let (span, pattern) = (draft.form.span(), draft.pattern.span());
                *empty = Some(Case { span, pattern, variables: draft.variables, clauses, repeats: vec![], state });
            }
        }
    }
}
