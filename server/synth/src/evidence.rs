//! What a rule was tested on.

/// What one test covered. A rule with anything `untested` is not accepted as learned.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    /// Distinct runs on which the rule and the interpreter agree.
    pub runs: usize,
    /// How many clauses those runs took, and how many the rule has.
    pub clauses: (usize, usize),
    /// Distinct paths through the children: which ran, how each ended, and whether it changed the state.
    pub paths: usize,
    /// For a loop: how many of its exits were also taken after one or more whole turns, and how many were taken at all.
    pub loop_exits: Option<(usize, usize)>,
    /// Distinct pairs of corner values that two operands were given together.
    pub corner_pairs: usize,
    /// The most values that one operand was taken through.
    pub swept: usize,
    /// Runs in which a child was made to fail, or never to end.
    pub failing_children: usize,
    /// Slightly different rules that some run told apart from this one.
    pub rivals: usize,
    /// Where every combination of the values that the rule reads was tried, how many there are.
    pub exhaustive: Option<usize>,
    /// What no run could confirm, each as a phrase.
    pub untested: Vec<String>,
}

impl Evidence {
    /// What was covered, as phrases for a user, the weightiest first.
    pub fn phrases(&self) -> Vec<String> {
        let counted = |count: usize, one: &str, many: &str| {
            (count > 0).then(|| format!("{count} {}", if count == 1 { one } else { many }))
        };
        let share = |(part, whole): (usize, usize), noun: &str| match whole {
            _ if part < whole => format!("{part} of {whole} {noun}s"),
            1 => format!("the {noun}"),
            2 => format!("both {noun}s"),
            _ => format!("all {whole} {noun}s"),
        };
        let phrases = [
            self.exhaustive.map(|count| format!("all inputs that it reads ({count} combinations)")),
            (self.clauses.1 > 1).then(|| share(self.clauses, "clause")),
            self.loop_exits.map(|exits| format!("{}, at once and after whole turns", share(exits, "loop exit"))),
            counted(self.paths, "path through the children", "paths through the children").filter(|_| self.paths > 1),
            counted(self.corner_pairs, "pair of corner values", "pairs of corner values")
                .filter(|_| self.exhaustive.is_none()),
            counted(self.swept, "notable value of an operand", "notable values of an operand")
                .filter(|_| self.exhaustive.is_none()),
            counted(self.failing_children, "run with a failing child", "runs with a failing child"),
            counted(self.rivals, "rival rule told apart", "rival rules told apart"),
        ];
        phrases.into_iter().flatten().collect()
    }
}
