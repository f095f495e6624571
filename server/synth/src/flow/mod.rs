//! Data flow: which children a rule may run, on what inputs, and what else its outputs depend on.

mod bits;
mod cells;
mod climb;
mod dependence;
mod descent;
mod echo;
mod iteration;
mod lab;
mod moves;
mod observe;
mod plan;
mod rank;
mod score;
mod surprise;
mod thread;
mod threaded;
mod wiring;

pub use self::bits::live_bits;
pub use self::cells::live_cells;
pub use self::dependence::{dependencies, live_columns};
pub use self::lab::{Lab, PlanSource, is_operator};
pub use self::observe::{Bench, Observed};
pub use self::plan::Plan;
pub use self::score::score;
pub use self::surprise::surprises;
pub use self::threaded::parallel;
pub use self::wiring::Wiring;

pub static SOURCES: &[&dyn PlanSource] = &[
    &threaded::Threaded::Once,
    &threaded::Threaded::Loops,
    &threaded::Threaded::Repeated,
    &descent::Descents,
    &iteration::Iterations,
    &climb::Climb,
    &echo::Echoes,
];
