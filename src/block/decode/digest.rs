//! A checksum of the output, taken while decoding.
//!
//! The wide loop waits on the chain from one token to the next, and XXH32 on that from one stripe to the
//! next, so one hides in the other. A stripe for each sequence, or two where matches are long, is more than
//! most data yields. So the loop hashes until it has caught up, and then leaves off until the lag is worth the
//! two mispredicted branches.

use crate::raw::stripes::Lanes;

/// A stripe that is nearer to the end of the output than this may still be on its way to the cache.
pub(super) const LEAST_LAG: usize = 64;

/// From which lag on to hash, with so much input left. What is still to be hashed at its end hides in nothing.
#[inline(always)]
pub(super) fn worthwhile_lag(unread: usize) -> usize {
    (unread / 4).clamp(4 * LEAST_LAG, 1 << 10)
}

/// The lanes of XXH32, and the first byte of the output that they have not had.
#[derive(Clone, Copy)]
pub(super) struct Digest {
    pub(super) lanes: Lanes,
    pub(super) next: *const u8,
}

impl Digest {
    /// For a block without a checksum.
    pub(super) const NONE: Self = Self { lanes: [0; 4], next: core::ptr::null() };
}
