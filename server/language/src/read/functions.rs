//! Functions, constants, `synth-fun`s and constraints.

use std::sync::Arc;

use semlens_syntax::{Sexp, Span};

use super::reader::{Callable, Meaning, Place, Reader, brief};
use super::scope::Mark;
use super::term::Typed;
use super::{Obstacle, ProblemCode, SymbolId, SymbolKind};
use crate::{Function, Op, Param, Sort, Var};

/// The head of a function or relation.
pub(super) struct Signature<'a> {
    pub name: Sexp<'a>,
    pub symbol: SymbolId,
    pub params: Vec<Parameter<'a>>,
    pub result: Option<Sort>,
    /// Whether it was read without an error.
    pub is_sound: bool,
}

pub(super) struct Parameter<'a> {
    pub form: Sexp<'a>,
    pub name: Sexp<'a>,
    pub symbol: SymbolId,
    pub sort: Option<Sort>,
}

impl Signature<'_> {
    pub fn sound_params(&self) -> Option<Vec<Param>> {
        let param = |param: &Parameter| Some(Param { name: param.name.symbol()?.into(), sort: param.sort.clone()? });
        self.params.iter().map(param).collect::<Option<_>>().filter(|_| self.is_sound)
    }
}

impl<'a> Reader<'a> {
    /// Reads `((x Int) ...)` as each form, name and sort.
    pub(super) fn sorted_names(&mut self, list: Sexp<'a>) -> Vec<(Sexp<'a>, Sexp<'a>, Option<Sort>)> {
        let mut found = Vec::new();
        let mut forms = self.list(list, "a list of variables, such as `((x Int))`");
        if forms.len() == 2 && list.head().is_some() && self.is_sort(forms[1]) {
            let help = format!("write `({})`", brief(list));
            self.report(ProblemCode::Syntax, list.span(), "this lacks one layer of parentheses", Some(help));
            forms = vec![list];
        }
        for form in forms {
            match (form.head(), &form.items()[..]) {
                (Some(_), &[name, sort]) => found.push((form, name, self.sort(sort))),
                (head, items) => {
                    self.expected(form, "a variable and its sort, such as `(x Int)`");
                    found.extend(head.map(|_| (form, items[0], None)));
                }
            }
        }
        found
    }

    /// Declares a name and its parameters, which can be used in `scope`.
    pub(super) fn signature(
        &mut self,
        form: Sexp<'a>,
        (name, params, result): (Sexp<'a>, Option<Sexp<'a>>, Sexp<'a>),
        scope: Span,
    ) -> Option<Signature<'a>> {
        if name.symbol().is_none() {
            self.expected(name, "a name");
            return None;
        }
        self.obstacle = None;
        let result = self.sort(result);
        let symbol = self.declare(name, form, SymbolKind::Function, result.clone());
        let mark = self.scope.mark();
        let mut parameters = Vec::new();
        for (form, name, sort) in params.map(|list| self.sorted_names(list)).unwrap_or_default() {
            let id = self.bind(mark, name, form, scope, Typed { sort: sort.clone(), ..Typed::unknown() });
            (self.symbol_mut(id).kind, self.symbol_mut(id).parent) = (SymbolKind::Parameter, Some(symbol));
            parameters.push(Parameter { form, name, symbol: id, sort });
        }
        self.scope.leave(mark);
        Some(Signature { name, symbol, params: parameters, result, is_sound: self.obstacle.is_none() })
    }

    /// Brings the parameters into scope, each as the variable that `var` gives for its place.
    pub(super) fn enter(&mut self, signature: &Signature<'a>, var: impl Fn(usize) -> Var) -> Mark {
        let mark = self.scope.mark();
        for (place, param) in signature.params.iter().enumerate() {
            let value = Typed::var(var(place), param.sort.clone());
            self.scope.bind(mark, param.name.symbol().unwrap_or_default(), param.symbol, value);
        }
        mark
    }

    /// Whether nothing with this name and these sorts is declared yet. Reports it otherwise.
    pub(super) fn is_new(&mut self, signature: &Signature<'a>) -> bool {
        let others = signature.name.symbol().and_then(|name| self.callables.get(name));
        let sorts = || signature.params.iter().map(|param| &param.sort);
        let is_taken = others.into_iter().flatten().any(|other| other.params.iter().eq(sorts()));
        if is_taken {
            self.declared_twice(signature.name);
        }
        !is_taken
    }

    pub(super) fn add_signature(&mut self, signature: &Signature<'a>, meaning: Meaning) {
        let params = signature.params.iter().map(|param| param.sort.clone()).collect();
        let meaning = if signature.is_sound { meaning } else { Meaning::Broken };
        let callable = Callable { symbol: signature.symbol, params, result: signature.result.clone(), meaning };
        self.add_callable(signature.name.symbol().unwrap_or_default(), callable);
    }

    pub(super) fn declare_constant(&mut self, command: Sexp<'a>) {
        let [_, name, sort] = command.items()[..] else { return self.expected(command, "a name and a sort") };
        if let Some(signature) = self.signature(command, (name, None, sort), command.span())
            && self.is_new(&signature)
        {
            self.add_signature(&signature, Meaning::Opaque("a constant that has no definition"));
        }
    }

