//! The order of a file. semlens takes declarations in any order, and the reference parser only before their use.

use semlens_language::{Source, Span};

/// For each command, the others that declare a name which it uses.
fn needs(source: &Source, commands: &[Span]) -> Vec<Vec<usize>> {
    let command = |span: Span| commands.partition_point(|command| command.start <= span.start).saturating_sub(1);
    let mut needs = vec![Vec::new(); commands.len()];
    for occurrence in source.symbols.occurrences() {
        let (user, declarer) = (command(occurrence.span), command(source.symbols.get(occurrence.symbol).span));
        let is_info = source.tree.slice(commands[user]).starts_with("(set-info");
        if user != declarer && !is_info && needs[user].last() != Some(&declarer) {
            needs[user].push(declarer);
        }
    }
    needs
}

/// The text with each command after those that it needs, and otherwise as it was. Comments move with what follows them.
pub(super) fn arrange(source: &Source) -> String {
    let commands: Vec<Span> = source.tree.roots().map(|command| command.span()).collect();
    let (needs, whole) = (needs(source, &commands), source.text());
    let (mut text, mut is_started) = (String::new(), vec![false; commands.len()]);
    let mut pending: Vec<(usize, bool)> = (0..commands.len()).rev().map(|place| (place, false)).collect();
    while let Some((place, is_ready)) = pending.pop() {
        if is_ready {
            let start = place.checked_sub(1).map_or(0, |before| commands[before].end);
            text += if place == 0 && !text.is_empty() { "\n" } else { "" };
            text += &whole[start..commands[place].end];
        } else if !std::mem::replace(&mut is_started[place], true) {
            pending.push((place, true));
            pending.extend(needs[place].iter().rev().map(|&needed| (needed, false)));
        }
    }
    text + &whole[commands.last().map_or(0, |last| last.end)..]
}

/// What no order of commands mends.
pub(super) fn faults(source: &Source) -> Vec<(String, Span)> {
    let commands: Vec<Span> = source.tree.roots().map(|command| command.span()).collect();
    let needs = needs(source, &commands).into_iter().enumerate();
    let early = needs.filter(|(place, needed)| needed.iter().any(|other| other > place));
    let early = early.map(|(place, _)| ("commands that use each other's names".to_owned(), commands[place]));
    let relations = source.language.relations.iter().zip(&source.relations);
    let misplaced = relations.filter(|(relation, _)| relation.subject != 0 && !relation.is_helper());
    early
        .chain(misplaced.map(|(_, written)| ("a relation whose term is not its first parameter".into(), written.name)))
        .collect()
}
