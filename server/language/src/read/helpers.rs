//! Helper relations: those that give no production its meaning, and serve the rules of others.
//!
//! Each is held as a relation on a term type of its own with a single term, so that it is run, checked and exported
//! as any other is. The text knows nothing of that term.

use semlens_syntax::{Sexp, Span};

use super::cases::DraftBody;
use super::functions::Signature;
use super::reader::Reader;
use super::relations::{Definition, variables};
use super::{ProductionSource, TermTypeSource};
use crate::grammar::HELPER_SUBJECT;
use crate::helpers::unused;
use crate::{Param, Production, RelationId, Sort, TermType};

impl<'a> Reader<'a> {
    /// Notes the sorts that some recursive definition is a `match` on.
    pub(super) fn find_matched_sorts(&mut self) {
        for command in self.tree.roots() {
            let definitions: Vec<(Option<Sexp>, Sexp)> = match (command.head(), &command.items()[..]) {
                (Some("define-fun-rec"), &[_, _, params, _, body]) => vec![(Some(params), body)],
                (Some("define-funs-rec"), &[_, heads, bodies, ..]) => {
                    heads.children().map(|head| head.children().nth(1)).zip(bodies.children()).collect()
                }
                _ => continue,
            };
            for (params, body) in definitions {
                let matched = matched_name(body.children().nth(1).filter(|_| body.head() == Some("!")).unwrap_or(body));
                let param = params.and_then(|list| list.children().find(|param| param.head() == matched));
                self.matched_sorts
                    .extend(param.filter(|_| matched.is_some()).and_then(|it| it.children().nth(1)?.symbol()));
            }
        }
    }

    /// Whether a definition with declared modes is a helper: it is no `match` on a term, and any terms that it takes
    /// have their meaning from another relation.
    pub(super) fn is_helper(&self, signature: &Signature<'a>, body: Option<Sexp>) -> bool {
        let matched = body.and_then(matched_name);
        signature.result == Some(Sort::Bool)
            && signature.params.iter().all(|param| match &param.sort {
                Some(Sort::Term(name)) => param.name.symbol() != matched && self.matched_sorts.contains(&**name),
                _ => true,
            })
    }

    /// Gives a helper its term, as a last parameter. Gives the places of that and of its term type.
    pub(super) fn add_helper_term(&mut self, signature: &Signature<'a>, params: &mut Vec<Param>) -> (usize, usize) {
        let own = self.symbols.get(signature.symbol).name.clone();
        let is_taken = |name: &str| self.sorts.contains_key(name) || self.language.term_type_named(name).is_some();
        let name = unused(&format!("{own}.Call"), is_taken);
        params.push(Param { name: HELPER_SUBJECT.into(), sort: Sort::Term(name.clone()) });
        self.language.term_types.push(TermType { name, productions: vec![Production { name: own, children: vec![] }] });
        let (span, nowhere) = (signature.name.span(), Span::default());
        let productions = vec![ProductionSource { span, name: span }];
        self.term_types.push(TermTypeSource { command: nowhere, name: nowhere, list: nowhere, productions });
        (params.len() - 1, self.language.term_types.len() - 1)
    }

    /// The whole body is the one clause of the one case.
    pub(super) fn draft_helper(
        &mut self,
        definition: &Definition<'a>,
        id: RelationId,
        body: Sexp<'a>,
    ) -> DraftBody<'a> {
        let outputs = self.outputs(definition, id);
        let variables = variables(self.language.relation(id));
        let mark = self.enter(&definition.signature, |place| variables[place]);
        let draft = self.draft_only_case(id, &outputs, definition.signature.name, body);
        self.scope.leave(mark);
        draft
    }
}

fn matched_name<'a>(body: Sexp<'a>) -> Option<&'a str> {
    body.children().nth(1).filter(|_| body.head() == Some("match"))?.symbol()
}
