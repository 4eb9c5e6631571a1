//! Blocks that stand alone.

use core::ffi::{c_char, c_int, c_void};

use super::state::{LZ4_streamHC_t, STREAM_SIZE};
use crate::block::{Overflow, high};
use crate::ffi::buffers::compress_with;
use crate::sys::{Allocator, Boxed};

/// As LZ4_compress_default(), but slower and smaller with each level. Level 1 is the same as 2,
/// levels below it mean LZ4HC_CLEVEL_DEFAULT, and those above LZ4HC_CLEVEL_MAX mean that.
///
/// It allocates 256 KiB for the call, and also returns 0 if that fails.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_HC(
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    dstCapacity: c_int,
    compressionLevel: c_int,
) -> c_int {
    let settings = high::Settings { level: compressionLevel, favor_decoding: false, overflow: Overflow::Fail };
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, dstCapacity, |block, output| {
            Boxed::init(Allocator::LIBC, high::Encoder::init).ok()?.compress_alone(block, output, settings)
        })
    }
}

/// The size of the memory that LZ4_compress_HC_extStateHC() needs.
#[unsafe(no_mangle)]
pub(super) extern "C" fn LZ4_sizeofStateHC() -> c_int {
    STREAM_SIZE as c_int
}

/// As LZ4_compress_HC(), with its tables in `stateHC`, which has LZ4_sizeofStateHC() bytes, is
/// aligned as a pointer is, and may hold anything. It does not allocate.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_HC_extStateHC(
    stateHC: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    maxDstSize: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, maxDstSize, |block, output| {
            LZ4_streamHC_t::init(stateHC.cast())?.compress_alone(block, output, compressionLevel, Overflow::Fail)
        })
    }
}

/// As LZ4_compress_destSize(), with `stateHC` and the level as for LZ4_compress_HC_extStateHC().
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_HC_destSize(
    stateHC: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSizePtr: *mut c_int,
    targetDstSize: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, srcSizePtr, targetDstSize, |block, output| {
            LZ4_streamHC_t::init(stateHC.cast())?.compress_alone(block, output, compressionLevel, Overflow::Cut)
        })
    }
}
