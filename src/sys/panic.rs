//! No input should get here. Unwinding into C is not an option, so a bug says where it is and
//! stops the process.

use core::ffi::c_int;
use core::fmt::{self, Write};
use core::panic::PanicInfo;

const STANDARD_ERROR: c_int = 2;

struct StandardError;

impl Write for StandardError {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // SAFETY: the bytes are readable.
        let written = unsafe { libc::write(STANDARD_ERROR, text.as_ptr().cast(), text.len() as _) };
        if written < 0 { Err(fmt::Error) } else { Ok(()) }
    }
}

#[panic_handler]
fn on_panic(info: &PanicInfo) -> ! {
    let _ = StandardError.write_str("liblz4-rs: internal error at ");
    if let Some(place) = info.location() {
        let _ = StandardError.write_str(place.file());
        let _ = writeln!(StandardError, ":{}", place.line());
    }
    // The messages and their formatting would be a fiftieth of the library.
    if cfg!(debug_assertions) {
        let _ = writeln!(StandardError, "{}", info.message());
    }
    // SAFETY: `abort` has no preconditions.
    unsafe { libc::abort() }
}
