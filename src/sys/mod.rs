//! What libc and the operating system give, behind safe types.

mod file;
mod list;
mod memory;
mod os;
#[cfg(all(panic = "abort", not(fuzzing)))]
mod panic;
mod thin;
mod threads;

pub(crate) use file::{File, IoError};
pub(crate) use list::List;
pub(crate) use memory::{Allocator, Boxed, Buffer, OutOfMemory};
pub(crate) use os::HAS_THREADS;
pub(crate) use thin::Thin;
pub(crate) use threads::{Batch, Lengths, MAX_TASKS, MAX_WORKERS, usable_workers};
