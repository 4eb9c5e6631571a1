//! Blocks that the caller's thread makes as their input comes.

use super::Encoder;
use crate::block::WINDOW;
use crate::frame::backlog::Backlog;
use crate::frame::descriptor::Content;
use crate::frame::recipe::Recipe;
use crate::frame::{Coding, Error, Preferences};
use crate::raw::{Input, Output};

pub(super) fn buffer_len(preferences: &Preferences) -> usize {
    let linked = !preferences.descriptor.independent;
    match preferences.auto_flush {
        true => WINDOW * usize::from(linked),
        false => Backlog::capacity_for(preferences.descriptor.block_size.bytes(), linked),
    }
}

impl<'a> Encoder<'a> {
    pub(super) fn open_serial(&mut self, history: Input<'a>) -> Result<(), Error> {
        let level = self.preferences.level;
        self.engine.fit(self.allocator, level)?;
        self.content = Content::default();
        self.backlog.restart(buffer_len(&self.preferences));
        if !self.preferences.descriptor.independent {
            Recipe { dictionary: self.prepared, ..Recipe::plain(level) }.start_linked(&mut self.engine, history);
            self.backlog.borrow(history);
        }
        Ok(())
    }

    /// No input is pending.
    pub(super) fn change_coding(&mut self, coding: Coding) {
        let Preferences { descriptor, level, .. } = self.preferences;
        if coding == Coding::Compressed && !descriptor.independent {
            // The engine has not seen the stored blocks.
            self.engine.restart(level, self.backlog.history());
        }
    }

    /// Writes the blocks that `input` completes, and keeps the rest.
    pub(super) fn take(
        &mut self,
        mut input: &[u8],
        stable: Option<Input<'a>>,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Preferences { descriptor, auto_flush, .. } = self.preferences;
        let block_len = descriptor.block_size.bytes();
        if self.pending > 0 {
            self.add_pending(&mut input);
            if self.pending as usize == block_len {
                self.write_pending(coding, output)?;
            }
        }
        let (direct, mut rest) =
            input.split_at(if auto_flush { input.len() } else { input.len() - input.len() % block_len });
        if !direct.is_empty() {
            self.write_in_place(direct, coding, output)?;
            if !descriptor.independent {
                let stable = stable.map(|bytes| bytes.last(input.len()).first(direct.len()));
                self.backlog.remember(self.allocator, direct.into(), stable)?;
            }
        }
        if !rest.is_empty() {
            if descriptor.independent {
                self.backlog.buffer.clear();
            } else {
                self.backlog.make_room(self.allocator, block_len)?;
            }
            self.add_pending(&mut rest);
        }
        Ok(())
    }

    pub(super) fn add_pending(&mut self, input: &mut &[u8]) {
        let history_len = self.backlog.buffer.len() - self.pending as usize;
        self.backlog.buffer.fill_to(history_len + self.preferences.descriptor.block_size.bytes(), input);
        self.pending = (self.backlog.buffer.len() - history_len) as u32;
    }

    /// Writes the pending input as a block, if there is any.
    pub(super) fn write_pending(&mut self, coding: Coding, output: &mut Output) -> Result<(), Error> {
        let prefix_len = self.backlog.buffer.len() - core::mem::take(&mut self.pending) as usize;
        self.write_blocks(None, prefix_len, coding, output)
    }

    /// Writes all of `input` as blocks, without copying it.
    pub(super) fn write_in_place(&mut self, input: &[u8], coding: Coding, output: &mut Output) -> Result<(), Error> {
        self.write_blocks(Some(input), 0, coding, output)
    }

    /// Writes `input`, or else the backlog's buffer, from `start` on.
    fn write_blocks(
        &mut self,
        input: Option<&[u8]>,
        mut start: usize,
        coding: Coding,
        output: &mut Output,
    ) -> Result<(), Error> {
        let Preferences { descriptor, level, .. } = &self.preferences;
        let dictionary =
            if self.owns_dictionary { self.annex.existing().map(|extras| &extras.dictionary) } else { self.prepared };
        let recipe = Recipe { level: *level, coding, dictionary };
        let (external, joined) = match input {
            Some(input) => (self.backlog.history(), input),
            None => (self.backlog.borrowed(), &*self.backlog.buffer),
        };
        while start < joined.len() {
            let end = joined.len().min(start + descriptor.block_size.bytes());
            recipe
                .write_block(descriptor, &mut self.engine, (external, &joined[..end], start), output)
                .ok_or(Error::OutputTooSmall)?;
            self.content.add(&joined[start..end], descriptor.content_checksum);
            start = end;
        }
        Ok(())
    }
}
