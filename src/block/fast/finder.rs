//! What the greedy search asks of a level's tables.

use core::mem::MaybeUninit;

use super::key::Yield;
use crate::block::format::{Match, WINDOW};
use crate::raw::{Isa, View};

/// The most positions that are hashed at a time.
pub(super) const CHUNK: usize = 2044;
/// How many positions are tried between two checks for the end of the chunk.
pub(super) const GROUP: usize = 4;
/// The last group of a chunk runs over its end, and a finder looks one position further.
const ROW: usize = CHUNK + GROUP;

/// The hashes of a chunk, in up to two rows, addressed by position.
#[derive(Clone, Copy)]
pub(super) struct Hashes {
    /// Where the first row would have position 0.
    origin: *mut u16,
    pub(super) first: usize,
    /// The end of the chunk. [`GROUP`] more positions are hashed.
    pub(super) end: usize,
}

impl Hashes {
    #[inline(always)]
    pub(super) fn new(rows: &mut MaybeUninit<[u16; 2 * ROW]>, first: usize, end: usize) -> Self {
        debug_assert!(end - first <= CHUNK);
        Self { origin: rows.as_mut_ptr().cast::<u16>().wrapping_sub(first), first, end }
    }

    #[inline(always)]
    pub(super) fn count(self) -> usize {
        self.end + GROUP - self.first
    }

    #[inline(always)]
    pub(super) fn address(self, row: usize, at: usize) -> *mut u16 {
        self.origin.wrapping_add(row * ROW).wrapping_add(at)
    }

    /// # Safety
    /// That position of the row has been written.
    #[inline(always)]
    pub(super) unsafe fn get(self, row: usize, at: usize) -> u16 {
        debug_assert!((self.first..self.end + GROUP).contains(&at));
        // SAFETY: the caller's promise.
        unsafe { *self.address(row, at) }
    }
}

/// The tables of a level.
///
/// An entry is the low 16 bits of a position, and only a hint: whatever it holds names some place
/// in the last 64 KiB, whose bytes are then compared.
pub(super) trait Finder: Copy {
    /// Whether its loops are worth more versions than level 2's.
    const IS_LEVEL_1: bool = false;

    /// After so many literals the data looks incompressible, and the search starts to skip.
    fn patience(&self) -> usize;

    /// How far to skip once that has run out, after so many literals and so many tries in vain.
    fn stride(literals: usize, misses: usize) -> usize;

    /// Hears what the stretch that ends at `at` came to.
    fn review(&mut self, _view: &View, _at: usize, _stretch: Yield) {}

    /// The entries, if this finder is one table and nothing more, and whether the position after
    /// the start of a match is entered.
    #[cfg(avx2_path)]
    fn as_single_table(&self) -> Option<(*mut u16, bool)> {
        None
    }

    /// Fills `hashes`.
    ///
    /// # Safety
    /// The keys of its positions are in the block.
    unsafe fn prepare(&self, isa: impl Isa, view: &View, hashes: Hashes);

    /// Enters `at`, and returns the entry that it replaces.
    ///
    /// # Safety
    /// `at` is prepared.
    unsafe fn exchange(&mut self, hashes: Hashes, at: usize) -> u16;

    /// Returns `from`, which repeats the position last exchanged, or a more promising candidate.
    ///
    /// # Safety
    /// That position is `at`, its key is in the block, and `R` holds for it.
    #[inline(always)]
    unsafe fn prefer<R: Reach, const SPLIT: bool>(&self, _view: &View, _at: usize, from: usize) -> usize {
        from
    }

    /// As [`Self::exchange`].
    ///
    /// # Safety
    /// The key at `at` is in the block.
    unsafe fn exchange_unprepared(&mut self, view: &View, at: usize) -> u16;

    /// Given a match that starts at the position last exchanged, returns it or a better one, and
    /// enters some of the positions that it covers.
    ///
    /// # Safety
    /// That position and the next are prepared, and `R` holds for them.
    unsafe fn settle<R: Reach, const SPLIT: bool>(
        &mut self,
        isa: impl Isa,
        view: &View,
        hashes: Hashes,
        found: Match,
    ) -> Match;
}

/// Turns a table entry into a candidate for `at`: a position in the view, 1 to 65536 bytes back.
/// Where more than one applies, they agree.
pub(super) trait Reach {
    #[cfg(avx2_path)]
    const IS_OPENING: bool = false;
    #[cfg(avx2_path)]
    const IS_SETTLED: bool = false;
    fn candidate(view: &View, at: usize, entry: u16) -> usize;
}

/// The first 64 KiB after the table was cleared, where an entry is the position itself.
pub(super) struct Opening;
/// The position has 64 KiB of history.
pub(super) struct Settled;
/// The history may be short, or in two parts.
pub(super) struct Anywhere;

impl Reach for Opening {
    #[cfg(avx2_path)]
    const IS_OPENING: bool = true;

    #[inline(always)]
    fn candidate(_: &View, _: usize, entry: u16) -> usize {
        WINDOW + usize::from(entry)
    }
}

impl Reach for Settled {
    #[cfg(avx2_path)]
    const IS_SETTLED: bool = true;

    #[inline(always)]
    fn candidate(_: &View, at: usize, entry: u16) -> usize {
        at.wrapping_add(usize::from(entry).wrapping_sub(at) | WINDOW.wrapping_neg())
    }
}

impl Reach for Anywhere {
    #[inline(always)]
    fn candidate(view: &View, at: usize, entry: u16) -> usize {
        Settled::candidate(view, at, entry).max(view.oldest())
    }
}
