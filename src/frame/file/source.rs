//! A file that is read ahead. Its offsets start where it stood when it was opened.

use crate::frame::Error;
use crate::sys::{Allocator, Buffer, File, IoError};

pub(super) const READ_LEN: usize = 64 << 10;

pub(super) struct Source {
    file: File,
    /// Where offset 0 is in the file. A pipe has none.
    origin: Option<u64>,
    buffer: Buffer,
    taken: usize,
    /// Of the buffer's end.
    end: u64,
    /// Comes after the bytes in the buffer.
    pub(super) error: Option<IoError>,
}

impl Source {
    pub(super) fn new(mut file: File, allocator: Allocator) -> Result<Self, Error> {
        let mut buffer = Buffer::EMPTY;
        buffer.reserve(allocator, READ_LEN)?;
        Ok(Self { origin: file.position(), file, buffer, taken: 0, end: 0, error: None })
    }

    pub(super) fn can_jump(&self) -> bool {
        self.origin.is_some()
    }

    pub(super) fn unread(&self) -> &[u8] {
        &self.buffer[self.taken..]
    }

    /// Of the unread bytes.
    pub(super) fn offset(&self) -> u64 {
        self.end - (self.buffer.len() - self.taken) as u64
    }

    /// Takes all but the last `len` unread bytes.
    pub(super) fn leave(&mut self, len: usize) {
        self.taken = self.buffer.len() - len;
    }

    /// Replaces the buffer's bytes with the next `len`, or as many as there are.
    #[inline(never)]
    pub(super) fn refill(&mut self, len: usize) {
        self.buffer.clear();
        self.error = self.buffer.append(|buffer| buffer.with_room(len, |buffer| self.file.fill(buffer))).err();
        (self.taken, self.end) = (0, self.end + self.buffer.len() as u64);
    }

    /// A failure changes nothing.
    #[inline(never)]
    pub(super) fn jump(&mut self, offset: u64) -> Result<(), Error> {
        self.origin.and_then(|origin| self.file.set_position(origin + offset)).ok_or(Error::Read)?;
        self.buffer.clear();
        (self.taken, self.end, self.error) = (0, offset, None);
        Ok(())
    }
}
