//! `unsolved` for a nonterminal that derives no term, in the term types or in the grammar of a `synth-fun`.

use rustc_hash::FxHashMap;
use semlens_ide::{Code, Finding};
use semlens_language::print::Symbol;
use semlens_language::{Name, Sort, Source, Span};
use semlens_syntax::Sexp;

use crate::words::list;

struct Nonterminal {
    name: Name,
    span: Span,
    /// For each production, the places of the nonterminals in it.
    productions: Vec<Vec<usize>>,
}

pub(super) fn check(source: &Source) -> Vec<Finding> {
    let grammars = source.tree.roots().filter(|command| command.head() == Some("synth-fun")).filter_map(of_synth_fun);
    [of_term_types(source)].into_iter().chain(grammars).flat_map(|grammar| findings(&grammar)).collect()
}

fn of_term_types(source: &Source) -> Vec<Nonterminal> {
    let types = &source.language.term_types;
    let places: FxHashMap<&Name, usize> = types.iter().map(|term_type| &term_type.name).zip(0..).collect();
    let place = |sort: &Sort| if let Sort::Term(name) = sort { places.get(name).copied() } else { None };
    let nonterminals = types.iter().zip(&source.term_types).map(|(term_type, written)| Nonterminal {
        name: term_type.name.clone(),
        span: written.name,
        productions: term_type.productions.iter().map(|it| it.children.iter().filter_map(place).collect()).collect(),
    });
    nonterminals.collect()
}

fn of_synth_fun(command: Sexp) -> Option<Vec<Nonterminal>> {
    let rows = command.children().skip(4).last()?;
    let places: FxHashMap<&str, usize> = rows.children().filter_map(Sexp::head).zip(0..).collect();
    let uses = |term: Sexp| -> Vec<usize> {
        let operands =
            |form: Sexp| form.children().skip(1).filter_map(|it| places.get(it.symbol()?)).copied().collect();
        match (term.symbol(), term.head()) {
            (Some(name), _) => places.get(name).copied().into_iter().collect(),
            (_, Some("Constant" | "Variable")) => Vec::new(),
            _ => term.descendants().flat_map::<Vec<usize>, _>(operands).collect(),
        }
    };
    let nonterminal = |row: Sexp| {
        let [name, _, terms] = row.items()[..] else { return None };
        Some(Nonterminal {
            name: name.symbol()?.into(),
            span: name.span(),
            productions: terms.children().map(uses).collect(),
        })
    };
    rows.children().map(nonterminal).collect()
}

/// One finding for each cause. A nonterminal that is empty only for want of another is named in that one's.
fn findings(grammar: &[Nonterminal]) -> Vec<Finding> {
    let mut users = vec![Vec::new(); grammar.len()];
    for (place, nonterminal) in grammar.iter().enumerate() {
        for (production, uses) in nonterminal.productions.iter().enumerate() {
            uses.iter().for_each(|&used| users[used].push((place, production)));
        }
    }
    let mut is_done = derives(grammar, &users);
    // Going from user to user, the start that comes last is one that needs no empty nonterminal but its own users.
    let flood = |start: usize, is_done: &mut [bool]| {
        let (mut pending, mut reached) = (vec![start], Vec::new());
        while let Some(place) = pending.pop() {
            if !std::mem::replace(&mut is_done[place], true) {
                reached.push(place);
                pending.extend(users[place].iter().map(|(user, _)| user));
            }
        }
        reached
    };
    let mut is_seen = is_done.clone();
    let starts: Vec<usize> = (0..grammar.len()).filter(|&place| !flood(place, &mut is_seen).is_empty()).collect();
    let describe = |start: usize| {
        let reached = flood(start, &mut is_done);
        let (cause, others) = (&grammar[*reached.first()?], &reached[1..]);
        let mut finding = Finding::new(Code::Unsolved, cause.span, format!("{} derives no term", Symbol(&cause.name)));
        let others = list(others.iter().map(|&place| &grammar[place].name));
        finding.notes.extend((!others.is_empty()).then(|| format!("for want of it, neither does {others}")));
        Some(finding.with_help("give it a production that can end, such as a leaf"))
    };
    starts.into_iter().rev().filter_map(describe).collect()
}

/// Which nonterminals derive a term.
fn derives(grammar: &[Nonterminal], users: &[Vec<(usize, usize)>]) -> Vec<bool> {
    let mut lacking: Vec<Vec<usize>> = grammar.iter().map(|it| it.productions.iter().map(Vec::len).collect()).collect();
    let mut derives = vec![false; grammar.len()];
    let mut pending: Vec<usize> = (0..grammar.len()).filter(|&place| lacking[place].contains(&0)).collect();
    while let Some(place) = pending.pop() {
        if !std::mem::replace(&mut derives[place], true) {
            for &(user, production) in &users[place] {
                lacking[user][production] -= 1;
                pending.extend((lacking[user][production] == 0).then_some(user));
            }
        }
    }
    derives
}
