//! Old names, as thin calls to the current code.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::decode_stream::LZ4_decompress_safe_usingDict;
use super::decoding::{decompress, decompress_next, decompress_using};
use super::encode_stream::{LZ4_compress_fast_continue, LZ4_createStream, LZ4_initStream};
use super::one_shot::{
    LZ4_compress_default, LZ4_compress_fast_extState, LZ4_compressBound, LZ4_decompress_safe, LZ4_sizeofState,
};
use super::segment::Segment;
use super::state::{LZ4_stream_t, LZ4_streamDecode_t, STREAM_SIZE};
use crate::block::{Extent, WINDOW};
use crate::ffi::buffers;

/// # Safety
/// As for `LZ4_decompress_fast_usingDict`.
unsafe fn decompress_to_size(
    src: *const c_char,
    dst: *mut c_char,
    size: c_int,
    dictionary: (*const c_char, c_int),
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { decompress_using(src, dst, 0, size, dictionary, Extent::Unsized).read() }
}

/// As LZ4_compress_default(). `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_default() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress(src: *const c_char, dst: *mut c_char, srcSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_default(src, dst, srcSize, LZ4_compressBound(srcSize)) }
}

/// As LZ4_compress_default().
#[deprecated(note = "use LZ4_compress_default() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_limitedOutput(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_default(src, dst, srcSize, dstCapacity) }
}

/// As LZ4_compress_fast_extState(). `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_fast_extState() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_withState(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast_extState(state, src, dst, srcSize, LZ4_compressBound(srcSize), 1) }
}

/// As LZ4_compress_fast_extState().
#[deprecated(note = "use LZ4_compress_fast_extState() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_limitedOutput_withState(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast_extState(state, src, dst, srcSize, dstCapacity, 1) }
}

/// As LZ4_compress_fast_continue(). `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_fast_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_continue(
    stream: *mut LZ4_stream_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast_continue(stream, src, dst, srcSize, LZ4_compressBound(srcSize), 1) }
}

/// As LZ4_compress_fast_continue().
#[deprecated(note = "use LZ4_compress_fast_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_limitedOutput_continue(
    stream: *mut LZ4_stream_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast_continue(stream, src, dst, srcSize, dstCapacity, 1) }
}

/// Decodes a block to exactly `originalSize` bytes, and returns the block's size or -1.
/// Writes and offsets are checked, and nothing past a valid block is read. But a malformed
/// one can make it read up to LZ4_COMPRESSBOUND(originalSize) bytes: it is for trusted data only.
#[deprecated(note = "use LZ4_decompress_safe_partial() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_fast(src: *const c_char, dst: *mut c_char, originalSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress(src, dst, 0, originalSize, [Segment::EMPTY; 2], Extent::Unsized).read() }
}

/// As LZ4_decompress_fast(), with history as for LZ4_decompress_safe_usingDict().
#[deprecated(note = "use LZ4_decompress_safe_partial_usingDict() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_fast_usingDict(
    src: *const c_char,
    dst: *mut c_char,
    originalSize: c_int,
    dictStart: *const c_char,
    dictSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_to_size(src, dst, originalSize, (dictStart, dictSize)) }
}

/// As LZ4_decompress_fast(), with history as for LZ4_decompress_safe_continue().
#[deprecated(note = "use LZ4_decompress_safe_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_fast_continue(
    stream: *mut LZ4_streamDecode_t,
    src: *const c_char,
    dst: *mut c_char,
    originalSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_next(stream, src, dst, 0, originalSize, Extent::Unsized).read() }
}

/// As LZ4_decompress_fast(), with the 64 KiB before `dst` as history.
#[deprecated(note = "use LZ4_decompress_safe_partial_usingDict() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_fast_withPrefix64k(
    src: *const c_char,
    dst: *mut c_char,
    originalSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_to_size(src, dst, originalSize, (dst.wrapping_sub(WINDOW), WINDOW as c_int)) }
}

/// As LZ4_decompress_safe(), with the 64 KiB before `dst` as history.
#[deprecated(note = "use LZ4_decompress_safe_usingDict() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_safe_withPrefix64k(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_decompress_safe_usingDict(src, dst, srcSize, dstCapacity, dst.wrapping_sub(WINDOW), WINDOW as c_int) }
}

/// As LZ4_decompress_fast().
#[deprecated(note = "use LZ4_decompress_safe_partial() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_uncompress(src: *const c_char, dst: *mut c_char, originalSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress_to_size(src, dst, originalSize, (core::ptr::null(), 0)) }
}

/// As LZ4_decompress_safe().
#[deprecated(note = "use LZ4_decompress_safe() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_uncompress_unknownOutputSize(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_decompress_safe(src, dst, srcSize, dstCapacity) }
}

/// As LZ4_createStream().
#[deprecated(note = "use LZ4_createStream() instead")]
#[unsafe(no_mangle)]
extern "C" fn LZ4_create(_inputBuffer: *mut c_char) -> *mut c_void {
    LZ4_createStream().cast()
}

/// The size of an LZ4_stream_t.
#[deprecated(note = "use LZ4_sizeofState() instead")]
#[unsafe(no_mangle)]
extern "C" fn LZ4_sizeofStreamState() -> c_int {
    LZ4_sizeofState()
}

/// As LZ4_initStream(). Returns 0, or 1 if that fails.
#[deprecated(note = "use LZ4_initStream() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStreamState(state: *mut c_void, _inputBuffer: *mut c_char) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_initStream(state, STREAM_SIZE).is_null().into() }
}

/// Returns the start of the contiguous input so far, where the next block may go.
#[deprecated(note = "use LZ4_saveDict() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_slideInputBuffer(state: *mut c_void) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        buffers::state(state.cast::<LZ4_stream_t>())
            .and_then(|stream| stream.history())
            .map_or(ptr::null_mut(), |history| history.start())
    }
}
