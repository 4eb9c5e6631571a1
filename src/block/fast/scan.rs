//! The greedy search of levels 1 and 2.
//!
//! Its speed is the latency from the end of one match to the end of the next: hash, table entry,
//! candidate, comparison, length. So the input is hashed ahead a chunk at a time, and each chunk
//! runs the loop that does the least that its place in the stream allows to find a candidate.

use core::mem::MaybeUninit;

use super::finder::{Anywhere, CHUNK, Finder, GROUP, Hashes, Opening, Reach, Settled};
use super::key::Yield;
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::{Full, Overflow, Writer};
use crate::raw::{Isa, KEY_READS, Output, View, rarely};

/// While skipping, the step grows by one after `1 << SKIP_SHIFT` misses.
pub(super) const SKIP_SHIFT: u32 = 4;
/// With a longer step than this, hashing every position costs more than it saves.
const MAX_DENSE_STEP: usize = 24;
/// The length of a chunk where much of a full one might be hashed in vain.
const SHORT_CHUNK: usize = 252;
/// The lead that a chunk earns by ending in a long match.
const FIRST_LEAD: usize = 96;
/// The finder hears how it did after this much input, and then at twice the distance each time.
pub(super) const FIRST_REVIEW: usize = 4 << 10;
const LONGEST_REVIEW: usize = 32 << 10;
/// With one byte more, a short match could need a length byte.
const MAX_BACKWARD: usize = 7;

/// One block to search.
#[derive(Clone, Copy)]
pub(super) struct Scan<'a> {
    /// Starts at `WINDOW` or later.
    pub(super) view: View<'a>,
    pub(super) overflow: Overflow,
    /// The least distance between positions that are tried.
    pub(super) step: usize,
    /// Whether the finder's tables have just been cleared.
    pub(super) fresh: bool,
}

/// Where a search stands: `writer.anchor <= at`, and `at` is past the view's oldest position.
#[derive(Clone, Copy)]
pub(super) struct Search<'a, F> {
    pub(super) view: View<'a>,
    pub(super) finder: F,
    pub(super) writer: Writer,
    pub(super) at: usize,
    pub(super) step: usize,
    /// Since the last review.
    pub(super) matches: usize,
    /// Positions skipped to since the last match.
    misses: usize,
    chunk_len: usize,
    /// While this is above 0, the matches are long.
    pub(super) lead: usize,
}

impl Scan<'_> {
    /// # Safety
    /// If `fresh`, all the finder's entries are 0 and the view starts at `WINDOW`.
    #[inline(always)]
    pub(super) unsafe fn run<F: Finder>(self, isa: impl Isa, finder: &mut F, output: &mut Output) -> Option<usize> {
        let view = self.view;
        Writer::write_block(&view, output, self.overflow, |writer| {
            let mut search = Search {
                view,
                finder: *finder,
                writer: *writer,
                at: view.start().max(view.oldest() + 1),
                step: self.step,
                matches: 0,
                misses: 0,
                lead: 0,
                chunk_len: SHORT_CHUNK,
            };
            let outcome = search.stretches(isa, self.fresh && view.oldest() == view.start());
            (*finder, *writer) = (search.finder, search.writer);
            outcome
        })
    }
}

