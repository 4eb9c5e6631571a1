//! Level 1's finder: one table, with one position per hash.

use core::ops::Range;

use super::finder::{Entry, Finder, Table};
use super::key::KeyChoice;
use crate::block::format::WINDOW;
use crate::raw::{KEY_READS, KeyHash, View};

#[derive(Clone, Copy)]
pub(crate) struct SingleTable {
    pub(super) hash: KeyHash<true>,
}

impl SingleTable {
    /// # Safety
    /// The position has a key.
    #[inline(always)]
    pub(super) unsafe fn index(self, view: &View, at: usize) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.hash.one(view.bytes(at, KEY_READS)) }
    }

    /// With the shortest key, entering a match's second position displaces better candidates.
    #[inline(always)]
    pub(super) fn enters_second(self) -> bool {
        self.hash.without_tail().is_none()
    }
}

impl Finder for SingleTable {
    type Entries = [Entry; 1 << Self::BITS];
    const BITS: u32 = 13;
    const SPARE_BITS: u32 = 3;
    const UNDERLAY_LIFE: usize = 4 << 10;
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
    unsafe fn enter(self, table: &Table, view: &View, at: usize) {
        // SAFETY: the caller vouches for the key, and a hash has as many bits as the table.
        unsafe { table.enter(self.index(view, at), at) }
    }
}
