//! Blocks that stand alone.

use core::ffi::{c_char, c_int, c_void};

use super::decoding::decompress;
use super::segment::Segment;
use super::state::{LZ4_stream_t, STREAM_SIZE, settings};
use crate::block::{self, Extent, Overflow, fast};
use crate::ffi::buffers::compress_with;
use crate::interface;

/// The version of the liblz4 interface that the library has, as in LZ4_VERSION_NUMBER.
#[unsafe(no_mangle)]
extern "C" fn LZ4_versionNumber() -> c_int {
    interface::VERSION_NUMBER
}

/// The same version, as in LZ4_VERSION_STRING.
#[unsafe(no_mangle)]
extern "C" fn LZ4_versionString() -> *const c_char {
    interface::VERSION.as_ptr()
}

/// The most that `inputSize` bytes can compress to, or 0 if that size is negative or above
/// LZ4_MAX_INPUT_SIZE.
#[unsafe(no_mangle)]
pub(in crate::ffi) extern "C" fn LZ4_compressBound(inputSize: c_int) -> c_int {
    match usize::try_from(inputSize) {
        Ok(len @ ..=block::MAX_INPUT) => block::bound(len) as c_int,
        _ => 0,
    }
}

/// Compresses `srcSize` bytes into one block. It does not allocate.
///
/// Returns the block's size, or 0 if an argument is invalid or the block is larger than
/// `dstCapacity`. LZ4_compressBound(srcSize) is always enough. Any of `dst` may be overwritten,
/// also beyond the size returned.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_default(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_fast(src, dst, srcSize, dstCapacity, 1) }
}

/// As LZ4_compress_default(), but faster and larger with each step of `acceleration`.
/// Values below 1 mean 1, and values above 65537 mean that.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_fast(
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    dstCapacity: c_int,
    acceleration: c_int,
) -> c_int {
    let settings = settings(acceleration, Overflow::Fail);
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, dstCapacity, |block, output| fast::compress(block, output, settings))
    }
}

/// The size of the memory that LZ4_compress_fast_extState() needs.
#[unsafe(no_mangle)]
pub(super) extern "C" fn LZ4_sizeofState() -> c_int {
    STREAM_SIZE as c_int
}

/// As LZ4_compress_fast(), with its table in `state` and not on the stack. `state` has
/// LZ4_sizeofState() bytes, is aligned as a pointer is, and may hold anything.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_fast_extState(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    dstCapacity: c_int,
    acceleration: c_int,
) -> c_int {
    let settings = settings(acceleration, Overflow::Fail);
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, dstCapacity, |block, output| {
            LZ4_stream_t::init(state.cast())?.encoder.compress_alone(block, output, settings)
        })
    }
}

/// Compresses as much of the front of `src` as fits in `targetDstSize` bytes.
///
/// `*srcSizePtr` is the size of `src`, and becomes the size of the part that the block holds.
/// Returns the block's size, or 0 if an argument is invalid or `targetDstSize` is 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_destSize(
    src: *const c_char,
    dst: *mut c_char,
    srcSizePtr: *mut c_int,
    targetDstSize: c_int,
) -> c_int {
    let settings = settings(1, Overflow::Cut);
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, srcSizePtr, targetDstSize, |block, output| fast::compress(block, output, settings))
    }
}

/// Decodes the block of exactly `compressedSize` bytes at `src`. It does not allocate.
///
/// Returns the decoded size, or
///  - -1 if an argument is invalid, or the block is malformed or cut short,
///  - -2 if the content does not fit in `dstCapacity`,
///  - -3 if a match starts before the history, as when a dictionary is missing.
///
/// Damage can look like any of the three, and liblz4 before 1.11 gives other negative numbers.
/// Whatever the block holds, nothing outside the two buffers is read or written. Any of `dst` may
/// be overwritten, also beyond the size returned.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_decompress_safe(
    src: *const c_char,
    dst: *mut c_char,
    compressedSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { decompress(src, dst, compressedSize, dstCapacity, [Segment::EMPTY; 2], Extent::Whole).written() }
}

/// Decodes the front of a block: at most `targetOutputSize` bytes, and at most `dstCapacity`.
/// Nothing past the smaller of the two is written.
///
/// Returns the decoded size, which is less if the input ends first, or -1 or -3 as for
/// LZ4_decompress_safe(). `srcSize` may be more than the block's size only if the target is no
/// more than its decoded size.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_decompress_safe_partial(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    targetOutputSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        decompress(src, dst, srcSize, targetOutputSize.min(dstCapacity), [Segment::EMPTY; 2], Extent::Partial).written()
    }
}
