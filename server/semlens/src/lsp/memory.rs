//! Keeps the server's resident memory from growing over a long session.
//!
//! Between runs it holds about a megabyte. But glibc gives each thread one of up to eight heaps for each core, and keeps
//! what a search freed there. Each run has new threads, so in time every heap is as large as the largest search.

/// To be called before any thread starts.
pub fn configure() {
    // glibc raises both limits whenever a large block is freed, until it gives nothing back. Setting one ends that.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        /// How much may stay unused at the end of one heap.
        const KEPT_BYTES: libc::c_int = 256 << 10;
        /// Smaller blocks come from a heap, which is faster than asking the system for each.
        const MAPPED_BYTES: libc::c_int = 4 << 20;
        // SAFETY: these take two numbers, and change only where later blocks are placed.
        unsafe {
            libc::mallopt(libc::M_TRIM_THRESHOLD, KEPT_BYTES);
            libc::mallopt(libc::M_MMAP_THRESHOLD, MAPPED_BYTES);
        }
    }
}

/// Gives the system back the free pages between the few blocks that are still in use.
pub fn release() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes a number, and touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}
