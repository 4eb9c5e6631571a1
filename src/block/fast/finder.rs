//! A level's tables.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::key::KeyChoice;
use super::reach::Reach;
use crate::raw::View;

/// An entry is the low 16 bits of a position, and only a hint: whatever it holds names some place
/// in the last 64 KiB, whose bytes are then compared.
pub(crate) type Entry = MaybeUninit<u16>;

/// A level's entries, in use for one block.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub(super) entries: *mut u16,
    /// The entry of the stream's first position. Those below it are an older stream's.
    pub(super) origin: u16,
    /// A dictionary's entries, which stand in for those, or null.
    pub(super) underlay: *const u16,
    /// The position that its entry 0 names.
    pub(super) underlay_origin: usize,
}

impl Table {
    /// # Safety
    /// The index is in the table.
    #[inline(always)]
    pub(super) unsafe fn enter(&self, index: usize, at: usize) {
        // SAFETY: the caller's promise.
        unsafe { *self.entries.add(index) = at as u16 }
    }

    /// Enters `at`, and returns the entry that it replaces.
    ///
    /// # Safety
    /// As for [`Self::peek`].
    #[inline(always)]
    pub(super) unsafe fn exchange<R: Reach>(&self, index: usize, at: usize) -> u16 {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            let entry = self.peek::<R>(index);
            self.enter(index, at);
            entry
        }
    }

    /// The load stays where it is written. Before a branch, it outlasts a wrong guess of that.
    ///
    /// # Safety
    /// That entry is initialised, and so is the underlay's if `R` has one.
    #[inline(always)]
    pub(super) unsafe fn peek<R: Reach>(&self, index: usize) -> u16 {
        // SAFETY: the caller's promise.
        unsafe {
            let own = self.entries.add(index).read_volatile();
            if !R::HAS_UNDERLAY {
                return own;
            }
            select_unpredictable(
                own >= self.origin,
                own,
                (*self.underlay.add(index)).wrapping_add(self.underlay_origin as u16),
            )
        }
    }
}

/// The layout of a level's tables, and its hashes.
pub(crate) trait Finder: Copy {
    /// An array of [`Entry`].
    type Entries: Copy;
    /// The size of the table, unless a short first block needs less.
    const BITS: u32;
    /// How many entries a first block gets for each of its bytes, as a power of two.
    const SPARE_BITS: u32;
    /// The most input for which reading through to a dictionary's entries is faster than copying them.
    const UNDERLAY_LIFE: usize;
    /// How much of a dictionary is entered.
    const DICTIONARY_SPAN: usize;

    /// The entries that a table of this size uses.
    fn used(bits: u32) -> [Range<usize>; 2];

    fn new(bits: u32, key: KeyChoice) -> Self;

    /// # Safety
    /// The position has a key in the block, and `table` has this finder's size.
    unsafe fn enter(self, table: &Table, view: &View, at: usize);
}
