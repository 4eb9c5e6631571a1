//! The matches around one position of which none covers another.

use super::parse::MAX_PER_POSITION;
use crate::block::format::{MIN_MATCH, Match};

#[derive(Clone, Copy, Default)]
struct Extent {
    before: usize,
    after: usize,
    offset: usize,
}

impl Extent {
    /// Covers exactly what is too short to be a match.
    const TOO_SHORT: Self = Self { before: 0, after: MIN_MATCH - 1, offset: 0 };
}

/// Ordered by falling `before` and rising `after`.
pub(super) struct Front {
    extents: [Extent; MAX_PER_POSITION],
    len: usize,
    longest: Extent,
}

impl Front {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { extents: [Extent::default(); MAX_PER_POSITION], len: 0, longest: Extent::TOO_SHORT }
    }

    /// How far the longest match extends before and after the position.
    #[inline(always)]
    pub(super) fn longest(&self) -> (usize, usize) {
        (self.longest.before, self.longest.after)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, before: usize, after: usize, offset: usize) {
        let new = Extent { before, after, offset };
        let (mut earlier, mut covered, mut is_covered) = (0, 0, after < MIN_MATCH);
        for old in &self.extents[..self.len] {
            is_covered |= (old.before >= before) & (old.after >= after);
            earlier += usize::from(old.before > before);
            covered += usize::from((old.before <= before) & (old.after <= after));
        }
        if is_covered || self.len - covered == MAX_PER_POSITION {
            return;
        }
        if before + after > self.longest.before + self.longest.after {
            self.longest = new;
        }
        let later = earlier + covered..self.len;
        if covered != 1 && !later.is_empty() {
            self.extents.copy_within(later, earlier + 1);
        }
        self.extents[earlier] = new;
        self.len = self.len + 1 - covered;
    }

    /// The matches around `at` by rising end. Leaves the front empty.
    #[inline(always)]
    pub(super) fn drain(&mut self, at: usize) -> impl Iterator<Item = Match> {
        self.longest = Extent::TOO_SHORT;
        self.extents[..core::mem::take(&mut self.len)].iter().map(move |extent| Match {
            start: at - extent.before,
            end: at + extent.after,
            offset: extent.offset,
        })
    }
}