    pub(super) fn declare_function(&mut self, command: Sexp<'a>) {
        let [_, name, params, result] = command.items()[..] else {
            return self.expected(command, "a name, a list of sorts and a sort");
        };
        let params = self.list(params, "a list of sorts").into_iter().map(|sort| self.sort(sort)).collect();
        if let Some(Signature { symbol, result, .. }) = self.signature(command, (name, None, result), command.span()) {
            let meaning = Meaning::Opaque("a function that has no definition");
            self.add_callable(name.symbol().unwrap_or_default(), Callable { symbol, params, result, meaning });
        }
    }

    pub(super) fn define_function(&mut self, command: Sexp<'a>) {
        let (head, body) = match (command.head(), &command.items()[..]) {
            (Some("define-fun"), &[_, name, params, result, body]) => ((name, Some(params), result), Some(body)),
            (Some("define-const"), &[_, name, result, body]) => ((name, None, result), Some(body)),
            (Some("define-const"), _) => return self.expected(command, "`(define-const NAME SORT TERM)`"),
            (_, items) => {
                self.expected(command, "`(define-fun NAME ((PARAMETER SORT) ...) SORT TERM)`");
                let &[_, name, params, result, ..] = items else { return };
                ((name, Some(params), result), None)
            }
        };
        let Some(signature) = self.signature(command, head, body.unwrap_or(command).span()) else { return };
        let body = body.map(|body| self.function_body(&signature, body, Place::Function));
        let obstacle = if self.is_damaged(command.span()) { Some(Obstacle::Error) } else { self.obstacle };
        if !self.is_new(&signature) {
            return;
        }
        let meaning = match (obstacle, body, signature.sound_params(), signature.result.clone()) {
            (None, Some(Typed { expr, size, depth, .. }), Some(params), Some(result)) => {
                let name = self.symbols.get(signature.symbol).name.clone();
                let function = Arc::new(Function { name, params, result, body: expr });
                self.language.functions.push(function.clone());
                Meaning::Op { op: Op::Call(function), size, depth }
            }
            (Some(Obstacle::Unsupported), ..) => Meaning::Opaque("this function's definition"),
            _ => Meaning::Broken,
        };
        self.add_signature(&signature, meaning);
    }

    pub(super) fn function_body(&mut self, signature: &Signature<'a>, body: Sexp<'a>, place: Place) -> Typed {
        let mark = self.enter(signature, Var::Input);
        (self.place, self.obstacle) = (place, None);
        let typed = self.check(body, signature.result.as_ref());
        self.scope.leave(mark);
        typed
    }

    /// Gives the signature and the lists of the grammar that follows it.
    pub(super) fn declare_synth_fun(&mut self, command: Sexp<'a>) -> Option<(Signature<'a>, Vec<Sexp<'a>>)> {
        let items = command.items();
        let [_, name, params, result, ref grammar @ ..] = items[..] else {
            self.expected(command, "`(synth-fun NAME () TERM-TYPE)`");
            return None;
        };
        let signature = self.signature(command, (name, Some(params), result), command.span())?;
        if self.is_new(&signature) {
            self.add_signature(&signature, Meaning::Opaque("a term that is yet to be synthesized"));
        }
        Some((signature, grammar.to_vec()))
    }

    /// Checks `((NT SORT) ...) ((NT SORT (TERM ...)) ...)`, of which the first list may be left out.
    pub(super) fn check_grammar(&mut self, signature: &Signature<'a>, lists: &[Sexp<'a>]) {
        let (Some(&names), Some(&rules)) = (lists.first(), lists.last()) else { return };
        if let Some(&extra) = lists.get(2) {
            return self.expected(extra, "the end of the `synth-fun`");
        }
        let outer = self.enter(signature, Var::Input);
        let mark = self.scope.mark();
        self.place = Place::Constraint;
        for form in self.list(names, "a list of nonterminals") {
            match (form.head(), &form.items()[..]) {
                (Some(_), &[name, sort, ..]) => {
                    let value = Typed::var(Var::Subject, self.sort(sort));
                    self.bind(mark, name, form, names.span().to(rules.span()), value);
                }
                _ => self.expected(form, "a nonterminal and its sort, such as `(Start E)`"),
            }
        }
        for form in rules.children() {
            let [name, sort, terms] = form.items()[..] else {
                self.expected(form, "`(NONTERMINAL SORT (TERM ...))`");
                continue;
            };
            let sort = if lists.len() == 2 {
                let sort = self.sort(sort);
                self.check(name, sort.as_ref());
                sort
            } else {
                name.symbol().and_then(|name| self.scope.get(name)?.value.sort.clone())
            };
            for term in self.list(terms, "a list of terms") {
                match (term.head(), term.children().nth(1)) {
                    (Some("Constant" | "Variable"), Some(sort)) => drop(self.sort(sort)),
                    _ => drop(self.check(term, sort.as_ref())),
                }
            }
        }
        self.scope.leave(outer);
    }

    pub(super) fn check_constraint(&mut self, command: Sexp<'a>) {
        let [_, formula] = command.items()[..] else { return self.expected(command, "one formula") };
        self.place = Place::Constraint;
        self.check(formula, Some(&Sort::Bool));
    }
}
