//! What the greedy search asks of a level's tables.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;
use core::ops::Range;

use super::hashes::{Ahead, Hashes};
use super::key::KeyChoice;
use super::reach::Reach;
use crate::block::format::Match;
use crate::raw::{Isa, View};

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
    /// Enters `at`, and returns the entry that it replaces.
    ///
    /// # Safety
    /// That entry is initialised, and so is the underlay's if `R` has one.
    #[inline(always)]
    pub(super) unsafe fn exchange<R: Reach>(&self, index: usize, at: usize) -> u16 {
        // SAFETY: the caller's promise.
        unsafe {
            let own = self.entries.add(index).replace(at as u16);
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

/// How a level finds candidates.
///
/// The entries of `table` that the finder's size uses are initialised. Methods with a position need [`crate::raw::KEY_READS`] bytes there, its hashes in `hashes`, and `R` to hold for it.
pub(crate) trait Finder: Copy {
    /// An array of [`Entry`].
    type Entries: Copy;
    /// The size of the table, unless a short first block needs less.
    const BITS: u32;
    /// How many entries a first block gets for each of its bytes, as a power of two.
    const SPARE_BITS: u32;
    /// The most input for which reading through to a dictionary's entries is faster than copying them.
    const UNDERLAY_LIFE: usize;
    /// The most positions that are hashed at a time.
    const CHUNK: usize;
    /// After this many misses, as a power of two, the step between probes grows by one.
    const SKIP_SHIFT: u32;
    /// Whether it is one table and nothing more, whose key follows the data.
    const IS_SINGLE: bool;
    /// How much of a dictionary is entered.
    const DICTIONARY_SPAN: usize;

    /// The entries that a table of this size uses.
    fn used(bits: u32) -> [Range<usize>; 2];

    fn new(bits: u32, key: KeyChoice) -> Self;

    #[cfg(avx2_path)]
    fn single_hash(&self) -> Option<crate::raw::KeyHash<true>> {
        None
    }

    /// Fills `hashes`, whose keys are in the block.
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Ahead);

    /// Enters `at`, and returns the entry that it replaces.
    unsafe fn exchange<R: Reach>(&mut self, table: &Table, view: &View, hashes: impl Hashes, at: usize) -> u16;

    /// Returns `from`, which repeats the position last exchanged, or a more promising candidate.
    #[inline(always)]
    unsafe fn prefer<R: Reach>(&self, _view: &View, _at: usize, from: usize) -> usize {
        from
    }

    /// Given a match that starts at the position last exchanged, returns it or a better one, and
    /// enters some of the positions that it covers. It may look at the next position too.
    unsafe fn settle<R: Reach, H: Hashes>(
        &mut self,
        isa: impl Isa,
        table: &Table,
        view: &View,
        hashes: H,
        found: Match,
    ) -> Match;
}
