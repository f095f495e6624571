//! Windows: a job object holds the child and all that it starts, and ends them when its last handle closes.

use std::io;

use process_wrap::std::{CommandWrap, JobObject, KillOnDrop};
use windows_sys::Win32::Foundation::{CloseHandle, ERROR_ACCESS_DENIED, WAIT_TIMEOUT};
use windows_sys::Win32::System::Threading::{OpenProcess, PROCESS_SYNCHRONIZE, WaitForSingleObject};

use super::Activity;
pub(crate) use super::relay::Relay as Ends;

pub(super) fn contained(command: &mut CommandWrap) -> &mut CommandWrap {
    command.wrap(KillOnDrop).wrap(JobObject)
}

pub(super) fn activity(_child: u32) -> Option<Activity> {
    None
}

/// Whether a process has this id, be it ours or another user's.
pub fn process_exists(id: u32) -> bool {
    // SAFETY: the handle is used only if it was opened, and is closed once.
    unsafe {
        let process = OpenProcess(PROCESS_SYNCHRONIZE, 0, id);
        if process.is_null() {
            return io::Error::last_os_error().raw_os_error() == Some(ERROR_ACCESS_DENIED as i32);
        }
        let is_running = WaitForSingleObject(process, 0) == WAIT_TIMEOUT;
        CloseHandle(process);
        is_running
    }
}

/// Windows has no limit on address space to fit.
pub fn fit_address_space() {}
