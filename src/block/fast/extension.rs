//! By how many bytes a match of `at` with `from` extends backwards: one answer, had in four ways.
//!
//! Both positions are in the view, and `at` is from the anchor on.

use super::reach::{Reach, within};
use super::search::{Level, Search};
use crate::raw::word::{equal_back, load64};
use crate::raw::{BASELINE, Isa, keep_apart, opaque, rarely};

/// Up to so many literals have all been probed, so that a match among them is seldom found late.
pub(super) const FEW_LITERALS: usize = 32;
/// It extends over so many of those at most. With one more, a short match could need a length byte.
pub(super) const SHORT_EXTENSION: usize = 7;

impl<L: Level> Search<'_, L> {
    #[inline(always)]
    fn longest_extension(&self, from: usize, at: usize) -> usize {
        let literal_len = at - self.writer.anchor;
        let limit =
            if literal_len > self.level.few_literals() { literal_len } else { literal_len.min(SHORT_EXTENSION) };
        limit.min(from - self.view.oldest())
    }

    /// In any case.
    #[inline(always)]
    pub(super) unsafe fn extension(&self, from: usize, at: usize) -> usize {
        // SAFETY: both positions are in the view.
        unsafe { self.view.equal_far_before(BASELINE, from, at, self.longest_extension(from, at)) }
    }

    /// Without a loop, if a word or a vector shows it.
    #[inline(always)]
    pub(super) unsafe fn quick_extension<R: Reach>(&self, from: usize, at: usize) -> Option<usize> {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match at - self.writer.anchor > self.level.few_literals() {
                true => self.extension_in_vector::<R>(from, at),
                false => self.extension_in_word::<R>(from, at),
            }
        }
    }

    /// The same by a word alone. With an acceleration, the literals must be few.
    #[inline(always)]
    pub(super) unsafe fn extension_in_word<R: Reach>(&self, from: usize, at: usize) -> Option<usize> {
        let (there, literal_len) = (self.before::<R>(from, at, 8)?, at - self.writer.anchor);
        debug_assert!(!self.level.is_accelerated() || literal_len <= self.level.few_literals());
        // SAFETY: both have so many bytes before them.
        let difference = unsafe { load64(there) ^ load64(self.view.bytes(at - 8, 8)) };
        let len = equal_back(difference | 1).min(literal_len);
        if literal_len > FEW_LITERALS {
            rarely();
            keep_apart();
            return Some(len).filter(|&len| len < SHORT_EXTENSION);
        }
        Some(len)
    }

    /// The same after more than a few literals, if 32 bytes show it.
    #[inline(always)]
    unsafe fn extension_in_vector<R: Reach>(&self, from: usize, at: usize) -> Option<usize> {
        let there = self.before::<R>(from, at, 32)?;
        // SAFETY: both have so many bytes before them.
        let len = unsafe { BASELINE.equal_back_32(there.add(32), self.view.bytes(at - 32, 32).add(32)) };
        Some(len.min(at - self.writer.anchor)).filter(|&len| len < 32)
    }

    /// The address of the `len` bytes before `from`, if those and the ones before `at` are each in one piece.
    #[inline(always)]
    fn before<R: Reach>(&self, from: usize, at: usize, len: usize) -> Option<*const u8> {
        let view = &self.view;
        let floor = if R::IS_SPLIT { view.oldest() } else { view.seam() };
        if from < floor + len || (R::IS_SPLIT && at < view.seam() + len) {
            return None;
        }
        within!(R, view.unbroken(from - len, len))
    }

    /// Where it is seldom any, or the block is short. If the history is in two parts, `R` allows for that.
    #[inline(always)]
    pub(super) unsafe fn extension_by_bytes<R: Reach>(&self, from: usize, at: usize) -> usize {
        let (view, mut len) = (&self.view, 0);
        // SAFETY: the bytes are checked to be in the view.
        unsafe {
            while at - len > self.writer.anchor
                && from - len > view.oldest()
                && within!(R, view.load8(from - len - 1)) == view.load8::<false>(at - len - 1)
                && (len < SHORT_EXTENSION || at - self.writer.anchor > self.level.few_literals())
            {
                len = opaque(len + 1);
            }
        }
        len
    }
}
