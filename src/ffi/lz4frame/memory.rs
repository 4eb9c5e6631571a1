//! A caller's allocator, and the contexts that live in its memory.

use core::ffi::c_void;
use core::ptr::{self, NonNull};

use crate::sys::{Allocator, Boxed};

/// Returns `size` bytes that are aligned as malloc() aligns them, or NULL.
type LZ4F_AllocFunction = Option<unsafe extern "C" fn(opaqueState: *mut c_void, size: usize) -> *mut c_void>;
/// The same, with the bytes zeroed.
type LZ4F_CallocFunction = Option<unsafe extern "C" fn(opaqueState: *mut c_void, size: usize) -> *mut c_void>;
/// Frees what one of the other two has returned.
type LZ4F_FreeFunction = Option<unsafe extern "C" fn(opaqueState: *mut c_void, address: *mut c_void)>;

/// An allocator, from which a context, a dictionary or a file takes all of its memory. Workers never call it.
#[repr(C)]
#[derive(Default)]
pub(in crate::ffi) struct LZ4F_CustomMem {
    /// NULL means `customCalloc`, or else malloc().
    customAlloc: LZ4F_AllocFunction,
    /// May be NULL.
    customCalloc: LZ4F_CallocFunction,
    /// NULL means free().
    customFree: LZ4F_FreeFunction,
    opaqueState: *mut c_void,
}

impl LZ4F_CustomMem {
    /// # Safety
    /// The functions are as the header describes them.
    pub(in crate::ffi) unsafe fn allocator(self) -> Allocator {
        // SAFETY: the caller's promise.
        unsafe { Allocator::custom(self.customAlloc.or(self.customCalloc), self.customFree, self.opaqueState) }
    }
}

/// A value on the heap for C to hold, or null.
pub(super) fn boxed<T>(allocator: Allocator, value: T) -> *mut T {
    Boxed::new(allocator, value).map_or(ptr::null_mut(), Boxed::into_raw)
}

/// # Safety
/// The pointer is null, or from [`boxed`] with the allocator that `allocator` finds in the value.
pub(in crate::ffi) unsafe fn unboxed<T>(pointer: *mut T, allocator: impl FnOnce(&T) -> Allocator) -> Option<Boxed<T>> {
    // SAFETY: the caller's promise.
    NonNull::new(pointer).map(|value| unsafe { Boxed::from_raw(value, allocator(value.as_ref())) })
}
