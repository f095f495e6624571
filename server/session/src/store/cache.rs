use std::path::{Path, PathBuf};
use std::sync::Arc;

use semlens_ide::{Held, anonymous};
use semlens_language::{Language, Query, Rule, print, read, read_term, read_value};
use serde::{Deserialize, Serialize};

use super::{entry_path, failures, folder, load, make_room, save};
use crate::options::{Backend, Options};
use crate::session::{Futile, Key};

const VERSION: u32 = 1;

/// Where the learned rules of one file persist. Nothing in it counts until it has been tested again.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
    file: PathBuf,
    keeps_failures: bool,
}

/// A learned rule, with the queries that told it from others.
pub(crate) struct Cached {
    pub rule: Held<Arc<Rule>>,
    pub witnesses: Vec<Query>,
}

/// Everything is SemGuS text, so that loading checks its names and sorts as it would a user's.
#[derive(Serialize, Deserialize)]
struct Entry {
    version: u32,
    /// The language, with the learned rules as its written ones.
    semantics: String,
    witnesses: Vec<Witness>,
}

/// A query as SemGuS text.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Witness {
    relation: String,
    term: String,
    inputs: Vec<String>,
}

impl Cache {
    /// The cache in `SEMLENS_CACHE_DIR`, or in the user's cache folder if there is one.
    pub fn of_user(file: &Path) -> Option<Cache> {
        Some(Cache::in_folder(&folder("SEMLENS_CACHE_DIR", dirs::cache_dir())?, file))
    }

    pub fn in_folder(folder: &Path, file: &Path) -> Cache {
        Cache { folder: folder.join(format!("rules-v{VERSION}")), file: file.to_owned(), keeps_failures: false }
    }

    /// Also keeps the searches that failed, for an editor, where opening a file is no wish to search again.
    pub fn with_failures(self) -> Cache {
        Cache { keeps_failures: true, ..self }
    }

    pub(crate) fn load_failures(&self, options: &Options) -> Vec<(Key, Futile)> {
        self.failures_path(options).map_or_else(Vec::new, |path| failures::read(&path))
    }

    pub(crate) fn save_failures(&self, options: &Options, searches: Vec<(Key, Futile)>) {
        if let Some(path) = self.failures_path(options) {
            failures::write(&path, searches);
        }
    }

    fn failures_path(&self, options: &Options) -> Option<PathBuf> {
        let folder = self.folder.with_file_name(format!("unsolved-v{}", failures::VERSION));
        Some(folder.join(self.path(options).file_name()?)).filter(|_| self.keeps_failures)
    }

    pub(crate) fn load(&self, options: &Options) -> Vec<Cached> {
        let entry = load::<Entry>(&self.path(options)).filter(|entry| entry.version == VERSION);
        let Some(entry) = entry else { return Vec::new() };
        let language = read(&entry.semantics).language;
        let witnesses: Vec<Query> = entry.witnesses.iter().filter_map(|witness| witness.read(&language)).collect();
        let cached = |id| {
            let value = Arc::new(anonymous(language.written_rule(id)?));
            let own = |query: &&Query| language.rule_id(query.relation, query.term.constructor()) == Some(id);
            let witnesses = witnesses.iter().filter(own).cloned().collect();
            Some(Cached { rule: Held { language: language.clone(), id, value }, witnesses })
        };
        language.rule_ids().filter_map(cached).collect()
    }

    /// A cache that cannot be written costs time and nothing else, so that is only logged.
    pub(crate) fn save(&self, options: &Options, language: &Language, rules: &[Cached]) {
        let mut learned = language.clone();
        learned.relations.iter_mut().for_each(|relation| relation.rules.fill(None));
        for Cached { rule, .. } in rules {
            learned.relations[rule.id.relation.0].rules[rule.id.production] = Some(Rule::clone(&rule.value));
        }
        let witnesses = rules.iter().flat_map(|it| &it.witnesses).map(|query| Witness::new(language, query)).collect();
        let path = self.path(options);
        make_room(&path);
        if let Err(error) = save(&path, &Entry { version: VERSION, semantics: print::file(&learned), witnesses }) {
            tracing::info!("cannot write {}: {error}", path.display());
        }
    }

    /// The back end and the seed are part of the name, so that each gives its own rules, cached or not.
    fn path(&self, options: &Options) -> PathBuf {
        let backend = match options.backend {
            Backend::Native => "native",
            Backend::Cvc5 => "cvc5",
        };
        entry_path(&self.folder, &self.file).with_extension(format!("{backend}-{}.json", options.seed))
    }
}

impl Witness {
    pub fn new(language: &Language, query: &Query) -> Witness {
        let relation = language.relation(query.relation);
        let inputs = query.inputs.iter().zip(relation.input_params());
        Witness {
            relation: relation.name.to_string(),
            term: semlens_language::Value::Node(query.term.clone())
                .smt(language, &relation.params[relation.subject].sort),
            inputs: inputs.map(|(value, param)| value.smt(language, &param.sort)).collect(),
        }
    }

    pub fn read(&self, language: &Language) -> Option<Query> {
        let id = language.relation_named(&self.relation)?;
        let relation = language.relation(id);
        let (term, term_types) = read_term(language, &self.term).ok()?;
        let inputs = relation.input_params().zip(&self.inputs);
        let inputs: Arc<[_]> =
            inputs.map(|(param, text)| read_value(language, &param.sort, text).ok()).collect::<Option<_>>()?;
        let fits = term_types.contains(&relation.term_type) && inputs.len() == relation.inputs.len();
        fits.then_some(Query { relation: id, term, inputs })
    }
}
