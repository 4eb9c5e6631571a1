//! Reads keys from either part of a view.
//!
//! Three keys have bytes in both. A copy of those lets the search load any key from one address,
//! where gathering it would put a call into each of its many loads.

use core::hint::select_unpredictable;

use crate::block::format::MIN_MATCH;
use crate::raw::word::load32;
use crate::raw::{View, keep_rolled, rarely};

/// How many bytes of such a key can lie on one side.
const REACH: usize = MIN_MATCH - 1;

/// The bytes on either side of a view's seam, with 0 for those that it lacks.
pub(super) struct Bridge([u8; 2 * REACH]);

impl Bridge {
    pub(super) fn new(view: &View) -> Self {
        let (mut bytes, first) = ([0; _], view.seam() - REACH);
        if view.oldest() < view.seam() {
            for at in first.max(view.oldest())..view.end().min(view.seam() + REACH) {
                // SAFETY: the position is in the view.
                bytes[at - first] = unsafe { view.load8::<true>(at) };
                keep_rolled();
            }
        }
        Self(bytes)
    }

    /// As [`View::load32`].
    ///
    /// # Safety
    /// The key is in the view that this was made for. Without `SPLIT`, it is not before the seam.
    #[inline(always)]
    pub(super) unsafe fn key<const SPLIT: bool>(&self, view: &View, from: usize) -> u32 {
        debug_assert!(view.oldest() <= from && from + MIN_MATCH <= view.end());
        let (seam, mut origin) = (view.seam(), view.origin_of(view.seam()));
        // SAFETY: the key lies in one part, or else in the copy.
        unsafe {
            if SPLIT {
                origin = select_unpredictable(from < seam, view.origin_of(seam - 1), origin);
                if seam.wrapping_sub(from + 1) < REACH {
                    rarely();
                    origin = self.0.as_ptr().wrapping_sub(seam - REACH);
                }
            }
            load32(origin.wrapping_add(from))
        }
    }
}
