use crate::lexer::{Token, TokenKind, lex};
use crate::recovery::{find_damage, repair};
use crate::tree::Node;
use crate::{Kind, LineIndex, Span, Tree};

/// The longest text that is read.
pub const MAX_BYTES: usize = 64 << 20;

/// The deepest nesting of lists that is read. Code that recurses on a tree relies on it.
pub const MAX_DEPTH: usize = 256;

/// The tokens that may be read in all to choose between repairs, which bounds the time that a keystroke takes.
const JUDGED_TOKENS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A token that cannot be read.
    Token,
    /// A parenthesis or quote is missing or extra. The tree holds a guess at what was meant.
    Unbalanced,
    /// The text is past a limit, and the tree is empty.
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub span: Span,
    pub message: String,
    pub help: Option<String>,
}

impl SyntaxError {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> SyntaxError {
        SyntaxError { kind: ErrorKind::Token, span, message: message.into(), help: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> SyntaxError {
        SyntaxError { help: Some(help.into()), ..self }
    }

    pub(crate) fn kind(self, kind: ErrorKind) -> SyntaxError {
        SyntaxError { kind, ..self }
    }
}

/// Reads any text. What is not well formed is in `Tree::errors`.
pub fn parse(text: &str) -> Tree {
    parse_judged(text, |_| vec![])
}

/// Like `parse`, but where parentheses do not balance it tries the likely repairs, and takes the one with the fewest
/// faults. `faults` gives the offsets at which a tree makes no sense.
pub fn parse_judged(text: &str, mut faults: impl FnMut(&Tree) -> Vec<usize>) -> Tree {
    let mut tree =
        Tree { text: text.into(), nodes: vec![], comments: vec![], errors: vec![], lines: LineIndex::new(text) };
    if text.len() > MAX_BYTES {
        let message = format!("the file has {} bytes, and the limit is {} MiB", text.len(), MAX_BYTES >> 20);
        tree.errors.push(SyntaxError::new(Span::empty(0), message).kind(ErrorKind::Limit));
        return tree;
    }
    let mut lexed = lex(text);
    tree.comments = std::mem::take(&mut lexed.comments);
    let damage = find_damage(&tree, &lexed);
    let Some(first) = damage.first() else {
        fill(&mut tree, &lexed.tokens, lexed.errors);
        return tree;
    };
    let choose = |tree: &mut Tree, choice| {
        let (tokens, errors) = repair(tree, &lexed.tokens, &damage, choice);
        fill(tree, &tokens, [&lexed.errors[..], &errors].concat());
    };
    let tries = JUDGED_TOKENS / lexed.tokens.len().max(text.len() / 16);
    let best = first.best_choice(&lexed.tokens, tries, |choice| {
        choose(&mut tree, choice);
        faults(&tree)
    });
    choose(&mut tree, best);
    tree
}

fn fill(tree: &mut Tree, tokens: &[Token], errors: Vec<SyntaxError>) {
    (tree.nodes, tree.errors) = match build(tokens) {
        Ok(nodes) => (nodes, errors),
        Err(error) => (vec![], vec![error]),
    };
    tree.errors.sort_by_key(|error| error.span);
}

/// The tokens are balanced. A parenthesis that recovery supplied has no width.
fn build(tokens: &[Token]) -> Result<Vec<Node>, SyntaxError> {
    let mut nodes: Vec<Node> = Vec::with_capacity(tokens.len());
    let mut open = Vec::new();
    for &token in tokens {
        let next = nodes.len() as u32;
        let kind = match token.kind {
            TokenKind::Close => {
                if let Some(list) = open.pop() {
                    let list: &mut Node = &mut nodes[list];
                    (list.end, list.next, list.closed) = (token.end, next, list.closed && token.start < token.end);
                }
                continue;
            }
            TokenKind::Open if open.len() == MAX_DEPTH => {
                let error = SyntaxError::new(token.span(), format!("lists are nested more than {MAX_DEPTH} deep"));
                return Err(error.help("name some of the inner parts with `define-fun`").kind(ErrorKind::Limit));
            }
            TokenKind::Open => {
                open.push(nodes.len());
                Kind::List
            }
            TokenKind::Atom(kind) => kind,
        };
        nodes.push(Node { kind, closed: token.start < token.end, start: token.start, end: token.end, next: next + 1 });
    }
    Ok(nodes)
}
