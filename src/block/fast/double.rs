//! Level 2's finder: a short key finds a match, and a long key looks for a better one.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::finder::{Finder, Hashes, Reach};
use super::scan::Scan;
use crate::block::format::{LAST_MATCH_MARGIN, MIN_MATCH, Match, WINDOW};
use crate::block::writer::Overflow;
use crate::raw::{Isa, KEY_READS, KeyHash, Output, View, rarely, with_isa};

const SHORT_KEY: usize = 4;
const LONG_KEY: usize = 6;
const SHORT: usize = 0;
const LONG: usize = 1;
/// The long table is at a fixed distance from the short one, so that one register serves both.
const LONG_START: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(in crate::block) struct DoubleTable<'a> {
    entries: *mut u16,
    short: KeyHash<2>,
    long: KeyHash<3>,
    /// What the long table had for the position last exchanged.
    last_long: u16,
    tables: PhantomData<&'a mut [u16]>,
}

impl<'a> DoubleTable<'a> {
    /// The entries that are in use, if the long table has `bits` and the short one a bit fewer.
    pub(in crate::block) fn used(bits: u32) -> [Range<usize>; 2] {
        [0..1 << (bits - 1), LONG_START..LONG_START + (1 << bits)]
    }

    /// # Safety
    /// The entries that are [`Self::used`] are initialised.
    pub(in crate::block) unsafe fn new(entries: &'a mut [MaybeUninit<u16>], bits: u32) -> Self {
        assert!(1 << (bits - 1) <= LONG_START && LONG_START + (1 << bits) <= entries.len());
        Self {
            entries: entries.as_mut_ptr().cast(),
            short: KeyHash::new(SHORT_KEY, bits - 1),
            long: KeyHash::new(LONG_KEY, bits),
            last_long: 0,
            tables: PhantomData,
        }
    }

    /// Enters every position of the block.
    pub(in crate::block) fn index(&mut self, view: &View) {
        for at in view.start()..view.end() + 1 - KEY_READS {
            // SAFETY: the key is in the block.
            unsafe { self.exchange_unprepared(view, at) };
        }
    }

    /// # Safety
    /// The view starts at `WINDOW` or later. If `fresh`, it starts right there and all entries are 0.
    pub(in crate::block) unsafe fn compress(
        mut self,
        view: View,
        output: &mut Output,
        overflow: Overflow,
        fresh: bool,
    ) -> Option<usize> {
        let scan = Scan { view, overflow, step: 1, fresh };
        // SAFETY: the caller's promise is passed on.
        with_isa!(|isa| unsafe { scan.run(isa, &mut self, output) })
    }

    #[inline(always)]
    unsafe fn replace(&mut self, table: usize, hash: u16, at: usize) -> u16 {
        // SAFETY: the hash has as many bits as the table.
        unsafe { self.entries.add(table * LONG_START + usize::from(hash)).replace(at as u16) }
    }

    #[inline(always)]
    unsafe fn enter(&mut self, table: usize, hashes: Hashes, at: usize) -> u16 {
        // SAFETY: the caller has prepared this position.
        unsafe { self.replace(table, hashes.get(table, at), at) }
    }

    /// Whether `from` is a usable candidate for `at` with the same long key.
    #[inline(always)]
    unsafe fn repeats_long_key<const SPLIT: bool>(view: &View, from: usize, at: usize) -> bool {
        // SAFETY: the caller vouches for 8 bytes at both.
        let difference = unsafe { view.load64::<SPLIT>(from) ^ view.load64::<false>(at) };
        (difference << (64 - 8 * LONG_KEY) | (at - from) as u64 & WINDOW as u64) == 0
    }
}

impl Finder for DoubleTable<'_> {
    #[inline(always)]
    fn patience(&self) -> usize {
        512
    }

    /// It grows slowly at first, since a sorted column has few matches, and only between neighbours.
    #[inline(always)]
    fn stride(literals: usize, misses: usize) -> usize {
        (literals >> 9) + misses.saturating_sub(384) / 2
    }

    #[inline(always)]
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Hashes) {
        let keys = view.bytes(hashes.first, hashes.count() - 1 + KEY_READS);
        // SAFETY: the caller vouches for the keys, and a row holds a chunk.
        unsafe {
            self.short.many(isa, keys, hashes.address(SHORT, hashes.first), hashes.count());
            self.long.many(isa, keys, hashes.address(LONG, hashes.first), hashes.count());
        }
    }

    #[inline(always)]
    unsafe fn exchange(&mut self, hashes: Hashes, at: usize) -> u16 {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            self.last_long = self.enter(LONG, hashes, at);
            self.enter(SHORT, hashes, at)
        }
    }

    #[inline(always)]
    unsafe fn prefer<R: Reach, const SPLIT: bool>(&self, view: &View, at: usize, from: usize) -> usize {
        let other = R::candidate(view, at, self.last_long);
        // SAFETY: the caller vouches for the key at `at`, and for `R`.
        select_unpredictable(unsafe { Self::repeats_long_key::<SPLIT>(view, other, at) }, other, from)
    }

    #[inline(always)]
    unsafe fn exchange_unprepared(&mut self, view: &View, at: usize) -> u16 {
        let key = view.bytes(at, KEY_READS);
        // SAFETY: the caller vouches for the key.
        unsafe {
            self.last_long = self.replace(LONG, self.long.one(key), at);
            self.replace(SHORT, self.short.one(key), at)
        }
    }

    #[inline(always)]
    unsafe fn settle<R: Reach, const SPLIT: bool>(
        &mut self,
        isa: impl Isa,
        view: &View,
        hashes: Hashes,
        found: Match,
    ) -> Match {
        let (second, mut found) = (found.start + 1, found);
        // SAFETY: the second position is prepared and `R` holds for it. The others are checked.
        unsafe {
            let from = R::candidate(view, second, self.enter(LONG, hashes, second));
            self.enter(SHORT, hashes, second);
            if found.end + LAST_MATCH_MARGIN > view.end() {
                rarely();
                return found;
            }
            // A match from the next position is worth a literal if it goes further.
            let last = found.end + 1 - MIN_MATCH;
            let goes_further = view.load32::<SPLIT>(last - (second - from)) == view.load32::<false>(last);
            if goes_further & Self::repeats_long_key::<SPLIT>(view, from, second) {
                let end = view.match_end::<SPLIT>(isa, from + LONG_KEY, second + LONG_KEY);
                if end > found.end {
                    found = Match { start: second, end, offset: second - from };
                }
            }
            if found.end <= hashes.end {
                for at in [second + 1, found.end - 3, found.end - 2, found.end - 1] {
                    self.enter(LONG, hashes, at);
                }
            }
        }
        found
    }
}
