//! Ctrl-C.

use std::time::Duration;

use semlens_oracle::Stop;

use super::Status;

/// How long cancelled work has to clear the progress bar and store the rules that it has learned.
const GRACE: Duration = Duration::from_secs(1);

/// A stop that Ctrl-C cancels.
pub fn stop() -> Stop {
    let stop = Stop::default();
    let shared = stop.clone();
    // This fails where the caller has chosen to ignore the signal, as a shell does for a job in the background.
    let _ = ctrlc::try_set_handler(move || {
        shared.cancel();
        std::thread::sleep(GRACE);
        std::process::exit(Status::Interrupted as i32);
    });
    stop
}
