//! A copy of a short block with zeros around it, which spares a search the checks for its ends.

use core::mem::MaybeUninit;

use crate::raw::Input;
use crate::raw::word::copy_exact;

/// What a wide comparison reads on either side.
pub(super) const PADDING: usize = 32;

/// Returns the block with its padding, at the start of `room`.
#[inline(always)]
pub(super) fn padded<'a>(block: Input, room: &'a mut [MaybeUninit<u8>]) -> Input<'a> {
    let room = &mut room[..block.len() + 2 * PADDING];
    let bytes = room.as_mut_ptr().cast::<u8>();
    // SAFETY: the three parts fill the room.
    unsafe {
        bytes.write_bytes(0, PADDING);
        copy_exact(block.start(), bytes.add(PADDING), block.len());
        bytes.add(PADDING + block.len()).write_bytes(0, PADDING);
        Input::from_raw(bytes, room.len())
    }
}
