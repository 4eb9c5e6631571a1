//! Level 1's finder: one table, with one position per hash.

use core::marker::PhantomData;

use super::Table;
use super::finder::{Finder, Hashes, Reach};
use super::key::{KeyChoice, Yield};
use super::scan::{FIRST_REVIEW, SKIP_SHIFT};
use crate::block::format::Match;
use crate::raw::{Isa, KEY_READS, KeyHash, View};

#[derive(Clone, Copy)]
pub(super) struct SingleTable<'a> {
    entries: *mut u16,
    bits: u32,
    key: KeyChoice,
    is_accelerated: bool,
    hash: KeyHash<3>,
    table: PhantomData<&'a mut Table>,
}

impl<'a> SingleTable<'a> {
    /// # Safety
    /// The table has `1 << bits` entries or more, and that many are initialised.
    pub(super) unsafe fn new(table: &'a mut Table, bits: u32, key: KeyChoice) -> Self {
        Self {
            entries: table.as_mut_ptr().cast(),
            bits,
            key,
            is_accelerated: false,
            hash: KeyHash::new(key.len(), bits),
            table: PhantomData,
        }
    }

    pub(super) fn with_step(self, step: usize) -> Self {
        Self { is_accelerated: step > 1, ..self }
    }

    pub(super) fn key(&self) -> KeyChoice {
        self.key
    }

    /// Enters one position in `stride` from the start of the block up to `end`.
    pub(super) fn index(&mut self, view: &View, end: usize, stride: usize) {
        for at in (view.start()..end.min(view.end() + 1 - KEY_READS)).step_by(stride) {
            // SAFETY: the key is in the block.
            unsafe { self.exchange_unprepared(view, at) };
        }
    }

    /// With the shortest key, entering a match's second position displaces better candidates.
    /// With an acceleration it is not worth the time.
    #[inline(always)]
    fn enters_second(&self) -> bool {
        self.key.len() > 4 && !self.is_accelerated
    }

    #[inline(always)]
    unsafe fn replace(&mut self, hash: u16, at: usize) -> u16 {
        debug_assert!(u32::from(hash) >> self.bits == 0);
        // SAFETY: the hash has as many bits as the table's initialised part.
        unsafe { self.entries.add(hash.into()).replace(at as u16) }
    }
}

impl Finder for SingleTable<'_> {
    const IS_LEVEL_1: bool = true;

    #[inline(always)]
    fn patience(&self) -> usize {
        if self.key.is_barren() { 16 } else { 112 }
    }

    /// It starts where a search that had skipped all along would be by now.
    #[inline(always)]
    fn stride(_: usize, misses: usize) -> usize {
        5 + (misses >> SKIP_SHIFT)
    }

    fn review(&mut self, view: &View, at: usize, stretch: Yield) {
        let (old_len, is_first) = (self.key.len(), at - view.start() < 2 * FIRST_REVIEW);
        self.key.review(stretch, is_first);
        if self.key.len() != old_len {
            self.hash = KeyHash::new(self.key.len(), self.bits);
            // Where nothing matched, the time is better saved.
            if is_first && stretch.size_percent() < 99 {
                self.index(view, at, 1);
            }
        }
    }

    #[inline(always)]
    #[cfg(avx2_path)]
    fn as_single_table(&self) -> Option<(*mut u16, bool)> {
        Some((self.entries, self.enters_second()))
    }

    #[inline(always)]
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Hashes) {
        let keys = view.bytes(hashes.first, hashes.count() - 1 + KEY_READS);
        let row = hashes.address(0, hashes.first);
        // SAFETY: the caller vouches for the keys, and a row holds a chunk.
        unsafe {
            match self.hash.narrow::<2>() {
                Some(hash) => hash.many(isa, keys, row, hashes.count()),
                None => self.hash.many(isa, keys, row, hashes.count()),
            }
        }
    }

    #[inline(always)]
    unsafe fn exchange(&mut self, hashes: Hashes, at: usize) -> u16 {
        // SAFETY: the caller has prepared this position.
        unsafe { self.replace(hashes.get(0, at), at) }
    }

    #[inline(always)]
    unsafe fn exchange_unprepared(&mut self, view: &View, at: usize) -> u16 {
        // SAFETY: the caller vouches for the key.
        unsafe { self.replace(self.hash.one(view.bytes(at, KEY_READS)), at) }
    }

    #[inline(always)]
    unsafe fn settle<R: Reach, const SPLIT: bool>(
        &mut self,
        _: impl Isa,
        _: &View,
        hashes: Hashes,
        found: Match,
    ) -> Match {
        // SAFETY: the second position is prepared, and the other is checked.
        unsafe {
            if self.enters_second() {
                self.exchange(hashes, found.start + 1);
            }
            if found.end <= hashes.end {
                self.exchange(hashes, found.end - 2);
            }
        }
        found
    }
}
