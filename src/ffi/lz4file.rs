//! `lz4file.h`: frames in a `FILE`.

use core::ffi::{c_int, c_longlong, c_ulonglong, c_void};

use libc::FILE;

use super::lz4frame::memory::{LZ4F_CustomMem, unboxed};
use super::lz4frame::results::{LZ4F_errorCode_t, coded, create_in, required, source, written};
use super::lz4frame::{LZ4F_preferences_t, preferences};
use crate::frame::Error;
use crate::frame::file::{Reader as LZ4_readFile_t, Writer as LZ4_writeFile_t};
use crate::interface;
use crate::sys::File;

/// Reads the first frame header from `fp`, and stores a new reader in `*lz4fRead`. Returns 0, or an
/// error code and stores NULL. `fp` must stay open until the reader is closed, and is read ahead.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_readOpen(lz4fRead: *mut *mut LZ4_readFile_t, fp: *mut FILE) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe { LZ4F_readOpen_advanced(lz4fRead, fp, LZ4F_CustomMem::default()) }
}

/// As LZ4F_readOpen(), with an allocator.
#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn LZ4F_readOpen_advanced(
    lz4fRead: *mut *mut LZ4_readFile_t,
    fp: *mut FILE,
    customMem: LZ4F_CustomMem,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        let allocator = customMem.allocator();
        create_in(allocator, lz4fRead, || {
            LZ4_readFile_t::open(File::borrow(fp).ok_or(Error::NullParameter)?, allocator)
        })
    }
}

/// Decodes up to `size` bytes of the file's frames into `buf`. Returns how many, 0 at the end of
/// the file, or an error code.
///
/// If the file is corrupt, cannot be read, or ends inside a frame, the bytes before that are
/// returned first, and every later call returns the error, until a seek. So read until the result is 0.
/// Under the interface of 1.11, the call that meets the error returns it and does not move, and
/// after ERROR_io_read the next one tries again.
///
/// A read that a signal interrupts goes on. While a non-blocking file has nothing, the result is
/// ERROR_io_read with `errno` EAGAIN, and a later call goes on.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_read(lz4fRead: *mut LZ4_readFile_t, buf: *mut c_void, size: usize) -> usize {
    // SAFETY: the caller's contract.
    unsafe { written(buf, size, |output| required(lz4fRead)?.read(output)) }
}

/// Moves to `offset` in the content of all frames: from its start with SEEK_SET, or from the current
/// position with SEEK_CUR. Returns 0 or an error code. Another origin or a negative target is
/// ERROR_parameter_invalid and does not move. A target past the end is the same error, at the end.
///
/// It decodes up to the target and no further, from the nearest place that the reader has marked on
/// its way: about one for each MiB, in linked blocks too. Going back needs a file that can seek, and
/// is otherwise ERROR_io_read. A frame that is entered in its middle has its content checksum ignored.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_seek(lz4fRead: *mut LZ4_readFile_t, offset: c_longlong, origin: c_int) -> LZ4F_errorCode_t {
    coded(|| {
        // SAFETY: the caller's contract.
        let reader = unsafe { required(lz4fRead) }?;
        let start = match origin {
            libc::SEEK_SET => 0,
            libc::SEEK_CUR => reader.position(),
            _ => return Err(Error::Parameter),
        };
        reader.seek(start.checked_add_signed(offset).ok_or(Error::Parameter)?).map(|()| 0)
    })
}

/// The position in the content, or 0 for NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_tell(lz4fRead: *const LZ4_readFile_t) -> c_ulonglong {
    // SAFETY: the caller's contract.
    unsafe { lz4fRead.as_ref() }.map_or(0, LZ4_readFile_t::position)
}

/// Frees a reader, and leaves its file open. Returns 0, or an error code for NULL.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_readClose(lz4fRead: *mut LZ4_readFile_t) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    coded(|| unsafe { unboxed(lz4fRead, LZ4_readFile_t::allocator) }.map(|_| 0).ok_or(Error::NullParameter))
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
    unsafe { LZ4F_writeOpen_advanced(lz4fWrite, fp, prefsPtr, LZ4F_CustomMem::default()) }
}

/// As LZ4F_writeOpen(), with an allocator.
#[unsafe(no_mangle)]
#[inline(never)]
unsafe extern "C" fn LZ4F_writeOpen_advanced(
    lz4fWrite: *mut *mut LZ4_writeFile_t,
    fp: *mut FILE,
    prefsPtr: *const LZ4F_preferences_t,
    customMem: LZ4F_CustomMem,
) -> LZ4F_errorCode_t {
    // SAFETY: the caller's contract.
    unsafe {
        let allocator = customMem.allocator();
        create_in(allocator, lz4fWrite, || {
            LZ4_writeFile_t::open(File::borrow(fp).ok_or(Error::NullParameter)?, preferences(prefsPtr)?, allocator)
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
/// an error code if any part of the frame was not written. Otherwise it returns the size of its last
/// write, or 0 under the interface of 1.11.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4F_writeClose(lz4fWrite: *mut LZ4_writeFile_t) -> LZ4F_errorCode_t {
    coded(|| {
        // SAFETY: the caller's contract.
        let len = unsafe { unboxed(lz4fWrite, LZ4_writeFile_t::allocator) }.ok_or(Error::NullParameter)?.finish()?;
        Ok(if interface::CLOSING_RETURNS_ZERO { 0 } else { len })
    })
}
