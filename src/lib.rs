//! LZ4 behind the C interface of liblz4 1.10.0.
//!
//! Calls go one way: `ffi` → `frame` → `block` → `raw`. `docs/architecture.md` has the map.

#![no_std]

#[cfg(panic = "unwind")]
extern crate std;

mod block;
mod ffi;
mod frame;
mod raw;
mod sys;

/// No input should get here. Unwinding into C is not an option, so a bug stops the process.
#[cfg(panic = "abort")]
#[panic_handler]
fn on_panic(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: `abort` has no preconditions.
    unsafe { libc::abort() }
}
