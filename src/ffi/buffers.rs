//! From a pointer and a size to a buffer. Each gives `None` for a size that is negative or too
//! large, and for a null pointer unless the size is 0.

use core::ffi::{c_char, c_int, c_void};
use core::{ptr, slice};

use crate::raw::{Input, Output, rarely};

/// # Safety
/// The bytes are readable for `'a`.
#[inline(always)]
pub(super) unsafe fn input<'a, T>(start: *const T, len: impl TryInto<isize>) -> Option<Input<'a>> {
    let len = usize::try_from(len.try_into().ok()?).ok()?;
    if start.is_null() {
        return for_null(len, Input::EMPTY);
    }
    // SAFETY: the caller's promise.
    Some(unsafe { Input::from_raw(start.cast(), len) })
}

/// A branch, since arithmetic in its place would delay every short message.
#[inline(always)]
fn for_null<T>(len: usize, empty: T) -> Option<T> {
    rarely();
    (core::hint::black_box(len) == 0).then_some(empty)
}

/// # Safety
/// The bytes are readable for `'a`, and nothing writes to them meanwhile.
pub(super) unsafe fn bytes<'a, T>(start: *const T, len: usize) -> Option<&'a [u8]> {
    // SAFETY: the caller's promise.
    unsafe { input(start, len).map(|input| slice::from_raw_parts(input.start(), input.len())) }
}

/// A capacity that runs past the end of memory stands for "plenty", and is cut to there.
///
/// # Safety
/// The bytes are writable for `'a`.
#[inline(always)]
pub(super) unsafe fn output<'a, T, N: TryInto<usize>>(start: *mut T, capacity: N) -> Option<Output<'a>> {
    let mut capacity = capacity.try_into().ok()?;
    if start.is_null() {
        return for_null(capacity, Output::new(&mut []));
    }
    // On a 64-bit target no `int` reaches that far.
    if size_of::<N>() >= size_of::<usize>() {
        capacity = capacity.min(isize::MAX as usize).min(!start.addr());
    }
    // SAFETY: the caller's promise.
    Some(unsafe { Output::from_raw(start.cast(), 0, capacity) })
}

/// Runs a block encoder, and returns the compressed size or 0. On success, `*src_size` becomes the
/// size of the input that was compressed.
///
/// # Safety
/// As for [`input`] and [`output`], and `src_size` is null or valid.
#[inline(always)]
pub(super) unsafe fn compress_with(
    src: *const c_char,
    dst: *mut c_char,
    src_size: *mut c_int,
    capacity: c_int,
    encoder: impl FnOnce(Input, &mut Output) -> Option<usize>,
) -> c_int {
    // SAFETY: the caller's promise.
    let Some(src_size) = (unsafe { src_size.as_mut() }) else {
        return 0;
    };
    // SAFETY: the caller's promise.
    let Some(block) = (unsafe { input(src, *src_size) }) else { return 0 };
    // SAFETY: the caller's promise.
    let Some(mut output) = (unsafe { output(dst, capacity) }) else { return 0 };
    encoder(block, &mut output).map_or(0, |consumed| {
        *src_size = consumed as c_int;
        output.len() as c_int
    })
}

/// A caller's state, if the pointer could be one.
///
/// # Safety
/// If it is aligned and not null, it points to a `T` that nothing else uses for `'a`.
pub(super) unsafe fn state<'a, T>(pointer: *mut T) -> Option<&'a mut T> {
    // SAFETY: the caller's promise.
    if pointer.is_aligned() { unsafe { pointer.as_mut() } } else { None }
}

/// Reads a field of a state that C may never have written. Rust may not, so an opaque `memcpy` does.
///
/// # Safety
/// The place is readable, and any bits are a `T`.
pub(super) unsafe fn leftover<T: Default>(place: *const T) -> T {
    let copy: unsafe extern "C" fn(*mut c_void, *const c_void, usize) -> *mut c_void = libc::memcpy;
    let mut value = T::default();
    // SAFETY: the caller's promise.
    unsafe { ptr::read_volatile(&copy)((&raw mut value).cast(), place.cast(), size_of::<T>()) };
    value
}
