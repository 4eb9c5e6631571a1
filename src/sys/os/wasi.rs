//! WebAssembly under WASI, which has one thread.

pub(crate) use libc::{__errno_location as errno_location, fseeko as seek, ftello as tell};

pub(crate) const HAS_THREADS: bool = false;

pub(crate) fn cpu_count() -> Option<usize> {
    Some(1)
}

#[derive(Clone, Copy)]
pub(crate) struct Spawner;

pub(crate) enum Thread {}

impl Spawner {
    pub(crate) fn scope(_stack_len: usize, work: impl FnOnce(Self)) {
        work(Self);
    }

    pub(crate) unsafe fn spawn(self, _job: &mut impl FnMut()) -> Option<Thread> {
        None
    }
}

impl Thread {
    pub(crate) fn join(self) {
        match self {}
    }
}
