//! The hashes of a chunk of positions, which the dense loop computes with vectors beforehand.

use core::mem::MaybeUninit;

use crate::raw::{Isa, KEY_READS, KeyHash, View};

/// How many positions the dense loop tries between two checks for the end of its chunk.
pub(super) const GROUP: usize = 4;
/// The most positions in a chunk.
pub(super) const CHUNK: usize = 2048 - GROUP;

/// For a chunk, and the last group that runs over its end.
pub(super) type Room = MaybeUninit<[u16; CHUNK + GROUP]>;

#[derive(Clone, Copy)]
pub(super) struct Hashes {
    /// Where position 0 would be.
    pub(super) origin: *const u16,
    first: usize,
    /// The end of the chunk. [`GROUP`] more positions are hashed.
    pub(super) end: usize,
}

impl Hashes {
    /// # Safety
    /// The positions from `first` to `end` are at most a chunk. They and a group more have their keys in the block.
    #[inline(always)]
    pub(super) unsafe fn new(
        isa: impl Isa,
        hash: KeyHash<true>,
        view: &View,
        room: &mut Room,
        first: usize,
        end: usize,
    ) -> Self {
        debug_assert!(end - first <= CHUNK);
        let (count, hashes) = (end + GROUP - first, room.as_mut_ptr().cast::<u16>());
        let keys = view.bytes(first, count - 1 + KEY_READS);
        // SAFETY: the caller's promise.
        unsafe {
            match hash.without_tail() {
                Some(hash) => hash.many(isa, keys, hashes, count),
                None => hash.many(isa, keys, hashes, count),
            }
        }
        Self { origin: hashes.wrapping_sub(first), first, end }
    }

    /// # Safety
    /// The position is hashed, and the room is still there.
    #[inline(always)]
    pub(super) unsafe fn get(self, at: usize) -> usize {
        debug_assert!((self.first..self.end + GROUP).contains(&at));
        // SAFETY: the caller's promise.
        unsafe { *self.origin.wrapping_add(at) }.into()
    }
}
