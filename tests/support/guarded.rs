//! Buffers between unreadable pages. These catch what a sanitizer cannot see: the loops in assembly.

use std::ops::{Deref, DerefMut};
use std::{ptr, slice, thread};

const FILLER: u8 = 0xA5;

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
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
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
