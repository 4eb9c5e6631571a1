//! The rules of liblz4 1.11: a call needs only the room for what it writes.
//!
//! An update that fails ends the frame. A flush and an end stage what does not fit, and ask for
//! another call by filling their room.

use core::mem::replace;

use super::{Encoder, Stage};
use crate::frame::staged::Staged;
use crate::frame::{Coding, Error};
use crate::raw::{Input, Output};

impl<'a> Encoder<'a> {
    #[inline(never)]
    pub(super) fn update_in_any_room(
        &mut self,
        input: &[u8],
        stable: Option<Input<'a>>,
        [earlier, coding]: [Coding; 2],
        output: &mut Output,
    ) -> Result<(), Error> {
        self.stage = Stage::Closed;
        if self.has_jobs {
            if coding != earlier {
                self.close_jobs(earlier, output)?;
            }
            self.take_in_jobs(input, coding, output)?;
        } else {
            if !self.deliver(output) {
                return Err(Error::OutputTooSmall);
            }
            self.backlog.drop_if_overwritten(input.into());
            if coding != earlier {
                self.write_pending(earlier, output)?;
                self.change_coding(coding);
            }
            self.take(input, stable, coding, output)?;
        }
        self.stage = Stage::Open(coding);
        Ok(())
    }

    pub(super) fn flush_in_pieces(&mut self, output: &mut Output) -> Result<(), Error> {
        let Stage::Open(coding) = self.stage else { return Err(Error::NoFrameBegun) };
        if output.room() == 0 && (self.waiting_input() > 0 || !self.deliver(output)) {
            return Err(Error::OutputTooSmall);
        }
        self.stage = Stage::Closed;
        self.close_blocks(coding, output)?;
        self.stage = Stage::Open(coding);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn end_in_pieces(&mut self, output: &mut Output) -> Result<(), Error> {
        if self.stage == Stage::Closed {
            return Err(Error::NoFrameBegun);
        }
        if output.room() == 0 {
            return Err(Error::OutputTooSmall);
        }
        if let Stage::Open(coding) = replace(&mut self.stage, Stage::Closed) {
            let descriptor = self.preferences.descriptor;
            descriptor.check_content_size(self.content().len + self.waiting_input() as u64)?;
            self.close_blocks(coding, output)?;
            self.prepared = None;
            self.emit(descriptor.ending_len(), output, |encoder, output| {
                encoder.content().write_ending(&descriptor, output)
            })?;
        }
        self.deliver(output);
        if output.room() == 0 {
            self.stage = Stage::Ending;
        }
        Ok(())
    }

    fn waiting_input(&self) -> usize {
        self.pipeline().map_or(self.pending as usize, |pipeline| pipeline.gathered_len())
    }

    /// Makes blocks of all the input that waits, and fills the output.
    fn close_blocks(&mut self, coding: Coding, output: &mut Output) -> Result<(), Error> {
        if self.has_jobs {
            return self.close_jobs(coding, output);
        }
        let bound = self.preferences.descriptor.blocks_bound(self.pending as usize);
        self.emit(bound, output, |encoder, output| encoder.write_pending(coding, output))
    }

    /// Moves staged output to the caller's. Returns whether that was all.
    fn deliver(&mut self, output: &mut Output) -> bool {
        self.annex.staged().is_none_or(|staged| staged.deliver(output))
    }

    /// As [`Staged::write`], without an annex if the output has the room.
    #[inline(always)]
    fn emit(
        &mut self,
        bound: usize,
        output: &mut Output,
        mut work: impl FnMut(&mut Self, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        match self.deliver(output) && output.room() >= bound {
            true => work(self, output),
            false => self.emit_in_pieces(bound, output, &mut work),
        }
    }

    #[cold]
    fn emit_in_pieces(
        &mut self,
        bound: usize,
        output: &mut Output,
        work: &mut dyn FnMut(&mut Self, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let allocator = self.allocator;
        let mut staged = replace(&mut self.annex.get(allocator)?.staged, Staged::EMPTY);
        let outcome = staged.write(allocator, bound, output, |output| work(self, output));
        self.annex.get(allocator)?.staged = staged;
        outcome
    }
}
