//! The compressed file, and the part of it that was last read.

use crate::frame::Error;
use crate::frame::stream::{Client, Failure};
use crate::raw::Output;
use crate::sys::Buffer;

/// No block decodes to more than this many times its length.
pub(super) const MAX_RATIO: usize = 255;

/// What a range reader asks of its user.
pub(crate) trait Source<'a> {
    /// Appends `len` bytes of the file, from `offset` on.
    fn read_at(&mut self, offset: u64, len: usize, output: &mut Output) -> Option<()>;
    /// Supplies the dictionaries.
    fn client(&self) -> impl Client<'a> + use<'a, Self>;
}

pub(super) struct File<S> {
    pub(super) source: S,
    pub(super) len: u64,
    held: Buffer,
    held_from: u64,
}

impl<'a, S: Source<'a>> File<S> {
    pub(super) fn new(source: S, len: u64) -> Self {
        Self { source, len, held: Buffer::EMPTY, held_from: 0 }
    }

    /// The `len` bytes from `offset` on, which the file has. If they must be read, so are up to
    /// `spare` more, which it has too.
    pub(super) fn bytes(&mut self, offset: u64, len: usize, spare: usize) -> Result<&[u8], Failure> {
        let held_end = self.held_from + self.held.len() as u64;
        let at_hand = if (self.held_from..held_end).contains(&offset) { (held_end - offset) as usize } else { 0 };
        if at_hand >= len {
            return Ok(&self.held[self.held.len() - at_hand..][..len]);
        }
        self.held.keep_last(at_hand);
        self.held_from = offset;
        self.held.grow(len + spare).map_err(|_| Error::OutOfMemory.at(offset))?;
        let missing = offset + at_hand as u64;
        self.held
            .append(|held| self.source.read_at(missing, len + spare - at_hand, held))
            .ok_or(Error::Read.at(missing))?;
        Ok(&self.held[..len])
    }

    /// Gives up the buffer, so that the next bytes are read anew.
    #[inline(never)]
    pub(super) fn forget(&mut self) {
        self.held = Buffer::EMPTY;
    }
}
