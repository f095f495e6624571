//! Inference rules as a LaTeX document that needs only the base packages.

use semlens_ide::render::{self, Inference};
use semlens_language::{Language, RuleId, functions_called};

/// How many characters fit on a line of the page.
const LINE: usize = 108;
/// About the width between two premises, in characters.
const GAP: usize = 4;

const PREAMBLE: &str = r"\documentclass[a4paper]{article}
\usepackage[margin=2cm]{geometry}
\setlength{\parindent}{0pt}
\newcommand{\gap}{\hskip 2em\relax}
% Premises above a conclusion. \longinfer takes the whole width, and breaks lines and pages.
\newcommand{\infer}[2]{\begin{tabular}[b]{@{}c@{}}#1\\\hline\rule{0pt}{2.6ex}#2\end{tabular}\hskip 3em\relax}
\newcommand{\longinfer}[2]{\par\medskip\strut#1\par\nobreak\smallskip\hrule\nobreak\smallskip#2\par\bigskip}
\newenvironment{rules}{\par\centering\footnotesize\ttfamily\lineskip=3ex\lineskiplimit=0pt}{\par}
\begin{document}
$\langle t, x, y\rangle \Downarrow a$ reads: the term $t$, on inputs $x$ and $y$, gives $a$.
Where no rule applies, a term has no result.
";

/// The document, and the productions that it has no rule for.
pub fn document(language: &Language) -> (String, Vec<RuleId>) {
    let (mut page, mut missing) = (PREAMBLE.to_string(), Vec::new());
    for relation in language.relation_ids() {
        page += &format!("\n\\section*{{\\texttt{{{}}}}}\n\\begin{{rules}}\n", text(&language.relation(relation).name));
        for id in language.rule_ids_with_helpers().filter(|id| id.relation == relation) {
            match language.written_rule(id) {
                Some(rule) => page.extend(render::inference(language, id, rule).iter().map(inference)),
                None => missing.push(id),
            }
        }
        page += "\\end{rules}\n";
    }
    let rules = language.rule_ids_with_helpers().filter_map(|id| language.written_rule(id));
    let functions = functions_called(rules.flat_map(|rule| &rule.clauses).flat_map(|clause| clause.exprs()));
    page += &list("Functions", functions.iter().map(|function| function.infix()));
    page += &list("Productions without a rule", missing.iter().map(|&id| render::rule_name(language, id)));
    (page + "\\end{document}\n", missing)
}

fn list(title: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("{}\\par\\smallskip\n", text(&item))).collect();
    if items.is_empty() {
        items
    } else {
        format!("\n\\section*{{{title}}}\n{{\\raggedright\\footnotesize\\ttfamily\n{items}}}\n")
    }
}

fn inference(inference: &Inference) -> String {
    let length = |line: &String| line.chars().count();
    let premise = |line: &String| if length(line) > LINE { text(line) } else { format!("\\mbox{{{}}}", text(line)) };
    let above: usize = inference.premises.iter().map(|line| length(line) + GAP).sum();
    let command = if above.max(length(&inference.conclusion)) > LINE { "longinfer" } else { "infer" };
    let premises: Vec<String> = inference.premises.iter().map(premise).collect();
    format!("\\{command}{{{}}}%\n  {{{}}}%\n", premises.join("\\gap\n  "), text(&inference.conclusion))
}

/// Shows any text as it is, in the typewriter font. A character that the font lacks is spelled out, as `\u{3bb}`.
fn text(plain: &str) -> String {
    let mut set = String::new();
    for (place, c) in plain.chars().enumerate() {
        match c {
            '⟨' => set += r"$\langle$",
            '⟩' => set += r"$\rangle$",
            '⇓' => set += r"$\Downarrow$",
            ' ' => set += r"\ ",
            // In this font, `!` and `?` make a ligature with a grave accent unless that has a group of its own.
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' => {
                set += &format!("{{\\char{}}}", c as u32)
            }
            _ if c.is_ascii_graphic() => set.push(c),
            _ => set += &text(&c.escape_unicode().to_string()),
        }
        // TeX limits the length of a line that it reads.
        if place % LINE == LINE - 1 {
            set += "%\n";
        }
    }
    set
}
