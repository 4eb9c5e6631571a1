//! Takes level 1 through a long block, a stretch at a time, with the loop that suits each.
//!
//! The plain and the dense loop write different bytes, so the choice between them follows the data alone.

use super::finder::Finder;
use super::hashes::{CHUNK, GROUP};
use super::key::{KeyChoice, Yield};
use super::pace::SKIP_SHIFT;
use super::reach::{CleanOpening, Reach, Settled};
use super::search::{Entries, Greedy, Search};
use super::single::SingleTable;
use super::table;
use crate::block::format::{MAX_OFFSET, WINDOW};
use crate::block::writer::Full;
use crate::raw::Isa;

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
struct Scan<'a, 'b> {
    search: &'b mut Search<'a, SingleTable>,
    bits: u32,
    key: &'b mut KeyChoice,
    /// Whether the stream might have an underlay, which only the plain loop reads.
    is_young: bool,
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

impl Greedy for SingleTable {
    const IS_LEVEL_1: bool = true;

    #[inline(always)]
    unsafe fn plain<R: Reach, I: Isa>(search: &mut Search<Self>, isa: I, until: usize) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe { search.plain::<R, I>(isa, until) }
    }

    #[inline(always)]
    unsafe fn long_block(
        search: &mut Search<Self>,
        isa: impl Isa,
        bits: u32,
        key: &mut KeyChoice,
        is_young: bool,
    ) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if search.pace.is_accelerated() {
                search.plain_to_end(isa)
            } else {
                Scan { search, bits, key, is_young }.run(isa)
            }
        }
    }
}

impl Scan<'_, '_> {
    /// # Safety
    /// The table is as the search and `bits` say, and the view has room for a match.
    #[inline(never)]
    unsafe fn run(&mut self, isa: impl Isa) -> Result<(), Full> {
        let (view, stop) = (self.search.view, self.search.stop());
        let is_first_block = self.search.entries == Entries::Ordered
            && view.oldest() == view.start()
            && view.start() == WINDOW + usize::from(self.search.table.origin);
        let (mut reviewed, mut review_len) = (self.mark(), if is_first_block { FIRST_REVIEW } else { LONGEST_REVIEW });
        let (mut is_dense, mut plain_len) = (false, SAMPLE);
        while self.search.at < stop {
            self.search.horizon()?;
            let mark = self.mark();
            // SAFETY: the caller's promise is passed on.
            unsafe {
                if is_dense && let Some(outcome) = self.dense(isa, is_first_block) {
                    outcome?;
                    self.search.misses = 0;
                    plain_len = 2 * SAMPLE;
                } else {
                    self.search.plain_stretch(isa, stop.min(mark.at + plain_len))?;
                    plain_len = LONGEST_PLAIN_STRETCH.min(4 * plain_len);
                }
            }
            is_dense = self.suits_dense(mark);
            if self.search.at - reviewed.at >= review_len && self.search.at < stop {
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

    /// Searches a chunk, if it is of the first block or has a whole window of history.
    #[inline(always)]
    unsafe fn dense<I: Isa>(&mut self, isa: I, is_first_block: bool) -> Option<Result<(), Full>> {
        let search = &mut *self.search;
        let (view, mut until) = (search.view, search.stop().min(search.at + CHUNK));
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
            if is_opening {
                let origin = core::mem::take(&mut search.table.origin);
                if origin > 0 {
                    table::renumber::<SingleTable>(isa, search.table.entries, self.bits, origin, origin);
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
        let Search { at, writer, matches, cut_runs, .. } = *self.search;
        Mark { at, anchor: writer.anchor, room: writer.room(), matches, cut_runs }
    }

    /// What the input since `mark` came to.
    fn yield_since(&self, mark: Mark) -> Yield {
        let Search { at, writer, matches, .. } = *self.search;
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
        let uses_hashes = stretch.output > 3 * stretch.matches + stretch.matches / 16;
        stretch.matches * spacing >= self.search.at - mark.at
            && uses_hashes
            && stretch.matches > (self.search.cut_runs - mark.cut_runs) * RUN_RARITY
            && stretch.output as u64 * 100 >= stretch.input as u64 * size_percent as u64
    }

    /// Lets the key follow what the input since `mark` came to. Returns whether it has changed.
    fn review(&mut self, mark: Mark) -> bool {
        let stretch = self.yield_since(mark);
        let (view, search) = (self.search.view, &mut *self.search);
        let (old_len, is_first) = (self.key.len(), search.at - view.start() < 2 * FIRST_REVIEW);
        self.key.review(stretch, is_first);
        if self.key.len() == old_len {
            return false;
        }
        // SAFETY: the table is the same, and the positions before the stop have keys.
        unsafe {
            search.finder = SingleTable::new(self.bits, *self.key);
            // The old key's entries are of no use. Where nothing matched, the time is better saved.
            if stretch.size_percent() < 99 {
                let (finder, table, first) = (search.finder, search.table, view.start().max(search.at - MAX_OFFSET));
                for at in (first..search.at).step_by(if is_first { 1 } else { 5 }) {
                    finder.enter(&table, &view, at);
                }
            }
        }
        true
    }

    /// Probes some positions in a row. Matches between neighbours, which a new key may find, show in no other way.
    #[inline(never)]
    unsafe fn look_closely(&mut self, isa: impl Isa) -> Result<(), Full> {
        let Search { at, misses, matches, .. } = *self.search;
        self.search.misses = misses.min(1 << SKIP_SHIFT);
        // SAFETY: the caller's promise is passed on.
        unsafe { self.search.plain_stretch(isa, self.search.stop().min(at + (1 << SKIP_SHIFT)))? };
        if self.search.matches == matches && misses > 0 {
            self.search.misses = misses;
        }
        Ok(())
    }
}
