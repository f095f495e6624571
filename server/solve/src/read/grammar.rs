//! The terms that a `synth-fun` may be.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use semlens_language::{BitVec, IBig, Language, Name, Sort, Value, View, read_value};
use semlens_syntax::Sexp;

use super::{Goal, Unsupported};

/// How many of the file's literals are tried where any constant may stand.
const MOST_LITERALS: usize = 16;

/// The first nonterminal is the start. A nested pattern has a nonterminal of its own.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub nonterminals: Vec<Nonterminal>,
    /// Whether it derives all that the file allows. It does not where that is any constant of a large sort.
    pub is_complete: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Nonterminal {
    pub alternatives: Vec<Alternative>,
    /// What it derives, if it is for a child that is a value.
    pub values: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Alternative {
    pub constructor: Name,
    /// Places in `Grammar::nonterminals`.
    pub children: Vec<usize>,
}

pub fn goal(language: &Language, command: Sexp) -> Result<Goal, Unsupported> {
    let refusal = || Unsupported::new(command.span(), "a `synth-fun` must have no parameters, and give a term type");
    let [_, name, params, sort, ref lists @ ..] = command.items()[..] else { return Err(refusal()) };
    let term_type = sort.symbol().and_then(|sort| language.term_type_named(sort));
    let term_type = term_type.filter(|_| params.children().next().is_none()).ok_or_else(refusal)?;
    let rows = lists.last().into_iter().flat_map(|rows| rows.children());
    let mut builder = Builder {
        language,
        rows: rows.filter_map(|row| Some((row.head()?, row.children().nth(2)?))).collect(),
        made: FxHashMap::default(),
        chains: Vec::new(),
        grammar: Grammar { nonterminals: Vec::new(), is_complete: true },
    };
    let sort = Sort::Term(language.term_types[term_type].name.clone());
    match lists.first().and_then(|names| names.children().next()?.children().next()) {
        Some(start) => builder.pattern(start, &sort)?,
        None => builder.any(&sort),
    };
    let grammar = builder.finish();
    Ok(Goal { name: name.symbol().unwrap_or_default().into(), term_type, span: name.span(), grammar })
}

struct Builder<'a> {
    language: &'a Language,
    rows: FxHashMap<&'a str, Sexp<'a>>,
    /// By the pattern's text, or by none for all of a sort.
    made: FxHashMap<(Option<&'a str>, Sort), usize>,
    /// The first derives all that the second does.
    chains: Vec<(usize, usize)>,
    grammar: Grammar,
}

impl<'a> Builder<'a> {
    /// The nonterminal for a key, and whether it is new.
    fn place(&mut self, text: Option<&'a str>, sort: &Sort) -> (usize, bool) {
        let next = self.grammar.nonterminals.len();
        let place = *self.made.entry((text, sort.clone())).or_insert(next);
        self.grammar.nonterminals.resize_with(next.max(place + 1), Nonterminal::default);
        (place, place == next)
    }

    fn any(&mut self, sort: &Sort) -> usize {
        let (language, (place, is_new)) = (self.language, self.place(None, sort));
        match sort {
            _ if !is_new => {}
            Sort::Term(name) => {
                let term_type = language.term_type_named(name).map(|place| &language.term_types[place]);
                for production in term_type.iter().flat_map(|term_type| &term_type.productions) {
                    let children = production.children.iter().map(|child| self.any(child)).collect();
                    let alternative = Alternative { constructor: production.name.clone(), children };
                    self.grammar.nonterminals[place].alternatives.push(alternative);
                }
            }
            _ => {
                self.grammar.is_complete &= *sort == Sort::Bool;
                self.grammar.nonterminals[place].values = constants(language, sort);
            }
        }
        place
    }

    fn pattern(&mut self, form: Sexp<'a>, sort: &Sort) -> Result<usize, Unsupported> {
        let (place, is_new) = self.place(Some(form.text()), sort);
        if !is_new {
            return Ok(place);
        }
        let language = self.language;
        let head = form.head().or(form.symbol()).unwrap_or_default();
        let term_type = if let Sort::Term(name) = sort { language.term_type_named(name) } else { None };
        let mut productions = term_type.iter().flat_map(|&place| &language.term_types[place].productions);
        if let Some(row) = form.symbol().and_then(|name| self.rows.get(name)) {
            for form in row.children() {
                let derived = self.pattern(form, sort)?;
                self.chains.push((place, derived));
            }
        } else if let Some(production) = productions.find(|production| *production.name == *head) {
            let children = form.children().skip(1).zip(&production.children);
            let children = children.map(|(child, sort)| self.pattern(child, sort)).try_collect()?;
            let alternative = Alternative { constructor: production.name.clone(), children };
            self.grammar.nonterminals[place].alternatives.push(alternative);
        } else if form.head() == Some("Constant") {
            let derived = self.any(sort);
            self.chains.push((place, derived));
        } else if form.head() != Some("Variable") {
            // `read_value` takes any other text for the string that it spells.
            let is_literal = term_type.is_none() && (*sort != Sort::String || form.string().is_some());
            let value = read_value(language, sort, form.text()).ok().filter(|_| is_literal);
            let message = "a grammar can only have productions, nonterminals, literals and `(Constant SORT)`";
            self.grammar.nonterminals[place].values.push(value.ok_or_else(|| Unsupported::new(form.span(), message))?);
        }
        Ok(place)
    }

    fn finish(mut self) -> Grammar {
        let nonterminals = &mut self.grammar.nonterminals;
        let size = |it: &Nonterminal| it.alternatives.len() + it.values.len();
        loop {
            let before: usize = nonterminals.iter().map(size).sum();
            for &(place, derived) in &self.chains {
                let (more, own) = (nonterminals[derived].clone(), &mut nonterminals[place]);
                own.alternatives = own.alternatives.drain(..).chain(more.alternatives).unique().collect();
                own.values = own.values.drain(..).chain(more.values).unique().collect();
            }
            if nonterminals.iter().map(size).sum::<usize>() == before {
                return self.grammar;
            }
        }
    }
}

/// The plainest values of a sort, and the file's literals.
fn constants(language: &Language, sort: &Sort) -> Vec<Value> {
    let number = |number: &IBig| match sort {
        Sort::BitVec(width) => Some(Value::BitVec(BitVec::wrapping(*width, number))),
        _ => read_value(language, sort, &number.to_string()).ok(),
    };
    let literals = language.constants.iter().filter_map(|value| match (value.view(), sort) {
        (View::Int(_), Sort::Int) | (View::String(_), Sort::String) => Some(value.clone()),
        (View::BitVec(bits), Sort::BitVec(_)) => number(&bits.bits().clone().into()),
        (View::Float(format, _), _) if Sort::float(format) == *sort => Some(value.clone()),
        (View::Real(_), _) if Sort::real() == *sort => Some(value.clone()),
        _ => None,
    });
    let plain: Vec<Value> = match sort {
        Sort::Bool => [false, true].map(Value::Bool).into(),
        Sort::String => vec![Value::String("".into())],
        Sort::Datatype(name) => {
            let constructors = language.datatype_named(name).into_iter().flat_map(|it| &it.constructors);
            let leaves = constructors.filter(|constructor| constructor.fields.is_empty());
            leaves.map(|leaf| Value::Node(semlens_language::Node::new(leaf.name.clone(), []))).collect()
        }
        _ => [0, 1, 2, -1].into_iter().filter_map(|small| number(&small.into())).collect(),
    };
    plain.into_iter().chain(literals.take(MOST_LITERALS)).unique().collect()
}
