//! Level 2's finder: a short key finds a match, and a long key looks for a better one.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::finder::{Entry, Finder, Table};
use super::hashes::{Ahead, GROUP, Hashes, OnDemand, ROOM};
use super::key::KeyChoice;
use super::reach::{Reach, within};
use crate::block::format::{LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::raw::{Isa, KEY_READS, KeyHash, View, rarely};

const SHORT_KEY: usize = 4;
const LONG_KEY: usize = 6;
/// The long table is at a fixed distance from the short one, so that one register serves both.
const LONG_START: usize = 1 << (DoubleTable::BITS - 1);
/// A long match has positions this far apart entered. Its source leaves the window, and then a later copy needs them.
const LONG_MATCH_STRIDE: usize = 256;
const LONG_ROW: usize = ROOM / 2;

#[derive(Clone, Copy)]
pub(crate) struct DoubleTable {
    short: KeyHash<false>,
    /// Of 16 bits, and what takes those to the long table's once they are mixed.
    long: KeyHash<true>,
    long_shift: u32,
    /// What the long table had for the position last exchanged.
    last_long: u16,
}

impl DoubleTable {
    #[inline(always)]
    unsafe fn exchange_short<R: Reach>(&self, table: &Table, view: &View, hashes: impl Hashes, at: usize) -> u16 {
        // SAFETY: the caller vouches for the position, and a hash has as many bits as its table.
        unsafe { table.exchange::<R>(hashes.get(view, self.short, 0, at), at) }
    }

    #[inline(always)]
    unsafe fn exchange_long<R: Reach, H: Hashes>(&self, table: &Table, view: &View, hashes: H, at: usize) -> u16 {
        // SAFETY: as above.
        unsafe {
            let hash = hashes.get(view, self.long, LONG_ROW, at);
            table.exchange::<R>(LONG_START + if H::ARE_AHEAD { hash } else { self.long_index(hash as u16).into() }, at)
        }
    }

    /// The key's last two bytes are only added to its hash. To drop a bit of that would crowd columns of numbers.
    #[inline(always)]
    fn long_index(&self, hash: u16) -> u16 {
        hash.wrapping_mul(0x9E37) >> self.long_shift
    }

    /// Whether `from` is a usable candidate for `at` with the same long key.
    #[inline(always)]
    unsafe fn repeats_long_key<R: Reach>(view: &View, from: usize, at: usize) -> bool {
        // SAFETY: the caller vouches for 8 bytes at both.
        let difference = unsafe { within!(R, view.load64(from)) ^ view.load64::<false>(at) };
        (difference << (64 - 8 * LONG_KEY) | (at - from) as u64 & WINDOW as u64) == 0
    }
}

impl Finder for DoubleTable {
    type Entries = [Entry; LONG_START + (1 << Self::BITS)];
    /// Those of the long table. The short one has a bit fewer.
    const BITS: u32 = 15;
    const SPARE_BITS: u32 = 2;
    const UNDERLAY_LIFE: usize = 16 << 10;
    const CHUNK: usize = LONG_ROW - GROUP;
    /// A sorted column has few matches, and only between neighbours.
    const SKIP_SHIFT: u32 = 9;
    const IS_SINGLE: bool = false;
    const DICTIONARY_SPAN: usize = WINDOW;

    #[inline(always)]
    fn used(bits: u32) -> [Range<usize>; 2] {
        [0..1 << (bits - 1), LONG_START..LONG_START + (1 << bits)]
    }

    #[inline(always)]
    fn new(bits: u32, _: KeyChoice) -> Self {
        Self {
            short: KeyHash::new(SHORT_KEY, bits - 1),
            long: KeyHash::new(LONG_KEY, 16),
            long_shift: 16 - bits,
            last_long: 0,
        }
    }

    #[inline(always)]
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Ahead) {
        let keys = view.bytes(hashes.first, hashes.count() - 1 + KEY_READS);
        // SAFETY: the caller vouches for the keys, and a row holds a chunk.
        unsafe {
            self.short.many(isa, keys, hashes.address(0, hashes.first), hashes.count());
            let row = hashes.address(LONG_ROW, hashes.first);
            self.long.many(isa, keys, row, hashes.count());
            core::slice::from_raw_parts_mut(row, hashes.count())
                .iter_mut()
                .for_each(|hash| *hash = self.long_index(*hash));
        }
    }

    #[inline(always)]
    unsafe fn exchange<R: Reach>(&mut self, table: &Table, view: &View, hashes: impl Hashes, at: usize) -> u16 {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            self.last_long = self.exchange_long::<R, _>(table, view, hashes, at);
            self.exchange_short::<R>(table, view, hashes, at)
        }
    }

    #[inline(always)]
    unsafe fn prefer<R: Reach>(&self, view: &View, at: usize, from: usize) -> usize {
        let other = R::candidate(view, at, self.last_long);
        // SAFETY: the caller vouches for the key at `at`, and for `R`.
        select_unpredictable(unsafe { Self::repeats_long_key::<R>(view, other, at) }, other, from)
    }

    #[inline(always)]
    unsafe fn settle<R: Reach, H: Hashes>(
        &mut self,
        isa: impl Isa,
        table: &Table,
        view: &View,
        hashes: H,
        found: Match,
    ) -> Match {
        let (second, mut found) = (found.start + 1, found);
        // SAFETY: the second position has its hashes, and `R` holds for it. The others are checked.
        unsafe {
            let from = R::candidate(view, second, self.exchange_long::<R, _>(table, view, hashes, second));
            self.exchange_short::<R>(table, view, hashes, second);
            if found.end + LAST_MATCH_MARGIN > view.end() {
                rarely();
                return found;
            }
            // A match from the next position is worth a literal if it goes further.
            let last = found.end + 1 - MIN_MATCH;
            let goes_further = within!(R, view.load32(last - (second - from))) == view.load32::<false>(last);
            if goes_further & Self::repeats_long_key::<R>(view, from, second) {
                let end = within!(R, view.match_end(isa, from + LONG_KEY, second + LONG_KEY));
                if end > found.end {
                    found = Match { start: second, end, offset: second - from };
                }
            }
            if found.len() >= 2 * LONG_MATCH_STRIDE {
                rarely();
                for at in
                    (found.start.max(found.end - WINDOW)..found.end - LONG_MATCH_STRIDE).step_by(LONG_MATCH_STRIDE)
                {
                    self.exchange_short::<R>(table, view, OnDemand { end: found.end }, at);
                }
            }
            if found.end <= hashes.end() {
                for at in [second + 1, found.end - 3, found.end - 2, found.end - 1] {
                    self.exchange_long::<R, _>(table, view, hashes, at);
                }
            }
        }
        found
    }
}
