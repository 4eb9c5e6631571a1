//! The margins of the unsafe loops, tried systematically beside unreadable pages.
//!
//! A loop's furthest access depends on the lengths and the offset of one sequence, and on how far
//! that sequence is from a buffer's edge. So a block repeats one sequence, the probe, and the edge moves across
//! one repetition byte by byte, which puts the probe at every distance from it.

mod columns;
mod decoding;
mod encoder_history;
mod encoding;
mod obstacles;

use std::cell::Cell;
use std::ffi::c_int;
use std::fmt::Arguments;
use std::io::Write;
use std::sync::Once;
use std::{io, ptr, thread};

/// Further than any loop reads or writes beyond the bytes that it needs.
const REACH: usize = 160;

/// All lengths from `first` to 20, those around each multiple of a vector's width, and `more`.
fn lengths(first: usize, more: &[usize]) -> Vec<usize> {
    let around_vectors = [32, 48, 64, 96, 128].into_iter().flat_map(|width| width - 1..=width + 1);
    (first..=20).chain(around_vectors).chain(more.iter().copied()).collect()
}

thread_local! {
    static CASE: Cell<Option<*const Arguments<'static>>> = const { Cell::new(None) };
}

/// Runs `work`, and prints `case` if that panics or crashes.
fn naming<T>(case: Arguments, work: impl FnOnce() -> T) -> T {
    extern "C" fn on_crash(_: c_int) {
        if let Some(case) = CASE.get() {
            _ = writeln!(io::stderr(), "\nCRASHED: {}", unsafe { *case });
        }
    }
    struct Running<'a>(&'a Arguments<'a>);
    impl Drop for Running<'_> {
        fn drop(&mut self) {
            CASE.set(None);
            if thread::panicking() {
                eprintln!("FAILED: {}", self.0);
            }
        }
    }
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| unsafe {
        // The handler runs once, and then the fault repeats and ends the process.
        let (sa_sigaction, sa_flags) = (on_crash as *const () as usize, libc::SA_RESETHAND | libc::SA_ONSTACK);
        for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT] {
            libc::sigaction(signal, &libc::sigaction { sa_sigaction, sa_flags, ..std::mem::zeroed() }, ptr::null_mut());
        }
    });
    let running = Running(&case);
    CASE.set(Some(ptr::from_ref(running.0).cast()));
    work()
}
