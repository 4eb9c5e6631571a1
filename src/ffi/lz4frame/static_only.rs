//! Declared only with `LZ4F_STATIC_LINKING_ONLY`.

use core::ffi::{c_uint, c_void};
use core::ptr;

use super::aliases::{LZ4F_CDict, LZ4F_blockSizeID_t, LZ4F_cctx, LZ4F_dctx, LZ4F_errorCodes};
use super::compress::update;
use super::convert::block_size;
use super::dictionary::create_dictionary;
use super::memory::{LZ4F_CustomMem, boxed};
use super::results::{coded, error_number};
use super::types::LZ4F_compressOptions_t;
use crate::frame::{Coding, Decoder, Encoder};

/// Which error a function's result is, or LZ4F_OK_NoError if it is a size.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_getErrorCode(functionResult: usize) -> LZ4F_errorCodes {
    error_number(functionResult).unwrap_or(0) as LZ4F_errorCodes
}

/// The size in bytes that a block size ID stands for, or an error code.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_getBlockSize(blockSizeID: LZ4F_blockSizeID_t) -> usize {
    coded(|| Ok(block_size(blockSizeID)?.bytes()))
}

/// As LZ4F_compressUpdate(), but stores the input without compressing it. `dstCapacity` must also
/// be at least `srcSize`.
///
/// A change between the two functions first writes the input that waits as a short block.
/// LZ4F_compressBound(srcSize) is still enough: if the blocks would not fit, that one is filled up
/// with the new input and stored.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_uncompressedUpdate(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    srcBuffer: *const c_void,
    srcSize: usize,
    cOptPtr: *const LZ4F_compressOptions_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe { update(cctx, (dstBuffer, dstCapacity), (srcBuffer, srcSize), cOptPtr, Coding::Stored) }
}

/// As LZ4F_createCompressionContext(), with an allocator. Returns the context or NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createCompressionContext_advanced(
    customMem: LZ4F_CustomMem,
    version: c_uint,
) -> *mut LZ4F_cctx {
    let _ = version;
    // SAFETY: the caller's contract.
    let allocator = unsafe { customMem.allocator() };
    Encoder::new(allocator).map_or(ptr::null_mut(), |encoder| boxed(allocator, encoder))
}

/// As LZ4F_createDecompressionContext(), with an allocator. Returns the context or NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createDecompressionContext_advanced(
    customMem: LZ4F_CustomMem,
    version: c_uint,
) -> *mut LZ4F_dctx {
    let _ = version;
    // SAFETY: the caller's contract.
    let allocator = unsafe { customMem.allocator() };
    boxed(allocator, Decoder::new(allocator))
}

/// As LZ4F_createCDict(), with an allocator.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createCDict_advanced(
    customMem: LZ4F_CustomMem,
    dictBuffer: *const c_void,
    dictSize: usize,
) -> *mut LZ4F_CDict {
    // SAFETY: the caller's contract.
    unsafe { create_dictionary(customMem.allocator(), dictBuffer, dictSize) }
}
