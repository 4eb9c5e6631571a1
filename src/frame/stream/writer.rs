//! Writes a standard frame, a legacy frame or a seekable file, on several threads.
//!
//! A writer starts as one worker, since a short stream is over before more could be set up. It adds
//! the others when a batch pays for threads, and gathers input for them when the stream has proved long.

use super::job::{self, Format, MIN_JOB_LEN};
use super::seek_table;
use super::workload::{Workload, threads_for};
use crate::frame::descriptor::{Content, LEGACY_MAGIC, MAX_HEADER_LEN};
use crate::frame::engine::Engine;
use crate::frame::{Error, Level};
use crate::raw::Output;
use crate::sys::{Allocator, Batch, Boxed, Buffer, Lengths, List, MAX_TASKS, OutOfMemory, usable_workers};

/// How much input is gathered per worker, so that those that finish early find more to do.
const SHARE_LEN: usize = 4 << 20;
const PROBE_LEN: usize = 4 << 10;
/// Below this level, copying a job into fresh memory takes up to half as long as compressing it.
const FIRST_SLOW_LEVEL: i32 = 3;
/// So gathering starts only after so many jobs there, in case the stream then ends.
const JOBS_BEFORE_GATHERING: u64 = 4;

pub(crate) struct Writer {
    crew: Crew,
    /// The history, and after it input that waits for a batch to fill.
    gathered: Buffer,
    history_len: usize,
    /// Whether the buffers are yet to be made larger, for a batch of several jobs.
    may_grow: bool,
    /// Output that waits for room, and how much of it is out.
    staged: Buffer,
    delivered: usize,
    is_finishing: bool,
    failure: Option<Error>,
}

/// The workers, and what they are making.
struct Crew {
    format: Format,
    level: Level,
    /// One for each worker.
    engines: List<Engine<'static>>,
    /// How many workers were asked for, until they are added.
    wanted: Option<usize>,
    lengths: Boxed<Lengths>,
    /// The most jobs that are gathered.
    most_jobs: usize,
    /// Whether the content lately went about as fast as a copy, so that threads gain little.
    is_light: Option<bool>,
    content: Content,
    table: Option<seek_table::Builder>,
}

impl Crew {
    /// How much input is worth gathering. Light content is best kept in the cache.
    fn batch_len(&self) -> usize {
        self.format.job_len() * if self.is_light == Some(true) { 1 } else { self.most_jobs }
    }

    fn add_engine(&mut self) -> Result<(), OutOfMemory> {
        let mut engine = Engine::Stateless;
        engine.fit(Allocator::LIBC, self.level)?;
        self.engines.push(engine)
    }

    /// Adds the workers that have a CPU and memory, if that is yet to do. Returns how many there are.
    fn add_workers(&mut self) -> usize {
        if let Some(wanted) = self.wanted.take() {
            _ = (1..usable_workers(wanted)).try_for_each(|_| self.add_engine());
        }
        self.engines.len()
    }

    /// The high levels search even content that does not shrink.
    fn judge(&mut self, sizes: Workload) {
        let work = if self.level.is_high() { sizes.compressed } else { sizes.parsing() };
        self.is_light = Some(work < sizes.copying() / 2);
    }

