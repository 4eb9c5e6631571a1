//! Reading any `.lz4` stream.

use core::ffi::{c_char, c_ulonglong, c_void};
use core::ptr;

use super::options::LZ4RS_readOptions_t;
use super::reader::LZ4RS_reader;
use crate::ffi::lz4frame::results::{LZ4F_errorCode_t, create, reclaim, required, transfer};

/// Stores a new reader for one stream in `*readerPtr`. Returns 0, or an error code and stores NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_createReader(
    readerPtr: *mut *mut LZ4RS_reader,
    optionsPtr: *const LZ4RS_readOptions_t,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe { create(readerPtr, || LZ4RS_reader::new(optionsPtr.as_ref().copied().unwrap_or_default())) }
}

/// Frees a reader in any state, or does nothing with NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_freeReader(reader: *mut LZ4RS_reader) {
    // SAFETY: the caller's contract.
    drop(unsafe { reclaim(reader) });
}

/// Decodes from `src` to `dst` until either runs out. `*srcSizePtr` and `*dstSizePtr` are the
/// buffers' sizes, and become how much of each was used. Input that was not taken must be given
/// again. Any of `dst` may be overwritten.
///
/// Returns 0 or an error code. After a fault in the stream, `*dstSizePtr` still counts the output
/// that came before it, and every later call returns the same code.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_read(
    reader: *mut LZ4RS_reader,
    dst: *mut c_void,
    dstSizePtr: *mut usize,
    src: *const c_void,
    srcSizePtr: *mut usize,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        transfer(dst, dstSizePtr, src, srcSizePtr, |input, output| {
            required(reader)?.reader.read(input, output).map(|()| 0)
        })
    }
}

/// Says that all input has been taken, and gives the rest of the output as LZ4RS_read() does.
///
/// Returns 0 if the stream is complete, 1 if more output waits and it must be called again, or an
/// error code: ERROR_io_read if the stream is cut short.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_readEnd(reader: *mut LZ4RS_reader, dst: *mut c_void, dstSizePtr: *mut usize) -> usize {
    // SAFETY: the caller's contract.
    unsafe {
        transfer(dst, dstSizePtr, ptr::null(), &mut 0, |_, output| {
            required(reader)?.reader.finish(output).map(|is_done| usize::from(!is_done))
        })
    }
}

/// Returns a message that names the fault in the stream, or NULL if there is none. It lasts as long
/// as the reader. Unless `offsetPtr` is NULL, stores there the input offset of the faulty header,
/// block or checksum, or of the end of a cut stream.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_readError(reader: *mut LZ4RS_reader, offsetPtr: *mut c_ulonglong) -> *const c_char {
    // SAFETY: the caller's contract.
    unsafe { reader.as_mut().map_or(ptr::null(), |reader| reader.message.report(reader.reader.failure(), offsetPtr)) }
}
