//! Frames with a dictionary.

use core::ffi::c_void;
use core::ptr;

use super::aliases::{LZ4F_CDict, LZ4F_cctx, LZ4F_dctx};
use super::convert::{one_shot_preferences, preferences};
use super::decompress::LZ4F_decompress;
use super::memory::{boxed, unboxed};
use super::results::{required, source, written};
use super::types::{LZ4F_decompressOptions_t, LZ4F_preferences_t};
use crate::ffi::buffers;
use crate::frame::{Dictionary, Error, Primer};
use crate::raw::Input;
use crate::sys::Allocator;

/// As LZ4F_compressBegin(), with the last 64 KiB of `dictBuffer` as history, also for each
/// independent block. They must stay in place until the frame ends.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressBegin_usingDict(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    dictBuffer: *const c_void,
    dictSize: usize,
    prefsPtr: *const LZ4F_preferences_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        written(dstBuffer, dstCapacity, |output| {
            let primer = match dictBuffer.is_null() || dictSize == 0 {
                true => Primer::None,
                false if dictSize > i32::MAX as usize => return Err(Error::Parameter),
                false => Primer::Bytes(source(dictBuffer, dictSize)?.into()),
            };
            required(cctx)?.begin(output, preferences(prefsPtr)?, primer)
        })
    }
}

/// As LZ4F_decompress(), for a frame that was written with a dictionary. The one that counts is
/// the last given before the frame's first block, and it must stay in place until the frame ends.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_decompress_usingDict(
    dctxPtr: *mut LZ4F_dctx,
    dstBuffer: *mut c_void,
    dstSizePtr: *mut usize,
    srcBuffer: *const c_void,
    srcSizePtr: *mut usize,
    dict: *const c_void,
    dictSize: usize,
    decompressOptionsPtr: *const LZ4F_decompressOptions_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        if let Some(decoder) = dctxPtr.as_mut() {
            decoder.offer_dictionary(buffers::input(dict, dictSize).unwrap_or(Input::EMPTY));
        }
        LZ4F_decompress(dctxPtr, dstBuffer, dstSizePtr, srcBuffer, srcSizePtr, decompressOptionsPtr)
    }
}

/// # Safety
/// As for `LZ4F_createCDict`.
pub(super) unsafe fn create_dictionary(allocator: Allocator, start: *const c_void, len: usize) -> *mut LZ4F_CDict {
    // SAFETY: the caller's promise.
    let dictionary = unsafe { buffers::input(start, len) }.and_then(|bytes| Dictionary::new(allocator, bytes).ok());
    dictionary.map_or(ptr::null_mut(), |dictionary| boxed(allocator, dictionary))
}

/// Copies the last 64 KiB of `dictBuffer` and indexes them, for use in any number of frames and by
/// any number of threads at once. Returns NULL if an argument is invalid or there is no memory.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_createCDict(dictBuffer: *const c_void, dictSize: usize) -> *mut LZ4F_CDict {
    // SAFETY: the caller's contract.
    unsafe { create_dictionary(Allocator::LIBC, dictBuffer, dictSize) }
}

/// Frees a dictionary that no unfinished frame goes on to use, or does nothing with NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_freeCDict(CDict: *mut LZ4F_CDict) {
    // SAFETY: the caller's contract.
    drop(unsafe { unboxed(CDict, Dictionary::allocator) });
}

/// As LZ4F_compressBegin(), with `cdict` as history, also for each independent block. NULL is none.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressBegin_usingCDict(
    cctx: *mut LZ4F_cctx,
    dstBuffer: *mut c_void,
    dstCapacity: usize,
    cdict: *const LZ4F_CDict,
    prefsPtr: *const LZ4F_preferences_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        written(dstBuffer, dstCapacity, |output| {
            required(cctx)?.begin(output, preferences(prefsPtr)?, cdict.as_ref().map_or(Primer::None, Primer::Prepared))
        })
    }
}

/// As LZ4F_compressFrame(), in the memory of `cctx` and with `cdict` as history. NULL is none.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_compressFrame_usingCDict(
    cctx: *mut LZ4F_cctx,
    dst: *mut c_void,
    dstCapacity: usize,
    src: *const c_void,
    srcSize: usize,
    cdict: *const LZ4F_CDict,
    preferencesPtr: *const LZ4F_preferences_t,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        written(dst, dstCapacity, |output| {
            let primer = cdict.as_ref().map_or(Primer::None, Primer::Prepared);
            required(cctx)?.whole_frame(
                source(src, srcSize)?,
                output,
                one_shot_preferences(preferencesPtr, srcSize)?,
                primer,
            )
        })
    }
}
