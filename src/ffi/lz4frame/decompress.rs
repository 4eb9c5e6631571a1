//! Reading frames.

use core::ffi::{c_uint, c_void};

use super::aliases::LZ4F_dctx;
use super::errors::LZ4F_isError;
use super::memory::unboxed;
use super::results::{LZ4F_errorCode_t, coded, create, required, source, transfer};
use super::types::{LZ4F_decompressOptions_t, LZ4F_frameInfo_t};
use crate::frame::{self, DecodeOptions, Decoder, Error};
use crate::interface;
use crate::raw::Input;
use crate::sys::Allocator;

/// Stores a new context in `*dctxPtr`, and returns 0 or an error code. `version` is LZ4F_VERSION.
/// A context reads any number of frames, in memory bounded by their block size.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createDecompressionContext(
    dctxPtr: *mut *mut LZ4F_dctx,
    version: c_uint,
) -> LZ4F_errorCode_t {
    let _ = version;
    // SAFETY: the caller's contract.
    unsafe { create(dctxPtr, || Ok(Decoder::new(Allocator::LIBC))) }
}

/// Frees a context in any state, or does nothing with NULL. Returns 0 if it was between frames,
/// and otherwise a positive number that is not an error code.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_freeDecompressionContext(dctx: *mut LZ4F_dctx) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe { unboxed(dctx, Decoder::allocator) }.is_some_and(|decoder| !decoder.is_between_frames()).into()
}

/// Drops the current frame or error, so that the context is ready for a new frame.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_resetDecompressionContext(dctx: *mut LZ4F_dctx) {
    // SAFETY: the caller's contract.
    if let Some(decoder) = unsafe { dctx.as_mut() } {
        decoder.reset();
    }
}

/// The size of the header that `src` starts with, or an error code.
/// LZ4F_MIN_SIZE_TO_KNOW_HEADER_LENGTH bytes are enough to tell.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_headerSize(src: *const c_void, srcSize: usize) -> usize {
    // SAFETY: the caller's contract.
    coded(|| if src.is_null() { Err(Error::NullInput) } else { frame::header_len(unsafe { source(src, srcSize) }?) })
}

/// Stores the current frame's header in `*frameInfoPtr`. Returns a hint as LZ4F_decompress() does,
/// or an error code, which leaves the context unchanged.
///
/// Between frames it reads the header from `srcBuffer`, which must hold all of it, and decoding
/// goes on after that. `*srcSizePtr` is the buffer's size, and becomes the size that was taken:
/// 0 once a frame is under way.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_getFrameInfo(
    dctx: *mut LZ4F_dctx,
    frameInfoPtr: *mut LZ4F_frameInfo_t,
    srcBuffer: *const c_void,
    srcSizePtr: *mut usize,
) -> usize {
    coded(|| {
        if frameInfoPtr.is_null() {
            return Err(Error::NullParameter);
        }
        // SAFETY: the caller's contract. The information may be uninitialised, so it is only written.
        unsafe {
            let (decoder, src_size) = (required(dctx)?, required(srcSizePtr)?);
            let len = core::mem::take(src_size);
            let whole = match decoder.is_between_frames() {
                true if srcBuffer.is_null() => return Err(Error::NullInput),
                true => source(srcBuffer, len)?,
                false => &[],
            };
            let mut rest = whole;
            let (header, hint) = decoder.header(&mut rest)?;
            frameInfoPtr.write(header.into());
            *src_size = whole.len() - rest.len();
            Ok(hint)
        }
    })
}

/// Decodes from `srcBuffer` to `dstBuffer`, in pieces of any size. `*srcSizePtr` and `*dstSizePtr`
/// are the buffers' sizes, and become how much of each was used. Input that was not taken must be
/// given again. Any of `dstBuffer` may be overwritten.
///
/// Returns 0 at the end of a frame, and takes no input past that. Otherwise it returns a hint of
/// how much input to give next, or an error code, which holds until the context is reset.
/// After an error both sizes are 0, or under the interface of 1.11 what was used before it.
/// Skippable frames are skipped. Legacy frames give ERROR_frameType_unknown: lz4rs.h reads those.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4F_decompress(
    dctx: *mut LZ4F_dctx,
    dstBuffer: *mut c_void,
    dstSizePtr: *mut usize,
    srcBuffer: *const c_void,
    srcSizePtr: *mut usize,
    dOptPtr: *const LZ4F_decompressOptions_t,
) -> usize {
    // SAFETY: the caller's contract, which with `stableDst` keeps the output for as long as it is history.
    unsafe {
        let (is_stable, skip_checksums) =
            dOptPtr.as_ref().map_or((false, false), |options| (options.stableDst != 0, options.skipChecksums != 0));
        let stable = |bytes: &[u8]| is_stable.then(|| Input::from_raw(bytes.as_ptr(), bytes.len()));
        let result = transfer(dstBuffer, dstSizePtr, srcBuffer, srcSizePtr, |input, output| {
            let decoder = required(dctx)?;
            if decoder.short_frame(input, output) {
                return Ok(0);
            }
            decoder.decode(input, output, DecodeOptions::skipping(skip_checksums), stable)
        });
        if !interface::ERRORS_KEEP_THE_SIZES
            && LZ4F_isError(result) != 0
            && !dstSizePtr.is_null()
            && !srcSizePtr.is_null()
        {
            (*dstSizePtr, *srcSizePtr) = (0, 0);
        }
        result
    }
}