    /// Compresses `input`, which follows `history`. Needs room for the bound of each of its jobs.
    fn compress(&mut self, history: &[u8], input: &[u8], output: &mut Output) -> Result<(), Error> {
        let (format, level, job_len) = (self.format, self.level, self.format.job_len());
        let job = |index: usize| &input[index * job_len..input.len().min((index + 1) * job_len)];
        let before = |index: usize| {
            if index == 0 { history } else { &input[index * job_len - format.history_len()..index * job_len] }
        };
        let sums_content = matches!(format, Format::Standard(descriptor) if descriptor.content_checksum);
        let tasks = input.len().div_ceil(job_len);
        if let (Some(table), Format::Seekable { frame_len, .. }) = (&mut self.table, format) {
            table.reserve(input.len().div_ceil(frame_len))?;
        }
        let (start, sizes) = (output.len(), Workload { compressed: 0, decoded: input.len() });
        let threads = threads_for(if self.is_light == Some(true) { sizes.copying() } else { input.len() }).min(tasks);
        let workers = if threads > 1 { self.add_workers().min(threads) } else { 1 };
        let done = Batch { tasks, slot_len: format.job_bound(), lengths: &mut self.lengths }.run(
            &mut self.engines[..workers],
            output,
            |engine, index, slot| format.write_job(engine, level, before(index), job(index), slot),
            |index, made| {
                self.content.add(job(index), sums_content);
                if let (Some(table), Format::Seekable { descriptor, frame_len }) = (&mut self.table, format) {
                    job::entries(descriptor, frame_len, job(index), made).for_each(|entry| table.add(entry));
                }
            },
        );
        assert!(done == tasks);
        self.judge(Workload { compressed: output.len() - start, ..sizes });
        Ok(())
    }
}

impl Writer {
    pub(crate) fn new(format: Format, level: Level, workers: usize) -> Result<Self, Error> {
        let table = match format {
            Format::Seekable { frame_len: 1..=seek_table::MAX_FRAME_LEN, .. } => Some(seek_table::Builder::new()?),
            Format::Seekable { .. } => return Err(Error::Parameter),
            _ => None,
        };
        let mut writer = Self {
            crew: Crew {
                format,
                level,
                engines: List::EMPTY,
                wanted: Some(workers),
                lengths: Boxed::new(Allocator::LIBC, Lengths::new())?,
                most_jobs: 1,
                is_light: (workers <= 1).then_some(true),
                content: Content::default(),
                table,
            },
            gathered: Buffer::EMPTY,
            history_len: 0,
            may_grow: workers > 1,
            staged: Buffer::EMPTY,
            delivered: 0,
            is_finishing: false,
            failure: None,
        };
        writer.crew.engines.reserve(1)?;
        writer.crew.add_engine()?;
        writer.make_room(1)?;
        writer.staged.append(|output| match format {
            Format::Standard(descriptor) => descriptor.write(output),
            Format::Legacy => output.push(&LEGACY_MAGIC.to_le_bytes()),
            Format::Seekable { .. } => {}
        });
        Ok(writer)
    }

    /// Gives both buffers room for a batch of so many jobs, or else changes nothing. No output waits.
    fn make_room(&mut self, jobs: usize) -> Result<(), OutOfMemory> {
        let (format, mut gathered, mut staged) = (self.crew.format, Buffer::EMPTY, Buffer::EMPTY);
        let room = |each: usize, more: usize| jobs.saturating_mul(each).saturating_add(more);
        gathered.reserve(Allocator::LIBC, room(format.job_len(), format.history_len()))?;
        staged.reserve(Allocator::LIBC, room(format.job_bound(), MAX_HEADER_LEN))?;
        gathered.append(|gathered| gathered.push(&*self.gathered));
        (self.gathered, self.staged, self.crew.most_jobs) = (gathered, staged, jobs);
        Ok(())
    }

    fn is_worth_gathering(&self) -> bool {
        let Crew { format, level, is_light, ref content, .. } = self.crew;
        let is_long = content.len >= JOBS_BEFORE_GATHERING * format.job_len().max(MIN_JOB_LEN) as u64;
        is_light == Some(false) && (is_long || level.number >= FIRST_SLOW_LEVEL)
    }

    /// Without the memory, batches stay as short as the caller's buffers make them.
    fn grow(&mut self) {
        self.may_grow = false;
        if let workers @ 2.. = self.crew.add_workers() {
            _ = self.make_room((workers * SHARE_LEN.div_ceil(self.crew.format.job_len())).min(MAX_TASKS));
        }
    }

