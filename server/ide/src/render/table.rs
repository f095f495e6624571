//! Runs side by side.

use semlens_language::print::Symbol;
use semlens_language::{Answer, Language, Query, RelationId};

use super::{answer, one_line, shorten};

/// The most characters of a term and of a value.
const TERM_LENGTH: usize = 60;
const VALUE_LENGTH: usize = 40;

/// A heading and a line for each run, with these of the relation's inputs and outputs in aligned columns.
pub fn table(
    language: &Language,
    relation: RelationId,
    (inputs, outputs): (&[usize], &[usize]),
    runs: &[(Query, Answer)],
) -> String {
    let signature = language.relation(relation);
    let name = |place: usize| Symbol(&signature.params[place].name).to_string();
    let (given, gives) =
        (inputs.iter().map(|&it| signature.inputs[it]), outputs.iter().map(|&it| signature.outputs[it]));
    let mut rows =
        vec![[vec!["term".into()], given.map(name).collect(), vec!["→".into()], gives.map(name).collect()].concat()];
    for (query, result) in runs {
        let mut row = vec![shorten(&query.term.to_string(), TERM_LENGTH)];
        row.extend(inputs.iter().map(|&place| shorten(&query.inputs[place].infix(), VALUE_LENGTH)));
        row.push("→".into());
        match result.outputs() {
            Some(values) => row.extend(outputs.iter().map(|&place| shorten(&values[place].infix(), VALUE_LENGTH))),
            None => row.push(shorten(&answer(language, relation, result), VALUE_LENGTH)),
        }
        rows.push(row.iter().map(|cell| one_line(cell)).collect());
    }
    let width = |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}", width(column)));
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
