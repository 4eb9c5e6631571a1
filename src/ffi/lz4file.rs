//! `lz4file.h`: frames in a `FILE`.

use core::ffi::c_void;

use libc::FILE;

use super::lz4frame::results::{LZ4F_errorCode_t, coded, create, reclaim, required, source, written};
use super::lz4frame::{LZ4F_preferences_t, preferences};
use crate::frame::Error;
use crate::frame::file::{Reader as LZ4_readFile_t, Writer as LZ4_writeFile_t};
use crate::sys::File;

/// Reads the first frame header from `fp`, and stores a new reader in `*lz4fRead`. Returns 0, or an
/// error code and stores NULL. `fp` must stay open until the reader is closed, and is read ahead.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_readOpen(lz4fRead: *mut *mut LZ4_readFile_t, fp: *mut FILE) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe { create(lz4fRead, || LZ4_readFile_t::open(File::borrow(fp).ok_or(Error::NullParameter)?)) }
}

/// Decodes up to `size` bytes of the file's frames into `buf`. Returns how many, 0 at the end of
/// the file, or an error code.
///
/// If the file is corrupt, cannot be read, or ends inside a frame, the bytes before that are
/// returned first, and every later call returns the error. So read until the result is 0.
///
/// A read that a signal interrupts goes on. While a non-blocking file has nothing, the result is
/// ERROR_io_read with `errno` EAGAIN, and a later call goes on.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_read(lz4fRead: *mut LZ4_readFile_t, buf: *mut c_void, size: usize) -> usize {
    // SAFETY: the caller's contract.
    unsafe { written(buf, size, |output| required(lz4fRead)?.read(output)) }
}

/// Frees a reader, and leaves its file open. Returns 0, or an error code for NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_readClose(lz4fRead: *mut LZ4_readFile_t) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    coded(|| unsafe { reclaim(lz4fRead) }.map(|_| 0))
}

/// Writes a frame header to `fp`, and stores a new writer in `*lz4fWrite`. Returns 0, or an error
/// code and stores NULL. `fp` must stay open until the writer is closed.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_writeOpen(
    lz4fWrite: *mut *mut LZ4_writeFile_t,
    fp: *mut FILE,
    prefsPtr: *const LZ4F_preferences_t,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        create(lz4fWrite, || {
            LZ4_writeFile_t::open(File::borrow(fp).ok_or(Error::NullParameter)?, preferences(prefsPtr)?)
        })
    }
}

/// Compresses `size` bytes to the file. Returns `size` or an error code. After a write error,
/// every later call returns it too.
///
/// For all three functions of a writer, the file's error flag is a write error, whoever has set
/// it. A write that a signal interrupts goes on if stdio shows that it has dropped nothing, as it
/// does for an unbuffered file on Linux.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_write(lz4fWrite: *mut LZ4_writeFile_t, buf: *const c_void, size: usize) -> usize {
    // SAFETY: the caller's contract.
    coded(|| unsafe { required(lz4fWrite)?.write(source(buf, size)?) }.map(|()| size))
}

/// Ends the frame, flushes the file and leaves it open, and frees the writer in any case. Returns
/// the size that it wrote, or an error code if any part of the frame was not written.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_writeClose(lz4fWrite: *mut LZ4_writeFile_t) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    coded(|| unsafe { reclaim(lz4fWrite) }?.finish())
}
