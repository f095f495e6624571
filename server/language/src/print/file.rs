//! A whole language as a SemGuS file.

use super::Layout;
use super::case::case_tree;
use super::layout::{Sexp, Shape};
use super::smt::Smt;
use crate::{Expr, Language, Name, Param, RelationId, RuleId, Sort, Var};

/// The declarations, relations, written rules and assumptions: text that reads back as the same language, but for
/// the constants of its constraints.
pub fn file(language: &Language) -> String {
    let mut commands = Vec::new();
    if !language.datatypes.is_empty() {
        let names = language.datatypes.iter().map(|datatype| &datatype.name);
        let rows = language.datatypes.iter().map(|datatype| {
            row(datatype.constructors.iter().map(|one| headed(&one.name, one.fields.iter().map(binder))))
        });
        commands.push(declaration("declare-datatypes", names, rows));
    }
    if !language.term_types.is_empty() {
        let names = language.term_types.iter().map(|term_type| &term_type.name);
        let rows = language.term_types.iter().map(|term_type| {
            row(term_type.productions.iter().map(|one| headed(&one.name, one.children.iter().map(Sexp::atom))))
        });
        commands.push(declaration("declare-term-types", names, rows));
    }
    for function in &language.functions {
        let head = [Sexp::atom("define-fun"), Sexp::symbol(&function.name), row(function.params.iter().map(binder))];
        let body = over(language, &function.body, &function.result, &function.params.iter().collect::<Vec<_>>());
        commands
            .push(Sexp::list(Shape::Hang(4), head.into_iter().chain([Sexp::atom(&function.result), body]).collect()));
    }
    if !language.relations.is_empty() {
        let signatures = language
            .relations
            .iter()
            .map(|relation| headed(&relation.name, [row(relation.params.iter().map(binder)), Sexp::atom(Sort::Bool)]));
        let bodies = language.relation_ids().map(|id| body(language, id));
        commands.push(Sexp::call(Sexp::atom("define-funs-rec"), [column(signatures), column(bodies)]));
    }
    for relation in &language.relations {
        for condition in &relation.assumptions {
            let condition = over(language, condition, &Sort::Bool, &relation.input_params().collect::<Vec<_>>());
            commands.push(row([Sexp::atom("set-info"), Sexp::atom(":assume"), headed(&relation.name, [condition])]));
        }
    }
    commands.iter().map(|command| command.lay_out(&Layout::default()) + "\n").collect()
}

fn body(language: &Language, id: RelationId) -> Sexp {
    let relation = language.relation(id);
    let cases = relation.rules.iter().enumerate().filter_map(|(production, rule)| {
        Some(case_tree(language, RuleId { relation: id, production }, rule.as_ref()?))
    });
    let subject = Sexp::symbol(&relation.params[relation.subject].name);
    let names = |places: &[usize]| row(places.iter().map(|&place| Sexp::symbol(&relation.params[place].name)));
    let modes = [Sexp::atom(":input"), names(&relation.inputs), Sexp::atom(":output"), names(&relation.outputs)];
    let matched = Sexp::call(Sexp::atom("match"), [subject, column(cases)]);
    row([Sexp::atom("!"), matched].into_iter().chain(modes))
}

fn declaration<'a>(command: &str, names: impl Iterator<Item = &'a Name>, rows: impl Iterator<Item = Sexp>) -> Sexp {
    Sexp::call(Sexp::atom(command), [row(names.map(|name| headed(name, [Sexp::atom(0)]))), column(rows)])
}

/// An expression whose only variables are inputs.
fn over(language: &Language, expr: &Expr, sort: &Sort, inputs: &[&Param]) -> Sexp {
    let name = |var| if let Var::Input(place) = var { inputs[place].name.clone() } else { Name::from("") };
    Smt { language: Some(language) }.expr(expr, Some(sort), &name)
}

fn binder(param: &Param) -> Sexp {
    headed(&param.name, [Sexp::atom(&param.sort)])
}

fn headed(name: &str, rest: impl IntoIterator<Item = Sexp>) -> Sexp {
    row(std::iter::once(Sexp::symbol(name)).chain(rest))
}

fn row(items: impl IntoIterator<Item = Sexp>) -> Sexp {
    Sexp::list(Shape::Fill, items.into_iter().collect())
}

fn column(items: impl Iterator<Item = Sexp>) -> Sexp {
    Sexp::list(Shape::Hang(1), items.collect())
}
