//! What differs between operating systems. Each file gives the same few things:
//!
//! - `errno_location()`, for this thread.
//! - `seek` and `tell`: `fseek` and `ftell` with the widest offsets.
//! - `HAS_THREADS`.
//! - `cpu_count()`: how many threads of this process can run at once, if that is known.
//! - `Spawner::scope(stack_len, work)`, in which `work` may start threads with at least so much stack.
//! - `Spawner::spawn(job)`: calls the job on a new thread, if one can be had. It is unsafe: the job
//!   must be fit for another thread, and be left alone until `Thread::join`.

#[cfg_attr(unix, path = "posix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(target_os = "wasi", path = "wasi.rs")]
mod this;

pub(crate) use this::HAS_THREADS;
pub(super) use this::{Spawner, Thread, cpu_count, errno_location, seek, tell};
