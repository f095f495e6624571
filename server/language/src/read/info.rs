//! The attributes of `set-info` that semlens reads.

use rustc_hash::FxHashMap;
use semlens_syntax::Sexp;

use super::reader::{Place, Reader, brief, nearest, opening};
use super::relations::{Definition, attributes, variables};
use super::{ProblemCode, Words};
use crate::{Sort, Var};

#[derive(Default)]
pub(super) struct Info {
    pub interpreter: Option<Words>,
    pub sources: Option<Words>,
}

impl<'a> Reader<'a> {
    pub(super) fn read_info(&mut self, definitions: &[Definition<'a>]) -> Info {
        let by_name =
            definitions.iter().filter_map(|definition| Some((definition.signature.name.symbol()?, definition)));
        let by_name: FxHashMap<_, _> = by_name.rev().collect();
        let mut info = Info::default();
        for command in self.tree.roots().filter(|command| command.head() == Some("set-info")) {
            // A guess at a damaged command must never be run.
            let is_sound = !self.is_damaged(command.span());
            for (keyword, value) in attributes(&command.items()[1..]) {
                let value = value.unwrap_or(keyword);
                match keyword.keyword() {
                    Some(":interpreter") if info.interpreter.is_some() => {
                        self.error(ProblemCode::Syntax, keyword.span(), "the file already names an interpreter");
                    }
                    Some(":interpreter") => {
                        let what =
                            r#"a program and its arguments, as a list of strings such as `("python3" "calc.py")`"#;
                        let words = self.words(value, what).filter(|_| is_sound);
                        if words.as_ref().is_some_and(|words| words.words.first().is_none_or(String::is_empty)) {
                            self.expected(value, what);
                        } else {
                            info.interpreter = words;
                        }
                    }
                    Some(":interpreter-sources") => {
                        if let Some(more) = self.words(value, r#"a list of strings, such as `("*.py")`"#) {
                            let empty = Words { words: vec![], span: more.span };
                            info.sources.get_or_insert(empty).words.extend(more.words);
                        }
                    }
                    Some(":assume") => self.assume(value, &by_name),
                    Some(other) => {
                        if let Some(meant) = nearest(other, [":interpreter", ":interpreter-sources", ":assume"]) {
                            let message = format!("semlens does not read the attribute `{other}`");
                            let help = format!("did you mean `{meant}`?");
                            self.report(ProblemCode::Unsupported, keyword.span(), message, Some(help));
                        }
                    }
                    None => self.expected(keyword, "an attribute, such as `:interpreter`"),
                }
            }
        }
        info
    }

    fn words(&mut self, list: Sexp<'a>, what: &str) -> Option<Words> {
        let wrong = if list.is_list() { list.children().find(|word| word.string().is_none()) } else { Some(list) };
        if let Some(wrong) = wrong {
            self.expected(wrong, what);
            return None;
        }
        Some(Words { words: list.children().filter_map(Sexp::string).collect(), span: list.span() })
    }

    fn assume(&mut self, value: Sexp<'a>, definitions: &FxHashMap<&'a str, &Definition<'a>>) {
        let (Some(text), &[name, condition]) = (value.head(), &value.items()[..]) else {
            return self.expected(value, "a relation and a condition on its inputs, such as `(E.Sem (>= x 0))`");
        };
        let Some(definition) = definitions.get(text) else {
            let message = format!("there is no relation `{}`", brief(name));
            return self.unknown(name, message, |_| definitions.keys().copied().collect());
        };
        self.refer(name, definition.signature.symbol);
        let Some(id) = definition.relation.filter(|&id| !self.language.relation(id).is_helper()) else {
            if definition.signature.is_sound {
                self.error(ProblemCode::Sort, name.span(), format!("`{}` is not a relation on terms", brief(name)));
            }
            return;
        };
        let variables = variables(self.language.relation(id));
        if !self.expand(name.span(), variables.len()) {
            return;
        }
        let mark = self.enter(&definition.signature, |place| variables[place]);
        (self.place, self.obstacle) = (Place::Assumption, None);
        let expr = self.check(condition, Some(&Sort::Bool)).expr;
        self.scope.leave(mark);
        if self.obstacle.is_some() || self.is_damaged(value.span()) {
            return;
        }
        let other = expr.vars().into_iter().find(|var| !matches!(var, Var::Input(_)));
        match other.and_then(|other| variables.iter().position(|&var| var == other)) {
            Some(place) => {
                let param = brief(definition.signature.params[place].name);
                let message = format!("an assumption is about inputs only, and `{param}` is not an input");
                self.error(ProblemCode::UnknownName, opening(condition), message);
            }
            None => self.language.relations[id.0].assumptions.push(expr),
        }
    }
}
