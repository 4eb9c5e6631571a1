//! By how many bytes a match of `at` with `from` extends backwards: one answer, had in three ways.
//!
//! Both positions are in the view, and `at` is from the anchor on.

use super::reach::{Anywhere, Reach, within};
use super::search::{Level, Search};
use crate::raw::word::{equal_back, load64};
use crate::raw::{keep_apart, opaque, rarely};

/// Up to so many literals have all been probed, so that a match among them is seldom found late.
const FEW_LITERALS: usize = 32;
/// It extends over so many of those at most. With one more, a short match could need a length byte.
const SHORT_EXTENSION: usize = 7;

impl<L: Level> Search<'_, L> {
    #[inline(always)]
    fn longest_extension(&self, from: usize, at: usize) -> usize {
        let literal_len = at - self.writer.anchor;
        let limit = if literal_len > FEW_LITERALS { literal_len } else { literal_len.min(SHORT_EXTENSION) };
        limit.min(from - self.view.oldest())
    }

    /// In any case.
    #[inline(always)]
    pub(super) unsafe fn extension(&self, from: usize, at: usize) -> usize {
        let (view, limit, mut len) = (&self.view, self.longest_extension(from, at), 0);
        // SAFETY: the words are within that limit and after the seam, and the last reach holds anywhere.
        unsafe {
            while len + 8 <= limit
                && from - len >= view.seam() + 8
                && view.load64::<false>(from - len - 8) == view.load64::<false>(at - len - 8)
            {
                len = opaque(len + 8);
            }
            self.extension_by_bytes::<Anywhere>(from, at, len)
        }
    }

    /// Without a loop, if one word shows it.
    #[inline(always)]
    pub(super) unsafe fn extension_in_word<R: Reach>(&self, from: usize, at: usize) -> Option<usize> {
        let (view, literal_len) = (&self.view, at - self.writer.anchor);
        let floor = if R::IS_SPLIT { view.oldest() } else { view.seam() };
        if from < floor + 8 || (R::IS_SPLIT && at < view.seam() + 8) {
            return None;
        }
        // SAFETY: just checked.
        let difference = unsafe { load64(within!(R, view.unbroken(from - 8, 8))?) ^ load64(view.bytes(at - 8, 8)) };
        let len = equal_back(difference | 1).min(literal_len);
        if literal_len > FEW_LITERALS {
            rarely();
            keep_apart();
            return Some(len).filter(|&len| len < SHORT_EXTENSION);
        }
        Some(len)
    }

    /// Where it is `len` at least, and seldom more. If the history is in two parts, `R` allows for that.
    #[inline(always)]
    pub(super) unsafe fn extension_by_bytes<R: Reach>(&self, from: usize, at: usize, mut len: usize) -> usize {
        let view = &self.view;
        // SAFETY: the bytes are checked to be in the view.
        unsafe {
            while at - len > self.writer.anchor
                && from - len > view.oldest()
                && within!(R, view.load8(from - len - 1)) == view.load8::<false>(at - len - 1)
                && (len < SHORT_EXTENSION || at - self.writer.anchor > FEW_LITERALS)
            {
                len = opaque(len + 1);
            }
        }
        len
    }
}
