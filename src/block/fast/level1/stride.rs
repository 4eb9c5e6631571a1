//! Level 1's loop for data whose matches all have one short offset: sorted columns, runs and pixels.
//!
//! It compares 64 bytes at a time with those one stride earlier, and each run of four or more equal ones is a
//! match. No sequence waits for the one before it.

use super::Level1;
use crate::block::fast::reach::{Reach, Settled};
use crate::block::fast::search::Search;
use crate::block::format::{MIN_MATCH, Match};
use crate::block::writer::Full;
use crate::raw::{BASELINE, Isa, rarely, with_isa};

const SPAN: usize = 64;
/// The bytes of a span of which it shows whether a match covers them.
const MIDDLE: usize = SPAN - 2 * MIN_MATCH;
/// The widest records that are tried.
const LONGEST_STRIDE: usize = 32;
/// How much input a stride is judged by beforehand, and then again and again.
const FIRST_SAMPLE: usize = 4 * SPAN;
pub(super) const SAMPLE: usize = 16 * SPAN;

/// What some input came to.
#[derive(Clone, Copy)]
pub(super) struct Yield {
    pub(super) input: usize,
    pub(super) output: usize,
}

impl Yield {
    /// Whether this writes less for a byte than `percent` of what `other` does.
    #[inline(always)]
    fn is_below(self, percent: u64, other: Self) -> bool {
        let product = |a: usize, b: usize| a as u64 * b as u64;
        product(self.output, other.input) < product(other.output, self.input) / 100 * percent
    }
}

/// The first bytes of all groups of four equal ones.
#[inline(always)]
fn fours(equal: u64) -> u64 {
    let twos = equal & equal >> 1;
    twos & twos >> 2
}

