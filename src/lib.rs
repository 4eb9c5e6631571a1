//! LZ4 behind the C interface of liblz4 1.10 or 1.11.
//!
//! Calls go one way: `ffi` → `frame` → `block` → `raw`. `docs/architecture.md` has the map.

#![no_std]

// Tests and fuzz targets bring the standard library, and its panic handler.
#[cfg(any(panic = "unwind", fuzzing))]
extern crate std;

mod block;
mod ffi;
mod frame;
mod interface;
mod raw;
mod sys;
