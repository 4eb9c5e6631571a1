//! Brings input that comes in pieces to the crew in batches.
//!
//! A batch that one call has whole and has room for is compressed in place. Other input is gathered:
//! for one job at a time at first, and for all workers once the stream has proved long.

use super::crew::Crew;
use super::job::{Format, MIN_JOB_LEN};
use super::seek_table;
use crate::block;
use crate::frame::descriptor::{Content, MAX_HEADER_LEN};
use crate::frame::recipe::Recipe;
use crate::frame::staged::Staged;
use crate::frame::{Error, Level};
use crate::raw::{Input, Output};
use crate::sys::{Allocator, Buffer, MAX_TASKS, OutOfMemory};

const PROBE_LEN: usize = 4 << 10;
/// Below this level, copying a job into fresh memory takes up to half as long as compressing it.
const FIRST_SLOW_LEVEL: i32 = 3;

/// How input is gathered for several workers.
#[derive(Clone, Copy)]
pub(in crate::frame) struct Gathering {
    /// How much for each. With several jobs in it, those that finish early find more to do.
    pub(in crate::frame) share_len: usize,
    /// Below [`FIRST_SLOW_LEVEL`], it starts only after so many jobs, in case the stream then ends.
    pub(in crate::frame) jobs_before: u64,
}

pub(in crate::frame) struct Pipeline {
    crew: Crew,
    /// The history, and after it input that waits for a batch to fill.
    gathered: Buffer,
    history_len: usize,
    /// The most jobs that are gathered.
    most_jobs: usize,
    /// Until the buffers have been made large enough for it.
    gathering: Option<Gathering>,
}

impl Pipeline {
    pub(in crate::frame) fn new(allocator: Allocator) -> Self {
        Self { crew: Crew::new(allocator), gathered: Buffer::EMPTY, history_len: 0, most_jobs: 1, gathering: None }
    }

    /// Starts a stream after `history`.
    #[inline(never)]
    pub(in crate::frame) fn start(
        &mut self,
        format: Format,
        level: Level,
        workers: usize,
        gathering: Gathering,
        history: Input,
    ) -> Result<(), Error> {
        self.crew.start(format, level, workers)?;
        (self.most_jobs, self.gathering) = (1, (workers > 1).then_some(gathering));
        self.gathered.clear();
        self.gathered.reserve(self.crew.allocator, format.history_len())?;
        self.remember(history);
        Ok(())
    }

    pub(in crate::frame) fn heap_size(&self) -> usize {
        self.crew.heap_size() + self.gathered.capacity()
    }

    /// Of the jobs that are done.
    pub(in crate::frame) fn content(&self) -> &Content {
        &self.crew.content
    }

    pub(in crate::frame) fn gathered_len(&self) -> usize {
        self.gathered.len() - self.history_len
    }

    pub(super) fn table(&mut self) -> &mut Option<seek_table::Builder> {
        &mut self.crew.table
    }

    /// Gives both buffers room for a batch of so many jobs, and for a header or an ending.
    #[inline(never)]
    pub(super) fn make_room(&mut self, jobs: usize, staged: &mut Staged) -> Result<(), OutOfMemory> {
        let Crew { allocator, format, .. } = self.crew;
        let len = jobs.saturating_mul(format.job_len());
        self.gathered.enlarge(allocator, len.saturating_add(format.history_len()))?;
        staged.reserve(allocator, format.bound(len).saturating_add(MAX_HEADER_LEN))?;
        self.most_jobs = jobs;
        Ok(())
    }

    /// Takes some of `input`, and writes the batch that it completes. `is_last` says that [`Self::close`] follows.
    #[inline(always)]
    pub(in crate::frame) fn step(
        &mut self,
        recipe: &Recipe,
        input: &mut &[u8],
        is_last: bool,
        staged: &mut Staged,
        output: &mut Output,
    ) -> Result<(), Error> {
        if self.take(recipe, input, is_last, staged, output)? { self.close(recipe, staged, output) } else { Ok(()) }
    }