impl Search<'_, Level1> {
    /// An offset that would have done as well as the table has for the last stretch: that of its last match, or 1.
    #[inline(always)]
    pub(super) fn better_stride(&self, stretch: Yield) -> Option<usize> {
        // SAFETY: a match ends here.
        let last = unsafe { self.view.load32::<false>(self.at - MIN_MATCH) };
        let ends_in_run = last == last.rotate_left(8);
        // Runs go on whatever the table finds, so they need a clear lead.
        let shortest = if self.level.pace.is_hasty() { MIN_MATCH } else { 1 };
        let is_better = |&stride: &usize| {
            (shortest..=LONGEST_STRIDE).contains(&stride)
                && self.estimate(stride, stretch.input).is_below(if stride == 1 { 85 } else { 104 }, stretch)
        };
        [self.level.last_offset, ends_in_run.into()].into_iter().find(is_better)
    }

    /// What a sample of the last `len` bytes would come to: its literals, and three bytes for each match.
    #[inline(never)]
    fn estimate(&self, stride: usize, len: usize) -> Yield {
        assert!(stride <= len && len <= self.at - self.view.start());
        let spans = (len - stride).min(FIRST_SAMPLE) / SPAN;
        let count = |bits: u64| (bits >> MIN_MATCH << (SPAN - MIDDLE)).count_ones() as usize;
        let output = |span: usize| {
            // SAFETY: just checked.
            let fours = fours(unsafe { self.equal_bits(BASELINE, self.at - span * SPAN, stride) });
            count(!(fours | fours << 1 | fours << 2 | fours << 3)) + 3 * count(fours & !(fours << 1))
        };
        Yield { input: spans * MIDDLE, output: (1..=spans).map(output).sum() }
    }

    /// A bit for each byte of the span at `at`, set if that repeats the byte a stride before it.
    ///
    /// # Safety
    /// The span and the stride before it are in the block.
    #[inline(always)]
    unsafe fn equal_bits(&self, isa: impl Isa, at: usize, stride: usize) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { isa.equal_bits_64(self.view.bytes(at - stride, SPAN), self.view.bytes(at, SPAN)) }
    }

    /// Writes matches at this offset for as long as the data stays of the kind for which the table gave `usual`.
    pub(super) fn at_one_offset(&mut self, stride: usize, usual: Yield) -> Result<(), Full> {
        assert!(self.at == self.writer.anchor && self.at >= self.view.start() + stride);
        // A table does better as it fills, which for runs only another trial can show.
        let until = if stride == 1 { self.at.saturating_add(self.at - self.view.start()) } else { usize::MAX };
        with_isa!(|isa| self.in_registers(
            isa,
            #[inline(always)]
            move |search| {
                while search.at < until {
                    let (start, room) = (search.at, search.writer.room());
                    // SAFETY: the stride is in the block, as was just checked.
                    if !unsafe { search.take_sample(isa, stride) }? {
                        break;
                    }
                    let sample = Yield { input: search.at - start, output: room - search.writer.room() };
                    // SAFETY: a whole sample lies behind.
                    let equal_at = |stride| unsafe { search.equal_bits(isa, search.at - SPAN, stride) }.count_ones();
                    if !sample.is_below(if stride == 1 { 100 } else { 150 }, usual)
                        || (stride > 1 && equal_at(stride / 2) > equal_at(stride) + 2)
                    {
                        break;
                    }
                }
                Ok(())
            },
        ))
    }

    /// Moves on by a sample or more. Returns false if the block or the matches end, or if the table has a better one.
    #[inline(always)]
    unsafe fn take_sample(&mut self, isa: impl Isa, stride: usize) -> Result<bool, Full> {
        let (mut span, end, roomy_end) = (self.at, self.at + SAMPLE, self.writer.roomy_end());
        while self.at < end {
            if span + SPAN > self.stop() || span - self.at >= SPAN {
                return Ok(false);
            }
            // SAFETY: the span is before the stop.
            unsafe {
                let (at, key) = (self.at, self.key(self.at));
                let index = self.level.slot(key).index;
                if stride > 1 && self.has_recurred(key, index) {
                    return Ok(false);
                }
                span = self.take_span(isa, span, stride, span + SPAN <= roomy_end)?;
                // A position that the other loop has yet to probe must not be its own candidate.
                if self.at > at {
                    self.slots.enter(index, at);
                }
            }
        }
        Ok(true)
    }

    /// Writes the matches that end in the span, and returns where the next span starts.
    ///
    /// # Safety
    /// The span starts less than its length after the anchor, and ends by the stop. If it `is_roomy`, also by the writer's roomy end.
    #[inline(always)]
    unsafe fn take_span(&mut self, isa: impl Isa, span: usize, offset: usize, is_roomy: bool) -> Result<usize, Full> {
        // SAFETY: each match lies in the span, or starts there and is measured.
        unsafe {
            let equal = self.equal_bits(isa, span, offset);
            if equal == u64::MAX {
                let end = self.view.long_match_end::<false>(isa, span + SPAN - offset, span + SPAN);
                self.take(Match { start: span, end, offset })?;
                return Ok(self.at);
            }
            let fours = fours(equal);
            let (mut starts, mut ends) = (fours & !(fours << 1), fours << MIN_MATCH & !equal);
            let first = |starts: u64, ends: u64| {
                let [start, end] = [starts, ends].map(|bits| span + bits.trailing_zeros() as usize);
                Match { start, end, offset }
            };
            if is_roomy {
                while ends != 0 && first(starts, ends).start - self.writer.anchor <= 8 {
                    self.writer.few_literals(&self.view, first(starts, ends));
                    (starts, ends) = (starts & starts.wrapping_sub(1), ends & (ends - 1));
                }
            }
            while ends != 0 {
                rarely();
                self.writer.sequence(&self.view, first(starts, ends))?;
                (starts, ends) = (starts & starts.wrapping_sub(1), ends & (ends - 1));
            }
            self.at = self.writer.anchor;
            Ok(span + SPAN - equal.leading_ones() as usize)
        }
    }

    /// Whether the table knows `key`, the current position's 8 bytes, from earlier in the block.
    /// In a sorted column it never does.
    ///
    /// # Safety
    /// The position is before the stop.
    #[inline(always)]
    unsafe fn has_recurred(&self, key: u64, index: usize) -> bool {
        // SAFETY: the caller's promise, and the candidate is in the block.
        unsafe {
            let from = Settled::position(Settled::candidate(&self.slots, &self.view, index.into(), self.at), self.at);
            self.key(from.max(self.view.start())) == key
        }
    }
}
