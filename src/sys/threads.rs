//! Fills an output from several threads.
//!
//! Threads live only inside one call. That costs some tens of microseconds per batch of megabytes,
//! and in return the tasks can borrow the caller's buffers, and a process can fork between calls.

use core::cell::UnsafeCell;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use core::{ptr, slice};

use super::os::{Spawner, Thread, cpu_count};
use crate::raw::Output;

pub(crate) const MAX_WORKERS: usize = 64;
pub(crate) const MAX_TASKS: usize = 256;

/// A worker needs 8 KiB. The rest is for the program's handler of a fault, to which liblz4 promises this much.
const STACK_LEN: usize = 1 << 20;

/// A task has no result: it is still running, or it failed.
const NO_RESULT: u32 = u32::MAX;

/// How many of the `wanted` workers can run at once. Any more would only take turns.
#[inline(never)]
pub(crate) fn usable_workers(wanted: usize) -> usize {
    if wanted <= 1 { 1 } else { wanted.min(cpu_count().unwrap_or(usize::MAX)).clamp(1, MAX_WORKERS) }
}

/// Tasks that each make a piece of an output.
pub(crate) struct Batch<'a> {
    pub(crate) tasks: usize,
    /// The most that one task makes. One near the output's end may get less room.
    pub(crate) slot_len: usize,
    pub(crate) lengths: &'a mut Lengths,
}

/// Room for what each task has made. It is lent, since an encoder leaves too little stack for it.
pub(crate) struct Lengths([AtomicU32; MAX_TASKS]);

impl Lengths {
    pub(crate) fn new() -> Self {
        Self([const { AtomicU32::new(NO_RESULT) }; MAX_TASKS])
    }
}

/// What the workers share. Task `i` writes to slot `i` of the room, and the pieces are then moved
/// together in order, by whichever worker finds the next one ready.
struct Shared<'a, Work, Accept> {
    batch: Batch<'a>,
    room: *mut u8,
    room_len: usize,
    work: Work,
    next_task: AtomicUsize,
    is_joining: AtomicBool,
    /// Belongs to the worker that has set `is_joining`.
    joined: UnsafeCell<Joined<Accept>>,
}

struct Joined<Accept> {
    tasks: usize,
    len: usize,
    accept: Accept,
}

impl Batch<'_> {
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
        self.lengths.0[..self.tasks].fill_with(|| AtomicU32::new(NO_RESULT));
        let count = workers.len().min(self.tasks).min(MAX_WORKERS);
        let mut shared = Shared {
            batch: self,
            room: output.cursor(),
            room_len: output.room(),
            work,
            next_task: AtomicUsize::new(0),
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

impl<Work, Accept: FnMut(usize, &[u8])> Shared<'_, Work, Accept> {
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
            self.batch.lengths.0[task].store(slot.len().try_into().unwrap_or(NO_RESULT), Release);
            self.join_ready();
        }
    }

    fn join_ready(&self) {
        if self.is_joining.swap(true, Acquire) {
            return;
        }
        // SAFETY: setting the flag has given this thread the cell.
        let joined = unsafe { &mut *self.joined.get() };
        while let Some(len) = self.batch.lengths.0[..self.batch.tasks].get(joined.tasks).map(|len| len.load(Acquire))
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
        // SAFETY: the caller's promise is passed on.
        _ => Spawner::scope(STACK_LEN, |spawner| unsafe { Team { workers, body, spawner }.run() }),
    }
}

/// Workers that a thread is in charge of. It takes the first and hands half of the others to each
/// of two new threads, so that no list of threads is on the caller's stack.
struct Team<'a, Worker> {
    workers: &'a mut [Worker],
    body: &'a dyn Fn(&mut Worker),
    spawner: Spawner,
}

impl<Worker: Send> Team<'_, Worker> {
    /// # Safety
    /// As for [`on_threads`].
    unsafe fn run(&mut self) {
        let (body, spawner) = (self.body, self.spawner);
        let Some((own, others)) = self.workers.split_first_mut() else { return };
        let halves: [_; 2] = others.split_at_mut(others.len() / 2).into();
        let mut jobs = halves.map(|workers| {
            // SAFETY: the caller's promise is passed on.
            (!workers.is_empty()).then_some(move || unsafe { Team { workers: &mut *workers, body, spawner }.run() })
        });
        // SAFETY: a job has workers of its own, and its thread is joined below.
        let threads = jobs.each_mut().map(|job| unsafe { spawner.spawn(job.as_mut()?) });
        body(own);
        threads.into_iter().flatten().for_each(Thread::join);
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
