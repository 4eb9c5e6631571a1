//! Level 1 with history.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::state::{LZ4_stream_t, STREAM_SIZE};
use crate::block::fast::{Indexing, Message};
use crate::ffi::buffers::{self, compress_with};

/// Allocates a fresh stream. Returns NULL if there is no memory.
#[unsafe(no_mangle)]
pub(super) extern "C" fn LZ4_createStream() -> *mut LZ4_stream_t {
    // SAFETY: the memory is null or has the size of a stream.
    unsafe { LZ4_initStream(libc::malloc(STREAM_SIZE), STREAM_SIZE) }
}

/// Frees a stream from LZ4_createStream(), or does nothing with NULL. Returns 0.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_freeStream(streamPtr: *mut LZ4_stream_t) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { libc::free(streamPtr.cast()) };
    0
}

/// Makes a fresh stream of the caller's own memory, as zeroing it also does. Returns the stream,
/// or NULL if the memory is smaller or less aligned than an LZ4_stream_t.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_initStream(stateBuffer: *mut c_void, size: usize) -> *mut LZ4_stream_t {
    if size < STREAM_SIZE {
        return ptr::null_mut();
    }
    // SAFETY: the caller's contract.
    unsafe { LZ4_stream_t::init(stateBuffer.cast()) }.map_or(ptr::null_mut(), ptr::from_mut)
}

/// As LZ4_initStream(), for memory that is known to be an LZ4_stream_t.
///
/// Deprecated in 1.11: use LZ4_initStream() instead
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStream(streamPtr: *mut LZ4_stream_t) {
    // SAFETY: the caller's contract.
    unsafe { LZ4_stream_t::init(streamPtr) };
}

/// Starts a new stream in a state that has been initialised. The table needs no clearing, which
/// makes this the fast way between small messages.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStream_fast(streamPtr: *mut LZ4_stream_t) {
    // SAFETY: the caller's contract.
    if let Some(stream) = unsafe { buffers::state(streamPtr) } {
        stream.reset();
    }
}

/// Starts a new stream whose history is the last 64 KiB of `dictionary`, and returns their size.
/// They must stay in place, unchanged, while they are history. A dictionary of fewer than 8 bytes
/// counts as none.
///
/// The stream may then be copied with memcpy(), or attached to others.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_loadDict(streamPtr: *mut LZ4_stream_t, dictionary: *const c_char, dictSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        LZ4_stream_t::init(streamPtr)
            .map_or(0, |stream| stream.load(buffers::input(dictionary, dictSize), Indexing::Quick))
    }
}

/// As LZ4_loadDict(), but takes longer to index more. That pays for a dictionary that is reused.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_loadDictSlow(
    streamPtr: *mut LZ4_stream_t,
    dictionary: *const c_char,
    dictSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        LZ4_stream_t::init(streamPtr)
            .map_or(0, |stream| stream.load(buffers::input(dictionary, dictSize), Indexing::Thorough))
    }
}

/// Gives `workingStream` the dictionary that `dictionaryStream` has loaded, in place of its
/// history. The result is that of loading it, in far less time. NULL takes an attached dictionary
/// away again.
///
/// `dictionaryStream` is only read, so threads may share it. It and its dictionary must stay in
/// place, unchanged, until the next block has been compressed.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_attach_dictionary(workingStream: *mut LZ4_stream_t, dictionaryStream: *const LZ4_stream_t) {
    if ptr::eq(workingStream, dictionaryStream) {
        return;
    }
    // SAFETY: the caller's contract, and the two streams are not the same.
    match unsafe { (buffers::state(workingStream), dictionaryStream.as_ref()) } {
        (Some(stream), Some(dictionary)) => stream.attach(dictionary),
        (Some(stream), None) if stream.history().is_none() => stream.reset(),
        _ => {}
    }
}

/// Compresses the next block of a stream, with matches into its history. Sizes and results are as
/// for LZ4_compress_fast(). After a failure the stream must be reset.
///
/// The history is the last 64 KiB of earlier input that was contiguous in memory, and must still
/// be there, unchanged. So a double buffer of any size works, if its halves do not touch. So does
/// a ring of any size: history that `src` has overwritten is dropped.
#[unsafe(no_mangle)]
pub(super) unsafe extern "C" fn LZ4_compress_fast_continue(
    streamPtr: *mut LZ4_stream_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    acceleration: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        if !src.is_null()
            && !dst.is_null()
            && let Some(block) = buffers::input(src, srcSize)
            && let Some(output) = buffers::output(dst, dstCapacity)
            && let Some(message) = Message::new(block, output, acceleration)
            && let Some(stream) = buffers::state(streamPtr)
            && let Some(len) = stream.compress_message(message)
        {
            return len as c_int;
        }
        compress_next(streamPtr, src, dst, srcSize, dstCapacity, acceleration)
    }
}

/// Not inlined, so that a short message does not pay for its setup.
///
/// # Safety
/// As for `LZ4_compress_fast_continue`.
#[inline(never)]
unsafe fn compress_next(
    stream: *mut LZ4_stream_t,
    src: *const c_char,
    dst: *mut c_char,
    mut src_size: c_int,
    capacity: c_int,
    acceleration: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        compress_with(src, dst, &mut src_size, capacity, |block, output| {
            buffers::state(stream)?.compress_next(block, output, acceleration)
        })
    }
}

/// Moves the stream's history, at most `maxDictSize` bytes and at most 64 KiB, to `safeBuffer`,
/// so that the input it was in may be reused. The two may overlap. Returns the size moved.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_saveDict(streamPtr: *mut LZ4_stream_t, safeBuffer: *mut c_char, maxDictSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        let Some(stream) = buffers::state(streamPtr) else { return 0 };
        let Some(saved) = stream.history().map(|history| history.saved(safeBuffer, maxDictSize)) else { return 0 };
        stream.set_history(saved);
        saved.len as c_int
    }
}
