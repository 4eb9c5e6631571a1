//! Fills an output from several threads.
//!
//! Threads live only inside one call. That costs some tens of microseconds per batch of megabytes,
//! and in return the tasks can borrow the caller's buffers, and a process can fork between calls.

use core::cell::UnsafeCell;
use core::ffi::{c_int, c_void};
use core::mem::MaybeUninit;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use core::{ptr, slice};

use crate::raw::Output;

pub(crate) const MAX_WORKERS: usize = 64;
pub(crate) const MAX_TASKS: usize = 256;

/// A worker needs 8 KiB. The rest is for the program's handler of a fault, and some systems take no less.
const STACK_LEN: usize = 128 << 10;

/// A task has no result: it is still running, or it failed.
const NO_RESULT: u32 = u32::MAX;

/// How many of the `wanted` workers can run at once. Any more would only take turns.
pub(crate) fn usable_workers(wanted: usize) -> usize {
    if wanted <= 1 { 1 } else { wanted.min(cpu_count().unwrap_or(usize::MAX)).clamp(1, MAX_WORKERS) }
}

/// Tasks that each make a piece of an output.
pub(crate) struct Batch {
    pub(crate) tasks: usize,
    /// The most that one task makes. One near the output's end may get less room.
    pub(crate) slot_len: usize,
}

/// What the workers share. Task `i` writes to slot `i` of the room, and the pieces are then moved
/// together in order, by whichever worker finds the next one ready.
struct Shared<Work, Accept> {
    batch: Batch,
    room: *mut u8,
    room_len: usize,
    work: Work,
    next_task: AtomicUsize,
    lengths: [AtomicU32; MAX_TASKS],
    is_joining: AtomicBool,
    /// Belongs to the worker that has set `is_joining`.
    joined: UnsafeCell<Joined<Accept>>,
}

struct Joined<Accept> {
    tasks: usize,
    len: usize,
    accept: Accept,
}

impl Batch {
    /// Runs `work` for each task, on one thread per worker, of which the caller's is the first.
    /// Appends the pieces to `output`, showing each to `accept` in order, up to the first task that
    /// fails. Returns how many there were.
    pub(crate) fn run<Worker, Work, Accept>(
        self,
        workers: &mut [Worker],
        output: &mut Output,
        work: Work,
        accept: Accept,
    ) -> usize
    where
        Worker: Send,
        Work: Fn(&mut Worker, usize, &mut Output) -> Option<()> + Sync,
        Accept: FnMut(usize, &[u8]) + Send,
    {
        assert!(self.tasks <= MAX_TASKS);
        let count = workers.len().min(self.tasks).min(MAX_WORKERS);
        let mut shared = Shared {
            batch: self,
            room: output.cursor(),
            room_len: output.room(),
            work,
            next_task: AtomicUsize::new(0),
            lengths: [const { AtomicU32::new(NO_RESULT) }; MAX_TASKS],
            is_joining: AtomicBool::new(false),
            joined: UnsafeCell::new(Joined { tasks: 0, len: 0, accept }),
        };
        // SAFETY: the bounds make the closures and workers fit for other threads, and `Shared`
        // orders every access to the rest.
        unsafe { on_threads(&mut workers[..count], &|worker| shared.work_off(worker)) };
        // A worker that found another one joining may have left its piece behind.
        shared.join_ready();
        let joined = shared.joined.get_mut();
        // SAFETY: the pieces have been moved to the front of the room.
        unsafe { output.advance(joined.len) };
        joined.tasks
    }
}

impl<Work, Accept: FnMut(usize, &[u8])> Shared<Work, Accept> {
    /// The offset of a task's slot in the room, and its length.
    fn slot(&self, task: usize) -> (usize, usize) {
        let offset = task.saturating_mul(self.batch.slot_len).min(self.room_len);
        (offset, self.batch.slot_len.min(self.room_len - offset))
    }

    fn work_off<Worker>(&self, worker: &mut Worker)
    where
        Work: Fn(&mut Worker, usize, &mut Output) -> Option<()>,
    {
        while let task = self.next_task.fetch_add(1, Relaxed)
            && task < self.batch.tasks
        {
            let (offset, len) = self.slot(task);
            // SAFETY: the slot is in the room, and this task's alone until its length is published.
            let mut slot = unsafe { Output::from_raw(self.room.add(offset), 0, len) };
            if slot.with_room(len, |slot| (self.work)(worker, task, slot)).is_none() {
                self.next_task.fetch_max(self.batch.tasks, Relaxed);
                return;
            }
            self.lengths[task].store(slot.len().try_into().unwrap_or(NO_RESULT), Release);
            self.join_ready();
        }
    }

    fn join_ready(&self) {
        if self.is_joining.swap(true, Acquire) {
            return;
        }
        // SAFETY: setting the flag has given this thread the cell.
        let joined = unsafe { &mut *self.joined.get() };
        while let Some(len) = self.lengths.get(joined.tasks).map(|len| len.load(Acquire))
            && len != NO_RESULT
        {
            let len = len as usize;
            // SAFETY: the piece moves down, within the slots of finished tasks.
            let piece = unsafe {
                let (from, to) = (self.room.add(self.slot(joined.tasks).0), self.room.add(joined.len));
                if from != to {
                    ptr::copy(from, to, len);
                }
                slice::from_raw_parts(to, len)
            };
            (joined.accept)(joined.tasks, piece);
            joined.tasks += 1;
            joined.len += len;
        }
        self.is_joining.store(false, Release);
    }
}

