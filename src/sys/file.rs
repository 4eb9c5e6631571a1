//! A caller's `FILE`.

use core::ptr::NonNull;

use crate::raw::Output;

pub(crate) struct IoError;

/// An open stream that somebody else closes.
pub(crate) struct File(NonNull<libc::FILE>);

impl File {
    /// # Safety
    /// The stream stays open for as long as this value is used.
    pub(crate) unsafe fn borrow(stream: *mut libc::FILE) -> Option<Self> {
        NonNull::new(stream).map(Self)
    }

    /// Reads until `output` is full or the file ends. Bytes that came before an error are kept.
    pub(crate) fn fill(&mut self, output: &mut Output) -> Result<(), IoError> {
        let room = output.room();
        // SAFETY: the stream is open, and `fread` initialises as much of the room as it reports.
        unsafe {
            let len = libc::fread(output.cursor().cast(), 1, room, self.0.as_ptr());
            output.advance(len);
            if len < room && libc::feof(self.0.as_ptr()) == 0 { Err(IoError) } else { Ok(()) }
        }
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), IoError> {
        // SAFETY: the stream is open, and the bytes are readable.
        let len = unsafe { libc::fwrite(bytes.as_ptr().cast(), 1, bytes.len(), self.0.as_ptr()) };
        if len == bytes.len() { Ok(()) } else { Err(IoError) }
    }

    pub(crate) fn flush(&mut self) -> Result<(), IoError> {
        // SAFETY: the stream is open.
        if unsafe { libc::fflush(self.0.as_ptr()) } == 0 { Ok(()) } else { Err(IoError) }
    }
}