    /// Compresses a batch in place, or else gathers input. Returns whether that has made a whole batch.
    #[inline(never)]
    fn take(
        &mut self,
        recipe: &Recipe,
        input: &mut &[u8],
        is_last: bool,
        staged: &mut Staged,
        output: &mut Output,
    ) -> Result<bool, Error> {
        let (format, job_len) = (self.crew.format, self.crew.format.job_len());
        let room = if self.gathered_len() == 0 && staged.len() == 0 { output.room() } else { 0 };
        let mut len = input.len().min(job_len.saturating_mul(MAX_TASKS));
        if !is_last || room < format.bound(len) {
            self.plan(recipe.level, input, staged)?;
            len = (len / job_len).min(room / format.bound(job_len)) * job_len;
            if len < self.batch_len() {
                self.gathered.enlarge(self.crew.allocator, format.history_len() + self.batch_len())?;
                return Ok(self.gathered.fill_to(self.history_len + self.batch_len(), input));
            }
        }
        let batch;
        (batch, *input) = input.split_at(len);
        self.crew.compress(recipe, &self.gathered, batch, output)?;
        self.remember(batch.into());
        Ok(false)
    }

    /// Compresses all that is gathered, and fills the output. Jobs are counted afresh from here.
    #[inline(never)]
    pub(in crate::frame) fn close(
        &mut self,
        recipe: &Recipe,
        staged: &mut Staged,
        output: &mut Output,
    ) -> Result<(), Error> {
        let (history, batch) = self.gathered.split_at(self.history_len);
        if batch.is_empty() {
            staged.deliver(output);
            return Ok(());
        }
        let (allocator, bound) = (self.crew.allocator, self.crew.format.bound(batch.len()));
        staged.write(allocator, bound, output, |output| self.crew.compress(recipe, history, batch, output))?;
        self.remember(Input::EMPTY);
        Ok(())
    }

    /// Makes the history of all that is gathered, and then of `bytes`.
    #[inline(never)]
    fn remember(&mut self, bytes: Input) {
        let most = self.crew.format.history_len();
        let bytes = bytes.last(most);
        self.gathered.keep_last(most - bytes.len());
        self.gathered.append(|gathered| gathered.push(bytes));
        self.history_len = self.gathered.len();
    }

    /// How much input is worth gathering. Light content is best kept in the cache.
    fn batch_len(&self) -> usize {
        self.crew.format.job_len() * if self.crew.is_light == Some(true) { 1 } else { self.most_jobs }
    }

    /// Judges the content once there is a job of it, and makes batches longer when that pays.
    #[inline(never)]
    fn plan(&mut self, level: Level, input: &[u8], staged: &mut Staged) -> Result<(), OutOfMemory> {
        let (job_len, gathered) = (self.crew.format.job_len(), &self.gathered[self.history_len..]);
        if self.crew.is_light.is_none() && gathered.len() + input.len() >= job_len.min(MIN_JOB_LEN) {
            let content = if input.len() > gathered.len() { input } else { gathered };
            staged.reserve(self.crew.allocator, block::bound(PROBE_LEN))?;
            staged.append(|scratch| self.crew.probe(level, &content[..content.len().min(PROBE_LEN)], scratch));
        }
        let pays = |gathering: &mut Gathering| {
            let is_long = self.crew.content.len >= gathering.jobs_before * job_len.max(MIN_JOB_LEN) as u64;
            self.crew.is_light == Some(false) && (is_long || level.number >= FIRST_SLOW_LEVEL)
        };
        if let Some(Gathering { share_len, .. }) = self.gathering.take_if(pays)
            && let workers @ 2.. = self.crew.add_workers(level)
        {
            // Without the memory, batches stay as short as the caller's buffers make them.
            _ = self.make_room((workers * share_len.div_ceil(job_len)).min(MAX_TASKS), staged);
        }
        Ok(())
    }
}
