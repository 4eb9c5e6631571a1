//! Level 2's finder: a short key finds a match, and a long key looks for a better one.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use super::finder::{Finder, Hashes, Reach};
use super::scan::Scan;
use crate::block::format::{LAST_MATCH_MARGIN, Match, WINDOW};
use crate::block::writer::Overflow;
use crate::raw::{Isa, KEY_READS, KeyHash, Output, View, rarely, with_isa};

const SHORT_KEY: usize = 4;
const LONG_KEY: usize = 7;
const SHORT: usize = 0;
const LONG: usize = 1;
/// Larger tables find little more, and leave the first-level cache.
const MAX_BITS: u32 = 14;

#[derive(Clone, Copy)]
pub(in crate::block) struct DoubleTable<'a> {
    /// The short table, and after it the long one.
    entries: [*mut u16; 2],
    short: KeyHash<2>,
    long: KeyHash<4>,
    tables: PhantomData<&'a mut [u16]>,
}

impl<'a> DoubleTable<'a> {
    /// How many entries two tables of up to `bits` take.
    pub(in crate::block) fn len(bits: u32) -> usize {
        2 << bits.min(MAX_BITS)
    }

    /// # Safety
    /// The first [`Self::len`] entries are initialised.
    pub(in crate::block) unsafe fn new(entries: &'a mut [MaybeUninit<u16>], bits: u32) -> Self {
        let bits = bits.min(MAX_BITS);
        let (short, long) = entries[..Self::len(bits)].split_at_mut(1 << bits);
        Self {
            entries: [short.as_mut_ptr().cast(), long.as_mut_ptr().cast()],
            short: KeyHash::new(SHORT_KEY, bits),
            long: KeyHash::new(LONG_KEY, bits),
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
        unsafe { self.entries[table].add(hash.into()).replace(at as u16) }
    }

    #[inline(always)]
    unsafe fn enter(&mut self, table: usize, hashes: Hashes, at: usize) -> u16 {
        // SAFETY: the caller has prepared this position.
        unsafe { self.replace(table, hashes.get(table, at), at) }
    }

    /// The better of `found` and the match of `start` with the long table's candidate.
    #[inline(always)]
    unsafe fn try_long<R: Reach, const SPLIT: bool>(
        &mut self,
        isa: impl Isa,
        view: &View,
        hashes: Hashes,
        start: usize,
        found: Match,
    ) -> Match {
        // SAFETY: the caller vouches for `start`, with a match's margin after it, and for `R`.
        unsafe {
            let from = R::candidate(view, start, self.enter(LONG, hashes, start));
            if start - from == WINDOW {
                rarely();
                return found;
            }
            let other = Match { start, end: view.long_match_end::<SPLIT>(isa, from, start), offset: start - from };
            let is_better = other.end > found.end + (start - found.start);
            Match {
                start: select_unpredictable(is_better, other.start, found.start),
                end: select_unpredictable(is_better, other.end, found.end),
                offset: select_unpredictable(is_better, other.offset, found.offset),
            }
        }
    }
}

impl Finder for DoubleTable<'_> {
    const PATIENCE: usize = 400;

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
        unsafe { self.enter(SHORT, hashes, at) }
    }

    #[inline(always)]
    unsafe fn pass(&mut self, hashes: Hashes, at: usize) {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.enter(LONG, hashes, at) };
    }

    #[inline(always)]
    unsafe fn exchange_unprepared(&mut self, view: &View, at: usize) -> u16 {
        let key = view.bytes(at, KEY_READS);
        // SAFETY: the caller vouches for the key.
        unsafe {
            self.replace(LONG, self.long.one(key), at);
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
        let first = found.start;
        if first + 1 + LAST_MATCH_MARGIN > view.end() {
            return found;
        }
        // SAFETY: the second position is prepared, and the others are checked.
        unsafe {
            let found = self.try_long::<R, SPLIT>(isa, view, hashes, first, found);
            let found = self.try_long::<R, SPLIT>(isa, view, hashes, first + 1, found);
            self.enter(SHORT, hashes, first + 1);
            if found.end <= hashes.end {
                self.enter(LONG, hashes, first + 2);
                self.enter(LONG, hashes, found.end - 3);
                self.enter(LONG, hashes, found.end - 2);
                self.enter(SHORT, hashes, found.end - 2);
                self.enter(SHORT, hashes, found.end - 1);
                self.enter(LONG, hashes, found.end - 1);
            }
            found
        }
    }
}
