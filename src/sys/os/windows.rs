//! Windows, with either toolchain. The threads are the system's own, so the DLL needs no other.

use core::ffi::{c_int, c_void};
use core::ptr::{self, NonNull};

type Handle = NonNull<c_void>;

pub(crate) const HAS_THREADS: bool = true;

const STACK_SIZE_PARAM_IS_A_RESERVATION: u32 = 0x1_0000;
const FILE_TYPE_DISK: u32 = 1;
const INFINITE: u32 = u32::MAX;

#[link(name = "kernel32")]
unsafe extern "system" {
    fn CreateThread(
        security: *const c_void,
        stack_len: usize,
        enter: extern "system" fn(*mut c_void) -> u32,
        argument: *mut c_void,
        flags: u32,
        id: *mut u32,
    ) -> Option<Handle>;
    fn WaitForSingleObject(object: Handle, milliseconds: u32) -> u32;
    fn CloseHandle(object: Handle) -> c_int;
    fn GetFileType(file: isize) -> u32;
    safe fn GetCurrentProcess() -> Handle;
    safe fn GetProcessAffinityMask(process: Handle, allowed: &mut usize, present: &mut usize) -> c_int;
}

unsafe extern "C" {
    #[link_name = "_errno"]
    pub(crate) fn errno_location() -> *mut c_int;
    #[link_name = "_fseeki64"]
    pub(crate) fn seek(stream: *mut libc::FILE, offset: i64, origin: c_int) -> c_int;
    fn _ftelli64(stream: *mut libc::FILE) -> i64;
}

/// The C library lets a pipe pretend to seek. This gives it no position.
pub(crate) unsafe fn tell(stream: *mut libc::FILE) -> i64 {
    // SAFETY: the stream is open.
    unsafe {
        if GetFileType(libc::get_osfhandle(libc::fileno(stream))) == FILE_TYPE_DISK { _ftelli64(stream) } else { -1 }
    }
}

/// A process that spans several processor groups has no mask.
pub(crate) fn cpu_count() -> Option<usize> {
    let (mut allowed, mut present) = (0, 0);
    let succeeded = GetProcessAffinityMask(GetCurrentProcess(), &mut allowed, &mut present) != 0;
    (succeeded && allowed != 0).then_some(allowed.count_ones() as usize)
}

#[derive(Clone, Copy)]
pub(crate) struct Spawner {
    stack_len: usize,
}

pub(crate) struct Thread(Handle);

impl Spawner {
    pub(crate) fn scope(stack_len: usize, work: impl FnOnce(Self)) {
        work(Self { stack_len });
    }

    pub(crate) unsafe fn spawn<Job: FnMut()>(self, job: &mut Job) -> Option<Thread> {
        extern "system" fn enter<Job: FnMut()>(job: *mut c_void) -> u32 {
            // SAFETY: the job is this thread's until it is joined.
            unsafe { (*job.cast::<Job>())() };
            0
        }

        let (job, flags) = (ptr::from_mut(job).cast(), STACK_SIZE_PARAM_IS_A_RESERVATION);
        // SAFETY: the argument is what `enter` expects, and both null pointers are optional.
        unsafe { CreateThread(ptr::null(), self.stack_len, enter::<Job>, job, flags, ptr::null_mut()) }.map(Thread)
    }
}

impl Thread {
    pub(crate) fn join(self) {
        // SAFETY: the handle is open, and is closed once.
        unsafe {
            WaitForSingleObject(self.0, INFINITE);
            CloseHandle(self.0);
        }
    }
}
