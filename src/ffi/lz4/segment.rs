//! Earlier data of a stream, which the caller keeps in place.

use core::ffi::{c_char, c_int};
use core::ptr;

use crate::block::WINDOW;
use crate::ffi::buffers;
use crate::raw::{Input, Window};

/// Contiguous bytes, of which only the last 64 KiB need still exist. All zeros is an empty one.
#[derive(Clone, Copy)]
pub(in crate::ffi) struct Segment {
    pub(in crate::ffi) end: *const u8,
    pub(in crate::ffi) len: u32,
}

impl Segment {
    pub(in crate::ffi) const EMPTY: Self = Self { end: ptr::null(), len: 0 };

    pub(in crate::ffi) fn of(bytes: Input) -> Self {
        Self { end: bytes.end(), len: bytes.len() as u32 }
    }

    pub(in crate::ffi) fn start(self) -> *mut c_char {
        self.end.wrapping_sub(self.len as usize).cast_mut().cast()
    }

    pub(in crate::ffi) fn is_followed_by(self, address: *const u8) -> bool {
        self.end == address
    }

    /// The segment with `len` more bytes after it.
    pub(in crate::ffi) fn extended(self, len: usize) -> Self {
        Self { end: self.end.wrapping_add(len), len: self.len.saturating_add(len as u32) }
    }

    /// What a ring buffer still has of the segment once `block` has been put in it.
    pub(in crate::ffi) fn surviving(self, block: Input) -> Self {
        let start = self.end.wrapping_sub(WINDOW.min(self.len as usize));
        if block.is_empty() || block.start() >= self.end || block.end() <= start {
            return self;
        }
        Self { len: self.end.addr().saturating_sub(block.end().addr()) as u32, ..self }
    }

    /// # Safety
    /// The last 64 KiB are readable for `'a`.
    pub(in crate::ffi) unsafe fn history<'a>(self) -> Input<'a> {
        let len = WINDOW.min(self.len as usize);
        // SAFETY: the caller's promise.
        unsafe { Input::from_raw(self.end.wrapping_sub(len), len) }
    }

    /// The window of a block that directly follows this segment, which follows `external`.
    ///
    /// # Safety
    /// As for [`Self::history`], of both segments.
    pub(in crate::ffi) unsafe fn window<'a>(self, external: Self, block: Input<'a>) -> Window<'a> {
        debug_assert!(self.is_followed_by(block.start()));
        // SAFETY: the caller's promise, and the two parts of the joined bytes touch.
        unsafe {
            let prefix = self.history();
            Window::new(external.history(), Input::from_raw(prefix.start(), prefix.len() + block.len()), prefix.len())
        }
    }

    /// Moves up to `capacity` of the last bytes to `buffer`, and returns them.
    ///
    /// # Safety
    /// As for [`Self::history`], and `buffer` has that capacity.
    pub(in crate::ffi) unsafe fn saved(self, buffer: *mut c_char, capacity: c_int) -> Self {
        // SAFETY: the caller's promise. The copy allows for overlap.
        unsafe {
            let Some(mut output) = buffers::output(buffer, capacity) else {
                return Self::EMPTY;
            };
            output.push(self.history().last(output.room()));
            Self::of(output.written().into())
        }
    }
}
