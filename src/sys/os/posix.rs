//! Linux, macOS, the BSDs and their kin.

use core::ffi::{c_int, c_void};
use core::mem::MaybeUninit;
use core::ptr;

#[cfg(any(target_os = "solaris", target_os = "illumos"))]
pub(crate) use libc::___errno as errno_location;
#[cfg(any(target_os = "android", target_os = "netbsd", target_os = "openbsd"))]
pub(crate) use libc::__errno as errno_location;
#[cfg(any(target_os = "linux", target_os = "hurd", target_os = "dragonfly"))]
pub(crate) use libc::__errno_location as errno_location;
#[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
pub(crate) use libc::__error as errno_location;
#[cfg(not(target_env = "gnu"))]
pub(crate) use libc::{fseeko as seek, ftello as tell};
#[cfg(target_env = "gnu")]
pub(crate) use libc::{fseeko64 as seek, ftello64 as tell};

pub(crate) const HAS_THREADS: bool = true;

#[derive(Clone, Copy)]
pub(crate) struct Spawner {
    stack_len: usize,
}

pub(crate) struct Thread(libc::pthread_t);

impl Spawner {
    pub(crate) fn scope(stack_len: usize, work: impl FnOnce(Self)) {
        without_cancellation(|| work(Self { stack_len }));
    }

    /// Not inlined, so that its attributes and signal sets are not on the stack under a job.
    #[inline(never)]
    pub(crate) unsafe fn spawn<Job: FnMut()>(self, job: &mut Job) -> Option<Thread> {
        extern "C" fn enter<Job: FnMut()>(job: *mut c_void) -> *mut c_void {
            // SAFETY: the job is this thread's until it is joined.
            unsafe { (*job.cast::<Job>())() };
            ptr::null_mut()
        }

        let (mut attributes, mut id, mut failure) = (MaybeUninit::uninit(), MaybeUninit::uninit(), 0);
        // SAFETY: each value is used only after the call that initialises it has succeeded.
        unsafe {
            if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
                return None;
            }
            // glibc takes the program's thread-local variables out of the stack, and its default has room
            // for them. Asking the loader for their size would take a lock that a fork can leave held.
            let mut default_len = 0;
            libc::pthread_attr_getstacksize(attributes.as_ptr(), &mut default_len);
            // A size that the system refuses leaves its default in place.
            libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), default_len.saturating_add(self.stack_len));
            let job = ptr::from_mut(job).cast();
            without_signals(|| failure = libc::pthread_create(id.as_mut_ptr(), attributes.as_ptr(), enter::<Job>, job));
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            (failure == 0).then(|| Thread(id.assume_init()))
        }
    }
}

impl Thread {
    pub(crate) fn join(self) {
        // SAFETY: the thread was started, and is joined once.
        unsafe { libc::pthread_join(self.0, ptr::null_mut()) };
    }
}

/// The CPUs that this thread may run on, and so those that it starts.
#[cfg(target_os = "linux")]
pub(crate) fn cpu_count() -> Option<usize> {
    // SAFETY: all zeros is an empty set, and its size is given.
    unsafe {
        let mut cpus: libc::cpu_set_t = core::mem::zeroed();
        (libc::sched_getaffinity(0, size_of_val(&cpus), &mut cpus) == 0).then(|| libc::CPU_COUNT(&cpus) as usize)
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn cpu_count() -> Option<usize> {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.try_into().ok()
}

/// Joining is a cancellation point, and the workers use the stack that cancelling would unwind.
#[cfg(not(target_os = "android"))]
fn without_cancellation(work: impl FnOnce()) {
    // The crate has the value only for some systems. One that is in neither list does not compile.
    #[cfg(any(target_vendor = "apple", target_os = "hurd"))]
    use libc::PTHREAD_CANCEL_DISABLE;
    #[cfg(any(
        target_os = "linux",
        target_os = "dragonfly",
        target_os = "freebsd",
        target_os = "netbsd",
        target_os = "openbsd",
        target_os = "illumos",
        target_os = "solaris"
    ))]
    const PTHREAD_CANCEL_DISABLE: c_int = 1;
    unsafe extern "C" {
        fn pthread_setcancelstate(state: c_int, old: *mut c_int) -> c_int;
    }
    let mut old = 0;
    // SAFETY: both states are valid.
    unsafe {
        pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &mut old);
        work();
        pthread_setcancelstate(old, &mut old);
    }
}

#[cfg(target_os = "android")]
fn without_cancellation(work: impl FnOnce()) {
    work();
}

/// A new thread inherits the signal mask, and the program's handlers do not expect ours. Faults
/// stay unblocked, since a blocked one kills the process without its handler.
fn without_signals(work: impl FnOnce()) {
    let (mut blocked, mut old) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each set is written before it is read. These calls fail only on an invalid argument.
    unsafe {
        libc::sigfillset(blocked.as_mut_ptr());
        for fault in [libc::SIGBUS, libc::SIGSEGV, libc::SIGFPE, libc::SIGILL] {
            libc::sigdelset(blocked.as_mut_ptr(), fault);
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, blocked.as_ptr(), old.as_mut_ptr());
        work();
        libc::pthread_sigmask(libc::SIG_SETMASK, old.as_ptr(), ptr::null_mut());
    }
}
