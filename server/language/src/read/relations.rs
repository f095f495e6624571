//! The signatures of `define-funs-rec`, and the modes that they declare.

use rustc_hash::FxHashMap;
use semlens_syntax::{Sexp, Span};

use super::functions::Signature;
use super::limits::MAX_RULES;
use super::modes::Mode;
use super::reader::{Meaning, Reader, brief, count, opening};
use super::sorts::{SortMeaning, is_opaque};
use super::{Modes, Obstacle, ParamSource, ProblemCode, RelationSource, SymbolKind};
use crate::{Relation, RelationId, Sort, Var};

/// A recursive definition whose name is declared, and whose body is yet to be read.
pub(super) struct Definition<'a> {
    pub signature: Signature<'a>,
    /// Without its `(! ...)`.
    pub body: Option<Sexp<'a>>,
    /// `None` for a function, and for a relation whose signature has an error.
    pub relation: Option<RelationId>,
    pub is_function: bool,
    /// For each parameter, the mode that is declared.
    pub modes: Vec<Option<Mode>>,
}

/// The attributes in a run of forms: each keyword, with the value after it if it has one.
pub(super) fn attributes<'a>(forms: &[Sexp<'a>]) -> impl Iterator<Item = (Sexp<'a>, Option<Sexp<'a>>)> {
    let mut forms = forms.iter().copied().peekable();
    std::iter::from_fn(move || Some((forms.next()?, forms.next_if(|form| form.keyword().is_none()))))
}

/// What each parameter is called in the relation's clauses.
pub(super) fn variables(relation: &Relation) -> Vec<Var> {
    let mut variables = vec![Var::Subject; relation.params.len()];
    relation.inputs.iter().enumerate().for_each(|(index, &place)| variables[place] = Var::Input(index));
    relation.outputs.iter().enumerate().for_each(|(index, &place)| variables[place] = Var::Local(index));
    variables
}

/// Sorts the parameters into inputs and outputs. One without a mode counts as an output until it has one.
pub(super) fn set_modes(relation: &mut Relation, modes: &[Option<Mode>]) {
    let others = (0..modes.len()).filter(|&place| place != relation.subject);
    (relation.inputs, relation.outputs) = others.partition(|&place| modes[place] == Some(Mode::Input));
}

