//! Tests a rule against the oracle, until each way in which it could be wrong has been covered.

mod answered;
mod audit;
mod boundaries;
mod branches;
mod cells;
mod combinations;
mod corners;
mod diagnose;
mod execute;
mod exhaustive;
mod failing;
mod generator;
mod members;
mod mixups;
mod outline;
mod paths;
mod positions;
mod random;
mod results;
mod rivals;
mod seen;
mod shrink;
mod support;
mod sweep;
mod termination;
mod trial;
mod twins;

pub use self::audit::{Refutation, audit};
pub use self::diagnose::{hidden_state, own_fault, wavering};
pub use self::generator::Generator;
pub use self::paths::survey;
pub use self::trial::{Probe, Record, Standing, Trial};
pub use self::twins::Runner;

/// In the order in which they run: the likeliest to refute a rule first. A quick test is the first alone.
pub static PROBES: &[&dyn Probe] = &[
    &random::First,
    &corners::Corners,
    &combinations::Combinations,
    &failing::FailingChildren,
    &paths::Paths,
    &sweep::Sweep,
    &positions::Positions,
    &results::Results,
    &random::ForSize,
    &boundaries::Boundaries,
    &rivals::Rivals,
    &mixups::Mixups,
    // It repeats the runs of those before it, with other cells.
    &cells::Cells,
    &exhaustive::Exhaustive,
    &support::Support,
    &termination::Termination,
    &answered::Answered,
    &members::Members,
];
