//! Versions and errors.

use core::ffi::{c_char, c_uint};

use super::results::{LZ4F_errorCode_t, NAMES, error_number};

/// The library's LZ4F_VERSION.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_getVersion() -> c_uint {
    100
}

/// 1 if a function's result is an error code, and 0 if it is a size.
#[unsafe(no_mangle)]
pub(super) extern "C" fn LZ4F_isError(code: LZ4F_errorCode_t) -> c_uint {
    error_number(code).is_some().into()
}

/// The name of an error code, such as "ERROR_frameType_unknown". The string is static.
#[unsafe(no_mangle)]
extern "C" fn LZ4F_getErrorName(code: LZ4F_errorCode_t) -> *const c_char {
    error_number(code).map_or(c"Unspecified error code", |number| NAMES[number]).as_ptr()
}
