//! A caller's `FILE`.

use core::ffi::c_int;
use core::ptr::NonNull;

use super::os::{errno_location, seek, tell};
use crate::raw::Output;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IoError {
    /// A non-blocking file has nothing more to read for now.
    WouldBlock,
    Failed,
}

/// An open stream that somebody else closes.
pub(crate) struct File(NonNull<libc::FILE>);

impl File {
    /// # Safety
    /// The stream stays open for as long as this value is used.
    pub(crate) unsafe fn borrow(stream: *mut libc::FILE) -> Option<Self> {
        NonNull::new(stream).map(Self)
    }

    /// A pipe has none, and that is no error of the program's.
    pub(crate) fn position(&mut self) -> Option<u64> {
        // SAFETY: the stream is open, and the location is this thread's own.
        unsafe {
            let (errno, position) = (*errno_location(), tell(self.0.as_ptr()));
            *errno_location() = errno;
            position.try_into().ok()
        }
    }

    pub(crate) fn set_position(&mut self, position: u64) -> Option<()> {
        // SAFETY: the stream is open.
        (unsafe { seek(self.0.as_ptr(), position.try_into().ok()?, libc::SEEK_SET) } == 0).then_some(())
    }

    /// Reads until `output` is full or the file ends, whatever signals come. Bytes that came before
    /// an error are kept.
    pub(crate) fn fill(&mut self, output: &mut Output) -> Result<(), IoError> {
        let (stream, was_flagged) = (self.0.as_ptr(), self.is_flagged());
        // The file may have grown since stdio saw its end.
        if !was_flagged {
            self.clear_flag();
        }
        loop {
            // SAFETY: the stream is open, and `fread` initialises as much of the room as it reports.
            let (is_done, errno) = with_errno(|| unsafe {
                let len = libc::fread(output.cursor().cast(), 1, output.room(), stream);
                output.advance(len);
                output.room() == 0 || libc::feof(stream) != 0
            });
            if is_done {
                return Ok(());
            }
            if errno != libc::EINTR {
                return Err(if errno == libc::EAGAIN { IoError::WouldBlock } else { IoError::Failed });
            }
            if !was_flagged {
                self.clear_flag();
            }
        }
    }

    /// Fails once the stream's error flag is set. Only that tells of a line that `fwrite` could not
    /// flush, and of bytes of ours that were in the buffer when the program's own flush failed.
    pub(crate) fn write(&mut self, mut bytes: &[u8]) -> Result<(), IoError> {
        while !self.is_flagged() {
            if bytes.is_empty() {
                return Ok(());
            }
            let buffered = self.buffered_len();
            // SAFETY: the stream is open, and the bytes are readable.
            let (taken, errno) =
                with_errno(|| unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0.as_ptr()) });
            if taken < bytes.len() {
                if errno != libc::EINTR || !self.has_received(buffered + taken) {
                    break;
                }
                self.clear_flag();
            }
            bytes = &bytes[taken..];
        }
        Err(IoError::Failed)
    }

    /// A flush that a signal interrupts is not tried again, since stdio has dropped its buffer.
    pub(crate) fn flush(&mut self) -> Result<(), IoError> {
        // SAFETY: the stream is open.
        if unsafe { libc::fflush(self.0.as_ptr()) } == 0 && !self.is_flagged() { Ok(()) } else { Err(IoError::Failed) }
    }

    fn is_flagged(&self) -> bool {
        // SAFETY: the stream is open.
        unsafe { libc::ferror(self.0.as_ptr()) != 0 }
    }

    fn clear_flag(&mut self) {
        // The crate has no declaration for Windows.
        unsafe extern "C" {
            fn clearerr(stream: *mut libc::FILE);
        }
        // SAFETY: the stream is open.
        unsafe { clearerr(self.0.as_ptr()) }
    }
}

/// What `<stdio_ext.h>` of glibc and musl shows of a stream's buffer.
#[cfg(target_os = "linux")]
impl File {
    fn buffered_len(&self) -> usize {
        unsafe extern "C" {
            fn __fpending(stream: *mut libc::FILE) -> usize;
        }
        // SAFETY: the stream is open.
        unsafe { __fpending(self.0.as_ptr()) }
    }

    /// Whether the file has all of the `len` bytes that stdio held or took before a write failed.
    /// stdio drops a buffer that it cannot flush, and counts those bytes as written. So either there
    /// were none, or the write had got past the buffer and was going straight to the file.
    fn has_received(&self, len: usize) -> bool {
        unsafe extern "C" {
            fn __fbufsize(stream: *mut libc::FILE) -> usize;
            fn __flbf(stream: *mut libc::FILE) -> c_int;
        }
        // SAFETY: the stream is open.
        len == 0 || unsafe { __flbf(self.0.as_ptr()) == 0 && len > __fbufsize(self.0.as_ptr()) }
    }
}

/// Elsewhere nothing shows that a failed write has lost nothing.
#[cfg(not(target_os = "linux"))]
impl File {
    fn buffered_len(&self) -> usize {
        0
    }

    fn has_received(&self, _len: usize) -> bool {
        false
    }
}

/// Returns the `errno` that `call` sets, or 0. If it sets none, the program's is put back.
fn with_errno<T>(call: impl FnOnce() -> T) -> (T, c_int) {
    // SAFETY: the location is this thread's own.
    unsafe {
        let earlier = errno_location().replace(0);
        let (outcome, errno) = (call(), *errno_location());
        if errno == 0 {
            *errno_location() = earlier;
        }
        (outcome, errno)
    }
}
