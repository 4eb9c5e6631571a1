//! The text of a reader's failure.

use core::ffi::{c_char, c_ulonglong};
use core::fmt::{self, Write};
use core::ptr;

use crate::frame::stream::Failure;

/// A C string: the bytes from `len` on are 0, and there is at least one.
pub(super) struct Message {
    bytes: [u8; 96],
    len: usize,
}

impl Message {
    pub(super) const EMPTY: Self = Self { bytes: [0; 96], len: 0 };

    /// Returns the failure's text, which an empty message first becomes, and stores its offset.
    ///
    /// # Safety
    /// `offset` is null or writable.
    pub(super) unsafe fn report(&mut self, failure: Option<Failure>, offset: *mut c_ulonglong) -> *const c_char {
        let Some(failure) = failure else {
            return ptr::null();
        };
        if self.len == 0 {
            // A message that is too long is cut, which is all that can go wrong.
            let _ = write!(self, "{}", failure.error);
        }
        if !offset.is_null() {
            // SAFETY: the caller's promise.
            unsafe { offset.write(failure.offset) };
        }
        self.bytes.as_ptr().cast()
    }
}

impl Write for Message {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let end = self.len + text.len();
        if end >= self.bytes.len() {
            return Err(fmt::Error);
        }
        self.bytes[self.len..end].copy_from_slice(text.as_bytes());
        self.len = end;
        Ok(())
    }
}
