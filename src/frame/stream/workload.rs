//! Estimates what coding some blocks takes, so that threads start only where they pay.
//!
//! The unit is the time to decode one compressed byte of ordinary data, about half a nanosecond.

/// A thread's start and end take some tens of microseconds, and it should have several times that to do.
const WORTH_A_THREAD: usize = 256 << 10;
/// How many bytes are copied in one unit.
const COPY_RATE: usize = 16;

/// The sizes of some blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Workload {
    pub(super) compressed: usize,
    pub(super) decoded: usize,
}

impl Workload {
    /// The work of handling sequences. Blocks that hardly shrink have few, and so have those that vanish.
    pub(super) fn parsing(self) -> usize {
        self.compressed.min(self.decoded.saturating_sub(self.compressed))
    }

    /// The work of copying the content once.
    pub(super) fn copying(self) -> usize {
        self.decoded / COPY_RATE
    }
}

/// How many threads `work` pays for, the caller's included.
pub(super) fn threads_for(work: usize) -> usize {
    (work / WORTH_A_THREAD).max(1)
}
