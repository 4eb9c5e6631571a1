//! Buffers between unreadable pages. These catch an overrun in a build without a sanitizer.

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};
use std::{ptr, slice, thread};

use super::api::{CustomMem, Handle};

const FILLER: u8 = 0xA5;

fn page_len() -> usize {
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// Touches one of the two pages. The gap to the other is checked for stray writes when it is dropped.
pub(crate) struct Guarded {
    mapping: *mut u8,
    page: usize,
    inner_len: usize,
    offset: usize,
    len: usize,
}

impl Guarded {
    pub(crate) fn new(len: usize, at_end: bool) -> Self {
        let page = page_len();
        let inner_len = len.max(1).next_multiple_of(page);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        let mapping = unsafe { libc::mmap(ptr::null_mut(), inner_len + 2 * page, libc::PROT_NONE, flags, -1, 0) };
        assert_ne!(mapping, libc::MAP_FAILED);
        assert_eq!(unsafe { libc::mprotect(mapping.add(page), inner_len, libc::PROT_READ | libc::PROT_WRITE) }, 0);
        let mut buffer =
            Self { mapping: mapping.cast(), page, inner_len, offset: if at_end { inner_len - len } else { 0 }, len };
        let gap = buffer.gap();
        gap.fill(FILLER);
        buffer
    }

    fn gap(&mut self) -> &mut [u8] {
        let start = if self.offset > 0 { 0 } else { self.len };
        unsafe { slice::from_raw_parts_mut(self.mapping.add(self.page + start), self.inner_len - self.len) }
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        unsafe { slice::from_raw_parts(self.mapping.add(self.page + self.offset), self.len) }
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        unsafe { slice::from_raw_parts_mut(self.mapping.add(self.page + self.offset), self.len) }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        let gap = self.gap();
        let is_intact = gap.is_empty() || (gap[0] == FILLER && gap[1..] == gap[..gap.len() - 1]);
        unsafe { libc::munmap(self.mapping.cast(), self.inner_len + 2 * self.page) };
        assert!(is_intact || thread::panicking(), "a write went outside the buffer");
    }
}

/// The end of a buffer that touches an unreadable page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Start,
    End,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Start, Self::End];
}

/// Guarded memory that is mapped once, for one buffer after another.
pub(crate) struct Arena(Guarded);

impl Arena {
    pub(crate) fn new(capacity: usize) -> Self {
        Self(Guarded::new(capacity.max(1).next_multiple_of(page_len()), false))
    }

    /// The bytes are what was last left there.
    pub(crate) fn place(&mut self, len: usize, side: Side) -> &mut [u8] {
        let start = if side == Side::End { self.0.len - len } else { 0 };
        &mut self.0[start..][..len]
    }

    pub(crate) fn copy(&mut self, bytes: &[u8], side: Side) -> &mut [u8] {
        let copy = self.place(bytes.len(), side);
        copy.copy_from_slice(bytes);
        copy
    }
}

type Allocations = HashMap<Handle, Guarded>;

/// An allocator for frame contexts, with an unreadable page after each allocation.
pub(crate) struct GuardedHeap(*mut Allocations);

impl GuardedHeap {
    pub(crate) fn new() -> Self {
        Self(Box::into_raw(Box::default()))
    }

    pub(crate) fn functions(&self) -> CustomMem {
        unsafe extern "C" fn allocate(heap: Handle, size: usize) -> Handle {
            let mut memory = Guarded::new(size.next_multiple_of(16), true);
            let address = memory.as_mut_ptr().cast();
            unsafe { &mut *heap.cast::<Allocations>() }.insert(address, memory);
            address
        }
        unsafe extern "C" fn free(heap: Handle, address: Handle) {
            unsafe { &mut *heap.cast::<Allocations>() }.remove(&address);
        }
        CustomMem { alloc: Some(allocate), calloc: None, free: Some(free), opaque: self.0.cast() }
    }
}

impl Drop for GuardedHeap {
    fn drop(&mut self) {
        drop(unsafe { Box::from_raw(self.0) });
    }
}