impl<'a> Reader<'a> {
    pub(super) fn declare_recursive(&mut self, command: Sexp<'a>) -> Vec<Definition<'a>> {
        let items = command.items();
        if command.head() == Some("define-fun-rec") {
            let [_, name, params, result, body] = items[..] else {
                self.expected(command, "`(define-fun-rec NAME ((PARAMETER SORT) ...) SORT BODY)`");
                return vec![];
            };
            let span = name.span().to(result.span());
            return Vec::from_iter(self.definition(command, (command, span), (name, params, result), Some(body)));
        }
        if items.len() != 3 {
            self.expected(*items.get(3).unwrap_or(&command), "`(define-funs-rec (SIGNATURE ...) (BODY ...))`");
        }
        let heads = items.get(1).map(|&list| self.list(list, "a list of signatures")).unwrap_or_default();
        let bodies = items.get(2).map(|&list| self.list(list, "a list of bodies")).unwrap_or_default();
        if let Some(&extra) = heads.get(bodies.len()).or(bodies.get(heads.len()))
            && items.len() == 3
            && items[1..].iter().all(|list| list.is_list())
        {
            let (heads, bodies) =
                (count(heads.len(), "signature", "signatures"), count(bodies.len(), "body", "bodies"));
            let help =
                "give each signature a body, in the same order, such as `(! (match t ()) :input (x) :output (r))`";
            self.report(
                ProblemCode::Syntax,
                opening(extra),
                format!("this has {heads} and {bodies}"),
                Some(help.into()),
            );
        }
        let mut definitions = Vec::new();
        for (place, &head) in heads.iter().enumerate() {
            if let [name, params, result] = head.items()[..] {
                let body = bodies.get(place).copied();
                definitions.extend(self.definition(command, (head, head.span()), (name, params, result), body));
            } else {
                self.expected(head, "a signature, such as `(E.Sem ((t E) (x Int) (r Int)) Bool)`");
            }
        }
        definitions
    }

    fn definition(
        &mut self,
        command: Sexp,
        (head, span): (Sexp<'a>, Span),
        (name, params, result): (Sexp<'a>, Sexp<'a>, Sexp<'a>),
        whole: Option<Sexp<'a>>,
    ) -> Option<Definition<'a>> {
        let signature = self.signature(head, (name, Some(params), result), whole.unwrap_or(head).span())?;
        let annotation = whole.filter(|body| body.head() == Some("!")).map(Sexp::items).unwrap_or_default();
        let body = annotation.get(1).copied().or(whole);
        let (modes, [inputs, outputs]) = self.declared_modes(&signature, annotation.get(2..).unwrap_or_default());
        let mut definition = Definition { signature, body, relation: None, is_function: false, modes };
        let signature = &definition.signature;
        if !self.is_new(signature) {
            return Some(definition);
        }
        let mut params = signature.sound_params();
        let is_helper = inputs.or(outputs).is_some() && self.is_helper(signature, body);
        let subject = match &mut params {
            Some(params) if is_helper => Some(self.add_helper_term(signature, params)),
            _ => self.subject(signature, body),
        };
        let (Some((subject, term_type)), Some(params)) = (subject, params) else {
            if signature.is_sound && outputs.is_some() {
                self.error(ProblemCode::Sort, name.span(), "the result of a relation is `Bool`");
            }
            self.add_signature(signature, Meaning::Opaque("a function that is used before its definition"));
            definition.is_function = true;
            return Some(definition);
        };
        self.symbol_mut(signature.symbol).kind = SymbolKind::Relation;
        let productions = self.language.term_types[term_type].productions.len();
        self.rule_count += productions;
        if self.rule_count > MAX_RULES {
            self.error(ProblemCode::Limit, name.span(), format!("the relations call for more than {MAX_RULES} rules"));
            self.add_signature(signature, Meaning::Broken);
            return Some(definition);
        }
        let mut obstacle = body.is_none().then_some(Obstacle::Error);
        if let Some(place) = params.iter().position(|param| is_opaque(&param.sort)) {
            let message =
                format!("semlens has no values of sort {}, so it cannot run this relation", params[place].sort);
            self.error(ProblemCode::Unsupported, signature.params[place].form.span(), message);
            obstacle.get_or_insert(Obstacle::Unsupported);
        }

        let id = RelationId(self.language.relations.len());
        self.add_signature(signature, Meaning::Relation(id));
        let mut relation = Relation {
            name: self.symbols.get(signature.symbol).name.clone(),
            term_type,
            params,
            subject,
            inputs: vec![],
            outputs: vec![],
            assumptions: vec![],
            rules: vec![None; productions],
        };
        definition.modes.resize(relation.params.len(), None);
        definition.modes[subject] = Some(Mode::Input);
        set_modes(&mut relation, &definition.modes);
        self.language.relations.push(relation);
        let params =
            signature.params.iter().map(|param| ParamSource { span: param.form.span(), name: param.name.span() });
        self.relations.push(RelationSource {
            command: command.span(),
            signature: span,
            name: name.span(),
            params: params.chain(is_helper.then_some(ParamSource { span: name.span(), name: name.span() })).collect(),
            body: whole.map_or(span, Sexp::span),
            annotated: !annotation.is_empty(),
            modes: if definition.modes.contains(&None) { Modes::Inferred } else { Modes::Declared },
            input_list: inputs,
            output_list: outputs,
            case_list: None,
            cases: vec![None; productions],
            obstacle,
        });
        definition.relation = Some(id);
        Some(definition)
    }

    /// The place of the parameter that holds the term, and the place of its term type.
    fn subject(&self, signature: &Signature, body: Option<Sexp>) -> Option<(usize, usize)> {
        let matched =
            body.filter(|body| body.head() == Some("match")).and_then(|body| body.children().nth(1)?.symbol());
        let terms = signature.params.iter().enumerate().filter_map(|(place, param)| {
            let Some(Sort::Term(name)) = &param.sort else { return None };
            let SortMeaning::Term(term_type) = self.sorts.get(&**name)?.meaning else { return None };
            Some((param.name.symbol() != matched, place, term_type))
        });
        terms.min().filter(|_| signature.result == Some(Sort::Bool)).map(|(_, place, term_type)| (place, term_type))
    }

    /// The mode of each parameter, and where the lists of inputs and outputs are.
    fn declared_modes(&mut self, signature: &Signature, forms: &[Sexp<'a>]) -> (Vec<Option<Mode>>, [Option<Span>; 2]) {
        let params = &signature.params;
        let places: FxHashMap<_, _> = params.iter().enumerate().map(|(at, param)| (param.name.symbol(), at)).collect();
        let mut modes = vec![None; params.len()];
        let mut lists = [None, None];
        self.obstacle = None;
        for (keyword, value) in attributes(forms) {
            let mode = match keyword.keyword() {
                Some(":input") => Mode::Input,
                Some(":output") => Mode::Output,
                Some(":inputs" | ":outputs") | None => {
                    self.expected(keyword, "`:input` or `:output`");
                    continue;
                }
                Some(_) => continue,
            };
            lists[mode as usize] = value.map(Sexp::span);
            for name in self.list(value.unwrap_or(keyword), "a list of parameters, as in `:input (x y)`") {
                let Some(&place) = places.get(&name.symbol()) else {
                    if signature.is_sound {
                        let message = format!("`{}` has no parameter `{}`", brief(signature.name), brief(name));
                        self.unknown(name, message, |_| places.keys().flatten().copied().collect());
                    }
                    continue;
                };
                self.refer(name, params[place].symbol);
                if *modes[place].get_or_insert(mode) != mode {
                    self.error(ProblemCode::Syntax, name.span(), format!("`{}` is both input and output", brief(name)));
                }
            }
        }
        let rest = match (lists, self.obstacle) {
            ([Some(_), None], None) => Some(Mode::Output),
            ([None, Some(_)], None) => Some(Mode::Input),
            _ => None,
        };
        (modes.into_iter().map(|mode| mode.or(rest)).collect(), lists)
    }
}