    /// Moves input to output until the input runs out or the output is full.
    pub(crate) fn write(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        if self.is_finishing {
            return Err(self.failure.unwrap_or(Error::NoFrameBegun));
        }
        self.pump(input, output).inspect_err(|&error| (self.is_finishing, self.failure) = (true, Some(error)))
    }

    fn pump(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        while self.deliver(output) && !input.is_empty() {
            if self.crew.is_light.is_none()
                && self.gathered.len() + input.len() >= self.crew.format.job_len().min(MIN_JOB_LEN)
            {
                self.probe(input);
            }
            if self.may_grow && self.is_worth_gathering() {
                self.grow();
            }
            let full = self.history_len + self.crew.batch_len();
            if !self.compress_in_place(input, output)? && self.gathered.fill_to(full, input) {
                self.compress_gathered()?;
            }
        }
        Ok(())
    }

    /// Ends the frame or the file. Returns whether all output is out; if not, it is called again.
    pub(crate) fn finish(&mut self, output: &mut Output) -> Result<bool, Error> {
        if !self.is_finishing && self.deliver(output) {
            self.is_finishing = true;
            self.failure = self.stage_ending().err();
        }
        if let Some(error) = self.failure {
            return Err(error);
        }
        if self.is_finishing
            && self.deliver(output)
            && let Some(table) = self.crew.table.take()
        {
            self.staged = table.finish();
        }
        Ok(self.deliver(output) && self.is_finishing)
    }

    fn stage_ending(&mut self) -> Result<(), Error> {
        self.compress_gathered()?;
        match self.crew.format {
            Format::Standard(descriptor) => {
                self.staged.append(|staged| self.crew.content.write_ending(&descriptor, staged))
            }
            Format::Legacy => Ok(()),
            Format::Seekable { descriptor, .. } => descriptor.check_content_size(self.crew.content.len),
        }
    }

    /// Moves staged output to the caller's. Returns whether that was all.
    fn deliver(&mut self, output: &mut Output) -> bool {
        self.delivered += output.push_some(&self.staged[self.delivered..]);
        if self.delivered == self.staged.len() {
            self.staged.clear();
            self.delivered = 0;
        }
        self.staged.is_empty()
    }

    /// Compresses a little of the content, only to judge it. Less than a job has been gathered by then.
    fn probe(&mut self, input: &[u8]) {
        let content = if input.len() > self.gathered.len() { input } else { &self.gathered };
        let (crew, sample) = (&mut self.crew, &content[..content.len().min(PROBE_LEN)]);
        self.staged.append(|staged| crew.engines[0].compress_alone(crew.level, sample, staged));
        crew.judge(Workload { compressed: self.staged.len(), decoded: sample.len() });
        self.staged.clear();
    }

    /// Works straight from the caller's input to its output, if both hold a batch.
    fn compress_in_place(&mut self, input: &mut &[u8], output: &mut Output) -> Result<bool, Error> {
        let format = self.crew.format;
        let jobs = (input.len() / format.job_len()).min(output.room() / format.job_bound()).min(MAX_TASKS);
        let (batch, rest) = input.split_at(jobs * format.job_len());
        if batch.len() < self.crew.batch_len() || self.gathered.len() > self.history_len {
            return Ok(false);
        }
        self.crew.compress(&self.gathered, batch, output)?;
        self.history_len = format.history_len();
        self.gathered.clear();
        self.gathered.append(|gathered| gathered.push(&batch[batch.len() - self.history_len..]));
        *input = rest;
        Ok(true)
    }

    fn compress_gathered(&mut self) -> Result<(), Error> {
        let (history, batch) = self.gathered.split_at(self.history_len);
        self.staged.append(|staged| self.crew.compress(history, batch, staged))?;
        self.gathered.keep_last(self.crew.format.history_len());
        self.history_len = self.gathered.len();
        Ok(())
    }
}
