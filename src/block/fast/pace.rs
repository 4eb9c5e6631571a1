//! How level 1 skips over data that does not match.

use crate::raw::rarely;

/// After this many misses, as a power of two, the step between probes grows by one.
pub(super) const SKIP_SHIFT: u32 = 6;
const MAX_ACCELERATION: i32 = 65537;

/// How soon the search starts to skip, and with what step.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Matches come in runs, so this many positions after one are all probed.
    pub(super) eager: usize,
    /// From there on, the step is the count of misses shifted down. This is where that starts.
    pub(super) first_misses: usize,
}

impl Pace {
    #[inline(always)]
    pub(super) fn new(acceleration: i32) -> Self {
        if acceleration <= 1 {
            return Self { eager: 1 << SKIP_SHIFT, first_misses: 2 << SKIP_SHIFT };
        }
        rarely();
        Self { eager: 2, first_misses: (acceleration.min(MAX_ACCELERATION) as usize) << SKIP_SHIFT }
    }

    #[inline(always)]
    pub(super) fn is_accelerated(self) -> bool {
        self.eager == 2
    }
}
