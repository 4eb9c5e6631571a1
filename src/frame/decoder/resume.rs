//! Leaves a frame between two blocks, and enters it there again.

use super::{Decoder, Stage};
use crate::frame::{Descriptor, Error};
use crate::raw::Input;

impl<'a> Decoder<'a> {
    /// Whether the next input is the first byte of a block's size, or of the end mark.
    pub(in crate::frame) fn is_between_blocks(&self) -> bool {
        self.stage == Stage::BlockSize && self.field.len() == 0
    }

    /// Between two blocks, what the next may refer to if they are linked.
    pub(in crate::frame) fn linked_history(&self) -> Option<Input<'_>> {
        self.blocks.is_linked().then(|| self.blocks.backlog.history())
    }

    /// Expects the block that starts at `position` in a frame's content, and may refer to `history`.
    /// An error changes nothing.
    #[inline(never)]
    pub(crate) fn resume(&mut self, descriptor: Descriptor, position: u64, history: Input<'a>) -> Result<(), Error> {
        if (1..position).contains(&descriptor.content_size) {
            return Err(Error::ContentSize);
        }
        self.reset();
        (self.blocks.descriptor, self.blocks.dictionary) = (descriptor, history);
        self.blocks.begin_frame();
        (self.blocks.content.len, self.blocks.is_resumed) = (position, true);
        (self.stage, self.part_len) = (Stage::BlockSize, 0);
        Ok(())
    }

    /// After [`Self::resume`], copies in a history that cannot be lent for the rest of the frame.
    pub(in crate::frame) fn recall(&mut self, history: &[u8]) -> Result<(), Error> {
        Ok(self.blocks.backlog.remember(self.blocks.allocator, history.into(), None)?)
    }
}
