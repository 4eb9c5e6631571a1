//! Writing legacy and skippable frames, and standard ones on several threads.

use core::ffi::{c_int, c_uint, c_void};
use core::ptr;

use crate::ffi::lz4frame::results::{LZ4F_errorCode_t, create, reclaim, required, source, transfer, written};
use crate::ffi::lz4frame::{LZ4F_preferences_t, preferences};
use crate::frame::stream::{Format, Writer as LZ4RS_writer, write_skippable};
use crate::frame::{Level, Preferences};

/// Stores a new writer for one standard frame in `*writerPtr`. Returns 0, or an error code and
/// stores NULL. The preferences are those of LZ4F_compressBegin(), but autoFlush and nbWorkers are ignored.
///
/// `workers` threads compress, the caller's included: 0 means 1, and more than 64 means 64. If one
/// cannot be started, the others do its work, and none starts without a CPU and enough work for it.
/// The frame's bytes depend neither on their number nor on how the input is cut into calls. All the
/// memory that the frame needs is allocated here, so writing never fails for lack of it. That of more
/// workers is asked for when the content pays for them, and without it the writer goes on with fewer.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_createWriter(
    writerPtr: *mut *mut LZ4RS_writer,
    prefsPtr: *const LZ4F_preferences_t,
    workers: c_uint,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        create(writerPtr, || {
            let preferences = preferences(prefsPtr)?;
            LZ4RS_writer::new(Format::Standard(preferences.descriptor), preferences.level, workers as usize)
        })
    }
}

/// As LZ4RS_createWriter(), for one legacy frame. The level is as in LZ4F_preferences_t.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_createLegacyWriter(
    writerPtr: *mut *mut LZ4RS_writer,
    compressionLevel: c_int,
    workers: c_uint,
) -> LZ4F_errorCode_t {
    let level = Level { number: compressionLevel, favor_decoding: false };
    // SAFETY: the caller's contract.
    unsafe { create(writerPtr, || LZ4RS_writer::new(Format::Legacy, level, workers as usize)) }
}

/// As LZ4RS_createWriter(), for a seekable file: standard frames that each hold `frameSize` bytes of
/// the content, and then a seek table. 0 means 1 MiB, and the most is 1 GiB. A `contentSize` in the
/// preferences is that of the whole content.
///
/// Each worker takes memory for twice a frame or more. The table takes 8 bytes a frame as it grows, so
/// writing can fail with ERROR_allocation_failed, or with ERROR_srcSize_tooLarge beyond 2^27 frames.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_createSeekableWriter(
    writerPtr: *mut *mut LZ4RS_writer,
    prefsPtr: *const LZ4F_preferences_t,
    frameSize: usize,
    workers: c_uint,
) -> LZ4F_errorCode_t {
    let frame_len = if frameSize == 0 { 1 << 20 } else { frameSize };
    // SAFETY: the caller's contract.
    unsafe {
        create(writerPtr, || {
            let Preferences { descriptor, level, .. } = preferences(prefsPtr)?;
            LZ4RS_writer::new(Format::Seekable { descriptor, frame_len }, level, workers as usize)
        })
    }
}

/// Frees a writer in any state, or does nothing with NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_freeWriter(writer: *mut LZ4RS_writer) {
    // SAFETY: the caller's contract.
    drop(unsafe { reclaim(writer) });
}

/// Compresses from `src` to `dst` until the input runs out or the output is full. Buffers and sizes
/// are as for LZ4RS_read(). Returns 0 or an error code, as always once the frame has been ended.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_write(
    writer: *mut LZ4RS_writer,
    dst: *mut c_void,
    dstSizePtr: *mut usize,
    src: *const c_void,
    srcSizePtr: *mut usize,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        transfer(dst, dstSizePtr, src, srcSizePtr, |input, output| required(writer)?.write(input, output).map(|()| 0))
    }
}

/// Ends the frame or the seekable file, and gives the rest of the output as LZ4RS_write() does.
///
/// Returns 0 when the frame is complete, 1 if more output waits and it must be called again, or an
/// error code: ERROR_frameSize_wrong if the content was not of the size that the header states.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_writeEnd(writer: *mut LZ4RS_writer, dst: *mut c_void, dstSizePtr: *mut usize) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        transfer(dst, dstSizePtr, ptr::null(), &mut 0, |_, output| {
            required(writer)?.finish(output).map(|is_done| usize::from(!is_done))
        })
    }
}

/// Writes a skippable frame: LZ4RS_SKIPPABLE_HEADER_SIZE bytes, and then the payload, which must be
/// below 4 GiB. `variant`, from 0 to 15, picks its magic number. Returns the frame's size or an
/// error code.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_writeSkippableFrame(
    dst: *mut c_void,
    dstCapacity: usize,
    payload: *const c_void,
    payloadSize: usize,
    variant: c_uint,
) -> usize {
    // SAFETY: the caller's contract.
    unsafe { written(dst, dstCapacity, |output| write_skippable(variant, source(payload, payloadSize)?, output)) }
}
