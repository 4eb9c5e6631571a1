//! A growable array whose allocations may fail.

use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};
use core::slice;

use super::{Allocator, Buffer, OutOfMemory};

pub(crate) struct List<T> {
    /// Has room for `capacity` items from `items` on, of which `len` are initialised.
    memory: Buffer,
    items: *mut T,
    len: usize,
    capacity: usize,
}

impl<T> List<T> {
    pub(crate) const EMPTY: Self =
        Self { memory: Buffer::EMPTY, items: NonNull::dangling().as_ptr(), len: 0, capacity: 0 };

    /// Makes the capacity at least `capacity`.
    pub(crate) fn reserve(&mut self, allocator: Allocator, capacity: usize) -> Result<(), OutOfMemory> {
        const { assert!(align_of::<T>() <= 8 && size_of::<T>() > 0) };
        if self.capacity < capacity {
            let size = capacity.checked_mul(size_of::<T>()).filter(|&size| size <= isize::MAX as usize);
            let mut memory = Buffer::EMPTY;
            memory.enlarge(allocator, size.ok_or(OutOfMemory)?)?;
            let items = memory.append(|room| room.cursor()).cast();
            // SAFETY: the new memory is aligned and larger. The old is freed without dropping its items.
            unsafe { ptr::copy_nonoverlapping(self.items, items, self.len) };
            (self.memory, self.items, self.capacity) = (memory, items, capacity);
        }
        Ok(())
    }

    /// Without what the items hold.
    pub(crate) fn heap_size(&self) -> usize {
        self.memory.capacity()
    }

    pub(crate) fn push(&mut self, allocator: Allocator, item: T) -> Result<(), OutOfMemory> {
        self.insert(allocator, self.len, item)
    }

    pub(crate) fn insert(&mut self, allocator: Allocator, index: usize, item: T) -> Result<(), OutOfMemory> {
        assert!(index <= self.len);
        if self.len == self.capacity {
            self.reserve(allocator, self.len + self.len / 2 + 8)?;
        }
        // SAFETY: there is room for one more, and the later items move out of its way.
        unsafe {
            let place = self.items.add(index);
            ptr::copy(place, place.add(1), self.len - index);
            place.write(item);
        }
        self.len += 1;
        Ok(())
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        if let Some(dropped) = self.get_mut(len..).map(ptr::from_mut) {
            self.len = len;
            // SAFETY: they are initialised, and no longer part of the list.
            unsafe { dropped.drop_in_place() };
        }
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { slice::from_raw_parts(self.items, self.len) }
    }
}

impl<T> DerefMut for List<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the first `len` items are initialised.
        unsafe { slice::from_raw_parts_mut(self.items, self.len) }
    }
}

impl<T> Drop for List<T> {
    fn drop(&mut self) {
        self.truncate(0);
    }
}
