//! The portable path's comparisons a word at a time, for CPUs without vectors.

use super::word::{equal_back, equal_front, load64};

#[inline(always)]
pub(super) unsafe fn equal_front_32(a: *const u8, b: *const u8) -> usize {
    for done in [0, 8, 16, 24] {
        // SAFETY: these are among the 32 bytes that the caller vouches for.
        let difference = unsafe { load64(a.add(done)) ^ load64(b.add(done)) };
        if difference != 0 {
            return done + equal_front(difference);
        }
    }
    32
}

#[inline(always)]
pub(super) unsafe fn equal_back_32(a: *const u8, b: *const u8) -> usize {
    for done in [0, 8, 16, 24] {
        // SAFETY: these are among the 32 bytes that the caller vouches for.
        let difference = unsafe { load64(a.sub(done + 8)) ^ load64(b.sub(done + 8)) };
        if difference != 0 {
            return done + equal_back(difference);
        }
    }
    32
}
