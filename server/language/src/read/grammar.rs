//! Term types and datatypes, with their constructors.

use std::rc::Rc;

use semlens_syntax::Sexp;

use super::reader::{Callable, Meaning, Reader, brief, count, opening};
use super::sorts::{SortMeaning, is_opaque};
use super::{ProblemCode, ProductionSource, SymbolId, SymbolKind, TermTypeSource};
use crate::theory::datatype::child_selector;
use crate::{Constructor, Datatype, Name, Op, Param, Production, Sort, TermType};

/// A sort whose name is declared, and whose constructors are yet to be.
pub(super) struct Declared<'a> {
    name: &'a str,
    symbol: SymbolId,
    kind: Family,
    constructors: Sexp<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    /// With its place in `Language::term_types`.
    Term(usize),
    /// With its place in `Language::datatypes`.
    Data(usize),
    Parametric,
}

/// A field of a constructor: its selector, the form that declares it, and its sort.
type Field<'a> = (Option<Sexp<'a>>, Sexp<'a>, Option<Sort>);

impl<'a> Reader<'a> {
    pub(super) fn declare_sorts(&mut self) -> Vec<Declared<'a>> {
        let mut declared = Vec::new();
        for command in self.tree.roots() {
            match (command.head(), &command.items()[..]) {
                (Some("declare-term-types" | "declare-datatypes"), &[_, names, lists]) => {
                    self.declare_family(command, names, lists, &mut declared);
                }
                (Some(head @ ("declare-term-types" | "declare-datatypes")), _) => {
                    self.expected(command, &format!("`({head} ((NAME 0) ...) (((CONSTRUCTOR ...) ...) ...))`"));
                }
                (Some("declare-datatype"), &[_, name, list]) => {
                    let params = list.children().nth(1).filter(|_| list.head() == Some("par"));
                    let arity = params.map_or(0, |params| params.children().count());
                    declared.extend(self.declare_datatype(name, command, arity, list));
                }
                (Some("declare-sort" | "declare-intrinsic-sort"), &[_, name, ref arity @ ..]) if arity.len() < 2 => {
                    let arity = arity.first().and_then(|&arity| self.index(arity)).unwrap_or(0);
                    self.add_sort(name, command, SortMeaning::Opaque(arity as usize));
                }
                (Some("declare-datatype"), _) => self.expected(command, "`(declare-datatype NAME (CONSTRUCTOR ...))`"),
                (Some(head @ ("declare-sort" | "declare-intrinsic-sort")), _) => {
                    self.expected(command, &format!("`({head} NAME 0)`"));
                }
                _ => {}
            }
        }
        self.tree.roots().filter(|form| form.head() == Some("define-sort")).for_each(|form| self.define_sort(form));
        declared
    }

    fn declare_family(&mut self, command: Sexp<'a>, names: Sexp<'a>, lists: Sexp<'a>, all: &mut Vec<Declared<'a>>) {
        let heads = self.list(names, "a list of names, such as `((E 0))`");
        let rows = self.list(lists, "a list that holds one list of constructors for each name");
        if heads.len() != rows.len() && names.is_list() && lists.is_list() {
            let (heads_text, rows_text) = (count(heads.len(), "name", "names"), count(rows.len(), "list", "lists"));
            let extra = heads.get(rows.len()).or(rows.get(heads.len())).map_or(lists.span(), |&form| opening(form));
            let help = "give one list of constructors for each name, in the same order";
            self.report(
                ProblemCode::Syntax,
                extra,
                format!("this has {heads_text} and {rows_text}"),
                Some(help.into()),
            );
        }
        for (place, &head) in heads.iter().enumerate() {
            let name = head.children().next().unwrap_or(head);
            let arity = match head.items()[..] {
                [_, arity] => self.index(arity).unwrap_or(0),
                _ => {
                    self.expected(head, "`(NAME 0)`");
                    0
                }
            };
            // A name without a list is declared all the same, or each use of it would be one more error.
            let list = rows.get(place).copied().unwrap_or(name);
            if command.head() == Some("declare-datatypes") {
                all.extend(self.declare_datatype(name, head, arity as usize, list));
                continue;
            }
            if arity != 0 {
                self.error(ProblemCode::Syntax, head.span(), "a term type takes no parameters: write `(NAME 0)`");
            }
            let place = self.language.term_types.len();
            if let (Some(symbol), Some(text)) = (self.add_sort(name, head, SortMeaning::Term(place)), name.symbol()) {
                self.language.term_types.push(TermType { name: text.into(), productions: vec![] });
                let (command, name) = (command.span(), name.span());
                self.term_types.push(TermTypeSource { command, name, list: list.span(), productions: vec![] });
                all.push(Declared { name: text, symbol, kind: Family::Term(place), constructors: list });
            }
        }
    }

    fn declare_datatype(&mut self, name: Sexp<'a>, form: Sexp, arity: usize, list: Sexp<'a>) -> Option<Declared<'a>> {
        let meaning = if arity == 0 { SortMeaning::Datatype } else { SortMeaning::Opaque(arity) };
        let (symbol, name) = (self.add_sort(name, form, meaning)?, name.symbol()?);
        if arity > 0 {
            let constructors = list.children().last().filter(|_| list.head() == Some("par")).unwrap_or(list);
            return Some(Declared { name, symbol, kind: Family::Parametric, constructors });
        }
        self.language.datatypes.push(Datatype { name: name.into(), constructors: vec![] });
        Some(Declared { name, symbol, kind: Family::Data(self.language.datatypes.len() - 1), constructors: list })
    }

    pub(super) fn declare_constructors(&mut self, owner: &Declared<'a>) {
        if owner.constructors.span() == self.symbols.get(owner.symbol).span {
            return;
        }
        for form in self.list(owner.constructors, "a list of constructors") {
            let name = form.children().next().unwrap_or(form);
            let Some(text) = name.symbol() else {
                self.expected(form, "a constructor, such as `($+ E E)`");
                continue;
            };
            if !form.is_list() && matches!(owner.kind, Family::Term(_)) {
                self.expected(form, &format!("a production in parentheses, such as `({})`", brief(form)));
            }
            let fields: Vec<Field> = form.children().skip(1).map(|field| self.field(field, owner.kind)).collect();
            match self.constructors.get(&(owner.name, text)).cloned() {
                Some(earlier) => self.repeat_constructor(owner, name, &earlier, &fields),
                None => self.declare_constructor(owner, form, name, &fields),
            }
        }
    }

    fn field(&mut self, form: Sexp<'a>, family: Family) -> Field<'a> {
        let is_term = matches!(family, Family::Term(_));
        match (form.head(), &form.items()[..]) {
            (Some(head), &[selector, sort]) if !(is_term && (head == "BitVec" || self.takes_sorts(head))) => {
                (Some(selector), form, if family == Family::Parametric { None } else { self.sort(sort) })
            }
            _ if is_term => (None, form, self.sort(form)),
            _ => {
                self.expected(form, "a field, such as `(top Int)`");
                (None, form, None)
            }
        }
    }

    /// Generated grammars list a production twice, which does no harm.
    fn repeat_constructor(&mut self, owner: &Declared<'a>, name: Sexp<'a>, earlier: &Callable, fields: &[Field]) {
        self.refer(name, earlier.symbol);
        if !matches!(owner.kind, Family::Term(_)) {
            self.declared_twice(name);
        } else if !earlier.params.iter().eq(fields.iter().map(|(_, _, sort)| sort)) {
            let message = format!("`{}` has two productions named `{}`", owner.name, brief(name));
            let help = "a term names only its production, so these cannot be told apart: rename one";
            self.report(ProblemCode::Unsupported, name.span(), message, Some(help.into()));
            let meaning = Meaning::Opaque("a production that shares its name with another");
            let shared = Callable { symbol: earlier.symbol, params: vec![], result: None, meaning };
            self.constructors.insert((owner.name, name.symbol().unwrap_or_default()), Rc::new(shared));
        }
    }

    fn declare_constructor(&mut self, owner: &Declared<'a>, form: Sexp, name: Sexp<'a>, fields: &[Field<'a>]) {
        let text = name.symbol().unwrap_or_default();
        let result = self.symbols.get(owner.symbol).sort.clone();
        let kind = if matches!(owner.kind, Family::Term(_)) { SymbolKind::Production } else { SymbolKind::Constructor };
        let symbol = self.declare(name, form, kind, result.clone());
        self.symbol_mut(symbol).parent = Some(owner.symbol);

        let params: Vec<Option<Sort>> = fields.iter().map(|(_, _, sort)| sort.clone()).collect();
        let selectors: Option<Vec<Name>> = fields.iter().map(|(name, ..)| Some((*name)?.symbol()?.into())).collect();
        let selectors = match owner.kind {
            Family::Term(_) => (0..fields.len()).map(|index| child_selector(text, index)).collect(),
            _ => selectors.unwrap_or_default(),
        };
        let place = match (owner.kind, params.iter().cloned().collect::<Option<Vec<Sort>>>()) {
            (Family::Term(place), Some(children)) => {
                if let Some(sort) = children.iter().find(|sort| is_opaque(sort)) {
                    let message = format!("semlens has no values of sort {sort}, so it cannot run this production");
                    self.error(ProblemCode::Unsupported, form.span(), message);
                }
                self.term_types[place].productions.push(ProductionSource { span: form.span(), name: name.span() });
                let productions = &mut self.language.term_types[place].productions;
                productions.push(Production { name: text.into(), children });
                Some(productions.len() - 1)
            }
            (Family::Data(place), Some(sorts)) => {
                let fields = selectors.iter().zip(sorts).map(|(name, sort)| Param { name: name.clone(), sort });
                let constructors = &mut self.language.datatypes[place].constructors;
                constructors.push(Constructor { name: text.into(), fields: fields.collect() });
                Some(constructors.len() - 1)
            }
            _ => None,
        };
        let lacking = || match owner.kind {
            Family::Parametric => Meaning::Opaque("datatypes with parameters"),
            _ => Meaning::Broken,
        };

        for (index, (selector, field, sort)) in fields.iter().enumerate() {
            let Some((selector, name)) = selector.and_then(|form| Some((form, form.symbol()?))) else { continue };
            let id = self.declare(selector, *field, SymbolKind::Selector, sort.clone());
            self.symbol_mut(id).parent = Some(symbol);
            let op = Op::Field {
                selector: selectors.get(index).cloned().unwrap_or_default(),
                constructor: text.into(),
                index,
            };
            let meaning = place.map_or_else(lacking, |_| Meaning::Op { op, size: 0, depth: 0 });
            self.add_callable(
                name,
                Callable { symbol: id, params: vec![result.clone()], result: sort.clone(), meaning },
            );
        }
        let meaning = place.map_or_else(lacking, |place| Meaning::Constructor { name: text.into(), place, selectors });
        let callable = self.add_callable(text, Callable { symbol, params, result, meaning });
        self.constructors.insert((owner.name, text), callable);
    }
}
