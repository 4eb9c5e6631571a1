//! The history that linked blocks need, kept from one call to the next.

use crate::block::WINDOW;
use crate::raw::Input;
use crate::sys::{Allocator, Buffer, OutOfMemory};

/// Where the history is: in memory that the caller has promised to keep, or else in the buffer.
/// The buffer also takes a block that cannot be worked on in place, right after its history.
pub(super) struct Backlog<'a> {
    borrowed: Input<'a>,
    pub(super) buffer: Buffer,
    /// The part of the buffer that this frame uses, so that an earlier frame's size changes nothing.
    capacity: usize,
}

impl<'a> Backlog<'a> {
    pub(super) const EMPTY: Self = Self { borrowed: Input::EMPTY, buffer: Buffer::EMPTY, capacity: 0 };

    /// With a second window of slack, the history moves at most once per window of data.
    pub(super) fn capacity_for(block_len: usize, linked: bool) -> usize {
        if linked { block_len + 2 * WINDOW } else { block_len }
    }

    /// Starts a frame. The buffer is allocated when it is first needed.
    pub(super) fn restart(&mut self, capacity: usize) {
        self.buffer.clear();
        (self.borrowed, self.capacity) = (Input::EMPTY, capacity);
    }

    /// Makes `bytes` the whole history, without copying them.
    pub(super) fn borrow(&mut self, bytes: Input<'a>) {
        self.buffer.clear();
        self.borrowed = bytes.last(WINDOW);
    }

    /// A caller that reuses memory which it had promised to keep loses some size, and no data.
    pub(super) fn drop_if_overwritten(&mut self, input: Input) {
        if input.start().max(self.borrowed.start()) < input.end().min(self.borrowed.end()) {
            self.borrowed = Input::EMPTY;
        }
    }

    pub(super) fn borrowed(&self) -> Input<'a> {
        self.borrowed
    }

    pub(super) fn history(&self) -> Input<'_> {
        if self.borrowed.is_empty() { Input::from(&*self.buffer).last(WINDOW) } else { self.borrowed }
    }

    /// Adds to the history. If the bytes are `stable` and all that it needs, they are not copied.
    pub(super) fn remember(
        &mut self,
        allocator: Allocator,
        bytes: Input,
        stable: Option<Input<'a>>,
    ) -> Result<(), OutOfMemory> {
        if bytes.len() >= WINDOW {
            self.borrow(stable.unwrap_or(Input::EMPTY));
            if stable.is_some() {
                return Ok(());
            }
        }
        let bytes = bytes.last(WINDOW);
        if !bytes.is_empty() {
            self.make_room(allocator, bytes.len())?;
            self.buffer.append(|output| output.push(bytes));
        }
        Ok(())
    }

    /// Brings the history into the buffer, with room for `len` bytes after it.
    pub(super) fn make_room(&mut self, allocator: Allocator, len: usize) -> Result<(), OutOfMemory> {
        self.buffer.reserve(allocator, self.capacity)?;
        // A buffer of just one window gives up an eighth of it, or it would move for every block.
        let kept = if self.capacity == WINDOW { WINDOW - WINDOW / 8 } else { WINDOW }.min(self.capacity - len);
        if !self.borrowed.is_empty() {
            let borrowed = core::mem::replace(&mut self.borrowed, Input::EMPTY);
            self.buffer.append(|output| output.push(borrowed.last(kept)));
        } else if self.buffer.len() + len > self.capacity {
            self.buffer.keep_last(kept);
        }
        Ok(())
    }
}
