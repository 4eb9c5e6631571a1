//! Declared only with `LZ4F_STATIC_LINKING_ONLY`.

use core::ffi::{c_uint, c_ulonglong, c_void};
use core::ptr;

use super::aliases::{LZ4F_CDict, LZ4F_blockSizeID_t, LZ4F_cctx, LZ4F_dctx, LZ4F_errorCodes};
use super::compress::update;
use super::convert::block_size;
use super::dictionary::create_dictionary;
use super::memory::{LZ4F_CustomMem, boxed};
use super::results::{coded, error_number, required, source};
use super::types::{LZ4F_compressOptions_t, LZ4F_frameInfo_t};
use crate::frame::{Coding, Decoder, Encoder, Error};
use crate::sys::HAS_THREADS;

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

/// The limit that liblz4 puts on `nbWorkers`, or 0 on a platform without threads. Any value is
/// accepted, and at most 64 threads run.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_getMaxNbWorkers() -> c_uint {
    c_uint::from(HAS_THREADS) * if usize::BITS < 64 { 128 } else { 1024 }
}

/// As LZ4F_compressUpdate() with the option `uncompressed`.
///
/// Deprecated in 1.11: use the option uncompressed instead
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

/// Drops what `dctx` was doing, and makes it expect the header of the block that starts at
/// `decodedPos` in a frame's content. `frameInfo` is what LZ4F_getFrameInfo() gave for that frame.
/// Returns 0, or an error code and changes nothing.
///
/// For linked blocks, `dict` is the 64 KiB before that position, of which the frame's dictionary
/// counts as a part. For independent ones it is the frame's dictionary. It must stay in place until
/// the frame ends. Block checksums and the content size are checked, and the content checksum is not.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_resumeFrame(
    dctx: *mut LZ4F_dctx,
    frameInfo: *const LZ4F_frameInfo_t,
    decodedPos: c_ulonglong,
    dict: *const c_void,
    dictSize: usize,
) -> usize {
    // SAFETY: the caller's contract.
    coded(|| unsafe {
        let (info, history) = (frameInfo.as_ref().ok_or(Error::NullParameter)?, source(dict, dictSize)?);
        required(dctx)?.resume(info.as_read()?, decodedPos, history.into()).map(|()| 0)
    })
}

/// How many bytes the context holds of its allocator's, or 0 for NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_cctx_size(cctx: *const LZ4F_cctx) -> usize {
    // SAFETY: the caller's contract.
    unsafe { cctx.as_ref() }.map_or(0, |encoder| size_of_val(encoder) + encoder.heap_size())
}

/// The same for a decompression context.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_dctx_size(dctx: *const LZ4F_dctx) -> usize {
    // SAFETY: the caller's contract.
    unsafe { dctx.as_ref() }.map_or(0, |decoder| size_of_val(decoder) + decoder.heap_size())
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
