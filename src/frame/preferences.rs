//! How a frame is to be written, and how much room that can take.

use super::descriptor::MAX_HEADER_LEN;
use super::{Descriptor, Level};
use crate::interface;
use crate::sys::HAS_THREADS;

#[derive(Clone, Copy, Default)]
pub(crate) struct Preferences {
    pub(crate) descriptor: Descriptor,
    pub(crate) level: Level,
    /// Whether each update ends with a block, where otherwise the rest waits for more input.
    pub(crate) auto_flush: bool,
    /// How many threads may compress, the caller's included. With 0 the content is not cut into jobs.
    pub(crate) workers: u8,
}

impl Preferences {
    /// Only a program that knows liblz4 1.11 asks for workers, so it has those rules in any build.
    pub(super) fn takes_any_room(&self) -> bool {
        interface::FRAMES_TAKE_ANY_ROOM || self.workers > 0
    }

    /// Linked blocks are cut into jobs even without threads, since that shows in their bytes.
    pub(super) fn has_jobs(&self) -> bool {
        self.workers > 0 && (HAS_THREADS || !self.descriptor.independent)
    }

    /// The content that liblz4 calls a job, and counts its bounds and its lag in. Ours may be half as long.
    pub(super) fn stride(&self) -> usize {
        self.descriptor.block_size.bytes().max(1 << 20)
    }

    /// The most that a frame with `len` bytes of content takes.
    pub(crate) fn frame_bound(&self, len: usize) -> usize {
        self.descriptor.blocks_bound(len).saturating_add(MAX_HEADER_LEN + self.descriptor.ending_len())
    }

    /// The room for an update of `len` bytes, or for a flush if `len` is 0, and then the ending.
    #[inline(never)]
    pub(crate) fn update_bound(&self, len: usize) -> usize {
        let block_len = self.descriptor.block_size.bytes();
        if !self.takes_any_room() {
            return self.bound_with_pending(len, if self.auto_flush { 0 } else { block_len - 1 });
        }
        let content_len = match (self.auto_flush, self.has_jobs()) {
            (true, _) => len,
            (false, true) => len.max(1).div_ceil(self.stride()).saturating_mul(self.stride()),
            (false, false) => (len / block_len + 1).saturating_mul(block_len),
        };
        // An ending that fills its room asks for another call.
        self.descriptor.blocks_bound(content_len).max(1).saturating_add(self.descriptor.ending_len())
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
        if self.workers > 1 && len <= self.stride() {
            self.workers = 1;
        }
        Self { auto_flush: true, ..self }
    }
}
