//! The rules of liblz4 1.10: a call does all of its work or is refused, and can then be repeated with more room.

use super::{Encoder, Stage, check_room};
use crate::frame::descriptor::WORD;
use crate::frame::{Coding, Error};
use crate::raw::{Input, Output};

impl<'a> Encoder<'a> {
    pub(super) fn update_within_bound(
        &mut self,
        input: &[u8],
        stable: Option<Input<'a>>,
        [earlier, coding]: [Coding; 2],
        output: &mut Output,
    ) -> Result<(), Error> {
        check_room(output, self.preferences.bound_with_pending(input.len(), self.pending as usize))?;
        if coding == Coding::Stored {
            check_room(output, input.len())?;
        }
        self.backlog.drop_if_overwritten(input.into());
        match coding == earlier {
            true => self.take(input, stable, coding, output),
            false => self.take_after_change(input, stable, coding, output),
        }
    }

    /// Ends the pending block first, since a block is either stored or compressed.
    ///
    /// The bound on an update counts only full blocks. Where the short one takes the room that the
    /// others need, it is filled up with the new input instead, and stored.
    #[cold]
    fn take_after_change(
        &mut self,
        mut input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        self.check_room_to_flush(output)?;
        let flush_and_take = |encoder: &mut Self, input: &[u8], output: &mut Output| {
            encoder.flush_within_bound(output)?;
            encoder.change_coding(coding);
            encoder.stage = Stage::Open(coding);
            encoder.take(input, stable, coding, output)
        };
        self.or_rewind(output, |encoder, output| flush_and_take(encoder, input, output)).or_else(|_| {
            self.add_pending(&mut input);
            flush_and_take(self, input, output)
        })
    }

    /// Takes back the blocks that `work` has written, if it runs out of room. The input that was
    /// pending is so again. It will be stored, since the engine cannot take back what it has seen.
    fn or_rewind(
        &mut self,
        output: &mut Output,
        work: impl FnOnce(&mut Self, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (written, pending, content) = (output.len(), self.pending, self.content.clone());
        work(self, output).inspect_err(|_| {
            output.truncate(written);
            (self.pending, self.content, self.stage) = (pending, content, Stage::Open(Coding::Stored));
        })
    }

    pub(super) fn flush_within_bound(&mut self, output: &mut Output) -> Result<(), Error> {
        match self.stage {
            Stage::Open(coding) if self.pending > 0 => {
                self.check_room_to_flush(output)?;
                self.write_pending(coding, output)
            }
            _ => Ok(()),
        }
    }

    /// Asks for as much as liblz4 does, with or without block checksums.
    fn check_room_to_flush(&self, output: &Output) -> Result<(), Error> {
        if self.pending == 0 { Ok(()) } else { check_room(output, self.pending as usize + 2 * WORD) }
    }

    pub(super) fn end_within_bound(&mut self, output: &mut Output) -> Result<(), Error> {
        let Stage::Open(coding) = self.stage else { return Err(Error::NoFrameBegun) };
        // A block's size and checksum, the end mark and the content's checksum.
        match output.room() >= self.pending as usize + 4 * WORD {
            true => self.write_pending(coding, output)?,
            false => self.flush_before_ending(output)?,
        }
        (self.stage, self.prepared) = (Stage::Closed, None);
        self.content.write_ending(&self.preferences.descriptor, output)
    }

    /// Flushes only if that leaves room for the ending.
    #[inline(never)]
    fn flush_before_ending(&mut self, output: &mut Output) -> Result<(), Error> {
        let ending_len = self.preferences.descriptor.ending_len();
        if self.pending == 0 {
            return check_room(output, ending_len);
        }
        self.check_room_to_flush(output)?;
        self.or_rewind(output, |encoder, output| {
            encoder.flush_within_bound(output).and_then(|()| check_room(output, ending_len))
        })
    }
}
