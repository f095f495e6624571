//! Keeps other people's text from acting as markup or as commands to a terminal.

/// Whether a character can command a terminal, or reorder the text around it.
pub fn acts(c: char) -> bool {
    c.is_control() && c != '\n' && c != '\t' || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with each control character spelled out, as `\u{1b}`. Line feeds and tabs stay.
pub fn plain(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.replace("\r\n", "\n").chars() {
        if acts(c) { safe.extend(c.escape_unicode()) } else { safe.push(c) }
    }
    safe
}

/// Markdown that shows this text as it is, on one line.
pub fn markdown(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in one_line(text).trim_start().chars() {
        if c.is_ascii_punctuation() && !",;'\"?/%".contains(c) {
            safe.push('\\');
        }
        safe.push(c);
    }
    safe
}

/// Like [`markdown`], but also fit to be read as it is, which is how Neovim shows it. It has no backslashes: a word that
/// could act as markup is set as code.
pub fn prose(text: &str) -> String {
    let word = |(place, word): (usize, &str)| {
        let opens_block = place == 0 && !word.starts_with(char::is_alphabetic) && !word.chars().all(char::is_numeric);
        // An underscore within a word, and a sign that stands alone, mean nothing in Markdown.
        let has_signs = word.len() > 1 && word.contains(['*', '<', '>', '~', '|', '&', '@', '$'])
            || word.contains(['\\', '`', '[', ']'])
            || word
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .any(|it| it.starts_with('_') || it.ends_with('_'));
        let is_link = word.contains("://") || word.contains("www.");
        if opens_block || has_signs || is_link { code_span(word) } else { word.into() }
    };
    one_line(text).split_whitespace().enumerate().map(word).collect::<Vec<_>>().join(" ")
}

/// Markdown that shows this text as code within a line.
pub fn code_span(text: &str) -> String {
    let text = one_line(text);
    let fence = fence(&text, 1);
    let pad = if fence.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{fence}{pad}{text}{pad}{fence}")
}

/// Markdown that shows this text as a block of code, without a final line end.
pub fn code_block(language: &str, text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}{language}\n{}\n{fence}", plain(text).trim_end_matches('\n'))
}

/// The text cut to at most `limit` characters, of which the last is then `…`.
pub fn shorten(text: &str, limit: usize) -> String {
    if text.chars().nth(limit).is_none() {
        return text.into();
    }
    let kept: String = text.chars().take(limit.saturating_sub(1)).collect();
    kept + "…"
}

/// Like [`plain`], with a space for each line feed and tab.
pub fn one_line(text: &str) -> String {
    plain(text).replace(['\n', '\t'], " ")
}

/// More backticks than the text has in a row.
fn fence(text: &str, shortest: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest + 1))
}
