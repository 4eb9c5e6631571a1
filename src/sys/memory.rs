//! Memory from `malloc` or from the caller's allocator. Running out of it is an error, not an abort.

use core::ffi::c_void;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ops::{Deref, DerefMut};
use core::ptr::{self, NonNull};
use core::slice;

use crate::raw::Output;

pub(crate) type AllocFn = unsafe extern "C" fn(*mut c_void, usize) -> *mut c_void;
pub(crate) type FreeFn = unsafe extern "C" fn(*mut c_void, *mut c_void);

#[derive(Clone, Copy, Debug)]
pub(crate) struct OutOfMemory;

#[derive(Clone, Copy)]
pub(crate) struct Allocator {
    alloc: Option<AllocFn>,
    release: Release,
}

/// The half of an allocator that each allocation carries with it.
#[derive(Clone, Copy)]
struct Release {
    free: Option<FreeFn>,
    opaque: *mut c_void,
}

// SAFETY: workers share values that hold an allocator, but only the caller's thread calls it.
unsafe impl Sync for Allocator {}

impl Allocator {
    pub(crate) const LIBC: Self = Self { alloc: None, release: Release { free: None, opaque: ptr::null_mut() } };

    /// # Safety
    /// Given `opaque`, the functions behave as `malloc` and `free`, which stand in for a missing one.
    pub(crate) unsafe fn custom(alloc: Option<AllocFn>, free: Option<FreeFn>, opaque: *mut c_void) -> Self {
        Self { alloc, release: Release { free, opaque } }
    }

    fn allocate(self, size: usize) -> Result<NonNull<c_void>, OutOfMemory> {
        // SAFETY: either function behaves as `malloc`.
        let memory = unsafe {
            match self.alloc {
                Some(alloc) => alloc(self.release.opaque, size),
                None => libc::malloc(size),
            }
        };
        NonNull::new(memory).ok_or(OutOfMemory)
    }
}

impl Release {
    /// # Safety
    /// `memory` is from this allocator, and is not used again.
    unsafe fn free(self, memory: *mut c_void) {
        // SAFETY: either function behaves as `free`.
        unsafe {
            match self.free {
                Some(free) => free(self.opaque, memory),
                None => libc::free(memory),
            }
        }
    }
}

/// A value on the heap.
pub(crate) struct Boxed<T> {
    value: NonNull<T>,
    release: Release,
}

impl<T> Boxed<T> {
    pub(crate) fn new(allocator: Allocator, value: T) -> Result<Self, OutOfMemory> {
        Self::init(allocator, |memory| memory.write(value))
    }

    /// Builds the value in place, for one that is too large for the stack.
    pub(crate) fn init(
        allocator: Allocator,
        init: impl FnOnce(&mut MaybeUninit<T>) -> &mut T,
    ) -> Result<Self, OutOfMemory> {
        const { assert!(align_of::<T>() <= 8) };
        let value = allocator.allocate(size_of::<T>())?.cast::<T>();
        // SAFETY: the memory is ours, and as large and as aligned as a `T`.
        let initialised = init(unsafe { value.cast().as_mut() });
        assert!(ptr::eq(initialised, value.as_ptr()));
        Ok(Self { value, release: allocator.release })
    }

    /// The value in `slot`, which is made as by [`Self::init`] if there is none.
    pub(crate) fn get_or_init(
        slot: &mut Option<Self>,
        allocator: Allocator,
        init: impl FnOnce(&mut MaybeUninit<T>) -> &mut T,
    ) -> Result<&mut T, OutOfMemory> {
        match slot {
            Some(value) => Ok(value),
            None => Ok(slot.insert(Self::init(allocator, init)?)),
        }
    }

    pub(crate) fn into_raw(self) -> *mut T {
        ManuallyDrop::new(self).value.as_ptr()
    }

    /// # Safety
    /// `value` is from [`Self::into_raw`] of a box from `allocator`, and is not used again.
    pub(crate) unsafe fn from_raw(value: NonNull<T>, allocator: Allocator) -> Self {
        Self { value, release: allocator.release }
    }
}

