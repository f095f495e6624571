use std::sync::Arc;

use semlens_language::{Answer, Language, Query};

use crate::{Halt, Oracle, Stop};

/// Answers queries by a language's written rules.
pub struct Rules {
    language: Arc<Language>,
    fuel: usize,
}

impl Rules {
    /// Gives up on a query after 1,000 applications of a rule.
    pub fn new(language: Arc<Language>) -> Rules {
        Rules { language, fuel: 1000 }
    }

    /// Gives up on a query after `fuel` applications of a rule.
    pub fn with_fuel(self, fuel: usize) -> Rules {
        Rules { fuel, ..self }
    }
}

impl Oracle for Rules {
    fn ask(&self, queries: &[Query], stop: &Stop) -> Result<Vec<Answer>, Halt> {
        queries.iter().map(|query| stop.check().map(|()| self.language.run(query, self.fuel))).collect()
    }
}
