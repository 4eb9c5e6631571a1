//! The high levels with history.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::state::{LZ4_streamHC_t, STREAM_SIZE};
use crate::block::Overflow;
use crate::ffi::buffers::{self, compress_with};
use crate::ffi::lz4::segment::Segment;
use crate::interface;
use crate::raw::Input;

/// Allocates a fresh stream at the default level. Returns NULL if there is no memory.
#[unsafe(no_mangle)]
pub(super) extern "C" fn LZ4_createStreamHC() -> *mut LZ4_streamHC_t {
    // SAFETY: the memory is null or has the size of a stream.
    unsafe { LZ4_initStreamHC(libc::malloc(STREAM_SIZE), STREAM_SIZE) }
}

/// Frees a stream from LZ4_createStreamHC(), or does nothing with NULL. Returns 0.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_freeStreamHC(streamHCPtr: *mut LZ4_streamHC_t) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { libc::free(streamHCPtr.cast()) };
    0
}

/// Makes a fresh stream at the default level of the caller's own memory, as zeroing it also does.
/// Returns the stream, or NULL if the memory is smaller or less aligned than an LZ4_streamHC_t.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_initStreamHC(buffer: *mut c_void, size: usize) -> *mut LZ4_streamHC_t {
    if size < STREAM_SIZE {
        return ptr::null_mut();
    }
    // SAFETY: the caller's contract.
    unsafe { LZ4_streamHC_t::init(buffer.cast()) }.map_or(ptr::null_mut(), ptr::from_mut)
}

/// As LZ4_initStreamHC(), for memory that is known to be an LZ4_streamHC_t, and sets the level.
///
/// Deprecated in 1.11: use LZ4_initStreamHC() instead
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStreamHC(streamHCPtr: *mut LZ4_streamHC_t, compressionLevel: c_int) {
    // SAFETY: the caller's contract.
    if let Some(stream) = unsafe { LZ4_streamHC_t::init(streamHCPtr) } {
        stream.set_level(compressionLevel);
    }
}

/// Starts a new stream at the given level, in a state that has been initialised. The tables need
/// no clearing, which makes this the fast way between small messages. LZ4_favorDecompressionSpeed()
/// still holds, unless a call has failed since the last reset.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStreamHC_fast(streamHCPtr: *mut LZ4_streamHC_t, compressionLevel: c_int) {
    // SAFETY: the caller's contract.
    if let Some(stream) = unsafe { buffers::state(streamHCPtr) } {
        stream.reset();
        stream.set_level(compressionLevel);
    }
}

/// Starts a new stream whose history is the last 64 KiB of `dictionary`, and returns their size.
/// They must stay in place, unchanged, while they are history. Set the level first: they are
/// indexed for it. LZ4_favorDecompressionSpeed() outlasts this call only under the interface of 1.11.
///
/// The stream may then be copied with memcpy(), or attached to others.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_loadDictHC(
    streamHCPtr: *mut LZ4_streamHC_t,
    dictionary: *const c_char,
    dictSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        let keeps_favor = interface::LOADING_KEEPS_THE_FAVOR && !streamHCPtr.is_null() && streamHCPtr.is_aligned();
        let favors = keeps_favor && buffers::leftover(&raw const (*streamHCPtr).favor_decoding) == 1;
        LZ4_streamHC_t::init_keeping_level(streamHCPtr).map_or(0, |stream| {
            stream.favor_decoding = favors.into();
            stream.load(buffers::input(dictionary, dictSize).unwrap_or(Input::EMPTY))
        })
    }
}

/// Gives `working_stream` the dictionary that `dictionary_stream` has loaded, in place of its
/// history. At the same level the result is that of loading it, in far less time. NULL takes an
/// attached dictionary away again.
///
/// `dictionary_stream` is only read, so threads may share it. It and its dictionary must stay in
/// place, unchanged, until `working_stream` is reset.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_attach_HC_dictionary(
    working_stream: *mut LZ4_streamHC_t,
    dictionary_stream: *const LZ4_streamHC_t,
) {
    // SAFETY: the caller's contract, and the two streams are not the same.
    unsafe {
        if !ptr::eq(working_stream, dictionary_stream)
            && let Some(stream) = buffers::state(working_stream)
        {
            stream.attach(dictionary_stream.as_ref());
        }
    }
}

/// Compresses the next block of a stream, with matches into its history. Sizes and results are as
/// for LZ4_compress_HC(). After a failure the stream must be reset.
///
/// The history is the last 64 KiB of earlier input, in at most two contiguous runs, and must still
/// be there, unchanged. A ring of any size works: history that `src` has overwritten is dropped.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_HC_continue(
    streamHCPtr: *mut LZ4_streamHC_t,
    src: *const c_char,
    dst: *mut c_char,
    mut srcSize: c_int,
    maxDstSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, &mut srcSize, maxDstSize, |block, output| {
            buffers::state(streamHCPtr)?.compress_next(block, output, Overflow::Fail)
        })
    }
}

/// As LZ4_compress_HC_continue(), with sizes as for LZ4_compress_destSize(). The stream goes on
/// after the part that was compressed.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compress_HC_continue_destSize(
    LZ4_streamHCPtr: *mut LZ4_streamHC_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSizePtr: *mut c_int,
    targetDstSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        compress_with(src, dst, srcSizePtr, targetDstSize, |block, output| {
            buffers::state(LZ4_streamHCPtr)?.compress_next(block, output, Overflow::Cut)
        })
    }
}

/// Moves the last run of history, at most `maxDictSize` bytes and at most 64 KiB, to `safeBuffer`,
/// and drops the rest. The two may overlap. Returns the size moved; room for fewer than 4 bytes
/// counts as none.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_saveDictHC(
    streamHCPtr: *mut LZ4_streamHC_t,
    safeBuffer: *mut c_char,
    maxDictSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        let Some(stream) = buffers::state(streamHCPtr).filter(|stream| !stream.prefix().end.is_null()) else {
            return 0;
        };
        let saved = stream.prefix().saved(safeBuffer, if maxDictSize < 4 { 0 } else { maxDictSize });
        stream.set_prefix(saved);
        stream.set_external(Segment::EMPTY);
        saved.len as c_int
    }
}
