//! Which library this is.

use core::ffi::c_char;

use crate::raw::{Isa, with_isa};

/// Returns the version of liblz4-rs, such as "0.1.0". Unless `cpuPath` is NULL, stores there the
/// code that this CPU runs: "avx2", "neon" or "portable". Both strings are static.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_version(cpuPath: *mut *const c_char) -> *const c_char {
    fn name<I: Isa>(_: I) -> *const c_char {
        I::NAME.as_ptr()
    }
    if !cpuPath.is_null() {
        // SAFETY: the caller's contract.
        unsafe { cpuPath.write(with_isa!(|isa| name(isa))) };
    }
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
