//! Reading any range of a `.lz4` file.

use core::ffi::{c_char, c_int, c_ulonglong, c_void};
use core::ptr;

use super::options::LZ4RS_rangeOptions_t;
use super::range_reader::LZ4RS_rangeReader;
use crate::ffi::lz4frame::results::{LZ4F_errorCode_t, coded, create, reclaim, required, transfer};
use crate::frame::Error;

/// Reads `size` bytes of `file`, from `offset` on, into `dst`. They are never past the file's end.
/// Returns 0 once it has read them all, or anything else to fail with ERROR_io_read.
type LZ4RS_ReadAtFunction =
    Option<unsafe extern "C" fn(file: *mut c_void, dst: *mut c_void, size: usize, offset: c_ulonglong) -> c_int>;

/// Stores in `*readerPtr` a new reader for a file of `fileSize` bytes, which holds any stream that
/// LZ4RS_read() takes and does not change. `readAt` is given `file`. Nothing is read yet. Returns 0,
/// or an error code and stores NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_createRangeReader(
    readerPtr: *mut *mut LZ4RS_rangeReader,
    readAt: LZ4RS_ReadAtFunction,
    file: *mut c_void,
    fileSize: c_ulonglong,
    optionsPtr: *const LZ4RS_rangeOptions_t,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        create(readerPtr, || {
            let options = optionsPtr.as_ref().copied().unwrap_or_default();
            LZ4RS_rangeReader::new(readAt.ok_or(Error::NullParameter)?, file, fileSize, options)
        })
    }
}

/// Frees a range reader in any state, or does nothing with NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_freeRangeReader(reader: *mut LZ4RS_rangeReader) {
    // SAFETY: the caller's contract.
    drop(unsafe { reclaim(reader) });
}

/// Stores the size of the file's content in `*sizePtr`. Returns 0, or an error code and stores 0.
///
/// The first call of this or of LZ4RS_readRange() opens the file: it reads the seek table, or else
/// makes one pass over the file. If that fails, the next call goes on from there.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_getContentSize(
    reader: *mut LZ4RS_rangeReader,
    sizePtr: *mut c_ulonglong,
) -> LZ4F_errorCode_t {
    coded(|| {
        // SAFETY: the caller's contract.
        let (size, reader) = unsafe { (required(sizePtr)?, required(reader)) };
        *size = 0;
        *size = reader?.attempt(|reader| reader.content_len())?;
        Ok(0)
    })
}

/// Reads the content from `offset` on. `*dstSizePtr` is how much is wanted, and becomes how much was
/// read, which without an error is less only where the content ends. Any of `dst` may be overwritten.
///
/// Returns 0 or an error code, and after an error `*dstSizePtr` counts the bytes that came before it.
/// No error lasts: the same range can be tried again, and others can be read. A seek table that
/// disagrees with the file is ERROR_frameSize_wrong.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_readRange(
    reader: *mut LZ4RS_rangeReader,
    dst: *mut c_void,
    dstSizePtr: *mut usize,
    offset: c_ulonglong,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        transfer(dst, dstSizePtr, ptr::null(), &mut 0, |_, output| {
            required(reader)?.attempt(|reader| reader.read(offset, output)).map(|()| 0)
        })
    }
}

/// As LZ4RS_readError(), for the latest call that has opened or read the file. The message lasts
/// until the next such call, and the offset is in the file.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_rangeError(reader: *mut LZ4RS_rangeReader, offsetPtr: *mut c_ulonglong) -> *const c_char {
    // SAFETY: the caller's contract.
    unsafe { reader.as_mut().map_or(ptr::null(), |reader| reader.message.report(reader.failure, offsetPtr)) }
}
