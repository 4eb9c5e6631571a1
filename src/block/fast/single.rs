//! Level 1's finder: one table, with one position per hash.

use core::ops::Range;

use super::finder::{Entry, Finder, Table};
use super::hashes::{Ahead, GROUP, Hashes, ROOM};
use super::key::KeyChoice;
use super::reach::Reach;
use crate::block::format::{Match, WINDOW};
use crate::raw::{Isa, KEY_READS, KeyHash, View};

#[derive(Clone, Copy)]
pub(crate) struct SingleTable {
    hash: KeyHash<true>,
}

impl SingleTable {
    /// With the shortest key, entering a match's second position displaces better candidates.
    #[inline(always)]
    fn enters_second(&self) -> bool {
        self.hash.without_tail().is_none()
    }
}

impl Finder for SingleTable {
    type Entries = [Entry; 1 << Self::BITS];
    const BITS: u32 = 13;
    const SPARE_BITS: u32 = 3;
    const UNDERLAY_LIFE: usize = 4 << 10;
    const CHUNK: usize = ROOM - GROUP;
    const SKIP_SHIFT: u32 = 6;
    const IS_SINGLE: bool = true;
    /// Positions then do not wrap while it is an underlay. Older ones would mostly be displaced anyway.
    const DICTIONARY_SPAN: usize = WINDOW - 1 - Self::UNDERLAY_LIFE;

    #[inline(always)]
    fn used(bits: u32) -> [Range<usize>; 2] {
        [0..1 << bits, 0..0]
    }

    #[inline(always)]
    fn new(bits: u32, key: KeyChoice) -> Self {
        Self { hash: KeyHash::new(key.len(), bits) }
    }

    #[inline(always)]
    #[cfg(avx2_path)]
    fn single_hash(&self) -> Option<KeyHash<true>> {
        Some(self.hash)
    }

    #[inline(always)]
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Ahead) {
        let keys = view.bytes(hashes.first, hashes.count() - 1 + KEY_READS);
        let row = hashes.address(0, hashes.first);
        // SAFETY: the caller vouches for the keys, and a row holds a chunk.
        unsafe {
            match self.hash.without_tail() {
                Some(hash) => hash.many(isa, keys, row, hashes.count()),
                None => self.hash.many(isa, keys, row, hashes.count()),
            }
        }
    }

    #[inline(always)]
    unsafe fn exchange<R: Reach>(&mut self, table: &Table, view: &View, hashes: impl Hashes, at: usize) -> u16 {
        // SAFETY: the caller vouches for the position, and a hash has as many bits as the table.
        unsafe { table.exchange::<R>(hashes.get(view, self.hash, 0, at), at) }
    }

    #[inline(always)]
    unsafe fn settle<R: Reach, H: Hashes>(
        &mut self,
        _: impl Isa,
        table: &Table,
        view: &View,
        hashes: H,
        found: Match,
    ) -> Match {
        // SAFETY: the second position has a hash, and the other is checked.
        unsafe {
            if H::ARE_AHEAD && self.enters_second() {
                self.exchange::<R>(table, view, hashes, found.start + 1);
            }
            if found.end <= hashes.end() {
                self.exchange::<R>(table, view, hashes, found.end - 2);
            }
        }
        found
    }
}
