//! The one call to the block decoder behind all the decoding functions.

use core::ffi::{c_char, c_int};

use super::segment::Segment;
use super::state::LZ4_streamDecode_t;
use crate::block::{self, Extent, Fault, History, WINDOW};
use crate::ffi::buffers;
use crate::raw::Output;

/// How much was read and how much written. Both fit an `int`.
#[derive(Clone, Copy)]
pub(super) struct Decoded(Result<(usize, usize), Fault>);

impl Decoded {
    const INVALID: Self = Self(Err(Fault::Malformed));

    /// The result of the functions that are not told the block's size, and so cannot tell the faults apart.
    pub(super) fn read(self) -> c_int {
        self.0.map_or(-1, |(read, _)| read as c_int)
    }

    pub(super) fn written(self) -> c_int {
        match self.0 {
            Ok((_, written)) => written as c_int,
            Err(Fault::Malformed) => -1,
            Err(Fault::NoRoom) => -2,
            Err(Fault::NoHistory) => -3,
        }
    }
}

/// Decodes after `[external, prefix]`, where the prefix is empty or ends at `dst`.
/// With [`Extent::Unsized`], `src_size` is not used.
///
/// # Safety
/// The buffers and the segments are as their sizes say.
#[inline(always)]
pub(super) unsafe fn decompress(
    src: *const c_char,
    dst: *mut c_char,
    src_size: c_int,
    capacity: c_int,
    [external, prefix]: [Segment; 2],
    extent: Extent,
) -> Decoded {
    let src_size = match extent {
        Extent::Unsized => block::bound(capacity.max(0) as usize).min(c_int::MAX as usize) as c_int,
        _ => src_size,
    };
    // SAFETY: the caller's promise. The prefix is written output, and is only read. An unsized input may be shorter
    // than its guess, for which the decoder reads nothing past a valid block.
    unsafe {
        let Some(input) = buffers::input(src, src_size).filter(|_| !src.is_null()) else { return Decoded::INVALID };
        let Some(mut room) = buffers::output(dst, capacity) else { return Decoded::INVALID };
        let prefix_len = WINDOW.min(prefix.len as usize);
        let mut output = Output::from_raw(room.cursor().wrapping_sub(prefix_len), prefix_len, prefix_len + room.room());
        let history = History { external: external.history(), prefix_len };
        Decoded(block::decode(input, &mut output, history, extent).map(|read| (read, output.len() - prefix_len)))
    }
}

/// # Safety
/// As for [`decompress`].
#[inline(always)]
pub(super) unsafe fn decompress_using(
    src: *const c_char,
    dst: *mut c_char,
    src_size: c_int,
    capacity: c_int,
    (dictionary, len): (*const c_char, c_int),
    extent: Extent,
) -> Decoded {
    // A null dictionary is none: a block that needs it then fails.
    let len = if dictionary.is_null() { len.min(0) } else { len };
    // SAFETY: the caller's promise.
    unsafe {
        let Some(dictionary) = buffers::input(dictionary, len).map(Segment::of) else {
            return Decoded::INVALID;
        };
        let history = if dictionary.is_followed_by(dst.cast()) {
            [Segment::EMPTY, dictionary]
        } else {
            [dictionary, Segment::EMPTY]
        };
        decompress(src, dst, src_size, capacity, history, extent)
    }
}

/// Decodes the next block of a stream, whose history is the run of output that it continues and
/// the run before that.
///
/// # Safety
/// As for [`decompress`], and `stream` is null or a state.
#[inline(always)]
pub(super) unsafe fn decompress_next(
    stream: *mut LZ4_streamDecode_t,
    src: *const c_char,
    dst: *mut c_char,
    src_size: c_int,
    capacity: c_int,
    extent: Extent,
) -> Decoded {
    // SAFETY: the caller's promise.
    let Some(stream) = (unsafe { buffers::state(stream) }) else {
        return Decoded::INVALID;
    };
    let [external, prefix] = match stream.prefix.is_followed_by(dst.cast()) {
        true => [stream.external, stream.prefix],
        false => [stream.prefix, Segment { end: dst.cast(), len: 0 }],
    };
    // SAFETY: the caller's promise.
    let decoded = unsafe { decompress(src, dst, src_size, capacity, [external, prefix], extent) };
    if let Ok((_, written @ 1..)) = decoded.0 {
        (stream.external, stream.prefix) = (external, prefix.extended(written));
    }
    decoded
}
