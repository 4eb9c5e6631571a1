//! Writes one standard or legacy frame, on several threads.
//!
//! The content is cut into jobs at fixed offsets, and each job starts from a fresh encoder and the
//! 64 KiB before it. So the bytes depend neither on the number of workers nor on how the input came.

use super::legacy;
use super::workload::{Workload, threads_for};
use crate::block::WINDOW;
use crate::frame::descriptor::{Content, LEGACY_MAGIC, MAX_HEADER_LEN, WORD};
use crate::frame::engine::{Engine, write_block};
use crate::frame::{Descriptor, Error, Level};
use crate::raw::{Input, Output, Window};
use crate::sys::{Allocator, Batch, Buffer, MAX_TASKS, MAX_WORKERS, usable_workers};

/// Long enough that indexing the history before a job is a small part of it.
const MIN_JOB_LEN: usize = 512 << 10;
/// How much input is gathered per worker, so that those that finish early find more to do.
const SHARE_LEN: usize = 4 << 20;
const PROBE_LEN: usize = 4 << 10;

#[derive(Clone, Copy)]
pub(crate) enum Format {
    Standard(Descriptor),
    Legacy,
}

impl Format {
    fn job_len(self) -> usize {
        match self {
            Self::Standard(descriptor) => descriptor.block_size.bytes().max(MIN_JOB_LEN),
            Self::Legacy => legacy::BLOCK_LEN,
        }
    }

    fn job_bound(self) -> usize {
        match self {
            Self::Standard(descriptor) => descriptor.blocks_bound(self.job_len()),
            Self::Legacy => WORD + legacy::MAX_COMPRESSED_LEN,
        }
    }

    fn history_len(self) -> usize {
        if matches!(self, Self::Standard(descriptor) if !descriptor.independent) { WINDOW } else { 0 }
    }

    /// Compresses `job`, which follows `history`, into room for [`Self::job_bound`].
    fn write_job(
        self,
        engine: &mut Engine,
        level: Level,
        history: &[u8],
        job: &[u8],
        output: &mut Output,
    ) -> Option<()> {
        let Self::Standard(descriptor) = self else {
            output.push(&[0; WORD]);
            engine.compress_alone(level, job, output)?;
            let size = (output.len() - WORD) as u32;
            output.written_mut()[..WORD].copy_from_slice(&size.to_le_bytes());
            return Some(());
        };
        if !descriptor.independent {
            engine.restart(level, history.into());
        }
        let mut end = 0;
        for block in job.chunks(descriptor.block_size.bytes()) {
            end += block.len();
            write_block(&descriptor, block, output, |output| match descriptor.independent {
                true => engine.compress_alone(level, block, output),
                false => engine.compress(
                    level,
                    Window::new(history.into(), Input::from(&job[..end]), end - block.len()),
                    None,
                    output,
                ),
            });
        }
        Some(())
    }
}

pub(crate) struct Writer {
    crew: Crew,
    /// The history, and after it input that waits for a batch to fill.
    gathered: Buffer,
    history_len: usize,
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
    engines: [Engine<'static>; MAX_WORKERS],
    workers: usize,
    /// The most jobs that are gathered.
    most_jobs: usize,
    /// Whether the content lately went about as fast as a copy, so that threads gain little.
    is_light: Option<bool>,
    content: Content,
}

impl Crew {
    /// How much input is worth gathering. Light content is best kept in the cache.
    fn batch_len(&self) -> usize {
        self.format.job_len() * if self.is_light == Some(true) { 1 } else { self.most_jobs }
    }

    /// The high levels search even content that does not shrink.
    fn judge(&mut self, sizes: Workload) {
        let work = if self.level.is_high() { sizes.compressed } else { sizes.parsing() };
        self.is_light = Some(work < sizes.copying() / 2);
    }

