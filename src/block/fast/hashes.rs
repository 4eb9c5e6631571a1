//! Where a finder gets the hash of a position.

use core::mem::MaybeUninit;

use crate::raw::{KEY_READS, KeyHash, View};

/// How many positions the dense loop tries between two checks for the end of its chunk.
pub(super) const GROUP: usize = 4;
/// Room for the hashes of a chunk, and of the last group that runs over its end.
pub(super) const ROOM: usize = 2048;

pub(crate) trait Hashes: Copy {
    const ARE_AHEAD: bool;

    /// The last end of a match whose positions all have a hash.
    fn end(self) -> usize;

    /// # Safety
    /// `at` has a hash, and `Ahead` has it in the row that starts at `row`.
    unsafe fn get<const TAIL: bool>(self, view: &View, hash: KeyHash<TAIL>, row: usize, at: usize) -> usize;
}

/// Each is computed when it is asked for.
#[derive(Clone, Copy)]
pub(super) struct OnDemand {
    pub(super) end: usize,
}

impl Hashes for OnDemand {
    const ARE_AHEAD: bool = false;

    #[inline(always)]
    fn end(self) -> usize {
        self.end
    }

    #[inline(always)]
    unsafe fn get<const TAIL: bool>(self, view: &View, hash: KeyHash<TAIL>, _: usize, at: usize) -> usize {
        // SAFETY: the caller vouches for the key.
        unsafe { hash.one(view.bytes(at, KEY_READS)) }
    }
}

/// Those of a chunk, computed with vectors beforehand.
#[derive(Clone, Copy)]
pub(crate) struct Ahead {
    /// Where the first row would have position 0.
    origin: *mut u16,
    pub(super) first: usize,
    /// The end of the chunk. [`GROUP`] more positions are hashed.
    pub(super) end: usize,
}

impl Ahead {
    #[inline(always)]
    pub(super) fn new(room: &mut MaybeUninit<[u16; ROOM]>, first: usize, end: usize) -> Self {
        Self { origin: room.as_mut_ptr().cast::<u16>().wrapping_sub(first), first, end }
    }

    #[inline(always)]
    pub(super) fn count(self) -> usize {
        self.end + GROUP - self.first
    }

    #[inline(always)]
    pub(super) fn address(self, row: usize, at: usize) -> *mut u16 {
        debug_assert!(row + self.count() <= ROOM);
        self.origin.wrapping_add(row).wrapping_add(at)
    }
}

impl Hashes for Ahead {
    const ARE_AHEAD: bool = true;

    #[inline(always)]
    fn end(self) -> usize {
        self.end
    }

    #[inline(always)]
    unsafe fn get<const TAIL: bool>(self, _: &View, _: KeyHash<TAIL>, row: usize, at: usize) -> usize {
        debug_assert!((self.first..self.end + GROUP).contains(&at));
        // SAFETY: the caller's promise.
        unsafe { *self.address(row, at) }.into()
    }
}
