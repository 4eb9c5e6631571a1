//! Level 2: a short key finds a match, and a long key looks for a better one.

use core::ops::Range;

use super::reach::{Reach, Slots, within};
use super::search::{Level, Search};
use super::table::Entry;
use crate::block::format::{LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::Full;
use crate::raw::word::{equal_front, equal_front_16};
use crate::raw::{BASELINE, View, keep_apart, rarely};

const LONG_KEY: usize = 7;
const SHORT_FACTOR: u32 = 0x9E37_79B1;
/// Its low zeros push the byte after the key out of the product.
const LONG_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15 << (64 - 8 * LONG_KEY);
/// The long table is at a fixed distance from the short one, so that one register serves both.
const LONG_START: usize = 1 << Level2::BITS;
/// After this many literals, as a power of two, the step between probes grows by one. That is late,
/// since a sorted column has few matches, and only between neighbours.
const SKIP_SHIFT: u32 = 9;
/// A match from the next position costs a literal, so it must reach this much further.
const LEAST_GAIN: usize = 2;
/// A long match has positions this far apart entered. Its source leaves the window, and then a later copy needs them.
const LONG_MATCH_STRIDE: usize = 256;

#[derive(Clone, Copy)]
pub(crate) struct Level2 {
    /// From a product of either width to an index.
    shift: u32,
}

impl Level2 {
    #[inline(always)]
    fn short_index(self, key: u64) -> usize {
        (key as u32).wrapping_mul(SHORT_FACTOR).wrapping_shr(self.shift) as usize
    }

    #[inline(always)]
    fn long_index(self, key: u64) -> usize {
        LONG_START + (key.wrapping_mul(LONG_FACTOR) >> self.shift) as usize
    }
}

impl Level for Level2 {
    type Entries = [Entry; 2 * LONG_START];
    type Key = ();
    const BITS: u32 = 14;
    const SPARE_BITS: u32 = 2;

    #[inline(always)]
    fn used(bits: u32) -> impl Iterator<Item = Range<usize>> {
        [0..1 << bits, LONG_START..LONG_START + (1 << bits)].into_iter()
    }

    #[inline(always)]
    fn new(bits: u32, (): (), _: i32) -> Self {
        Self { shift: 64 - bits }
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        64 - self.shift
    }

    #[inline(always)]
    unsafe fn enter(self, slots: &Slots, view: &View, at: usize) {
        // SAFETY: the caller vouches for the key, and an index is in its table.
        unsafe {
            let key = view.load64::<false>(at);
            slots.enter(self.short_index(key), at);
            slots.enter(self.long_index(key), at);
        }
    }

    #[inline(always)]
    unsafe fn run<R: Reach>(search: &mut Search<Self>, until: usize, _: usize) -> Result<(), Full> {
        search.in_registers(
            BASELINE,
            #[inline(always)]
            // SAFETY: each position is before the stop, and the caller vouches for `R`.
            move |search| unsafe {
                if R::IS_LONG || R::IS_SPLIT {
                    // As a constant it needs no register.
                    debug_assert!(search.level.bits() == Level2::BITS);
                    search.level.shift = u64::BITS - Level2::BITS;
                }
                while search.at < until {
                    match search.probe::<R>() {
                        Some(found) => search.complete::<R>(found)?,
                        // By a branch, so that the next probe does not wait for the step.
                        None if search.at < search.writer.anchor + (1 << SKIP_SHIFT) => search.at += 1,
                        None => {
                            rarely();
                            keep_apart();
                            search.at += 1 + ((search.at - search.writer.anchor) >> SKIP_SHIFT);
                        }
                    }
                }
                Ok(())
            },
        )
    }
}

/// These need the current position to be before the stop, and `R` to hold for it and the next.
impl Search<'_, Level2> {
    /// Enters the current position, and returns its match.
    #[inline(always)]
    unsafe fn probe<R: Reach>(&self) -> Option<Match> {
        let (view, at) = (&self.view, self.at);
        // SAFETY: the position has 12 bytes, and so has each candidate.
        unsafe {
            let key = view.load64::<false>(at);
            let short = R::exchange(&self.slots, view, self.level.short_index(key), at);
            let long = R::exchange(&self.slots, view, self.level.long_index(key), at);
            if self.word::<R>(short, at, 0) as u32 != key as u32 || R::is_too_far(R::position(short, at), at) {
                return None;
            }
            if self.repeats_long_key::<R>(long, at) {
                return Some(self.measure_long::<R>(long, at));
            }
            Some(self.measure::<R>(short, at))
        }
    }

    /// Takes `found` or a better match, and enters some of the positions that it covers.
    #[inline(always)]
    unsafe fn complete<R: Reach>(&mut self, mut found: Match) -> Result<(), Full> {
        let (view, slots, level) = (self.view, self.slots, self.level);
        let has_sequel = |found: Match| found.end + LAST_MATCH_MARGIN <= view.end();
        // SAFETY: a match with a sequel has 12 bytes after each of its positions.
        unsafe {
            if has_sequel(found) {
                found = self.or_next::<R>(found);
            }
            if found.len() >= 2 * LONG_MATCH_STRIDE {
                rarely();
                let mut at = found.start.max(found.end - WINDOW);
                while at < found.end - LONG_MATCH_STRIDE {
                    slots.enter(level.short_index(view.load64::<false>(at)), at);
                    at += LONG_MATCH_STRIDE;
                }
            }
            if has_sequel(found) {
                for at in [self.at + 2, found.end - 3, found.end - 2] {
                    slots.enter(level.long_index(view.load64::<false>(at)), at);
                }
                // Where a match repeats one record, the next match should be with the last of them.
                let in_last_record = found.offset.saturating_sub(found.start - self.writer.anchor).max(1);
                let at = found.end - in_last_record.min(found.len());
                slots.enter(level.short_index(view.load64::<false>(at)), at);
            }
            if found.start > self.writer.anchor {
                let (from, start) = (found.start - found.offset, found.start);
                found.start -= self.extension_in_word::<R>(from, start).unwrap_or_else(|| self.extension(from, start));
            }
            self.take(found)
        }
    }

    /// Enters the next position, and returns its long match if that beats `found`, which has 12 bytes after it.
    #[inline(always)]
    unsafe fn or_next<R: Reach>(&self, found: Match) -> Match {
        let (view, next) = (&self.view, self.at + 1);
        // SAFETY: the caller's promise, and the last word starts after `next`.
        unsafe {
            let key = view.load64::<false>(next);
            self.slots.enter(self.level.short_index(key), next);
            let candidate = R::exchange(&self.slots, view, self.level.long_index(key), next);
            let from = R::position(candidate, next);
            let last = found.end + LEAST_GAIN - MIN_MATCH;
            let ends_well = within!(R, view.load32(last - (next - from))) == view.load32::<false>(last);
            if ends_well & self.repeats_long_key::<R>(candidate, next) {
                let other = self.measure::<R>(candidate, next);
                if other.end >= found.end + LEAST_GAIN {
                    return other;
                }
            }
        }
        found
    }

    /// The match of `at`, which has 12 bytes, with a candidate whose first 4 repeat it. Most matches are short,
    /// and a word gives its answer sooner than a vector does.
    #[inline(always)]
    unsafe fn measure<R: Reach>(&self, candidate: R::Candidate, at: usize) -> Match {
        let (view, from) = (&self.view, R::position(candidate, at));
        // SAFETY: the caller's promise.
        let end = unsafe {
            match self.word::<R>(candidate, at, MIN_MATCH) ^ view.load64::<false>(at + MIN_MATCH) {
                0 => R::match_end(BASELINE, view, from + LAST_MATCH_MARGIN, at + LAST_MATCH_MARGIN),
                tail => at + MIN_MATCH + equal_front(tail),
            }
        };
        Match { start: at, end, offset: at - from }
    }

    /// The same for one that repeats the long key. Whether it ends within one more word is too hard to guess.
    #[inline(always)]
    unsafe fn measure_long<R: Reach>(&self, candidate: R::Candidate, at: usize) -> Match {
        let (view, offset, mut end) = (&self.view, at - R::position(candidate, at), at + LONG_KEY);
        // SAFETY: the caller's promise, and the two words are checked to be in the view.
        unsafe {
            if end + 16 <= view.end()
                && let Some(there) = within!(R, view.unbroken(end - offset, 16))
            {
                match equal_front_16(there, view.bytes(end, 16)) {
                    Some(len) => return Match { start: at, end: end + len, offset },
                    None => end += 16,
                }
            }
            Match { start: at, end: R::match_end(BASELINE, view, end - offset, end), offset }
        }
    }

    /// The candidate is that of `at`, which has 12 bytes.
    #[inline(always)]
    unsafe fn repeats_long_key<R: Reach>(&self, candidate: R::Candidate, at: usize) -> bool {
        // SAFETY: the caller's promise.
        let difference = unsafe { self.word::<R>(candidate, at, 0) ^ self.view.load64::<false>(at) };
        let is_too_far = R::is_too_far(R::position(candidate, at), at);
        (difference << (64 - 8 * LONG_KEY) | u64::from(is_too_far)) == 0
    }
}
