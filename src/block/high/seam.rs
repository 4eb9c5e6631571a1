//! Reads keys from either part of a view.
//!
//! Three keys have bytes in both. A copy of those lets the search load any key from one address,
//! where gathering it would put a call into each of its many loads.

use core::hint::select_unpredictable;

use crate::block::format::MIN_MATCH;
use crate::raw::word::load32;
use crate::raw::{View, rarely};

/// How many bytes of such a key can lie on one side.
const REACH: usize = MIN_MATCH - 1;

/// The bytes on either side of a view's seam, with 0 for those that it lacks.
pub(super) struct Bridge([u8; 2 * REACH]);

impl Bridge {
    pub(super) fn new(view: &View) -> Self {
        if view.oldest() == view.seam() {
            return Self([0; _]);
        }
        Self(core::array::from_fn(|index| match view.seam() + index - REACH {
            // SAFETY: the position is in the view.
            at if (view.oldest()..view.end()).contains(&at) => unsafe { view.load8::<true>(at) },
            _ => 0,
        }))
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
