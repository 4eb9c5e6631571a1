//! The two matches around a position that are worth keeping, ranked without a branch.

use core::hint::select_unpredictable;

use super::effort::OVERLAP;
use super::parse::Parser;
use crate::block::format::{MIN_MATCH, Match};
use crate::raw::keep_apart;

/// So many even matches in a row show a column.
const COLUMN: usize = 3;

/// A match around the searched position, packed so that the greatest is the longest, then the one
/// that reaches furthest, then the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Longest(u64);

impl Longest {
    /// Three bytes from the position on: it covers exactly what is too short to be a match.
    pub(super) const NONE: Self = Self((((MIN_MATCH - 1) as u64) << 32) - 1);

    #[inline(always)]
    fn new(before: usize, after: usize, offset: usize) -> Self {
        let packed = (((before + after) as u64) << 32).wrapping_sub(((before << 16) + offset) as u64);
        Self(select_unpredictable(after >= MIN_MATCH, packed, Self::NONE.0))
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        // The offset has borrowed from it.
        (self.0 >> 32) as usize + 1
    }

    #[inline(always)]
    pub(super) fn around(self, at: usize) -> Match {
        let low = (self.0 as u32).wrapping_neg() as usize;
        let start = at - (low >> 16);
        Match { start, end: start + self.len(), offset: low & 0xFFFF }
    }
}

/// The same, where the greatest is the one that starts first. Such a match may save the parser the
/// one before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Earliest(u64);

impl Earliest {
    #[inline(always)]
    fn new(before: usize, after: usize, offset: usize) -> Self {
        let packed = (before as u64) << 48 | (after as u64) << 16 | offset as u64;
        Self(select_unpredictable(after >= MIN_MATCH, packed, 0))
    }

    #[inline(always)]
    pub(super) fn around(self, at: usize) -> Match {
        Match {
            start: at - (self.0 >> 48) as usize,
            end: at + (self.0 >> 16) as u32 as usize,
            offset: self.0 as u16 as usize,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Best {
    pub(super) longest: Longest,
    earliest: Earliest,
}

impl Best {
    pub(super) const NONE: Self = Self { longest: Longest::NONE, earliest: Earliest(0) };

    /// Takes a candidate that agrees with so many bytes before the position and from it on.
    #[inline(always)]
    pub(super) fn add(&mut self, (before, after): (usize, usize), offset: usize) {
        self.longest = self.longest.max(Longest::new(before, after, offset));
        self.earliest = self.earliest.max(Earliest::new(before, after, offset));
    }

    /// If the longest match starts well after the earliest, others may lie between them. Then the earliest
    /// alone is kept, and the search from its end finds the rest.
    #[inline(always)]
    pub(super) fn without_gap(self, at: usize) -> Self {
        let earliest = self.earliest.around(at);
        if earliest.start + MIN_MATCH > self.longest.around(at).start {
            return self;
        }
        Self { longest: Longest::new(at - earliest.start, earliest.end - at, earliest.offset), ..self }
    }

    /// Offers the earliest match around `at`, if it is another one, and the longest. Returns the next
    /// position to search, which is `overlap` bytes before the end of that.
    ///
    /// # Safety
    /// The parser has room, which is for two matches.
    #[inline(always)]
    pub(super) unsafe fn offer(self, at: usize, overlap: usize, parser: &mut Parser) -> usize {
        if self.longest == Longest::NONE {
            return at + 1;
        }
        let (earliest, longest) = (self.earliest.around(at), self.longest.around(at));
        let mut next = select_unpredictable(earliest.start < longest.start, earliest, longest);
        loop {
            // SAFETY: the caller's promise.
            unsafe { parser.offer::<true>(next) };
            if next.start == longest.start {
                return longest.end - overlap;
            }
            next = longest;
        }
    }
}

/// What a search has kept. Only the quick style needs all of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Latest {
    /// The last match, from where the one before it ends.
    last: Match,
    /// How many in a row have had an even length and offset.
    evens: usize,
}

impl Latest {
    /// Whether `found` reaches so much further that it pays for a sequence of its own.
    #[inline(always)]
    pub(super) fn is_followed_by(self, found: Match) -> bool {
        found.end >= self.last.end + MIN_MATCH
    }

    /// The same, or else whether it could take this one's place.
    #[inline(always)]
    pub(super) fn admits(self, found: Match) -> bool {
        self.is_followed_by(found) | (found.start <= self.last.start + 1)
    }

    /// Keeps `found`, and returns the next position to search.
    ///
    /// # Safety
    /// The parser has room.
    #[inline(always)]
    pub(super) unsafe fn offer(&mut self, found: Match, parser: &mut Parser) -> usize {
        self.last = Match { start: found.start.max(self.last.end), ..found };
        // SAFETY: the caller's promise.
        unsafe { parser.offer::<false>(found) };
        found.end - self.overlap_after(found)
    }

    /// Hears of a match, and returns how far inside it the next search starts. In a column of narrow numbers the usual
    /// overlap is one more value, which finds nothing that pays.
    #[inline(always)]
    pub(super) fn overlap_after(&mut self, found: Match) -> usize {
        self.evens = select_unpredictable((found.len() | found.offset).is_multiple_of(2), self.evens + 1, 0);
        if self.evens >= COLUMN {
            keep_apart();
            return 0;
        }
        OVERLAP
    }

    /// The next position to search, after one that had nothing.
    #[inline(always)]
    pub(super) fn resume_after(self, at: usize) -> usize {
        self.last.end.max(at + 1)
    }
}
