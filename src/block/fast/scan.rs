//! Takes a search through its block, a stretch at a time, with the loop that suits each.
//!
//! The plain and the dense loop write different bytes, so the choice between them follows the data
//! alone. The choice of a [`Reach`](super::reach::Reach) changes no result.

use super::finder::Finder;
use super::hashes::{GROUP, OnDemand};
use super::key::{KeyChoice, Yield};
use super::plain::MAX_BACKWARD;
use super::reach::{Anywhere, CleanOpening, Opening, Settled, Underlaid};
use super::search::{Entries, Search};
use super::table;
use crate::block::format::{MAX_OFFSET, WINDOW};
use crate::block::writer::Full;
use crate::raw::{Isa, with_isa};

/// A shorter block does not pay for the setup of the dense loop.
pub(super) const DENSE_FROM: usize = 1536;
/// The dense loop suits a stretch with a match in every so many bytes.
const DENSE_SPACING: usize = 40;
/// A block starts with a short stretch of the plain loop, to tell which suits.
const SAMPLE: usize = 256;
/// Without history, such data has fewer matches there, and more output.
const START_SPACING: usize = 64;
const START_SIZE_PERCENT: usize = 60;
/// Only the plain loop looks out for runs, so they must be this many times rarer than matches.
const RUN_RARITY: usize = 12;
/// With less output than this percentage, matches are so long that few hashes are needed.
const DENSE_SIZE_PERCENT: usize = 30;
const LONGEST_PLAIN_STRETCH: usize = 4 << 10;
/// The key is reviewed after this much input, and then at twice the distance each time.
const FIRST_REVIEW: usize = 4 << 10;
const LONGEST_REVIEW: usize = 32 << 10;

/// A long block to search.
pub(super) struct Scan<'a, F> {
    pub(super) search: Search<'a, F>,
    pub(super) bits: u32,
    pub(super) key: KeyChoice,
    /// Whether the stream might have an underlay, which only the plain loop reads.
    pub(super) is_young: bool,
}

/// Where a stretch started.
#[derive(Clone, Copy)]
struct Mark {
    at: usize,
    anchor: usize,
    room: usize,
    matches: usize,
    cut_runs: usize,
}

impl<F: Finder> Search<'_, F> {
    /// Searches a whole block with the plain loop, and ends it. Returns false if it does not fit.
    ///
    /// # Safety
    /// The table is as the search says.
    #[inline(never)]
    pub(super) unsafe fn short_block(&mut self) -> bool {
        // SAFETY: the caller's promise is passed on.
        let outcome = with_isa!(|isa| unsafe { self.plain_up_to(isa, self.stop()) });
        self.writer.end_block(&self.view, outcome)
    }

    /// From here on all matches are contiguous with the block, even when extended backwards.
    #[inline(always)]
    fn settled(&self) -> usize {
        self.view.seam() + WINDOW + if self.view.oldest() < self.view.seam() { MAX_BACKWARD + 32 } else { 0 }
    }

    /// `until` is not past the stop.
    #[inline(never)]
    unsafe fn plain_up_to<I: Isa>(&mut self, isa: I, until: usize) -> Result<(), Full> {
        let is_split = self.view.oldest() < self.view.seam();
        // SAFETY: each loop runs only where its `Reach` holds.
        unsafe {
            // Only the assembly gains enough from the rarer reaches.
            let has_assembly = I::HAS_AVX2 && F::IS_SINGLE;
            let is_opening = self.entries == Entries::Ordered && !is_split && until < 2 * WINDOW;
            match self.entries {
                _ if is_opening && has_assembly && self.view.oldest() == WINDOW => {
                    self.plain::<CleanOpening, I>(isa, until)
                }
                _ if is_opening && I::IS_PRIMARY => self.plain::<Opening, I>(isa, until),
                Entries::UnderlaidInOrder if I::IS_PRIMARY && F::IS_SINGLE => self.plain::<Underlaid, I>(isa, until),
                Entries::Underlaid | Entries::UnderlaidInOrder => self.plain::<Anywhere<true>, I>(isa, until),
                _ if self.at >= self.settled() && (I::IS_PRIMARY || F::IS_SINGLE) => {
                    self.plain::<Settled<false>, I>(isa, until)
                }
                _ => self.plain::<Anywhere<false>, I>(isa, until),
            }
        }
    }
}

