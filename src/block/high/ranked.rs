//! The searches of levels 3 to 9, which keep the best one or two matches of a position.

use core::hint::select_unpredictable;

use super::parse::Parser;
use super::search::Search;
use crate::block::format::{MIN_MATCH, Match};
use crate::raw::{Isa, rarely};

/// A match around the searched position, packed so that the greatest is the longest, then the one
/// that reaches furthest, then the nearest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Longest(u64);

impl Longest {
    /// Three bytes from the position on: it covers exactly what is too short to be a match.
    const NONE: Self = Self(((MIN_MATCH - 1) as u64) << 32);

    #[inline(always)]
    fn new(before: usize, after: usize, offset: usize) -> Self {
        let packed = (((before + after + 1) as u64) << 32) - ((before << 16) + offset) as u64;
        Self(select_unpredictable(after >= MIN_MATCH, packed, Self::NONE.0))
    }

    #[inline(always)]
    fn len(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    fn around(self, at: usize) -> Match {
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
    fn around(self, at: usize) -> Match {
        Match {
            start: at - (self.0 >> 48) as usize,
            end: at + (self.0 >> 16) as u32 as usize,
            offset: self.0 as u16 as usize,
        }
    }
}

#[derive(Clone, Copy)]
struct Best {
    longest: Longest,
    earliest: Earliest,
}

impl Best {
    const NONE: Self = Self { longest: Longest::NONE, earliest: Earliest(0) };
}

impl Search<'_> {
    /// Searches inside a match only at its very end, and passes over what barely extends it.
    #[inline(always)]
    pub(super) unsafe fn quick<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while self.at < until && parser.has_room() {
            // SAFETY: the caller vouches for the positions before `until`.
            let best = unsafe { self.first_best::<SPLIT, 2>(isa) };
            let is_worthwhile = |(best, _): &(Best, usize)| {
                let found = best.longest.around(self.at);
                (found.end >= self.latest.end + 3) | (found.start <= self.latest.start + 1)
            };
            let Some((best, from)) = best.filter(is_worthwhile) else {
                self.at = self.latest.end.max(self.at + 1);
                continue;
            };
            // SAFETY: as above.
            self.latest = unsafe { self.deepen::<SPLIT>(isa, best, from, 2) }.longest.around(self.at);
            self.at = self.latest.end - (MIN_MATCH - 1);
            // SAFETY: the parser has room.
            unsafe { parser.offer::<false>(self.latest) };
        }
    }

    #[inline(always)]
    pub(super) unsafe fn careful<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while self.at < until && parser.has_room() {
            // SAFETY: the caller vouches for the positions before `until`.
            let Some((best, from)) = (unsafe { self.first_best::<SPLIT, 3>(isa) }) else {
                self.at += 1;
                continue;
            };
            // SAFETY: as above.
            let best = unsafe { self.deepen::<SPLIT>(isa, best, from, 3) };
            // SAFETY: the parser has room.
            unsafe { self.keep_both(best, parser) };
        }
    }

    /// With little history most positions have no link at all, and a vector finds the next that has.
    #[inline(always)]
    pub(super) unsafe fn young<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while parser.has_room() {
            // SAFETY: the current position is in the block.
            self.at = unsafe { self.chains.next_linked(isa, self.at, until) };
            if self.at >= until {
                return;
            }
            let mut best = Best::NONE;
            // SAFETY: the caller vouches for the positions before `until`.
            unsafe {
                let ([from], last) = self.first_candidates::<SPLIT, 1>();
                self.consider::<SPLIT>(isa, &mut best, from);
                best = self.deepen::<SPLIT>(isa, best, last, 1);
            }
            if best.longest == Longest::NONE {
                self.at += 1;
                continue;
            }
            // SAFETY: the parser has room.
            unsafe { self.keep_both(best, parser) };
        }
    }

    /// Offers the earliest match, if it is another one, and the longest.
    #[inline(always)]
    unsafe fn keep_both(&mut self, best: Best, parser: &mut Parser) {
        let (earliest, longest) = (best.earliest.around(self.at), best.longest.around(self.at));
        let mut next = select_unpredictable(earliest.start < longest.start, earliest, longest);
        loop {
            // SAFETY: the caller vouches for room.
            unsafe { parser.offer::<true>(next) };
            if next.start == longest.start {
                break;
            }
            next = longest;
        }
        self.at = longest.end - (MIN_MATCH - 1);
    }

    /// The best of the first `N` candidates, if any has a match, and where the chain has got to.
    #[inline(always)]
    unsafe fn first_best<const SPLIT: bool, const N: usize>(&self, isa: impl Isa) -> Option<(Best, usize)> {
        let mut best = Best::NONE;
        // SAFETY: the caller vouches for the position, and these are its candidates.
        unsafe {
            let (candidates, last) = self.first_candidates::<SPLIT, N>();
            if !self.any_repeats::<SPLIT>(&candidates) {
                return None;
            }
            for from in candidates {
                self.consider::<SPLIT>(isa, &mut best, from);
            }
            // Only input that changes under the search, by overlapping the output, has none.
            if best.longest == Longest::NONE {
                rarely();
                return None;
            }
            Some((best, last))
        }
    }

    /// Returns the length that was compared.
    #[inline(always)]
    unsafe fn consider<const SPLIT: bool>(&self, isa: impl Isa, best: &mut Best, from: usize) -> usize {
        // SAFETY: the caller's promise is passed on.
        let (before, after) = unsafe { self.measure::<SPLIT>(isa, from) };
        best.longest = best.longest.max(Longest::new(before, after, self.at - from));
        best.earliest = best.earliest.max(Earliest::new(before, after, self.at - from));
        before + after
    }

    /// Walks on from `from`, the last of `visited` candidates, to the depth.
    #[inline(always)]
    unsafe fn deepen<const SPLIT: bool>(
        &mut self,
        isa: impl Isa,
        mut best: Best,
        mut from: usize,
        mut visited: usize,
    ) -> Best {
        let depth = self.effort.depth.min(self.effort.credit);
        if visited >= depth || from < self.floor {
            return best;
        }
        let mut halfway = best.longest.len();
        // SAFETY: candidates are checked against the floor, and the match not to end the block.
        unsafe {
            'walk: while let found = best.longest.around(self.at)
                && found.end < self.view.end()
            {
                loop {
                    from -= self.chains.link::<SPLIT>(from);
                    if visited >= depth || from < self.floor {
                        break 'walk;
                    }
                    visited += 1;
                    if self.may_extend::<SPLIT>(self.at - found.start, found.end - self.at, from) {
                        break;
                    }
                }
                let compared = self.consider::<SPLIT>(isa, &mut best, from);
                halfway = select_unpredictable(2 * visited <= depth, best.longest.len(), halfway);
                visited += compared / 64;
            }
        }
        self.effort.gain += (best.longest.len() - halfway).min(32);
        self.effort.credit = self.effort.credit.saturating_sub(visited);
        best
    }
}
