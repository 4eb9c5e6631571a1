//! Writing frames.

use core::ffi::{c_int, c_uint, c_void};

use super::aliases::LZ4F_cctx;
use super::convert::{one_shot_preferences, preferences};
use super::memory::unboxed;
use super::results::{LZ4F_errorCode_t, coded, create, required, source, written};
use super::types::{LZ4F_compressOptions_t, LZ4F_preferences_t};
use crate::block::high::MAX_LEVEL;
use crate::frame::{self, Coding, Encoder, Error, Primer};
use crate::sys::Allocator;

/// The highest compression level.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_compressionLevel_max() -> c_int {
    MAX_LEVEL
}

/// A bound that has come near the end of `size_t` is an error, and must not pass for another one.
fn checked_bound(bound: usize) -> Result<usize, Error> {
    if bound < usize::MAX - 255 { Ok(bound) } else { Err(Error::InputTooLarge) }
}

/// The most that LZ4F_compressFrame() writes for `srcSize` bytes, or an error code if the
/// preferences are invalid.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressFrameBound(srcSize: usize, preferencesPtr: *const LZ4F_preferences_t) -> usize {
    // SAFETY: the caller's contract.
    coded(|| checked_bound(unsafe { one_shot_preferences(preferencesPtr, srcSize) }?.frame_bound(srcSize)))
}

/// Writes `srcSize` bytes as one frame, and returns its size or an error code.
/// LZ4F_compressFrameBound() is always enough room: see "Room" above for less. The two buffers must
/// not overlap, here or in any other frame function.
///
/// A content size other than 0 is corrected to `srcSize`, and the block size is lowered to the
/// least that holds the input. Without workers, levels below 2 do not allocate.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressFrame(
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    srcBuffer: *const c_void,
    srcSize: usize,
    preferencesPtr: *const LZ4F_preferences_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        written(dstBuffer, dstCapacity, |output| {
            frame::compress(source(srcBuffer, srcSize)?, output, one_shot_preferences(preferencesPtr, srcSize)?)
        })
    }
}

/// Stores a new context in `*cctxPtr`, and returns 0 or an error code. `version` is LZ4F_VERSION.
/// A context writes any number of frames, one after another.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createCompressionContext(cctxPtr: *mut *mut LZ4F_cctx, version: c_uint) -> LZ4F_errorCode_t {
    let _ = version;
    // SAFETY: the caller's contract.
    unsafe { create(cctxPtr, || Encoder::new(Allocator::LIBC)) }
}

/// Frees a context in any state, or does nothing with NULL. Returns 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_freeCompressionContext(cctx: *mut LZ4F_cctx) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    drop(unsafe { unboxed(cctx, Encoder::allocator) });
    0
}

/// Starts a frame, in place of any that is unfinished, and writes its header.
/// LZ4F_HEADER_SIZE_MAX is always enough room. Returns the header's size or an error code. If the
/// arguments are refused, an unfinished frame goes on.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressBegin(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    prefsPtr: *const LZ4F_preferences_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        written(dstBuffer, dstCapacity, |output| required(cctx)?.begin(output, preferences(prefsPtr)?, Primer::None))
    }
}

/// A capacity with which an update of `srcSize` bytes succeeds, whatever input waits in the
/// context. With `srcSize` 0, the same for LZ4F_flush() and LZ4F_compressEnd(), which then finish in
/// one call unless there are workers and no autoFlush. NULL allows for both checksums. Returns an
/// error code if the preferences are invalid.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressBound(srcSize: usize, prefsPtr: *const LZ4F_preferences_t) -> usize {
    coded(|| {
        // SAFETY: the caller's contract.
        let mut preferences = unsafe { preferences(prefsPtr) }?;
        preferences.descriptor.block_checksums |= prefsPtr.is_null();
        preferences.descriptor.content_checksum |= prefsPtr.is_null();
        checked_bound(preferences.update_bound(srcSize))
    })
}

/// # Safety
/// As for `LZ4F_compressUpdate`.
pub(super) unsafe fn update(
    cctx: *mut LZ4F_cctx,
    (dst, capacity): (*mut c_void, usize),
    (src, len): (*const c_void, usize),
    options: *const LZ4F_compressOptions_t,
    coding: Coding,
) -> usize {
    // SAFETY: the caller's promise, which with `stableSrc` keeps the last 64 KiB for the next calls.
    unsafe {
        written(dst, capacity, |output| {
            let input = source(src, len)?;
            let is_stable = options.as_ref().is_some_and(|options| options.stableSrc != 0);
            let is_stored = options.as_ref().is_some_and(|options| options.uncompressed.value() == 1);
            let coding = if is_stored { Coding::Stored } else { coding };
            required(cctx)?.update(input, is_stable.then(|| input.into()), coding, output)
        })
    }
}

/// Takes all of `srcBuffer`, and writes the blocks that are then complete. Returns the size
/// written, which may be 0, or an error code: if no frame has been begun, or `dstCapacity` is
/// too small. LZ4F_compressBound(srcSize) is always enough: see "Room" above for less.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressUpdate(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    srcBuffer: *const c_void,
    srcSize: usize,
    cOptPtr: *const LZ4F_compressOptions_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe { update(cctx, (dstBuffer, dstCapacity), (srcBuffer, srcSize), cOptPtr, Coding::Compressed) }
}

/// Writes the input that waits in the context as blocks. Returns the size written, which is 0 if
/// there is none, or an error code. See "Room" above for when it must be called again.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_flush(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    cOptPtr: *const LZ4F_compressOptions_t,
) -> usize {
    let _ = cOptPtr;
    // SAFETY: the caller's contract.
    unsafe { written(dstBuffer, dstCapacity, |output| required(cctx)?.flush(output)) }
}

/// Flushes, and ends the frame. Returns the size written or an error code: if no frame has been
/// begun, `dstCapacity` is too small, or the content was not of the size that the header states.
/// See "Room" above for when it must be called again.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressEnd(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    cOptPtr: *const LZ4F_compressOptions_t,
) -> usize {
    let _ = cOptPtr;
    // SAFETY: the caller's contract.
    unsafe { written(dstBuffer, dstCapacity, |output| required(cctx)?.end(output)) }
}
