//! Constraints as expressions.
//!
//! Expressions have neither relations nor binders. So each constraint is read as the body of a function, in a text
//! where each relation and each quantifier is a function too, and each bound variable is a parameter.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::print::Symbol;
use semlens_language::{Expr, Name, Param, Source, Span};
use semlens_syntax::Sexp;

use super::{Goal, Unsupported};

/// Starts the names that are made up here.
const OWN: &str = "semlens!";
/// The commands that give a meaning to names.
const DEFINITIONS: [&str; 4] = ["define-", "declare-datatype", "declare-term-types", "declare-sort"];

pub struct Formula {
    pub span: Span,
    pub body: Expr,
    /// The `synth-fun`s, then the variables of `declare-var`, then those of the quantifiers.
    pub params: Vec<Param>,
    /// By the name of the function that stands for it.
    pub quantifiers: FxHashMap<Name, Quantifier>,
}

pub struct Quantifier {
    pub is_forall: bool,
    /// Places in `Formula::params`.
    pub vars: Range<usize>,
}

#[derive(Default)]
struct Draft<'a> {
    /// Each parameter as it is written, with its name in the file.
    params: Vec<(String, &'a str)>,
    quantifiers: FxHashMap<Name, Quantifier>,
}

pub fn read(source: &Source, goals: &[Goal]) -> Result<Vec<Formula>, Unsupported> {
    let (language, mut text) = (&source.language, String::new());
    let declare = |name: &str, sort: &dyn std::fmt::Display| format!("({} {sort})", Symbol(name));
    let sort_of = |goal: &Goal| Symbol(&language.term_types[goal.term_type].name);
    let mut shared: Vec<_> = goals.iter().map(|goal| (declare(&goal.name, &sort_of(goal)), &*goal.name)).collect();
    for relation in language.relations.iter().filter(|relation| !relation.is_helper()) {
        let params = relation.params.iter().map(|param| declare(&param.name, &param.sort)).join(" ");
        text += &format!("(define-fun {} ({params}) Bool true)\n", Symbol(&relation.name));
    }
    let mut forms = Vec::new();
    for command in source.tree.roots() {
        let has_relations = || source.relations.iter().any(|relation| relation.command == command.span());
        match (command.head().unwrap_or_default(), &command.items()[..]) {
            ("constraint", &[_, form]) => forms.push(form),
            ("declare-var", &[_, name, sort]) => {
                let name = name.symbol().unwrap_or_default();
                shared.push((declare(name, &sort.text()), name));
            }
            (head @ ("assume" | "assert"), _) => {
                return Err(Unsupported::new(command.span(), format!("semlens cannot take `{head}` into account")));
            }
            (head, _) if DEFINITIONS.iter().any(|it| head.starts_with(it)) && !has_relations() => {
                text.extend([command.text(), "\n"]);
            }
            _ => {}
        }
    }
    let (mut drafts, mut most_quantifiers) = (Vec::new(), 0);
    let mut functions = String::new();
    for (place, form) in forms.iter().enumerate() {
        let mut draft = Draft { params: shared.clone(), ..Draft::default() };
        let body = draft.rewrite(*form);
        let params = draft.params.iter().map(|(written, _)| written).join(" ");
        functions += &format!("(define-fun {OWN}{place} ({params}) Bool {body})\n");
        most_quantifiers = most_quantifiers.max(draft.quantifiers.len());
        drafts.push(draft);
    }
    text.extend((0..most_quantifiers).map(|place| format!("(define-fun {OWN}q{place} ((body Bool)) Bool body)\n")));

    let read = semlens_language::read(&(text + &functions));
    let functions: FxHashMap<&str, _> = read.language.functions.iter().map(|it| (&*it.name, it)).collect();
    let formula = |(place, (form, draft)): (usize, (&Sexp, Draft))| {
        let function = functions.get(&*format!("{OWN}{place}"));
        let function =
            function.ok_or_else(|| Unsupported::new(form.span(), "semlens cannot evaluate this constraint"))?;
        let named = |(param, (_, name)): (&Param, &(String, &str))| Param { name: (*name).into(), ..param.clone() };
        let params = function.params.iter().zip(&draft.params).map(named).collect();
        Ok(Formula { span: form.span(), body: function.body.clone(), params, quantifiers: draft.quantifiers })
    };
    forms.iter().zip(drafts).enumerate().map(formula).collect()
}

impl<'a> Draft<'a> {
    fn rewrite(&mut self, form: Sexp<'a>) -> String {
        match &form.items()[..] {
            [head, vars, body] if matches!(head.text(), "forall" | "exists") => {
                let (first, mut bindings) = (self.params.len(), String::new());
                for (name, sort) in vars.children().filter_map(|var| var.children().collect_tuple()) {
                    let own = format!("{OWN}v{}", self.params.len());
                    bindings += &format!("({} {own})", name.text());
                    self.params.push((format!("({own} {})", sort.text()), name.symbol().unwrap_or_default()));
                }
                let name = format!("{OWN}q{}", self.quantifiers.len());
                let quantifier = Quantifier { is_forall: head.text() == "forall", vars: first..self.params.len() };
                self.quantifiers.insert(name.as_str().into(), quantifier);
                format!("({name} (let ({bindings}) {}))", self.rewrite(*body))
            }
            items if form.is_list() => format!("({})", items.iter().map(|item| self.rewrite(*item)).join(" ")),
            _ => form.text().into(),
        }
    }
}
