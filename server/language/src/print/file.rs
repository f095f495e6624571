//! A whole language as a SemGuS file.

use super::case::case_tree;
use super::layout::{Sexp, Shape};
use super::smt::Smt;
use super::{Layout, function};
use crate::{Expr, Helpers, Language, Name, Param, RelationId, RuleId, Sort, Var};

/// The declarations, relations, written rules and assumptions: text that reads back as the same language, but for
/// the constants of its constraints. The functions that its rules call and that it lacks are added.
pub fn file(language: &Language) -> String {
    let mut commands = Vec::new();
    if !language.datatypes.is_empty() {
        let names = language.datatypes.iter().map(|datatype| &datatype.name);
        let rows = language.datatypes.iter().map(|datatype| {
            row(datatype.constructors.iter().map(|one| headed(&one.name, one.fields.iter().map(binder))))
        });
        commands.push(declaration("declare-datatypes", names, rows));
    }
    let term_types = language.term_types.iter().enumerate().filter(|(place, _)| !language.is_helper_type(*place));
    let term_types: Vec<_> = term_types.map(|(_, term_type)| term_type).collect();
    if !term_types.is_empty() {
        let names = term_types.iter().map(|term_type| &term_type.name);
        let rows = term_types.iter().map(|term_type| {
            row(term_type.productions.iter().map(|one| headed(&one.name, one.children.iter().map(Sexp::atom))))
        });
        commands.push(declaration("declare-term-types", names, rows));
    }
    let mut helpers = Helpers::new(language);
    let bodies: Vec<Sexp> = language.relation_ids().map(|id| body(language, id, &mut helpers)).collect();
    commands.extend(function::commands(language, &[&language.functions, helpers.added()].concat(), false));
    if !language.relations.is_empty() {
        let signatures = language.relations.iter().map(|relation| {
            headed(&relation.name, [row(relation.written_params().iter().map(binder)), Sexp::atom(Sort::Bool)])
        });
        commands.push(Sexp::call(Sexp::atom("define-funs-rec"), [column(signatures), column(bodies.into_iter())]));
    }
    for relation in &language.relations {
        for condition in &relation.assumptions {
            let condition = over(language, condition, &Sort::Bool, &relation.input_params().collect::<Vec<_>>());
            commands.push(row([Sexp::atom("set-info"), Sexp::atom(":assume"), headed(&relation.name, [condition])]));
        }
    }
    commands.iter().map(|command| command.lay_out(&Layout::default()) + "\n").collect()
}

fn body(language: &Language, id: RelationId, helpers: &mut Helpers) -> Sexp {
    let relation = language.relation(id);
    let mut cases = relation.rules.iter().enumerate().filter_map(|(production, rule)| {
        Some(case_tree(language, RuleId { relation: id, production }, &helpers.adopt(rule.as_ref()?)))
    });
    let subject = Sexp::symbol(&relation.params[relation.subject].name);
    let names = |places: &[usize]| row(places.iter().map(|&place| Sexp::symbol(&relation.params[place].name)));
    let modes = [Sexp::atom(":input"), names(&relation.inputs), Sexp::atom(":output"), names(&relation.outputs)];
    let matched = match relation.is_helper() {
        true => cases.next().unwrap_or(Sexp::atom(false)),
        false => Sexp::call(Sexp::atom("match"), [subject, column(cases)]),
    };
    row([Sexp::atom("!"), matched].into_iter().chain(modes))
}

fn declaration<'a>(command: &str, names: impl Iterator<Item = &'a Name>, rows: impl Iterator<Item = Sexp>) -> Sexp {
    Sexp::call(Sexp::atom(command), [row(names.map(|name| headed(name, [Sexp::atom(0)]))), column(rows)])
}

/// An expression whose only variables are inputs.
fn over(language: &Language, expr: &Expr, sort: &Sort, inputs: &[&Param]) -> Sexp {
    let name = |var| if let Var::Input(place) = var { inputs[place].name.clone() } else { Name::from("") };
    Smt::for_file(language).expr(expr, Some(sort), &name)
}

pub(super) fn binder(param: &Param) -> Sexp {
    headed(&param.name, [Sexp::atom(&param.sort)])
}

fn headed(name: &str, rest: impl IntoIterator<Item = Sexp>) -> Sexp {
    row(std::iter::once(Sexp::symbol(name)).chain(rest))
}

pub(super) fn row(items: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::list(Shape::Fill, items.into_iter().collect())
}

pub(super) fn column(items: impl Iterator<Item = Sexp>) -> Sexp {
    Sexp::list(Shape::Hang(1), items.collect())
}
