//! Named functions: the prelude, the file's, and those learned for other productions.

mod prelude;
mod toolbox;

pub use self::prelude::{read_register, write_register};
pub use self::toolbox::{Library, Toolbox};
