//! Exported by liblz4 for its benchmarks, and declared in no header.
//!
//! They treat history as external even where it touches the block, which here changes no result.

use core::ffi::{c_char, c_int, c_void};

use super::LZ4_compressBound;
use super::decode_stream::{LZ4_decompress_safe_partial_usingDict, LZ4_decompress_safe_usingDict};
use super::encode_stream::LZ4_compress_fast_continue;
use super::state::LZ4_stream_t;
use crate::block::WINDOW;

/// The part of a dictionary that matters, with a size that fits an `int`.
fn tail(dictionary: *const c_void, len: usize) -> (*const c_char, c_int) {
    let skipped = if dictionary.is_null() { 0 } else { len.saturating_sub(WINDOW) };
    (dictionary.cast::<c_char>().wrapping_add(skipped), len.min(WINDOW) as c_int)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_forceExtDict(
    stream: *mut LZ4_stream_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast_continue(stream, src, dst, srcSize, LZ4_compressBound(srcSize), 1) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_safe_forceExtDict(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    dictStart: *const c_void,
    dictSize: usize,
) -> c_int {
    let (dictionary, len) = tail(dictStart, dictSize);
    // SAFETY: the caller's contract.
    unsafe { LZ4_decompress_safe_usingDict(src, dst, srcSize, dstCapacity, dictionary, len) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_safe_partial_forceExtDict(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    targetOutputSize: c_int,
    dstCapacity: c_int,
    dictStart: *const c_void,
    dictSize: usize,
) -> c_int {
    let (dictionary, len) = tail(dictStart, dictSize);
    // SAFETY: the caller's contract.
    unsafe { LZ4_decompress_safe_partial_usingDict(src, dst, srcSize, targetOutputSize, dstCapacity, dictionary, len) }
}
