use semlens_syntax::{Sexp, Span, Tree};

/// Lines that can be folded into the first of them. Lines count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub first: usize,
    pub last: usize,
    pub is_comment: bool,
}

/// The lists and runs of comments that span several lines, by their first line. A line starts one fold at most.
pub fn folds(tree: &Tree) -> Vec<Fold> {
    let mut folds = comments(tree);
    let mut pending: Vec<(Sexp, Option<usize>)> = tree.roots().map(|form| (form, None)).collect();
    while let Some((form, next)) = pending.pop() {
        let Some(mut fold) = lines(tree, form.span()).filter(|_| form.is_list()) else { continue };
        let starts = form.children().skip(1).map(|item| Some(item.span().start)).chain([next]);
        pending.extend(form.children().zip(starts));
        // What starts on the list's last line stays in sight.
        fold.last -= usize::from(next.is_some_and(|next| tree.lines().line(next) == fold.last));
        // In `((! (match t`, the line folds the first body rather than all bodies.
        let first_item = form.children().next().and_then(|item| lines(tree, item.span()));
        if fold.first < fold.last && first_item.is_none_or(|item| item.first != fold.first) {
            folds.push(fold);
        }
    }
    folds.sort_by_key(|fold| (fold.first, usize::MAX - fold.last));
    folds.dedup_by_key(|fold| fold.first);
    folds
}

fn lines(tree: &Tree, span: Span) -> Option<Fold> {
    let (first, last) = (tree.lines().line(span.start), tree.lines().line(span.end));
    (first < last).then_some(Fold { first, last, is_comment: false })
}

fn comments(tree: &Tree) -> Vec<Fold> {
    let mut runs: Vec<Fold> = Vec::new();
    for comment in tree.comments() {
        let (first, last) = (tree.lines().line(comment.start), tree.lines().line(comment.end));
        let is_alone = tree.text()[tree.lines().span(first).start..comment.start].trim_end().is_empty();
        match runs.last_mut() {
            Some(run) if is_alone && run.last + 1 == first => run.last = last,
            _ if is_alone || first < last => runs.push(Fold { first, last, is_comment: true }),
            _ => {}
        }
    }
    runs.retain(|run| run.first < run.last);
    runs
}
