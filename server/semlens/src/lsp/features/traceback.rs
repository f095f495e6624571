//! Links from an interpreter's error to the lines that it names.

use std::path::Path;
use std::sync::LazyLock;

use regex_automata::meta::Regex;
use semlens_ide::render;
use tower_lsp::lsp_types::{DiagnosticRelatedInformation, Location, Position, Range, Url};

/// The most links of one diagnostic.
const MOST: usize = 12;
/// The most characters of the line that a link is labelled with.
const LABEL_LENGTH: usize = 120;

/// The ways in which languages name a line. A path with spaces is known by the quotes or brackets around it, or by
/// starting its line.
static PLACE: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let forms = [
        r#""([^"]+)", line ([0-9]+)"#,
        r"\(([^()]+?):([0-9]+)(?::[0-9]+)?\)",
        r"^\s*(?:at )?((?:/|file://)[^:]+):([0-9]+)",
        r#"([^\s:"'()]+)(?::| line )([0-9]+)"#,
    ];
    Regex::new_many(&forms).ok()
});

/// The places in a text that are lines of files, with relative paths starting at `folder`.
pub fn links(text: &str, folder: &Path) -> Vec<DiagnosticRelatedInformation> {
    let Some(pattern) = &*PLACE else { return Vec::new() };
    let mut links: Vec<DiagnosticRelatedInformation> = Vec::new();
    for line in text.lines() {
        for found in pattern.captures_iter(line) {
            let group = |index| Some(&line[found.get_group(index)?.range()]);
            let Some(location) = group(1).zip(group(2)).and_then(|(path, line)| locate(path, line, folder)) else {
                continue;
            };
            if links.len() < MOST && links.iter().all(|link| link.location != location) {
                let message = render::shorten(&render::plain(line.trim()), LABEL_LENGTH);
                links.push(DiagnosticRelatedInformation { location, message });
            }
        }
    }
    links
}

fn locate(path: &str, line: &str, folder: &Path) -> Option<Location> {
    let path =
        if path.starts_with("file://") { Url::parse(path).ok()?.to_file_path().ok()? } else { folder.join(path) };
    let start = Position::new(line.parse::<u32>().ok()?.checked_sub(1)?, 0);
    Some(Location::new(Url::from_file_path(&path).ok().filter(|_| path.is_file())?, Range::new(start, start)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_line_in_the_words_of_several_languages() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("my project");
        std::fs::create_dir(&folder).unwrap();
        std::fs::write(folder.join("main.x"), "").unwrap();
        let (path, url) = (folder.join("main.x"), Url::from_file_path(folder.join("main.x")).unwrap());
        let path = path.display();
        for text in [
            format!("  File \"{path}\", line 7, in value"),
            format!("    at value ({path}:7:11)"),
            format!("    at value ({url}:7:11)"),
            format!("    at {url}:7:11"),
            format!("{path}:7"),
            "thread 'main' panicked at main.x:7:5:\nlua: main.x:7: boom".into(),
            "Illegal division by zero at main.x line 7.".into(),
        ] {
            let found: Vec<_> = links(&text, &folder).into_iter().map(|link| link.location).collect();
            assert_eq!(
                found,
                [Location::new(url.clone(), Range::new(Position::new(6, 0), Position::new(6, 0)))],
                "{text}"
            );
        }
        assert_eq!(links("other.x:7 main.x:0 {\"id\":7}", &folder), []);
    }
}