// SAFETY: a box owns its value, and a worker neither allocates nor frees.
unsafe impl<T: Send> Send for Boxed<T> {}
// SAFETY: a shared box gives out nothing but its value.
unsafe impl<T: Sync> Sync for Boxed<T> {}

impl<T> Deref for Boxed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the box owns an initialised value.
        unsafe { self.value.as_ref() }
    }
}

impl<T> DerefMut for Boxed<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the box owns an initialised value.
        unsafe { self.value.as_mut() }
    }
}

impl<T> Drop for Boxed<T> {
    fn drop(&mut self) {
        // SAFETY: the box owns the value and its memory.
        unsafe {
            self.value.drop_in_place();
            self.release.free(self.value.as_ptr().cast());
        }
    }
}

/// Bytes on the heap, which fill from the front. It allocates only when asked to.
pub(crate) struct Buffer {
    start: NonNull<u8>,
    len: usize,
    capacity: usize,
    release: Release,
}

impl Buffer {
    pub(crate) const EMPTY: Self =
        Self { start: NonNull::dangling(), len: 0, capacity: 0, release: Allocator::LIBC.release };

    /// Makes the capacity at least `capacity`. If that takes new memory, the contents are lost.
    pub(crate) fn reserve(&mut self, allocator: Allocator, capacity: usize) -> Result<(), OutOfMemory> {
        if self.capacity < capacity {
            *self = Self::EMPTY;
            let start = allocator.allocate(capacity)?.cast();
            *self = Self { start, len: 0, capacity, release: allocator.release };
        }
        Ok(())
    }

    /// As [`Self::enlarge`] with `malloc`, but an empty buffer frees its memory first.
    #[inline(never)]
    pub(crate) fn grow(&mut self, capacity: usize) -> Result<(), OutOfMemory> {
        if self.len == 0 && self.capacity < capacity {
            *self = Self::EMPTY;
        }
        self.enlarge(Allocator::LIBC, capacity)
    }

    /// As [`Self::reserve`], but keeps the contents. A failure changes nothing.
    #[inline(never)]
    pub(crate) fn enlarge(&mut self, allocator: Allocator, capacity: usize) -> Result<(), OutOfMemory> {
        if self.capacity < capacity {
            let mut larger = Self::EMPTY;
            larger.reserve(allocator, capacity)?;
            larger.append(|output| output.push(&**self));
            *self = larger;
        }
        Ok(())
    }

    pub(crate) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Drops all but the last `len` bytes, which move to the front.
    pub(crate) fn keep_last(&mut self, len: usize) {
        if let Some(dropped) = self.len.checked_sub(len) {
            self.append(|output| {
                output.written_mut().copy_within(dropped.., 0);
                output.truncate(len);
            });
        }
    }

    /// Lends the buffer out as an output that already holds its contents.
    #[inline(always)]
    pub(crate) fn append<T>(&mut self, work: impl FnOnce(&mut Output) -> T) -> T {
        // SAFETY: the buffer owns `capacity` bytes, of which `len` are initialised.
        let mut output = unsafe { Output::from_raw(self.start.as_ptr(), self.len, self.capacity) };
        let outcome = output.with_room(usize::MAX, work);
        self.len = output.len();
        outcome
    }

    /// Moves bytes from the front of `input` until the buffer holds `len`. Returns whether it does.
    pub(crate) fn fill_to(&mut self, len: usize, input: &mut &[u8]) -> bool {
        let (piece, rest) = input.split_at(input.len().min(len - self.len));
        self.append(|output| output.push(piece));
        *input = rest;
        self.len == len
    }
}

// SAFETY: as for a box.
unsafe impl Send for Buffer {}
// SAFETY: as for a box.
unsafe impl Sync for Buffer {}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: the first `len` bytes are initialised.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.capacity > 0 {
            // SAFETY: a buffer with a capacity owns its memory.
            unsafe { self.release.free(self.start.as_ptr().cast()) }
        }
    }
}