impl<F: Finder> Scan<'_, F> {
    /// # Safety
    /// The table is as the search and `bits` say, and the view has room for a match.
    #[inline(never)]
    pub(super) unsafe fn run(&mut self, isa: impl Isa) -> Result<(), Full> {
        let (view, stop) = (self.search.view, self.search.stop());
        let is_first_block = self.search.entries == Entries::Ordered
            && view.oldest() == view.start()
            && view.start() == WINDOW + usize::from(self.search.table.origin);
        let (mut reviewed, mut review_len) = (self.mark(), if is_first_block { FIRST_REVIEW } else { LONGEST_REVIEW });
        let is_accelerated = self.search.pace.is_accelerated();
        let (mut is_dense, mut plain_len) = (false, SAMPLE);
        while self.search.at < stop {
            // Past the horizon, only a match that reaches back can still make room.
            let horizon = self.search.writer.horizon().saturating_add(MAX_BACKWARD);
            if self.search.at >= horizon {
                return Err(Full);
            }
            let mark = self.mark();
            // SAFETY: the caller's promise is passed on.
            unsafe {
                if is_dense && let Some(outcome) = self.dense(isa, is_first_block) {
                    outcome?;
                    self.search.misses = 0;
                    plain_len = 2 * SAMPLE;
                } else {
                    self.plain(isa, stop.min(if is_accelerated { horizon } else { mark.at + plain_len }))?;
                    plain_len = LONGEST_PLAIN_STRETCH.min(4 * plain_len);
                }
            }
            if is_accelerated {
                continue;
            }
            is_dense = self.suits_dense(mark);
            if F::IS_SINGLE && self.search.at - reviewed.at >= review_len && self.search.at < stop {
                if self.review(reviewed) {
                    // SAFETY: as above.
                    unsafe { self.look_closely(isa)? };
                }
                is_dense = false;
                plain_len = SAMPLE;
                (reviewed, review_len) = (self.mark(), LONGEST_REVIEW.min(2 * review_len));
            }
        }
        Ok(())
    }

    /// Searches up to `until`, and pauses wherever a faster [`Reach`](super::reach::Reach) ends or begins.
    #[inline(never)]
    unsafe fn plain(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        let search = &mut self.search;
        while search.at < until {
            let pause =
                [2 * WINDOW - 1, search.settled()].into_iter().filter(|&at| at > search.at).fold(until, usize::min);
            // SAFETY: the caller's promise is passed on.
            unsafe { search.plain_up_to(isa, pause)? };
        }
        Ok(())
    }

    /// Searches a chunk, if it is of the first block or has a whole window of history.
    #[inline(always)]
    unsafe fn dense<I: Isa>(&mut self, isa: I, is_first_block: bool) -> Option<Result<(), Full>> {
        let search = &mut self.search;
        let (view, mut until) = (search.view, search.stop().min(search.at + F::CHUNK));
        let opening_end = view.start() + WINDOW - GROUP - 1;
        let is_opening = is_first_block && search.at < opening_end;
        if is_opening {
            until = until.min(opening_end);
        } else if search.at < view.oldest() + WINDOW || self.is_young {
            return None;
        }
        // Extending a match backwards reads 8 bytes, which must not cross the seam unawares.
        let is_split = view.oldest() < view.seam() && search.at < view.seam() + WINDOW + 8;
        // SAFETY: each loop runs only where its `Reach` holds.
        Some(unsafe {
            if !I::IS_PRIMARY && (is_opening || is_split || !F::IS_SINGLE) {
                search.dense::<Anywhere<false>>(isa, until)
            } else if is_opening {
                let origin = core::mem::take(&mut search.table.origin);
                if origin > 0 {
                    table::renumber::<F>(isa, search.table.entries, self.bits, origin, origin);
                }
                search.dense::<CleanOpening>(isa, until)
            } else if is_split {
                search.dense::<Settled<true>>(isa, until)
            } else {
                search.dense::<Settled<false>>(isa, until)
            }
        })
    }

    fn mark(&self) -> Mark {
        let Search { at, writer, matches, cut_runs, .. } = self.search;
        Mark { at, anchor: writer.anchor, room: writer.room(), matches, cut_runs }
    }

    /// What the input since `mark` came to.
    fn yield_since(&self, mark: Mark) -> Yield {
        let Search { at, writer, matches, .. } = self.search;
        Yield {
            input: at - mark.anchor,
            output: mark.room - writer.room() + at - writer.anchor,
            matches: matches - mark.matches,
        }
    }

    fn suits_dense(&self, mark: Mark) -> bool {
        let is_start = mark.at < self.search.view.oldest() + SAMPLE;
        let (spacing, size_percent) =
            if is_start { (START_SPACING, START_SIZE_PERCENT) } else { (DENSE_SPACING, DENSE_SIZE_PERCENT) };
        let stretch = self.yield_since(mark);
        // Where matches follow each other without literals, as in a column of few values, few hashes are used.
        let uses_hashes =
            stretch.output > 3 * stretch.matches + stretch.matches / 16 || 8 * stretch.matches > stretch.input;
        stretch.matches * spacing >= self.search.at - mark.at
            && (uses_hashes || !F::IS_SINGLE)
            && stretch.matches > (self.search.cut_runs - mark.cut_runs) * RUN_RARITY
            && stretch.output as u64 * 100 >= stretch.input as u64 * size_percent as u64
    }

    /// Lets the key follow what the input since `mark` came to. Returns whether it has changed.
    fn review(&mut self, mark: Mark) -> bool {
        let stretch = self.yield_since(mark);
        let (view, search) = (self.search.view, &mut self.search);
        let (old_len, is_first) = (self.key.len(), search.at - view.start() < 2 * FIRST_REVIEW);
        self.key.review(stretch, is_first);
        if self.key.len() == old_len {
            return false;
        }
        // SAFETY: the table is the same, and the positions before the stop have keys.
        unsafe {
            search.finder = F::new(self.bits, self.key);
            // The old key's entries are of no use. Where nothing matched, the time is better saved.
            if stretch.size_percent() < 99 {
                let first = view.start().max(search.at - MAX_OFFSET);
                for at in (first..search.at).step_by(if is_first { 1 } else { 5 }) {
                    search.finder.exchange::<Opening>(&search.table, &view, OnDemand { end: search.at }, at);
                }
            }
        }
        true
    }

    /// Probes some positions in a row. Matches between neighbours, which a new key may find, show in no other way.
    #[inline(never)]
    unsafe fn look_closely(&mut self, isa: impl Isa) -> Result<(), Full> {
        let Search { at, misses, matches, .. } = self.search;
        self.search.misses = misses.min(1 << F::SKIP_SHIFT);
        // SAFETY: the caller's promise is passed on.
        unsafe { self.plain(isa, self.search.stop().min(at + (1 << F::SKIP_SHIFT)))? };
        if self.search.matches == matches && misses > 0 {
            self.search.misses = misses;
        }
        Ok(())
    }
}
