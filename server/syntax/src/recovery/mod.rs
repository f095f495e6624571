//! Makes the parentheses of a text balance, with one repair and one error for each command in which they do not.

mod layout;
mod repair;

use std::ops::Range;

use crate::lexer::{Lexed, Token, TokenKind};
use crate::{ErrorKind, SyntaxError, Tree};
use repair::Repair;

/// A command whose parentheses do not balance.
pub(crate) struct Damage {
    tokens: Range<usize>,
    /// The likeliest first. There is at least one.
    repairs: Vec<Repair>,
    /// Whether a string or comment that was never closed is the cause, and has an error already.
    is_explained: bool,
}

impl Damage {
    /// The place of the repair with the fewest faults, of at most `tries`.
    ///
    /// The last repair leaves the text as it is for longest, so one of its first faults comes soon after the slip. The
    /// repairs just before each of those take turns with the likeliest by indentation.
    pub fn best_choice(&self, tokens: &[Token], tries: usize, mut faults: impl FnMut(usize) -> Vec<usize>) -> usize {
        let command = &tokens[self.tokens.clone()];
        let mut untried: Vec<usize> = (0..self.repairs.len()).collect();
        let (mut best, mut suspects) = ((usize::MAX, 0), Vec::new());
        let tries = tries.min(untried.len());
        for round in (0..tries).filter(|_| tries > 1) {
            let repairs = untried.iter().map(|&choice| self.repairs[choice]).enumerate();
            let next = match suspects.get(round % (suspects.len() + 1)) {
                Some(&suspect) => repairs.min_by_key(|(_, repair)| repair.distance(suspect)),
                None if round == 1 => repairs.max_by_key(|(_, repair)| repair.at),
                None => None,
            };
            let choice = untried.remove(next.map_or(0, |(place, _)| place));
            let mut found = faults(choice);
            if found.is_empty() {
                return choice;
            }
            best = best.min((found.len() + self.repairs[choice].misfit.saturating_sub(1), choice));
            if round == 1 {
                found.sort_unstable();
                let places = found.iter().map(|&offset| command.partition_point(|token| token.span().start < offset));
                suspects = places.filter(|&at| 0 < at && at < command.len()).take(2).collect();
            }
        }
        best.1
    }
}

pub(crate) fn find_damage(tree: &Tree, lexed: &Lexed) -> Vec<Damage> {
    let tokens = &lexed.tokens[..];
    if is_balanced(tokens) {
        return vec![];
    }
    let mut starts = vec![0];
    starts.extend((1..tokens.len()).filter(|&at| starts_command(tree, tokens, at)));
    starts.push(tokens.len());
    let cuts = lexed.errors.iter().filter(|error| error.kind == ErrorKind::Unbalanced);
    let cuts: Vec<usize> = cuts.map(|error| tokens.partition_point(|token| token.span() <= error.span)).collect();
    let commands = starts.windows(2).map(|pair| pair[0]..pair[1]);
    let damage = |command: Range<usize>| Damage {
        repairs: layout::rank(tree, &tokens[command.clone()]),
        is_explained: cuts
            .get(cuts.partition_point(|&cut| cut <= command.start))
            .is_some_and(|&cut| cut <= command.end),
        tokens: command,
    };
    commands.filter(|command| !is_balanced(&tokens[command.clone()])).map(damage).collect()
}

/// The tokens with every command repaired: the first by the repair at place `choice`, the others by their likeliest.
pub(crate) fn repair(tree: &Tree, tokens: &[Token], all: &[Damage], choice: usize) -> (Vec<Token>, Vec<SyntaxError>) {
    let (mut repaired, mut errors) = (Vec::with_capacity(tokens.len() + 1), Vec::new());
    let mut done = 0;
    for (place, damage) in all.iter().enumerate() {
        let (command, repair) = (&tokens[damage.tokens.clone()], damage.repairs[if place == 0 { choice } else { 0 }]);
        repaired.extend(&tokens[done..damage.tokens.start]);
        repair.apply(command, &mut repaired);
        errors.extend((!damage.is_explained).then(|| repair.error(command, tree.lines())));
        done = damage.tokens.end;
    }
    repaired.extend(&tokens[done..]);
    (repaired, errors)
}

fn is_balanced(tokens: &[Token]) -> bool {
    tokens.iter().try_fold(0usize, |depth, token| depth.checked_add_signed(token.step())) == Some(0)
}

/// Whether a command starts here, as far left as the first does, even if it has one `(` too many or too few.
fn starts_command(tree: &Tree, tokens: &[Token], at: usize) -> bool {
    let column = |token: &Token| tree.lines.position(token.span().start).1;
    if !starts_line(tree, tokens, at) || column(&tokens[at]) > column(&tokens[0]) {
        return false;
    }
    let Some(head) = tokens[at..].iter().take(3).find(|token| token.kind != TokenKind::Open) else { return false };
    let head = tree.slice(head.span());
    ["declare-", "define-", "check-s"].iter().any(|family| head.starts_with(family))
        || matches!(head, "assert" | "constraint" | "set-info" | "set-logic" | "set-option" | "synth-fun")
}

/// Whether no other of these tokens is before this one on its line. The end of the tokens counts as a new line.
fn starts_line(tree: &Tree, tokens: &[Token], at: usize) -> bool {
    match (at.checked_sub(1), tokens.get(at)) {
        (Some(before), Some(token)) => tree.text[tokens[before].span().end..token.span().start].contains(['\n', '\r']),
        _ => true,
    }
}
