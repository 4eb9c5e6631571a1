//! The search of data whose matches are long, where hashing ahead would mostly be in vain.

use super::finder::{Finder, Reach};
use super::scan::Search;
use crate::block::format::{Match, WINDOW};
use crate::block::writer::Full;
use crate::raw::{Isa, rarely};

const MIN_RUN: usize = 8;
/// The loop goes on while its matches cover more than these costs, in bytes.
const RUN_COST: usize = 20;
const MATCH_COST: usize = 64;
const MISS_COST: usize = 4;
const MAX_LEAD: usize = 512;

impl<F: Finder> Search<'_, F> {
    /// # Safety
    /// [`MIN_RUN`] bytes at `at` are in the block.
    #[inline(always)]
    unsafe fn is_run(&self, at: usize) -> bool {
        // SAFETY: the caller's promise.
        let word = unsafe { self.view.load64::<false>(at) };
        word == word.rotate_left(8)
    }

    /// Whether a match has just ended in one run of a byte, and another starts here.
    #[inline(always)]
    pub(super) fn is_between_runs(&self) -> bool {
        self.at == self.writer.anchor
            && (self.view.start() + MIN_RUN..self.stop()).contains(&self.at)
            // SAFETY: both words are in the block.
            && unsafe { self.is_run(self.at - MIN_RUN) && self.is_run(self.at) }
    }

    /// Searches for as long as the matches keep a lead.
    ///
    /// # Safety
    /// `R` holds up to `until`, which is not past the stop.
    #[inline(always)]
    pub(super) unsafe fn long<R: Reach, const SPLIT: bool>(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        self.in_registers(
            isa,
            #[inline(always)]
            |search| {
                while search.at < until && search.lead > 0 {
                    let start = search.at;
                    // SAFETY: the caller's promise is passed on.
                    let cost = unsafe { search.try_position::<R, SPLIT>(isa)? };
                    search.lead = (search.lead + search.at - start).saturating_sub(cost).min(MAX_LEAD);
                }
                Ok(())
            },
        )
    }

    /// Moves past the current position or its match, and returns the cost of that.
    #[inline(always)]
    unsafe fn try_position<R: Reach, const SPLIT: bool>(&mut self, isa: impl Isa) -> Result<usize, Full> {
        let start = self.at;
        // SAFETY: the keys before the stop are in the block, and `R` holds here.
        unsafe {
            let from = R::candidate(&self.view, start, self.finder.exchange_unprepared(&self.view, start));
            let is_run = self.is_run(start) && start + 1 < self.stop();
            let found = if is_run {
                self.run::<SPLIT>(isa, from)
            } else if !self.repeats::<SPLIT>(from) {
                self.at += 1;
                return Ok(MISS_COST);
            } else {
                let from = self.finder.prefer::<R, SPLIT>(&self.view, start, from);
                let Some(found) = self.measure::<SPLIT>(isa, from) else { return Ok(MISS_COST) };
                found
            };
            self.take::<SPLIT>(found)?;
            if is_run {
                return Ok(RUN_COST);
            }
            if self.at < self.stop() {
                self.finder.exchange_unprepared(&self.view, start + 1);
                self.finder.exchange_unprepared(&self.view, self.at - 2);
            }
        }
        Ok(MATCH_COST)
    }

    /// The match for the run at the current position. Its candidate is mostly a run of another length,
    /// which costs a cache miss and often a second sequence. A literal and an offset of 1 do better.
    #[inline(always)]
    unsafe fn run<const SPLIT: bool>(&self, isa: impl Isa, from: usize) -> Match {
        let (view, start, offset) = (&self.view, self.at, self.at - from);
        // SAFETY: the run is in the block, with a byte after it where that is read, and `from < start`.
        unsafe {
            let end = view.long_match_end::<false>(isa, start + MIN_RUN - 1, start + MIN_RUN);
            // One that ended in the same place saves the literal, and may have the same sequel.
            if end < self.stop()
                && offset < WINDOW
                && (view.load32::<SPLIT>(end - 3 - offset) ^ view.load32::<false>(start)).trailing_zeros() / 8 == 3
            {
                rarely();
                let other_end = view.long_match_end::<SPLIT>(isa, from, start);
                if other_end >= end {
                    return Match { start, end: other_end, offset };
                }
            }
            Match { start: start + 1, end, offset: 1 }
        }
    }
}
