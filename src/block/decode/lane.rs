//! What the fast steps share: a place in a block, with limits that leave them margins.

use core::hint::select_unpredictable;

use crate::block::format::LAST_LITERALS;
use crate::raw::opaque_address;

/// An offset, a token and the last literals.
pub(super) const INPUT_AFTER_LITERALS: usize = 2 + 1 + LAST_LITERALS;

/// A cursor in registers, with the limits of a stretch.
///
/// A token and one more byte are readable at `at`. The input has [`INPUT_AFTER_LITERALS`] bytes at `last_fields`,
/// and 12 bytes at `last_match` may be overwritten with anything. The bytes from `floor` to `to` are initialised.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) at: *const u8,
    pub(super) last_fields: *const u8,
    pub(super) to: *mut u8,
    pub(super) last_match: *mut u8,
    pub(super) floor: *mut u8,
    pub(super) external_end: *const u8,
    pub(super) external_len: usize,
}

impl Lane {
    #[inline(always)]
    pub(super) fn token(&self) -> usize {
        // SAFETY: the lane's invariant.
        usize::from(unsafe { *self.at })
    }

    /// Where the match for `to` starts, unless that is outside the history, or in its external part and
    /// less than `reads` bytes from the end of that.
    #[inline(always)]
    pub(super) fn match_source<const EXTERNAL: bool>(
        &self,
        to: *mut u8,
        offset: usize,
        reads: usize,
    ) -> Option<*const u8> {
        let inside = to.wrapping_sub(offset).cast_const();
        if !EXTERNAL {
            // Signed, in case the source lies below address 0.
            return ((to.addr() as i64).wrapping_sub(offset as i64) >= self.floor.addr() as i64).then_some(inside);
        }
        let after_floor = inside.addr().wrapping_sub(self.floor.addr()) as isize;
        // With a dictionary, matches go to either side at random.
        let origin = opaque_address(select_unpredictable(after_floor < 0, self.external_end, self.floor));
        if after_floor < -(self.external_len as isize) || after_floor as usize > reads.wrapping_neg() {
            return None;
        }
        Some(origin.wrapping_offset(after_floor))
    }
}

/// Whether `len` bytes from `start` end after `limit`. Only a 32-bit buffer can lie so high that the sum wraps.
#[inline(always)]
pub(super) fn is_past(start: *const u8, len: usize, limit: usize) -> bool {
    start.addr() as u64 + len as u64 > limit as u64
}

/// Where they end, unless that is past the limit. The compiler would add twice, for the number and for the address.
#[inline(always)]
pub(super) fn end_within(start: *const u8, len: usize, limit: usize) -> Option<*mut u8> {
    let end = opaque_address(start.wrapping_add(len)).cast_mut();
    (if usize::BITS < 64 { !is_past(start, len, limit) } else { end.addr() <= limit }).then_some(end)
}