impl<F: Finder> Search<'_, F> {
    /// The first position at which no match may start.
    #[inline(always)]
    pub(super) fn stop(&self) -> usize {
        self.view.end() - LAST_MATCH_MARGIN + 1
    }

    #[inline(always)]
    fn stretches(&mut self, isa: impl Isa, opening: bool) -> Result<(), Full> {
        let mut len = if opening { FIRST_REVIEW } else { LONGEST_REVIEW };
        while self.at < self.stop() {
            let (first, anchor, room) = (self.at, self.writer.anchor, self.writer.room());
            let until = self.stop().min(first + len);
            while self.at < until {
                if self.at > self.writer.horizon() {
                    return Err(Full);
                }
                self.advance(isa, opening, until)?;
            }
            let input = self.at - anchor;
            // The thresholds are for a search that tries every position, on a stretch of some size.
            if self.step == 1 && self.at - first >= len && input < 1 << 24 {
                let output = room - self.writer.room() + self.at - self.writer.anchor;
                self.finder.review(&self.view, self.at, Yield { input, output, matches: self.matches });
            }
            self.matches = 0;
            len = LONGEST_REVIEW.min(2 * len);
        }
        Ok(())
    }

    /// Searches towards `until` for as long as one loop suits.
    #[inline(always)]
    fn advance<I: Isa>(&mut self, isa: I, opening: bool, until: usize) -> Result<(), Full> {
        // Extending a match backwards reads 8 bytes, which must not cross into external history.
        let settled = self.view.seam() + WINDOW + if self.view.oldest() < self.view.seam() { 8 } else { 0 };
        let opening_end = self.view.start() + WINDOW - GROUP;
        // SAFETY: each loop runs only where the condition that its `Reach` states holds.
        unsafe {
            if self.lead > 0 {
                self.chunk_len = SHORT_CHUNK / 4;
                let until = if self.at < settled { until.min(settled) } else { until };
                match I::IS_VECTOR && self.at >= settled {
                    true => self.long::<Settled, false>(isa, until),
                    false => self.long::<Anywhere, true>(isa, until),
                }
            } else if self.at >= settled {
                self.with_reach::<Settled, false, I>(isa, until)
            } else if opening
                && (I::IS_VECTOR || F::IS_LEVEL_1)
                && self.stop().min(self.at + self.chunk_len) <= opening_end
            {
                self.with_reach::<Opening, false, I>(isa, until.min(opening_end))
            } else {
                self.with_reach::<Anywhere, true, I>(isa, until.min(settled))
            }
        }
    }

    /// # Safety
    /// `R` holds up to `until`, and for the chunk at the current position.
    #[inline(always)]
    unsafe fn with_reach<R: Reach, const SPLIT: bool, I: Isa>(&mut self, isa: I, until: usize) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if self.step > MAX_DENSE_STEP || self.at - self.writer.anchor >= self.finder.patience() * self.step {
                self.chunk_len = SHORT_CHUNK.min(3 * self.finder.patience());
                self.in_registers(
                    isa,
                    #[inline(always)]
                    |search| search.sparse::<R, SPLIT>(isa, until),
                )
            } else if SPLIT && I::IS_VECTOR && F::IS_LEVEL_1 && self.at >= self.view.oldest() + WINDOW {
                self.dense::<Settled, true>(isa)
            } else {
                self.dense::<R, SPLIT>(isa)
            }
        }
    }

    /// Runs a hot loop on a copy of the search, which the compiler can take apart.
    #[inline(always)]
    pub(super) fn in_registers<T>(&mut self, isa: impl Isa, work: impl FnOnce(&mut Self) -> T) -> T {
        isa.compile(
            #[inline(always)]
            || {
                let mut copy = *self;
                let outcome = work(&mut copy);
                (self.writer, self.at, self.matches, self.misses) = (copy.writer, copy.at, copy.matches, copy.misses);
                self.lead = copy.lead;
                outcome
            },
        )
    }

    /// Searches a chunk that is hashed ahead.
    #[inline(always)]
    unsafe fn dense<R: Reach, const SPLIT: bool>(&mut self, isa: impl Isa) -> Result<(), Full> {
        const { assert!(GROUP + KEY_READS <= LAST_MATCH_MARGIN) };
        let mut rows = MaybeUninit::uninit();
        let hashes = Hashes::new(&mut rows, self.at, self.stop().min(self.at + self.chunk_len));
        self.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: the chunk's keys are in the block by the assertion above, and `R` holds for it.
            |search| unsafe {
                search.finder.prepare(isa, &search.view, hashes);
                while search.at < hashes.end {
                    let Some(from) = search.next_hit::<R, SPLIT, _>(isa, hashes) else {
                        continue;
                    };
                    let Some(found) = search.measure::<SPLIT>(isa, from) else {
                        continue;
                    };
                    let found = search.finder.settle::<R, SPLIT>(isa, &search.view, hashes, found);
                    search.take::<SPLIT>(found)?;
                }
                Ok(())
            },
        )?;
        let ended_in_long_match = self.at > hashes.end + SHORT_CHUNK / 2;
        self.lead = if ended_in_long_match { FIRST_LEAD } else { usize::from(self.is_between_runs()) };
        self.chunk_len = CHUNK.min(8 * self.chunk_len);
        self.misses = 0;
        Ok(())
    }

    /// Moves to the next position whose candidate repeats it, or else past a group. With an
    /// acceleration, a group is one position.
    #[inline(always)]
    unsafe fn next_hit<R: Reach, const SPLIT: bool, I: Isa>(&mut self, _: I, hashes: Hashes) -> Option<usize> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 {
            // SAFETY: the vector path proves AVX2 and BMI, and the caller vouches for the rest.
            let unusual = unsafe { self.run_avx2::<R, SPLIT>(hashes) };
            if unusual.is_some() || self.at >= hashes.end {
                return unusual;
            }
        }
        for _ in 0..GROUP {
            // SAFETY: the group starts in the chunk, so it is prepared and `R` holds for it.
            unsafe {
                let from = R::candidate(&self.view, self.at, self.finder.exchange(hashes, self.at));
                if self.repeats::<SPLIT>(from) {
                    return Some(self.finder.prefer::<R, SPLIT>(&self.view, self.at, from));
                }
            }
            if self.step > 1 {
                // Matches come in runs, so the first three positions after one are all tried.
                self.at += if self.at < self.writer.anchor + 2 { 1 } else { self.step };
                break;
            }
            self.at += 1;
        }
        None
    }

    /// Tries positions further and further apart: for a great acceleration, or until a match turns up.
    #[inline(always)]
    unsafe fn sparse<R: Reach, const SPLIT: bool>(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        let until = until.min(self.writer.horizon().saturating_add(1));
        let is_waiting = self.step <= MAX_DENSE_STEP;
        // SAFETY: keys before `stop` are in the block, and `R` holds up to `until`.
        unsafe {
            while self.at < until {
                let from = R::candidate(&self.view, self.at, self.finder.exchange_unprepared(&self.view, self.at));
                if !self.repeats::<SPLIT>(from) {
                    let growth = match is_waiting {
                        true => F::stride(self.at - self.writer.anchor, self.misses),
                        false => self.misses >> SKIP_SHIFT,
                    };
                    self.at += if self.misses < 2 { 1 } else { self.step + growth };
                    self.misses += 1;
                    continue;
                }
                let Some(found) = self.measure::<SPLIT>(isa, from) else {
                    continue;
                };
                self.take::<SPLIT>(found)?;
                self.misses = 0;
                if is_waiting || self.at >= self.stop() {
                    break;
                }
                self.finder.exchange_unprepared(&self.view, self.at - 2);
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn repeats<const SPLIT: bool>(&self, from: usize) -> bool {
        // SAFETY: `from < at`, and the caller vouches for 4 bytes at each.
        unsafe { self.view.load32::<SPLIT>(from) == self.view.load32::<false>(self.at) }
    }

    /// The match of the current position with `from`. If there cannot be one, moves on.
    #[inline(always)]
    pub(super) unsafe fn measure<const SPLIT: bool>(&mut self, isa: impl Isa, from: usize) -> Option<Match> {
        let (start, offset) = (self.at, self.at - from);
        if start >= self.stop() || offset == WINDOW {
            rarely();
            self.at += 1;
            return None;
        }
        // SAFETY: LAST_MATCH_MARGIN bytes follow `start`.
        let end = unsafe { self.view.match_end::<SPLIT>(isa, from + MIN_MATCH, start + MIN_MATCH) };
        Some(Match { start, end, offset })
    }

    /// Extends a match backwards, writes it, and moves past it.
    #[inline(always)]
    pub(super) unsafe fn take<const SPLIT: bool>(&mut self, mut found: Match) -> Result<(), Full> {
        if found.end > self.view.end() - LAST_LITERALS {
            rarely();
            found.end = self.view.end() - LAST_LITERALS;
        }
        self.at = found.end;
        self.matches += 1;
        let limit = MAX_BACKWARD.min(found.start - self.writer.anchor);
        // SAFETY: the match is in the view, and stays after the anchor.
        unsafe {
            found.start -= self.view.equal_before::<SPLIT>(found.start - found.offset, found.start, limit);
            self.writer.sequence(&self.view, found)
        }
    }
}
