//! Writes a standard frame, a legacy frame or a seekable file, on several threads.

use super::job::Format;
use super::pipeline::{Gathering, Pipeline};
use super::seek_table;
use crate::frame::descriptor::LEGACY_MAGIC;
use crate::frame::recipe::Recipe;
use crate::frame::staged::Staged;
use crate::frame::{Error, Level};
use crate::raw::{Input, Output};
use crate::sys::{Allocator, Boxed};

const GATHERING: Gathering = Gathering { share_len: 4 << 20, jobs_before: 4 };

pub(crate) struct Writer {
    format: Format,
    level: Level,
    pipeline: Boxed<Pipeline>,
    staged: Staged,
    is_finishing: bool,
    failure: Option<Error>,
}

impl Writer {
    /// Allocates all that one worker needs, so that writing cannot fail for lack of it.
    pub(crate) fn new(format: Format, level: Level, workers: usize) -> Result<Self, Error> {
        let table = match format {
            Format::Seekable { frame_len: 1..=seek_table::MAX_FRAME_LEN, .. } => Some(seek_table::Builder::new()?),
            Format::Seekable { .. } => return Err(Error::Parameter),
            _ => None,
        };
        let (mut pipeline, mut staged) = (Boxed::new(Allocator::LIBC, Pipeline::new(Allocator::LIBC))?, Staged::EMPTY);
        *pipeline.table() = table;
        pipeline.start(format, level, workers, GATHERING, Input::EMPTY)?;
        pipeline.make_room(1, &mut staged)?;
        staged.append(|output| match format {
            Format::Standard(descriptor) => descriptor.write(output),
            Format::Legacy => output.push(&LEGACY_MAGIC.to_le_bytes()),
            Format::Seekable { .. } => {}
        });
        Ok(Self { format, level, pipeline, staged, is_finishing: false, failure: None })
    }

    /// Moves input to output until the input runs out or the output is full.
    pub(crate) fn write(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        if self.is_finishing {
            return Err(self.failure.unwrap_or(Error::NoFrameBegun));
        }
        while self.staged.deliver(output) && !input.is_empty() {
            self.pipeline
                .step(&Recipe::plain(self.level), input, false, &mut self.staged, output)
                .inspect_err(|&error| (self.is_finishing, self.failure) = (true, Some(error)))?;
        }
        Ok(())
    }

    /// Ends the frame or the file. Returns whether all output is out; if not, it is called again.
    pub(crate) fn finish(&mut self, output: &mut Output) -> Result<bool, Error> {
        if !self.is_finishing && self.staged.deliver(output) {
            self.is_finishing = true;
            self.failure = self.write_ending(output).err();
        }
        if let Some(error) = self.failure {
            return Err(error);
        }
        if self.is_finishing
            && self.staged.deliver(output)
            && let Some(table) = self.pipeline.table().take()
        {
            self.staged = table.finish().into();
        }
        Ok(self.staged.deliver(output) && self.is_finishing)
    }

    fn write_ending(&mut self, output: &mut Output) -> Result<(), Error> {
        if let Format::Standard(descriptor) | Format::Seekable { descriptor, .. } = self.format {
            descriptor.check_content_size(self.pipeline.content().len + self.pipeline.gathered_len() as u64)?;
        }
        self.pipeline.close(&Recipe::plain(self.level), &mut self.staged, output)?;
        let Format::Standard(descriptor) = self.format else { return Ok(()) };
        self.staged.append(|staged| self.pipeline.content().write_ending(&descriptor, staged))
    }
}
