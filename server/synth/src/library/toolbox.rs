//! All operators that one search may use.

use std::cell::RefCell;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{Function, Rule, Sort};

use super::prelude;
use crate::table::{MAX_ARITY, Natives, Operator, Role};
use crate::theory::{List, Selection, Shelf, Values};

/// The functions that rules have been found to call. Searches for other rules try them first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Library {
    functions: Vec<Arc<Function>>,
}

impl Library {
    pub fn of<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> Library {
        Library { functions: rules.into_iter().flat_map(Rule::functions).unique().collect() }
    }

    pub(crate) fn functions(&self) -> &[Arc<Function>] {
        &self.functions
    }
}

pub struct Toolbox<'a> {
    pub values: Values<'a>,
    pub library: &'a Library,
    shelf: &'a Shelf,
    functions: Vec<Arc<Operator>>,
    selections: RefCell<FxHashMap<Vec<Sort>, Selection>>,
}

impl<'a> Toolbox<'a> {
    pub fn new(values: Values<'a>, shelf: &'a Shelf, library: &'a Library) -> Toolbox<'a> {
        let functions = values.language.functions.iter().chain(&library.functions).unique();
        let operator = |function: &Arc<Function>| {
            // It may be one of the prelude's, which has a fast way once that has been read.
            function
                .params
                .iter()
                .map(|param| &param.sort)
                .chain([&function.result])
                .for_each(|sort| drop(own(values, shelf, sort)));
            // What a function makes of a dynamic value is as good as a field of it.
            let is_view = matches!(&function.params[..], [only] if matches!(only.sort, Sort::Datatype(_)) && List::of(values.language, &only.sort).is_none())
                && function.params[0].sort != function.result;
            shelf.call(values.language, function, if is_view { Role::Part } else { Role::Plain })
        };
        let functions = functions.filter(|function| (1..=MAX_ARITY).contains(&function.params.len()));
        Toolbox {
            values,
            library,
            shelf,
            functions: functions.filter_map(operator).collect(),
            selections: RefCell::default(),
        }
    }

    pub fn natives(&self) -> &'a Natives {
        &self.shelf.natives
    }

    /// Every operator whose arguments and result are among the sorts, the likelier first.
    pub fn operators(&self, sorts: &[Sort]) -> Selection {
        self.selections.borrow_mut().entry(sorts.to_vec()).or_insert_with(|| self.select(sorts)).clone()
    }

    fn select(&self, sorts: &[Sort]) -> Selection {
        let (values, mut all) = (self.values, self.functions.clone());
        for (sort, theory) in sorts.iter().filter_map(|sort| Some((sort, values.theory(sort)?))) {
            all.extend_from_slice(&own(values, self.shelf, sort));
            for other in sorts.iter().filter(|other| *other != sort) {
                all.extend_from_slice(&self.shelf.get(values.language, (sort, Some(other)), |out| {
                    theory.conversions(sort, other, out);
                    prelude::conversions(sort, other, out);
                }));
            }
        }
        all.retain(|operator| operator.args.iter().chain([&operator.result]).all(|sort| sorts.contains(sort)));
        // A function of the prelude that a rule has used is here twice, and the first is the cheaper.
        all.into_iter()
            .unique_by(|operator| (operator.body.clone(), operator.args.clone(), operator.role == Role::Step))
            .collect()
    }
}

/// The operators of one sort.
fn own(values: Values, shelf: &Shelf, sort: &Sort) -> Selection {
    shelf.get(values.language, (sort, None), |out| {
        values.theory(sort).into_iter().for_each(|theory| theory.operators(values, sort, out));
        prelude::functions(sort, out);
    })
}

#[cfg(test)]
mod tests {
    use semlens_language::{Env, FloatFormat, read};

    use super::*;
    use crate::random::stream;
    use crate::table::Interner;

    /// The search computes with the fast way and the user gets the definition, so the two must be one function.
    #[test]
    fn every_operator_computes_what_its_definition_says() {
        let language = read("(declare-datatypes ((L 0)) (((nil) (cons (hd Int) (tl L)))))").language;
        let (shelf, library, rng) = (Shelf::default(), Library::default(), &mut stream(1, "test"));
        let toolbox = Toolbox::new(crate::theory::values(&language, &[]), &shelf, &library);
        let mut sorts =
            vec![Sort::Bool, Sort::Int, Sort::String, Sort::real(), Sort::seq(Sort::Int), Sort::Datatype("L".into())];
        sorts.extend([8, 32, 64, 128].map(Sort::BitVec));
        sorts.extend([FloatFormat::FLOAT32, FloatFormat::FLOAT64].map(Sort::float));
        let (operators, mut interner) = (toolbox.operators(&sorts), Interner::default());
        assert!(operators.len() > 300);
        for operator in operators.iter().flat_map(|operator| [operator; 40]) {
            let inputs = toolbox.values.tuple(&operator.args.iter().collect_vec(), None, rng).unwrap();
            let words = inputs.iter().map(|input| [interner.word(input)]).collect_vec();
            let columns = operator.args.iter().zip(&words).map(|(sort, word)| (sort, &word[..])).collect_vec();
            let mut out = [0];
            operator.kernel.run(&columns, &mut out, &mut interner);
            let Some(fast) = interner.value(out[0], &operator.result) else { continue };
            // A definition may run out of fuel where the fast way does not.
            if let Ok(defined) = operator.body.eval(&Env { inputs: &inputs, ..Env::default() }) {
                assert_eq!(fast, defined, "{:?} on {inputs:?}", operator.body);
            }
        }
    }
}
