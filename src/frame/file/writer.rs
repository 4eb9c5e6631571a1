//! Writes one frame to a file. The first failure holds for every later call.

use crate::frame::{Coding, Encoder, Error, Preferences, Primer};
use crate::raw::Output;
use crate::sys::{Allocator, Buffer, File, usable_workers};

pub(crate) struct Writer {
    file: File,
    encoder: Encoder<'static>,
    buffer: Buffer,
    /// The most input whose output the buffer holds.
    piece_len: usize,
    failure: Option<Error>,
}

impl Writer {
    /// Writes the header.
    pub(crate) fn open(file: File, preferences: Preferences, allocator: Allocator) -> Result<Self, Error> {
        let piece_len = match preferences.has_jobs() {
            true => preferences.batch_len(usable_workers(preferences.workers.into())),
            false => preferences.descriptor.block_size.bytes(),
        };
        let mut writer =
            Self { file, encoder: Encoder::new(allocator)?, buffer: Buffer::EMPTY, piece_len, failure: None };
        writer.buffer.reserve(allocator, preferences.update_bound(piece_len).max(preferences.update_bound(0)))?;
        writer.emit(&mut |encoder, output| encoder.begin(output, preferences, Primer::None))?;
        Ok(writer)
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.encoder.allocator()
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.failure.map_or(Ok(()), Err)?;
        bytes.chunks(self.piece_len).try_for_each(|piece| {
            self.emit(&mut |encoder, output| encoder.update(piece, None, Coding::Compressed, output))
        })
    }

    /// Ends the frame and flushes the file, since a full disk shows only then. Returns the size
    /// of its last write.
    pub(crate) fn finish(&mut self) -> Result<usize, Error> {
        self.failure.map_or(Ok(()), Err)?;
        loop {
            self.emit(&mut Encoder::end)?;
            if !self.encoder.is_ending() {
                self.file.flush().map_err(|_| Error::Write)?;
                return Ok(self.buffer.len());
            }
        }
    }

    #[inline(never)]
    fn emit(
        &mut self,
        work: &mut dyn FnMut(&mut Encoder<'static>, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.buffer.clear();
        self.buffer
            .append(|output| work(&mut self.encoder, output))
            .and_then(|()| self.file.write(&self.buffer).map_err(|_| Error::Write))
            .inspect_err(|&error| self.failure = Some(error))
    }
}
