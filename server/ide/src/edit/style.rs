//! How a file is laid out, so that new text can look like the old.

use semlens_syntax::{Span, Tree};

/// How many lines are enough to tell a file's indentation.
const SAMPLE: usize = 2000;

/// One level of indentation: a tab, or the step by which lines most often move right.
pub(super) fn indent(tree: &Tree) -> String {
    let lines = (0..tree.lines().count().min(SAMPLE)).map(|line| tree.slice(tree.lines().span(line)));
    let margins: Vec<&str> = lines.filter(|line| !line.trim().is_empty()).map(margin).collect();
    let starting_with = |blank: char| margins.iter().filter(|margin| margin.starts_with(blank)).count();
    if starting_with('\t') > starting_with(' ') {
        return "\t".into();
    }
    let uses = |step: usize| margins.windows(2).filter(|pair| pair[1].len() == pair[0].len() + step).count();
    // A step of one aligns an item with the one after a parenthesis, and is no level. Of equals the last wins.
    " ".repeat([8, 3, 4, 2].into_iter().max_by_key(|&step| uses(step)).unwrap_or(2))
}

/// The blanks that a line starts with.
pub(super) fn margin(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The text of a line up to a byte.
pub(super) fn before(tree: &Tree, offset: usize) -> &str {
    tree.slice(Span::new(tree.lines().span(tree.lines().line(offset)).start, offset))
}

/// The text of a line from a byte on.
pub(super) fn after(tree: &Tree, offset: usize) -> &str {
    tree.slice(Span::new(offset, tree.lines().span(tree.lines().line(offset)).end.max(offset)))
}

/// The margin that puts a line's text right under a form, if only blanks and opening parentheses precede that.
pub(super) fn under(tree: &Tree, offset: usize) -> Option<String> {
    let prefix = before(tree, offset);
    prefix.chars().all(|c| matches!(c, ' ' | '\t' | '(')).then(|| prefix.replace('(', " "))
}

/// The end of the comments that follow a byte on its line, which belong to what stands before them.
pub(super) fn past_comments(tree: &Tree, mut offset: usize) -> usize {
    let comments = tree.comments();
    while let Ok(found) =
        comments.binary_search_by_key(&(offset + margin(after(tree, offset)).len()), |span| span.start)
    {
        offset = comments[found].end;
    }
    offset
}
