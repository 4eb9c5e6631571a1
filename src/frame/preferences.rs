//! How a frame is to be written, and how much room that can take.

use super::descriptor::MAX_HEADER_LEN;
use super::{Descriptor, Level};

#[derive(Clone, Copy, Default)]
pub(crate) struct Preferences {
    pub(crate) descriptor: Descriptor,
    pub(crate) level: Level,
    /// Whether each update ends with a block, where otherwise the rest waits for more input.
    pub(crate) auto_flush: bool,
}

impl Preferences {
    /// The most that a frame with `len` bytes of content takes.
    pub(crate) fn frame_bound(&self, len: usize) -> usize {
        self.descriptor.blocks_bound(len).saturating_add(MAX_HEADER_LEN + self.descriptor.ending_len())
    }

    /// The most that an update of `len` bytes writes, or a flush if `len` is 0, and then the ending.
    pub(crate) fn update_bound(&self, len: usize) -> usize {
        let most_pending = if self.auto_flush { 0 } else { self.descriptor.block_size.bytes() - 1 };
        self.bound_with_pending(len, most_pending)
    }

    pub(super) fn bound_with_pending(&self, len: usize, pending: usize) -> usize {
        let total = len.saturating_add(pending);
        let left_pending = if self.auto_flush || len == 0 { 0 } else { total % self.descriptor.block_size.bytes() };
        self.descriptor.blocks_bound(total - left_pending).saturating_add(self.descriptor.ending_len())
    }

    /// What the preferences come to for a frame whose whole content is known.
    pub(super) fn for_content(mut self, len: usize) -> Self {
        let descriptor = &mut self.descriptor;
        if descriptor.content_size != 0 {
            descriptor.content_size = len as u64;
        }
        descriptor.block_size = descriptor.block_size.shrunk_to(len);
        descriptor.independent |= len <= descriptor.block_size.bytes();
        Self { auto_flush: true, ..self }
    }
}
