//! Ranks the repairs of a command by how well each makes its nesting agree with its indentation.

use super::repair::{Action, Repair};
use super::starts_line;
use crate::Tree;
use crate::lexer::{Token, TokenKind};

/// More repairs than these are never looked at.
const MOST_REPAIRS: usize = 1000;

/// What the column of a line's first token says of its depth, against that of an earlier token.
struct Expectation {
    earlier: usize,
    later: usize,
    /// In the same column it should be as deep, and further right at least as deep.
    is_aligned: bool,
    /// Whether it is a `)` under the `(` that it should close, and so one level deeper.
    closes: bool,
}

/// The repairs of an unbalanced command that are worth trying, the likeliest first. There is at least one.
pub(super) fn rank(tree: &Tree, tokens: &[Token]) -> Vec<Repair> {
    let mut depths = vec![0];
    tokens.iter().for_each(|token| depths.push(depths[depths.len() - 1] + token.step()));
    let expectations = expectations(tree, tokens);
    let misfits = misfits(&expectations, &depths);
    let mut repairs = balancing(tree, tokens, &depths);
    let Some(least) = repairs.iter().map(|repair| misfits[repair.at]).min() else {
        // Several slips in one command: the first `)` that closes nothing is at or after the first of them.
        let at = depths.iter().position(|&depth| depth < 0).map_or(0, |after| after - 1);
        return vec![Repair { action: Action::Remove, at, count: 1, misfit: 0 }];
    };
    if least * 8 < expectations.len() as isize {
        // The indentation is regular enough to be believed.
        repairs.iter_mut().for_each(|repair| repair.misfit = misfits[repair.at].abs_diff(least));
    }
    if repairs.len() > MOST_REPAIRS {
        let worst = misfits[repairs.select_nth_unstable_by_key(MOST_REPAIRS, |repair| misfits[repair.at]).1.at];
        repairs.retain(|repair| misfits[repair.at] <= worst);
    }
    repairs.sort_by_cached_key(|repair| {
        let is_closer = repair.action == Action::CloseAfter
            || repair.action == Action::Remove && tokens[repair.at].kind == TokenKind::Close;
        let after = repair.at + if repair.action == Action::Remove { repair.count } else { 1 };
        (misfits[repair.at], !is_closer, !starts_line(tree, tokens, after), std::cmp::Reverse(repair.at))
    });
    repairs.truncate(MOST_REPAIRS);
    repairs
}

fn expectations(tree: &Tree, tokens: &[Token]) -> Vec<Expectation> {
    // The tokens that a later line may be aligned with or indented under, by rising column.
    let mut anchors: Vec<(usize, usize)> = Vec::new();
    let mut found = Vec::new();
    let (mut offset, mut column) = (0, 0);
    for (at, token) in tokens.iter().enumerate() {
        let (start, is_first) = (token.span().start, starts_line(tree, tokens, at));
        if is_first {
            (offset, column) = (tree.lines.span(tree.lines.line(start)).start, 0);
        }
        column = tree.text[offset..start].chars().fold(column, |n, c| if c == '\t' { n / 8 * 8 + 8 } else { n + 1 });
        offset = start;
        if token.kind == TokenKind::Open || is_first && token.kind != TokenKind::Close {
            while anchors.pop_if(|(other, _)| *other > column).is_some() {}
            if let Some(&(other, earlier)) = anchors.last().filter(|_| is_first) {
                found.push(Expectation { earlier, later: at, is_aligned: other == column, closes: false });
            }
            anchors.push((column, at));
        } else if is_first
            && let Some(&(other, earlier)) = anchors[..anchors.partition_point(|it| it.0 <= column)].last()
        {
            let closes = other == column && tokens[earlier].kind == TokenKind::Open;
            found.extend(closes.then_some(Expectation { earlier, later: at, is_aligned: true, closes }));
        }
    }
    found
}

/// For each token, how many expectations fail if the command is repaired there.
fn misfits(expectations: &[Expectation], depths: &[isize]) -> Vec<isize> {
    let surplus = depths[depths.len() - 1];
    let mut misfits = vec![0; depths.len()];
    for &Expectation { earlier, later, is_aligned, closes } in expectations {
        let fails = |rise: isize| isize::from(rise < 0 || is_aligned && rise > 0);
        let rise = depths[later] - depths[earlier] - isize::from(closes);
        // Only a repair between the two moves one against the other.
        let change = fails(rise - surplus) - fails(rise);
        misfits[0] += fails(rise);
        misfits[earlier] += change;
        misfits[later] -= change;
    }
    (1..misfits.len()).for_each(|at| misfits[at] += misfits[at - 1]);
    misfits
}

/// Every repair that balances the command by itself. Of those in one run of parentheses on a line, it gives one.
fn balancing(tree: &Tree, tokens: &[Token], depths: &[isize]) -> Vec<Repair> {
    let surplus = depths[tokens.len()];
    let count = surplus.unsigned_abs();
    // The depth must not fall below zero before the repair, nor after it.
    let last = depths.iter().position(|&depth| depth < 0).unwrap_or(depths.len()) - 1;
    let first = depths.iter().rposition(|&depth| depth < surplus).map_or(0, |gap| gap + 1);
    let joins = |gap: usize, side: usize, kind| !starts_line(tree, tokens, gap) && tokens[side].kind == kind;
    let mut repairs = Vec::new();
    for at in (0..tokens.len()).filter(|_| count > 0) {
        let (follows_open, precedes_close) =
            (|gap: usize| joins(gap, gap.saturating_sub(1), TokenKind::Open), |gap| joins(gap, gap, TokenKind::Close));
        let is_run = depths.get(at + count).is_some_and(|depth| depth - depths[at] == surplus);
        let mut offer = |action, is_useful: bool, (from, to): (usize, usize)| {
            repairs.extend((is_useful && from <= last && to >= first).then_some(Repair {
                action,
                at,
                count,
                misfit: 0,
            }));
        };
        if surplus > 0 {
            offer(Action::CloseAfter, !precedes_close(at + 1), (at + 1, at + 1));
            offer(Action::Remove, is_run && !follows_open(at), (at, at + count));
        } else {
            offer(Action::OpenBefore, !follows_open(at), (at, at));
            offer(Action::Remove, is_run && (at == last || !precedes_close(at + count)), (at, at + count));
        }
    }
    repairs
}
