//! Level 2: a short key finds a match, and a long key looks for a better one.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::finder::{Entry, Finder, Table};
use super::key::KeyChoice;
use super::reach::{Reach, within};
use super::search::{Greedy, MAX_BACKWARD, Search};
use crate::block::format::{LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::Full;
use crate::raw::{Isa, View, rarely};

const LONG_KEY: usize = 7;
const SHORT_FACTOR: u32 = 0x9E37_79B1;
/// Its low zeros push the byte after the key out of the product.
const LONG_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15 << (64 - 8 * LONG_KEY);
/// The long table is at a fixed distance from the short one, so that one register serves both.
const LONG_START: usize = 1 << DoubleTable::BITS;
/// After this many literals, as a power of two, the step between probes grows by one. That is late,
/// since a sorted column has few matches, and only between neighbours.
const SKIP_SHIFT: u32 = 9;
/// A match from the next position costs a literal, so it must reach this much further.
const LEAST_GAIN: usize = 2;
/// A long match has positions this far apart entered. Its source leaves the window, and then a later copy needs them.
const LONG_MATCH_STRIDE: usize = 256;

#[derive(Clone, Copy)]
pub(crate) struct DoubleTable {
    /// From a product of either width to an index.
    shift: u32,
}

impl DoubleTable {
    #[inline(always)]
    fn short_index(self, key: u64) -> usize {
        (key as u32).wrapping_mul(SHORT_FACTOR).wrapping_shr(self.shift) as usize
    }

    #[inline(always)]
    fn long_index(self, key: u64) -> usize {
        LONG_START + (key.wrapping_mul(LONG_FACTOR) >> self.shift) as usize
    }
}

impl Finder for DoubleTable {
    type Entries = [Entry; 2 * LONG_START];
    const BITS: u32 = 14;
    const SPARE_BITS: u32 = 2;
    const UNDERLAY_LIFE: usize = 16 << 10;
    const DICTIONARY_SPAN: usize = WINDOW - 1;

    #[inline(always)]
    fn used(bits: u32) -> [Range<usize>; 2] {
        [0..1 << bits, LONG_START..LONG_START + (1 << bits)]
    }

    #[inline(always)]
    fn new(bits: u32, _: KeyChoice) -> Self {
        Self { shift: 64 - bits }
    }

    #[inline(always)]
    unsafe fn enter(self, table: &Table, view: &View, at: usize) {
        // SAFETY: the caller vouches for the key, and an index is in its table.
        unsafe {
            let key = view.load64::<false>(at);
            table.enter(self.short_index(key), at);
            table.enter(self.long_index(key), at);
        }
    }
}

impl Greedy for DoubleTable {
    #[inline(always)]
    unsafe fn plain<R: Reach, I: Isa>(search: &mut Search<Self>, isa: I, until: usize) -> Result<(), Full> {
        search.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: each position is before the stop, and the caller vouches for `R`.
            move |search| unsafe {
                while search.at < until {
                    match search.probe::<R>(isa) {
                        Some(found) => search.complete::<R>(isa, found)?,
                        None => search.at += 1 + ((search.at - search.writer.anchor) >> SKIP_SHIFT),
                    }
                }
                Ok(())
            },
        )
    }
}

/// These need the current position to be before the stop, and `R` to hold for it and the next.
impl Search<'_, DoubleTable> {
    /// Enters the current position, and returns its match.
    #[inline(always)]
    unsafe fn probe<R: Reach>(&self, isa: impl Isa) -> Option<Match> {
        let (view, at) = (&self.view, self.at);
        // SAFETY: the position has 12 bytes, and so has each candidate.
        unsafe {
            let key = view.load64::<false>(at);
            let short = R::candidate(view, at, self.table.exchange::<R>(self.finder.short_index(key), at));
            let long = self.table.exchange::<R>(self.finder.long_index(key), at);
            if R::word(view, short) as u32 != key as u32 || is_too_far::<R>(short, at) {
                return None;
            }
            let long = R::candidate(view, at, long);
            let from = select_unpredictable(self.repeats_long_key::<R>(long, at), long, short);
            Some(self.measure::<R>(isa, from))
        }
    }

    /// Takes `found` or a better match, and enters some of the positions that it covers.
    #[inline(always)]
    unsafe fn complete<R: Reach>(&mut self, isa: impl Isa, mut found: Match) -> Result<(), Full> {
        let (view, table, finder) = (self.view, self.table, self.finder);
        let has_sequel = |found: Match| found.end + LAST_MATCH_MARGIN <= view.end();
        // SAFETY: a match with a sequel has 12 bytes after each of its positions.
        unsafe {
            if has_sequel(found) {
                found = self.or_next::<R>(isa, found);
            }
            if found.len() >= 2 * LONG_MATCH_STRIDE {
                rarely();
                let mut at = found.start.max(found.end - WINDOW);
                while at < found.end - LONG_MATCH_STRIDE {
                    table.enter(finder.short_index(view.load64::<false>(at)), at);
                    at += LONG_MATCH_STRIDE;
                }
            }
            if has_sequel(found) {
                for at in [self.at + 2, found.end - 3, found.end - 2, found.end - 1] {
                    table.enter(finder.long_index(view.load64::<false>(at)), at);
                }
            }
            if found.start > self.writer.anchor {
                let (from, limit) = (found.start - found.offset, found.start - self.writer.anchor);
                found.start -= match within!(R, view.equal_before(from, found.start, limit)) {
                    8 => {
                        rarely();
                        view.equal_far_before(isa, from, found.start, limit.min(MAX_BACKWARD))
                    }
                    len => len,
                };
            }
            self.take(found)
        }
    }

    /// Enters the next position, and returns its long match if that beats `found`, which has 12 bytes after it.
    #[inline(always)]
    unsafe fn or_next<R: Reach>(&self, isa: impl Isa, found: Match) -> Match {
        let (view, next) = (&self.view, self.at + 1);
        // SAFETY: the caller's promise, and the last word starts after `next`.
        unsafe {
            let key = view.load64::<false>(next);
            self.table.enter(self.finder.short_index(key), next);
            let from = R::candidate(view, next, self.table.exchange::<R>(self.finder.long_index(key), next));
            let last = found.end + LEAST_GAIN - MIN_MATCH;
            let ends_well = within!(R, view.load32(last - (next - from))) == view.load32::<false>(last);
            if ends_well & self.repeats_long_key::<R>(from, next) {
                let other = Self { at: next, ..*self }.measure::<R>(isa, from);
                if other.end >= found.end + LEAST_GAIN {
                    return other;
                }
            }
        }
        found
    }

    /// `from` is a candidate for `at`, which has 12 bytes.
    #[inline(always)]
    unsafe fn repeats_long_key<R: Reach>(&self, from: usize, at: usize) -> bool {
        // SAFETY: the caller's promise.
        let difference = unsafe { R::word(&self.view, from) ^ self.view.load64::<false>(at) };
        (difference << (64 - 8 * LONG_KEY) | u64::from(is_too_far::<R>(from, at))) == 0
    }
}

/// At this level a dictionary may fill the window, so an underlay too can name a place that is out of reach.
#[inline(always)]
fn is_too_far<R: Reach>(from: usize, at: usize) -> bool {
    (R::MAY_WRAP || R::HAS_UNDERLAY) && (at - from) & WINDOW != 0
}
