use semlens_ide::{self as ide, Fold};
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind};

use super::Context;

pub fn folding(context: &Context) -> Vec<FoldingRange> {
    let mut folds = ide::folds(&context.snapshot.analysis.source().tree);
    if let Some(limit) = context.editor.abilities.fold_limit {
        // The longest are the most use.
        folds.sort_by_key(|fold| std::cmp::Reverse(fold.last - fold.first));
        folds.truncate(limit as usize);
        folds.sort_by_key(|fold| fold.first);
    }
    let range = |fold: Fold| FoldingRange {
        start_line: fold.first as u32,
        end_line: fold.last as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    folds.into_iter().map(range).collect()
}
