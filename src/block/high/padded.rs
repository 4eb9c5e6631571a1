//! A copy of a short block with zeros around it, which spares a search the checks for its ends.

use core::hint::black_box;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::raw::Input;
use crate::raw::word::copy_exact;

/// What a wide comparison reads on either side.
pub(super) const PADDING: usize = 32;

/// The copy is in the caller's state, which outlives the call, so dropping it wipes it.
pub(super) struct Padded<'a> {
    start: *mut u8,
    block_len: usize,
    room: PhantomData<&'a mut [u8]>,
}

impl<'a> Padded<'a> {
    #[inline(always)]
    pub(super) fn new(block: Input, room: &'a mut [MaybeUninit<u8>]) -> Self {
        let start = room[..block.len() + 2 * PADDING].as_mut_ptr().cast::<u8>();
        // SAFETY: the three parts have room.
        unsafe {
            start.write_bytes(0, PADDING);
            copy_exact(block.start(), start.add(PADDING), block.len());
            start.add(PADDING + block.len()).write_bytes(0, PADDING);
        }
        Self { start, block_len: block.len(), room: PhantomData }
    }

    #[inline(always)]
    pub(super) fn block_len(&self) -> usize {
        self.block_len
    }

    /// The block with its padding.
    #[inline(always)]
    pub(super) fn bytes(&self) -> Input<'_> {
        // SAFETY: `new` has written them.
        unsafe { Input::from_raw(self.start, self.block_len + 2 * PADDING) }
    }
}

impl Drop for Padded<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: that is the copy of the block.
        unsafe { self.start.add(PADDING).write_bytes(0, self.block_len) };
        // Or the stores would count as dead where the state is freed next.
        black_box(self.start);
    }
}
