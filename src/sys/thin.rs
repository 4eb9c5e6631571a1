//! A box of one word, for a structure whose size counts.

use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use super::{Allocator, Boxed, OutOfMemory};

/// The allocator is on the heap too, beside the value.
pub(crate) struct Thin<T>(NonNull<(Allocator, T)>);

impl<T> Thin<T> {
    /// How much it allocates.
    pub(crate) const SIZE: usize = size_of::<(Allocator, T)>();

    pub(crate) fn new(allocator: Allocator, value: T) -> Result<Self, OutOfMemory> {
        NonNull::new(Boxed::new(allocator, (allocator, value))?.into_raw()).map(Self).ok_or(OutOfMemory)
    }
}

impl<T> Deref for Thin<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the box owns an initialised pair.
        unsafe { &self.0.as_ref().1 }
    }
}

impl<T> DerefMut for Thin<T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: the box owns an initialised pair.
        unsafe { &mut self.0.as_mut().1 }
    }
}

impl<T> Drop for Thin<T> {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: the pair is from a box of the allocator that it holds.
        drop(unsafe { Boxed::from_raw(self.0, self.0.as_ref().0) });
    }
}
