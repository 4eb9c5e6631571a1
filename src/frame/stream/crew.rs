//! The workers, which compress a batch of jobs side by side.

use super::job::{self, Format};
use super::seek_table;
use super::workload::{Workload, threads_for};
use crate::frame::descriptor::{Content, Descriptor};
use crate::frame::engine::Engine;
use crate::frame::recipe::Recipe;
use crate::frame::{Error, Level};
use crate::raw::Output;
use crate::sys::{Allocator, Batch, Lengths, List, OutOfMemory, usable_workers};

pub(super) struct Crew {
    pub(super) allocator: Allocator,
    pub(super) format: Format,
    /// One for each worker, and after them any that an earlier frame has left.
    engines: List<Engine<'static>>,
    workers: usize,
    /// How many workers were asked for, until they are added.
    wanted: Option<usize>,
    lengths: Lengths,
    /// Whether the content lately went about as fast as a copy, so that threads gain little.
    pub(super) is_light: Option<bool>,
    pub(super) content: Content,
    pub(super) table: Option<seek_table::Builder>,
}

impl Crew {
    pub(super) fn new(allocator: Allocator) -> Self {
        Self {
            allocator,
            format: Format::Standard(Descriptor::default()),
            engines: List::EMPTY,
            workers: 0,
            wanted: None,
            lengths: Lengths::new(),
            is_light: None,
            content: Content::default(),
            table: None,
        }
    }

    /// Begins with one worker, since a short stream is over before more could be set up.
    pub(super) fn start(&mut self, format: Format, level: Level, workers: usize) -> Result<(), OutOfMemory> {
        (self.format, self.workers, self.wanted) = (format, 0, Some(workers));
        (self.is_light, self.content) = ((workers <= 1).then_some(true), Content::default());
        self.add_worker(level)
    }

    pub(super) fn heap_size(&self) -> usize {
        self.engines.heap_size() + self.engines.iter().map(Engine::heap_size).sum::<usize>()
    }

    #[inline(never)]
    fn add_worker(&mut self, level: Level) -> Result<(), OutOfMemory> {
        if self.workers == self.engines.len() {
            self.engines.push(self.allocator, Engine::Stateless)?;
        }
        self.engines[self.workers].fit(self.allocator, level)?;
        self.workers += 1;
        Ok(())
    }

    /// Adds the workers that have a CPU and memory, if that is yet to do. Returns how many there are.
    #[inline(never)]
    pub(super) fn add_workers(&mut self, level: Level) -> usize {
        if let Some(wanted) = self.wanted.take() {
            _ = (1..usable_workers(wanted)).try_for_each(|_| self.add_worker(level));
        }
        self.workers
    }

    /// Compresses `sample` only to judge the content, and takes that back from `scratch`.
    pub(super) fn probe(&mut self, level: Level, sample: &[u8], scratch: &mut Output) {
        let start = scratch.len();
        self.engines[0].compress_alone(level, sample, scratch);
        self.judge(level, Workload { compressed: scratch.len() - start, decoded: sample.len() });
        scratch.truncate(start);
    }

    /// The high levels search even content that does not shrink.
    fn judge(&mut self, level: Level, sizes: Workload) {
        let work = if level.is_high() { sizes.compressed } else { sizes.parsing() };
        self.is_light = Some(work < sizes.copying() / 2);
    }

    /// Compresses `input`, which follows `history`. Needs room for [`Format::bound`].
    #[inline(never)]
    pub(super) fn compress(
        &mut self,
        recipe: &Recipe,
        history: &[u8],
        input: &[u8],
        output: &mut Output,
    ) -> Result<(), Error> {
        let (format, job_len, is_first_batch) = (self.format, self.format.job_len(), self.content.len == 0);
        let job = |index: usize| &input[index * job_len..input.len().min((index + 1) * job_len)];
        let write_job = |engine: &mut Engine, index: usize, slot: &mut Output| {
            let start = index * job_len;
            let before = if index == 0 { history } else { &input[start - format.history_len()..start] };
            let follows_dictionary = format.history_len() == 0 || (is_first_batch && index == 0);
            let recipe = Recipe { dictionary: recipe.dictionary.filter(|_| follows_dictionary), ..*recipe };
            format.write_job(engine, &recipe, before, job(index), slot)
        };
        let sums_content = matches!(format, Format::Standard(descriptor) if descriptor.content_checksum);
        let tasks = input.len().div_ceil(job_len);
        if let (Some(table), Format::Seekable { frame_len, .. }) = (&mut self.table, format) {
            table.reserve(input.len().div_ceil(frame_len))?;
        }
        let (start, sizes) = (output.len(), Workload { compressed: 0, decoded: input.len() });
        let threads = threads_for(if self.is_light == Some(true) { sizes.copying() } else { input.len() }).min(tasks);
        let workers = if threads > 1 { self.add_workers(recipe.level).min(threads) } else { 1 };
        let done = Batch { tasks, slot_len: format.bound(job_len), lengths: &mut self.lengths }.run(
            &mut self.engines[..workers],
            output,
            write_job,
            |index, made| {
                self.content.add(job(index), sums_content);
                if let (Some(table), Format::Seekable { descriptor, frame_len }) = (&mut self.table, format) {
                    job::entries(descriptor, frame_len, job(index), made).for_each(|entry| table.add(entry));
                }
            },
        );
        assert!(done == tasks);
        self.judge(recipe.level, Workload { compressed: output.len() - start, ..sizes });
        Ok(())
    }
}
