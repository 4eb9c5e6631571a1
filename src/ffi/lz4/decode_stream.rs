//! Decoding with history.

use core::ffi::{c_char, c_int};

use super::decoding::{decompress_next, decompress_using};
use super::segment::Segment;
use super::state::LZ4_streamDecode_t;
use crate::block::{Extent, MAX_INPUT, WINDOW};
use crate::ffi::buffers;
use crate::interface;

/// Allocates a fresh decoding stream. Returns NULL if there is no memory.
#[unsafe(no_mangle)]
extern "C" fn LZ4_createStreamDecode() -> *mut LZ4_streamDecode_t {
    // SAFETY: `calloc` has no preconditions.
    unsafe { libc::calloc(1, 32).cast() }
}

/// Frees a stream from LZ4_createStreamDecode(), or does nothing with NULL. Returns 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_freeStreamDecode(LZ4_stream: *mut LZ4_streamDecode_t) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { libc::free(LZ4_stream.cast()) };
    0
}

/// Starts a new stream whose history is `dictionary`, or nothing if `dictSize` is 0. The state may
/// hold anything before. Returns 1, or 0 if an argument is invalid.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_setStreamDecode(
    LZ4_streamDecode: *mut LZ4_streamDecode_t,
    dictionary: *const c_char,
    dictSize: c_int,
) -> c_int {
    if LZ4_streamDecode.is_null() || !LZ4_streamDecode.is_aligned() {
        return 0;
    }
    // SAFETY: the caller's contract.
    unsafe {
        let dictionary = buffers::input(dictionary, dictSize);
        LZ4_streamDecode.write(LZ4_streamDecode_t {
            external: Segment::EMPTY,
            prefix: dictionary.map_or(Segment::EMPTY, Segment::of),
        });
        dictionary.is_some().into()
    }
}

/// The size of a ring buffer that can decode any stream whose blocks decode to at most
/// `maxBlockSize`, or 0 if that size is invalid. The ring wraps when less than that is left.
#[unsafe(no_mangle)]
extern "C" fn LZ4_decoderRingBufferSize(maxBlockSize: c_int) -> c_int {
    match usize::try_from(maxBlockSize) {
        Ok(len @ ..=MAX_INPUT) => (WINDOW + interface::RING_MARGIN + len.max(16)) as c_int,
        _ => 0,
    }
}

/// Decodes the next block of a stream. Sizes and results are as for LZ4_decompress_safe().
///
/// The last 64 KiB of output must still be where they were decoded, in at most two contiguous
/// runs. A ring buffer provides that if it
///  - has LZ4_decoderRingBufferSize() bytes, or
///  - is larger than the encoder's ring by the largest block, or
///  - has the size of the encoder's ring, and each block goes where the encoder had it.
///
/// History that lies inside `dst` is overwritten only by decoded bytes, whatever `dstCapacity` is.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_safe_continue(
    LZ4_streamDecode: *mut LZ4_streamDecode_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_next(LZ4_streamDecode, src, dst, srcSize, dstCapacity, Extent::Whole).written() }
}

/// As LZ4_decompress_safe(), for a block whose history is the `dictSize` bytes at `dictStart`.
/// It is fastest when they end at `dst`.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_decompress_safe_usingDict(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    dictStart: *const c_char,
    dictSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_using(src, dst, srcSize, dstCapacity, (dictStart, dictSize), Extent::Whole).written() }
}

/// As LZ4_decompress_safe_partial(), with history as for LZ4_decompress_safe_usingDict().
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_decompress_safe_partial_usingDict(
    src: *const c_char,
    dst: *mut c_char,
    compressedSize: c_int,
    targetOutputSize: c_int,
    maxOutputSize: c_int,
    dictStart: *const c_char,
    dictSize: c_int,
) -> c_int {
    let capacity = targetOutputSize.min(maxOutputSize);
    // SAFETY: the caller's contract.
    unsafe { decompress_using(src, dst, compressedSize, capacity, (dictStart, dictSize), Extent::Partial).written() }
}
