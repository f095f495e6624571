//! What the user can set.

use std::time::Duration;

use semlens_ide::render;
use semlens_session::Options;
use serde_json::Value;

const MAX_JOBS: u64 = 256;

#[derive(Clone, Debug)]
pub struct Settings {
    pub run: When,
    pub options: Options,
    pub hint_length: usize,
    pub idle_rounds: u32,
}

/// When runs start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    OnSave,
    OnChange,
    Manual,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { run: When::OnSave, options: Options::default(), hint_length: 40, idle_rounds: 3 }
    }
}

impl Settings {
    /// Takes the keys that it knows from an object. A bad value is left out, and gives a complaint.
    pub fn update(&mut self, section: &Value) -> Vec<String> {
        let entries = section.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null());
        let complain = |(key, value): (&String, &Value)| {
            let expected = self.set(key, value).err()?;
            Some(format!(
                "The setting semlens.{key} must be {expected}, not {}.",
                render::shorten(&value.to_string(), 60)
            ))
        };
        entries.filter_map(complain).collect()
    }

    fn set(&mut self, key: &str, value: &Value) -> Result<(), &'static str> {
        let whole = || value.as_u64().ok_or("a whole number, 0 or more");
        let limit = || seconds(value).map(|limit| Some(limit).filter(|limit| !limit.is_zero()));
        match key {
            "run" => {
                self.run = match value.as_str() {
                    Some("onSave") => When::OnSave,
                    Some("onChange") => When::OnChange,
                    Some("manual") => When::Manual,
                    _ => return Err("\"onSave\", \"onChange\" or \"manual\""),
                }
            }
            "ruleTimeout" => self.options.rule_limit = limit()?,
            "timeout" => self.options.run_limit = limit()?,
            "jobs" if whole()? == 0 => self.options.jobs = Options::default().jobs,
            "jobs" => self.options.jobs = whole()?.min(MAX_JOBS) as usize,
            "seed" => self.options.seed = whole()?,
            "cache" => self.options.cache = value.as_bool().ok_or("true or false")?,
            "hintLength" => self.hint_length = whole()?.clamp(1, 10_000) as usize,
            "idleRounds" => self.idle_rounds = whole()?.try_into().unwrap_or(u32::MAX),
            _ => {}
        }
        Ok(())
    }
}

pub fn seconds(value: &Value) -> Result<Duration, &'static str> {
    let seconds = value.as_f64().filter(|seconds| *seconds >= 0.0).ok_or("a number of seconds, 0 or more")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
