//! Output that waits for room in the caller's.

use super::Error;
use crate::raw::Output;
use crate::sys::{Allocator, Buffer, OutOfMemory};

pub(super) struct Staged {
    buffer: Buffer,
    delivered: usize,
}

impl From<Buffer> for Staged {
    fn from(buffer: Buffer) -> Self {
        Self { buffer, delivered: 0 }
    }
}

impl Staged {
    pub(super) const EMPTY: Self = Self { buffer: Buffer::EMPTY, delivered: 0 };

    /// How much waits.
    pub(super) fn len(&self) -> usize {
        self.buffer.len() - self.delivered
    }

    pub(super) fn heap_size(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn clear(&mut self) {
        self.buffer.clear();
        self.delivered = 0;
    }

    /// Makes `room` after what waits. With slack in proportion, that is not moved for every small piece.
    #[inline(never)]
    pub(super) fn reserve(&mut self, allocator: Allocator, room: usize) -> Result<(), OutOfMemory> {
        if self.buffer.capacity() - self.buffer.len() < room {
            let len = self.len();
            self.buffer.keep_last(len);
            self.delivered = 0;
            self.buffer.enlarge(allocator, room.saturating_add(len + len / 2))?;
        }
        Ok(())
    }

    pub(super) fn append<T>(&mut self, work: impl FnOnce(&mut Output) -> T) -> T {
        self.buffer.append(work)
    }

    /// Moves what waits to the output. Returns whether that was all.
    #[inline(never)]
    pub(super) fn deliver(&mut self, output: &mut Output) -> bool {
        self.delivered += output.push_some(&self.buffer[self.delivered..]);
        if self.len() == 0 {
            self.clear();
        }
        self.buffer.is_empty()
    }

    /// Lets `work` write up to `bound` bytes after what waits, and fills the output. If that has
    /// the room, nothing is copied or allocated.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        allocator: Allocator,
        bound: usize,
        output: &mut Output,
        work: impl FnOnce(&mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.deliver(output) && output.room() >= bound {
            return work(output);
        }
        self.reserve(allocator, bound)?;
        self.append(work)?;
        self.deliver(output);
        Ok(())
    }
}
