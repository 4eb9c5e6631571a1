//! Views of a caller's buffers.
//!
//! These are not slices, because a caller's input and output may overlap, its output is
//! uninitialised, and either may be null when empty.

use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};
use core::slice;

use super::word::copy_exact;

/// Initialised bytes to read. An [`Output`] may overlap them.
#[derive(Clone, Copy)]
pub(crate) struct Input<'a> {
    start: *const u8,
    len: usize,
    bytes: PhantomData<&'a [u8]>,
}

// SAFETY: an input only reads, as a shared slice does.
unsafe impl Sync for Input<'_> {}

impl<'a> Input<'a> {
    pub(crate) const EMPTY: Self = Self { start: NonNull::dangling().as_ptr(), len: 0, bytes: PhantomData };

    /// # Safety
    /// `len` bytes at `start` are initialised and stay readable for `'a`.
    /// `start` may be null if `len` is 0.
    pub(crate) unsafe fn from_raw(start: *const u8, len: usize) -> Self {
        Self { start, len, bytes: PhantomData }
    }

    pub(crate) fn len(self) -> usize {
        self.len
    }

    pub(crate) fn is_empty(self) -> bool {
        self.len == 0
    }

    pub(crate) fn start(self) -> *const u8 {
        self.start
    }

    pub(crate) fn end(self) -> *const u8 {
        self.start.wrapping_add(self.len)
    }

    /// The first `count` bytes, or all if there are fewer.
    pub(crate) fn first(self, count: usize) -> Self {
        Self { len: self.len.min(count), ..self }
    }

    /// The last `count` bytes, or all if there are fewer.
    pub(crate) fn last(self, count: usize) -> Self {
        let len = self.len.min(count);
        Self { start: self.start.wrapping_add(self.len - len), len, ..self }
    }
}

impl<'a, const N: usize> From<&'a [u8; N]> for Input<'a> {
    fn from(bytes: &'a [u8; N]) -> Self {
        bytes.as_slice().into()
    }
}

impl<'a> From<&'a [u8]> for Input<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self { start: bytes.as_ptr(), len: bytes.len(), bytes: PhantomData }
    }
}

/// A buffer that fills from the front: `len` written bytes, then uninitialised room.
pub(crate) struct Output<'a> {
    start: *mut u8,
    len: usize,
    capacity: usize,
    bytes: PhantomData<&'a mut [MaybeUninit<u8>]>,
}

impl<'a> Output<'a> {
    /// # Safety
    /// For `'a`, the first `len` bytes at `start` are initialised and readable, and the rest of
    /// `capacity` is writable. `start` is not null. Where an [`Input`] overlaps
    /// the buffer, only the block codec is given the two.
    pub(crate) unsafe fn from_raw(start: *mut u8, len: usize, capacity: usize) -> Self {
        debug_assert!(!start.is_null() && len <= capacity);
        Self { start, len, capacity, bytes: PhantomData }
    }

    pub(crate) fn new(room: &'a mut [MaybeUninit<u8>]) -> Self {
        Self { start: room.as_mut_ptr().cast(), len: 0, capacity: room.len(), bytes: PhantomData }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn room(&self) -> usize {
        self.capacity - self.len
    }

    pub(crate) fn written(&self) -> &[u8] {
        // SAFETY: the first `len` bytes are initialised, and writing needs `&mut self`.
        unsafe { slice::from_raw_parts(self.start, self.len) }
    }

    pub(crate) fn written_mut(&mut self) -> &mut [u8] {
        // SAFETY: the first `len` bytes are initialised.
        unsafe { slice::from_raw_parts_mut(self.start, self.len) }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Lends out the buffer with at most `room` bytes of room.
    #[inline(always)]
    pub(crate) fn with_room<T>(&mut self, room: usize, work: impl FnOnce(&mut Output) -> T) -> T {
        let mut limited = Output { capacity: self.len + self.room().min(room), ..*self };
        let outcome = work(&mut limited);
        assert!(limited.start == self.start);
        self.len = limited.len;
        outcome
    }

    /// Appends as much of `bytes` as fits, and returns how much that was.
    #[inline(never)]
    pub(crate) fn push_some(&mut self, bytes: &[u8]) -> usize {
        let len = bytes.len().min(self.room());
        // SAFETY: there is room for so many, and the copy initialises it.
        unsafe {
            copy_exact(bytes.as_ptr(), self.cursor(), len);
            self.advance(len);
        }
        len
    }

    /// Appends `bytes`. The caller has checked that there is room.
    #[inline(always)]
    pub(crate) fn push<'b>(&mut self, bytes: impl Into<Input<'b>>) {
        let bytes = bytes.into();
        assert!(bytes.len() <= self.room());
        // SAFETY: the room was just checked, and the copy initialises it.
        unsafe {
            ptr::copy(bytes.start(), self.cursor(), bytes.len());
            self.advance(bytes.len());
        }
    }

    /// Where the next byte goes.
    pub(crate) fn cursor(&mut self) -> *mut u8 {
        self.start.wrapping_add(self.len)
    }

    /// # Safety
    /// `count` bytes of the room have been written through [`Self::cursor`].
    pub(crate) unsafe fn advance(&mut self, count: usize) {
        debug_assert!(count <= self.room());
        self.len += count;
    }
}
