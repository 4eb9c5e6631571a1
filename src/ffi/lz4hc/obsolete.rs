//! Old names, as thin calls to the current code.

use core::ffi::{c_char, c_int, c_void};
use core::ptr;

use super::one_shot::{LZ4_compress_HC, LZ4_compress_HC_extStateHC, LZ4_sizeofStateHC};
use super::state::LZ4_streamHC_t;
use super::static_only::LZ4_setCompressionLevel;
use super::stream::{LZ4_compress_HC_continue, LZ4_createStreamHC, LZ4_freeStreamHC};
use crate::ffi::buffers;
use crate::ffi::lz4::LZ4_compressBound;
use crate::ffi::lz4::segment::Segment;

/// Starts a stream whose input will begin at `buffer`.
fn start_at(stream: &mut LZ4_streamHC_t, buffer: *const c_char) -> *mut c_void {
    stream.reset();
    stream.set_prefix(Segment { end: buffer.cast(), len: 0 });
    ptr::from_mut(stream).cast()
}

/// As LZ4_compress_HC() at the default level.
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC(src: *const c_char, dst: *mut c_char, srcSize: c_int) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC(src, dst, srcSize, LZ4_compressBound(srcSize), 0) }
}

/// As LZ4_compress_HC() at the default level.
#[deprecated(note = "use LZ4_compress_HC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC_limitedOutput(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC(src, dst, srcSize, dstCapacity, 0) }
}

/// As LZ4_compress_HC_extStateHC() at the default level.
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC_extStateHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC_withStateHC(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_extStateHC(state, src, dst, srcSize, LZ4_compressBound(srcSize), 0) }
}

/// As LZ4_compress_HC_extStateHC() at the default level.
#[deprecated(note = "use LZ4_compress_HC_extStateHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC_limitedOutput_withStateHC(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_extStateHC(state, src, dst, srcSize, dstCapacity, 0) }
}

/// As LZ4_compress_HC_continue().
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC_continue(
    stream: *mut LZ4_streamHC_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_continue(stream, src, dst, srcSize, LZ4_compressBound(srcSize)) }
}

/// As LZ4_compress_HC_continue().
#[deprecated(note = "use LZ4_compress_HC_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC_limitedOutput_continue(
    stream: *mut LZ4_streamHC_t,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_continue(stream, src, dst, srcSize, dstCapacity) }
}

/// As LZ4_compress_HC().
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC(src, dst, srcSize, LZ4_compressBound(srcSize), compressionLevel) }
}

/// As LZ4_compress_HC().
#[deprecated(note = "use LZ4_compress_HC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2_limitedOutput(
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC(src, dst, srcSize, dstCapacity, compressionLevel) }
}

/// As LZ4_compress_HC_extStateHC().
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC_extStateHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2_withStateHC(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_extStateHC(state, src, dst, srcSize, LZ4_compressBound(srcSize), compressionLevel) }
}

/// As LZ4_compress_HC_extStateHC().
#[deprecated(note = "use LZ4_compress_HC_extStateHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2_limitedOutput_withStateHC(
    state: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_compress_HC_extStateHC(state, src, dst, srcSize, dstCapacity, compressionLevel) }
}

/// As LZ4_compress_HC_continue() at the given level.
/// `dst` has LZ4_compressBound(srcSize) bytes.
#[deprecated(note = "use LZ4_compress_HC_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2_continue(
    stream: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        LZ4_setCompressionLevel(stream.cast(), compressionLevel);
        LZ4_compress_HC_continue(stream.cast(), src, dst, srcSize, LZ4_compressBound(srcSize))
    }
}

/// As LZ4_compress_HC_continue() at the given level.
#[deprecated(note = "use LZ4_compress_HC_continue() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_compressHC2_limitedOutput_continue(
    stream: *mut c_void,
    src: *const c_char,
    dst: *mut c_char,
    srcSize: c_int,
    dstCapacity: c_int,
    compressionLevel: c_int,
) -> c_int {
    // SAFETY: the caller's contract.
    unsafe {
        LZ4_setCompressionLevel(stream.cast(), compressionLevel);
        LZ4_compress_HC_continue(stream.cast(), src, dst, srcSize, dstCapacity)
    }
}

/// As LZ4_createStreamHC(), for input that starts at `inputBuffer`.
#[deprecated(note = "use LZ4_createStreamHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_createHC(inputBuffer: *const c_char) -> *mut c_void {
    // SAFETY: the caller's contract.
    unsafe { LZ4_createStreamHC().as_mut().map_or(ptr::null_mut(), |stream| start_at(stream, inputBuffer)) }
}

/// As LZ4_freeStreamHC().
#[deprecated(note = "use LZ4_freeStreamHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_freeHC(stream: *mut c_void) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_freeStreamHC(stream.cast()) }
}

/// The size of an LZ4_streamHC_t.
#[deprecated(note = "use LZ4_sizeofStateHC() instead")]
#[unsafe(no_mangle)]
extern "C" fn LZ4_sizeofStreamStateHC() -> c_int {
    LZ4_sizeofStateHC()
}

/// As LZ4_initStreamHC(), for input that starts at `inputBuffer`. Returns 0, or 1 if that fails.
#[deprecated(note = "use LZ4_initStreamHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_resetStreamStateHC(state: *mut c_void, inputBuffer: *mut c_char) -> c_int {
    // SAFETY: the caller's contract.
    unsafe { LZ4_streamHC_t::init(state.cast()).map(|stream| start_at(stream, inputBuffer)).is_none().into() }
}

/// Drops the history, and returns the start of the contiguous input so far, where the next block
/// may go.
#[deprecated(note = "use LZ4_saveDictHC() instead")]
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4_slideInputBufferHC(stream: *mut c_void) -> *mut c_char {
    // SAFETY: the caller's contract.
    unsafe {
        let Some(stream) = buffers::state(stream.cast::<LZ4_streamHC_t>()) else {
            return ptr::null_mut();
        };
        let buffer = stream.prefix().start();
        start_at(stream, buffer);
        buffer
    }
}