/// Calls `body` with the first worker here, and with each other one on a thread, if one can be had.
///
/// # Safety
/// `body` may be called from several threads at once.
unsafe fn on_threads<Worker: Send>(workers: &mut [Worker], body: &dyn Fn(&mut Worker)) {
    match workers {
        [] => {}
        [own] => body(own),
        _ => {
            let stack_len = STACK_LEN + thread_locals_len().next_multiple_of(STACK_LEN / 2);
            // SAFETY: the caller's promise is passed on.
            without_cancellation(|| unsafe { Team { workers, body, stack_len }.run() });
        }
    }
}

/// Workers that a thread is in charge of. It takes the first and hands half of the others to each
/// of two new threads, so that no list of threads is on the caller's stack.
struct Team<'a, Worker> {
    workers: &'a mut [Worker],
    body: &'a dyn Fn(&mut Worker),
    stack_len: usize,
}

impl<Worker: Send> Team<'_, Worker> {
    /// # Safety
    /// As for [`on_threads`].
    unsafe fn run(&mut self) {
        extern "C" fn enter<Worker: Send>(team: *mut c_void) -> *mut c_void {
            // SAFETY: this is the team made for this thread, which is joined before that is dropped.
            unsafe { (*team.cast::<Team<Worker>>()).run() };
            ptr::null_mut()
        }

        let (body, stack_len) = (self.body, self.stack_len);
        let Some((own, others)) = self.workers.split_first_mut() else { return };
        let halves: [_; 2] = others.split_at_mut(others.len() / 2).into();
        let (mut teams, mut threads) = (halves.map(|workers| Team { workers, body, stack_len }), [None; 2]);
        without_signals(|| {
            for (team, thread) in teams.iter_mut().filter(|team| !team.workers.is_empty()).zip(&mut threads) {
                // SAFETY: `team` is what `enter` expects, and outlives the thread.
                *thread = unsafe { spawn(stack_len, enter::<Worker>, ptr::from_mut(team).cast()) };
            }
        });
        body(own);
        for thread in threads.into_iter().flatten() {
            // SAFETY: the thread was started above, and is joined once.
            unsafe { libc::pthread_join(thread, ptr::null_mut()) };
        }
    }
}

/// # Safety
/// `enter` may be called with `argument` on another thread.
unsafe fn spawn(
    stack_len: usize,
    enter: extern "C" fn(*mut c_void) -> *mut c_void,
    argument: *mut c_void,
) -> Option<libc::pthread_t> {
    let (mut attributes, mut id) = (MaybeUninit::uninit(), MaybeUninit::uninit());
    // SAFETY: each value is used only after the call that initialises it has succeeded.
    unsafe {
        if libc::pthread_attr_init(attributes.as_mut_ptr()) != 0 {
            return None;
        }
        // A size that the system refuses leaves its default in place.
        libc::pthread_attr_setstacksize(attributes.as_mut_ptr(), stack_len);
        let failure = libc::pthread_create(id.as_mut_ptr(), attributes.as_ptr(), enter, argument);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        (failure == 0).then(|| id.assume_init())
    }
}

/// glibc takes the program's thread-local variables out of each thread's stack.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn thread_locals_len() -> usize {
    unsafe extern "C" fn add(object: *mut libc::dl_phdr_info, _: usize, total: *mut c_void) -> c_int {
        // SAFETY: the loader describes an object, and `total` is the sum below.
        unsafe {
            for segment in (0..(*object).dlpi_phnum.into()).map(|index| &*(*object).dlpi_phdr.add(index)) {
                if segment.p_type == libc::PT_TLS {
                    *total.cast::<usize>() += (segment.p_memsz + segment.p_align) as usize;
                }
            }
        }
        0
    }
    let mut total = 0usize;
    // SAFETY: `add` is given the pointer that it expects.
    unsafe { libc::dl_iterate_phdr(Some(add), ptr::from_mut(&mut total).cast()) };
    total
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn thread_locals_len() -> usize {
    0
}

/// The CPUs that this thread may run on, and so those that it starts.
#[cfg(target_os = "linux")]
fn cpu_count() -> Option<usize> {
    // SAFETY: all zeros is an empty set, and its size is given.
    unsafe {
        let mut cpus: libc::cpu_set_t = core::mem::zeroed();
        (libc::sched_getaffinity(0, size_of_val(&cpus), &mut cpus) == 0).then(|| libc::CPU_COUNT(&cpus) as usize)
    }
}

#[cfg(not(target_os = "linux"))]
fn cpu_count() -> Option<usize> {
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_NPROCESSORS_ONLN) }.try_into().ok()
}

/// Joining is a cancellation point, and the workers use the stack that cancelling would unwind.
fn without_cancellation(work: impl FnOnce()) {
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The C interface starts no more workers than there are CPUs.
    #[test]
    fn every_worker_runs_once_in_a_team_of_any_size() {
        for count in 0..=MAX_WORKERS {
            let workers = &mut [0; MAX_WORKERS][..count];
            // SAFETY: the body touches only its worker.
            unsafe { on_threads(workers, &|runs| *runs += 1) };
            assert!(workers.iter().all(|&runs| runs == 1), "{workers:?}");
        }
    }
}
