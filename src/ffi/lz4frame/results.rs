//! The conventions of the frame functions: a `size_t` that is a size or an error, and buffers.

use core::ffi::{CStr, c_void};
use core::ptr::{self, NonNull};

use crate::ffi::buffers;
use crate::frame::Error;
use crate::interface;
use crate::raw::Output;
use crate::sys::{Allocator, Boxed};

pub(in crate::ffi) type LZ4F_errorCode_t = usize;

/// By number. A result is an error if it is minus one of these, other than the first.
pub(super) const NAMES: [&CStr; 24] = [
    c"OK_NoError",
    c"ERROR_GENERIC",
    c"ERROR_maxBlockSize_invalid",
    c"ERROR_blockMode_invalid",
    c"ERROR_parameter_invalid",
    c"ERROR_compressionLevel_invalid",
    c"ERROR_headerVersion_wrong",
    c"ERROR_blockChecksum_invalid",
    c"ERROR_reservedFlag_set",
    c"ERROR_allocation_failed",
    c"ERROR_srcSize_tooLarge",
    interface::NO_ROOM,
    c"ERROR_frameHeader_incomplete",
    c"ERROR_frameType_unknown",
    c"ERROR_frameSize_wrong",
    c"ERROR_srcPtr_wrong",
    c"ERROR_decompressionFailed",
    c"ERROR_headerChecksum_invalid",
    c"ERROR_contentChecksum_invalid",
    c"ERROR_frameDecoding_alreadyStarted",
    c"ERROR_compressionState_uninitialized",
    c"ERROR_parameter_null",
    c"ERROR_io_write",
    c"ERROR_io_read",
];

fn number(error: Error) -> usize {
    match error {
        Error::SkippableRefused => 1,
        Error::BlockSizeId(_) | Error::BlockTooLarge(_) | Error::LegacyBlockSize(_) => 2,
        Error::BlockMode => 3,
        Error::Parameter | Error::DictionaryRefused(_) => 4,
        Error::Version(_) => 6,
        Error::BlockChecksum => 7,
        Error::ReservedFlag(_) | Error::ReservedBlockBits(_) | Error::TableFlags(_) => 8,
        Error::OutOfMemory => 9,
        Error::InputTooLarge => 10,
        Error::OutputTooSmall | Error::OutputLimit => 11,
        Error::IncompleteHeader => 12,
        Error::UnknownMagic(_) | Error::TrailingBytes(_) => 13,
        Error::ContentSize | Error::TableLength | Error::TableCompressedSize | Error::TableDecodedSize => 14,
        Error::NullInput => 15,
        Error::CorruptBlock | Error::CorruptWithoutDictionary(_) => 16,
        Error::HeaderChecksum => 17,
        Error::ContentChecksum => 18,
        Error::HeaderAlreadyStarted => 19,
        Error::NoFrameBegun => 20,
        Error::NullParameter => 21,
        Error::Write => 22,
        Error::Read | Error::Cut | Error::TableCut => 23,
    }
}

/// The number of the error that a result stands for, if any.
pub(super) fn error_number(result: usize) -> Option<usize> {
    Some(result.wrapping_neg()).filter(|number| (1..NAMES.len()).contains(number))
}

/// Runs the body of a function, and returns its size or its error as C sees them.
#[inline(always)]
pub(in crate::ffi) fn coded(body: impl FnOnce() -> Result<usize, Error>) -> usize {
    body().unwrap_or_else(|error| number(error).wrapping_neg())
}

/// # Safety
/// The pointer is null, or valid and not used otherwise for `'a`.
pub(in crate::ffi) unsafe fn required<'a, T>(pointer: *mut T) -> Result<&'a mut T, Error> {
    // SAFETY: the caller's promise.
    unsafe { pointer.as_mut() }.ok_or(Error::NullParameter)
}

/// # Safety
/// As for [`buffers::bytes`].
pub(in crate::ffi) unsafe fn source<'a>(start: *const c_void, len: usize) -> Result<&'a [u8], Error> {
    // SAFETY: the caller's promise.
    unsafe { buffers::bytes(start, len) }.ok_or(if start.is_null() {
        Error::NullParameter
    } else {
        Error::InputTooLarge
    })
}

/// Runs `work` on an output, and returns how much it wrote.
///
/// # Safety
/// As for [`buffers::output`].
#[inline(always)]
pub(in crate::ffi) unsafe fn written(
    start: *mut c_void,
    capacity: usize,
    work: impl FnOnce(&mut Output) -> Result<(), Error>,
) -> usize {
    coded(|| {
        // SAFETY: the caller's promise.
        let mut output = unsafe { buffers::output(start, capacity) }.ok_or(Error::NullParameter)?;
        work(&mut output).map(|()| output.len())
    })
}

/// Runs `work` on buffers whose sizes are given by pointer, and stores there how much of each it used.
///
/// # Safety
/// Each size is null or valid, and the buffers are as the sizes say.
#[inline(always)]
pub(in crate::ffi) unsafe fn transfer(
    dst: *mut c_void,
    dst_size: *mut usize,
    src: *const c_void,
    src_size: *mut usize,
    work: impl FnOnce(&mut &[u8], &mut Output) -> Result<usize, Error>,
) -> usize {
    coded(|| {
        if dst_size.is_null() || src_size.is_null() {
            return Err(Error::NullParameter);
        }
        // SAFETY: the caller's promise. The sizes may be one variable, so no reference is made.
        unsafe {
            let (capacity, len) = (*dst_size, *src_size);
            (*dst_size, *src_size) = (0, 0);
            let (mut input, mut output) =
                (source(src, len)?, buffers::output(dst, capacity).ok_or(Error::NullParameter)?);
            let outcome = work(&mut input, &mut output);
            (*src_size, *dst_size) = (len - input.len(), output.len());
            outcome
        }
    })
}

/// Stores a new object from `malloc` in `*slot`, or null if making it fails.
///
/// # Safety
/// The slot is null or writable.
pub(in crate::ffi) unsafe fn create<T>(slot: *mut *mut T, make: impl FnOnce() -> Result<T, Error>) -> LZ4F_errorCode_t {
    // SAFETY: the caller's promise.
    unsafe { create_in(Allocator::LIBC, slot, make) }
}

/// The same from `allocator`.
///
/// # Safety
/// As for [`create`].
pub(in crate::ffi) unsafe fn create_in<T>(
    allocator: Allocator,
    slot: *mut *mut T,
    make: impl FnOnce() -> Result<T, Error>,
) -> LZ4F_errorCode_t {
    coded(|| {
        let slot = NonNull::new(slot).ok_or(Error::NullParameter)?;
        // SAFETY: the caller's promise.
        unsafe {
            slot.write(ptr::null_mut());
            slot.write(Boxed::new(allocator, make()?)?.into_raw());
        }
        Ok(0)
    })
}

/// Takes back what [`create`] has made.
///
/// # Safety
/// The pointer is null or from there, and is not used again.
pub(in crate::ffi) unsafe fn reclaim<T>(pointer: *mut T) -> Result<Boxed<T>, Error> {
    // SAFETY: the caller's promise.
    NonNull::new(pointer).map(|value| unsafe { Boxed::from_raw(value, Allocator::LIBC) }).ok_or(Error::NullParameter)
}
