//! Makes the queries that rules are learned from and tested on.

mod alphabet;
mod breed;
mod carrier;
mod direct;
mod input_pool;
mod mutate;
mod operand;
mod per_input;
mod plain;
mod pool;
mod probes;
mod sampler;
mod slot;
mod state;
mod stock;
mod telling;

pub use self::carrier::{Carriers, matched};
pub use self::mutate::{crossed, mutants, with_endings, without_endless};
pub use self::operand::{Access, Operand, Root, assigned, operands};
pub use self::pool::{Pool, same_inputs};
pub use self::sampler::{Sampler, Source};
pub use self::slot::{Slot, slots};
pub use self::telling::telling;

pub static SOURCES: &[&dyn Source] = &[&plain::Pooled, &plain::Small, &direct::Direct, &per_input::PerInput];

/// Surveys a language: terms that behave differently, and what they show of its state.
pub fn survey(
    values: crate::theory::Values,
    asker: &crate::ask::Asker,
    seed: u64,
) -> Result<Pool, semlens_oracle::Halt> {
    let mut pool = breed::breed(values, asker, seed)?;
    per_input::breed(&mut pool, values, asker, seed)?;
    Ok(pool)
}