    /// Compresses `input`, which follows `history`. Needs room for the bound of each of its jobs.
    fn compress(&mut self, history: &[u8], input: &[u8], output: &mut Output) {
        let (format, level, job_len) = (self.format, self.level, self.format.job_len());
        let job = |index: usize| &input[index * job_len..input.len().min((index + 1) * job_len)];
        let before = |index: usize| {
            if index == 0 { history } else { &input[index * job_len - format.history_len()..index * job_len] }
        };
        let sums_content = matches!(format, Format::Standard(descriptor) if descriptor.content_checksum);
        let tasks = input.len().div_ceil(job_len);
        let (start, sizes) = (output.len(), Workload { compressed: 0, decoded: input.len() });
        let threads = threads_for(if self.is_light == Some(true) { 2 * sizes.copying() } else { input.len() });
        let done = Batch { tasks, slot_len: format.job_bound() }.run(
            &mut self.engines[..self.workers.min(threads)],
            output,
            |engine, index, slot| format.write_job(engine, level, before(index), job(index), slot),
            |index, _| self.content.add(job(index), sums_content),
        );
        assert!(done == tasks);
        self.judge(Workload { compressed: output.len() - start, ..sizes });
    }
}

impl Writer {
    pub(crate) fn new(format: Format, level: Level, workers: usize) -> Result<Self, Error> {
        let workers = usable_workers(workers);
        let jobs = if workers == 1 { 1 } else { (workers * SHARE_LEN.div_ceil(format.job_len())).min(MAX_TASKS) };
        let mut writer = Self {
            crew: Crew {
                format,
                level,
                engines: [const { Engine::Stateless }; MAX_WORKERS],
                workers,
                most_jobs: jobs,
                is_light: (workers == 1).then_some(true),
                content: Content::default(),
            },
            gathered: Buffer::EMPTY,
            history_len: 0,
            staged: Buffer::EMPTY,
            delivered: 0,
            is_finishing: false,
            failure: None,
        };
        for engine in &mut writer.crew.engines[..workers] {
            engine.fit(Allocator::LIBC, level)?;
        }
        writer.gathered.reserve(Allocator::LIBC, format.history_len() + jobs * format.job_len())?;
        writer.staged.reserve(Allocator::LIBC, jobs * format.job_bound() + MAX_HEADER_LEN)?;
        writer.staged.append(|output| match format {
            Format::Standard(descriptor) => descriptor.write(output),
            Format::Legacy => output.push(&LEGACY_MAGIC.to_le_bytes()),
        });
        Ok(writer)
    }

    /// Moves input to output until the input runs out or the output is full.
    pub(crate) fn write(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        if self.is_finishing {
            return Err(self.failure.unwrap_or(Error::NoFrameBegun));
        }
        while self.deliver(output) && !input.is_empty() {
            if self.crew.is_light.is_none() && self.gathered.len() + input.len() >= MIN_JOB_LEN {
                self.probe(input);
            }
            let full = self.history_len + self.crew.batch_len();
            if !self.compress_in_place(input, output) && self.gathered.fill_to(full, input) {
                self.compress_gathered();
            }
        }
        Ok(())
    }

    /// Ends the frame. Returns whether all output is out; if not, it is called again.
    pub(crate) fn finish(&mut self, output: &mut Output) -> Result<bool, Error> {
        if !self.is_finishing && self.deliver(output) {
            self.is_finishing = true;
            self.compress_gathered();
            if let Format::Standard(descriptor) = self.crew.format {
                self.failure = self.staged.append(|staged| self.crew.content.write_ending(&descriptor, staged)).err();
            }
        }
        self.failure.map_or_else(|| Ok(self.deliver(output) && self.is_finishing), Err)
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

    /// Compresses a little of the content, only to judge it.
    fn probe(&mut self, input: &[u8]) {
        let (crew, sample) = (&mut self.crew, input.get(..PROBE_LEN).unwrap_or_else(|| &self.gathered[..PROBE_LEN]));
        self.staged.append(|staged| crew.engines[0].compress_alone(crew.level, sample, staged));
        crew.judge(Workload { compressed: self.staged.len(), decoded: PROBE_LEN });
        self.staged.clear();
    }

    /// Works straight from the caller's input to its output, if both hold a batch.
    fn compress_in_place(&mut self, input: &mut &[u8], output: &mut Output) -> bool {
        let format = self.crew.format;
        let jobs = (input.len() / format.job_len()).min(output.room() / format.job_bound()).min(MAX_TASKS);
        let (batch, rest) = input.split_at(jobs * format.job_len());
        if batch.len() < self.crew.batch_len() || self.gathered.len() > self.history_len {
            return false;
        }
        self.crew.compress(&self.gathered, batch, output);
        self.history_len = format.history_len();
        self.gathered.clear();
        self.gathered.append(|gathered| gathered.push(&batch[batch.len() - self.history_len..]));
        *input = rest;
        true
    }

    fn compress_gathered(&mut self) {
        let (history, batch) = self.gathered.split_at(self.history_len);
        self.staged.append(|staged| self.crew.compress(history, batch, staged));
        self.gathered.keep_last(self.crew.format.history_len());
        self.history_len = self.gathered.len();
    }
}
