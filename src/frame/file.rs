//! Frames in a `FILE`. The first failure holds for every later call, so none can pass for success.

use super::descriptor::MAX_HEADER_LEN;
use super::{Coding, DecodeOptions, Decoder, Encoder, Error, Preferences, Primer};
use crate::raw::Output;
use crate::sys::{Allocator, Buffer, File, IoError};

const READ_LEN: usize = 64 << 10;

pub(crate) struct Reader {
    file: File,
    decoder: Decoder<'static>,
    buffer: Buffer,
    /// How much of the buffer the decoder has taken.
    taken: usize,
    /// Reported once the bytes that were read before it are used up.
    read_error: Option<IoError>,
    failure: Option<Error>,
}

impl Reader {
    /// Reads and checks the first header.
    pub(crate) fn open(file: File) -> Result<Self, Error> {
        let mut reader = Self {
            file,
            decoder: Decoder::new(Allocator::LIBC),
            buffer: Buffer::EMPTY,
            taken: 0,
            read_error: None,
            failure: None,
        };
        reader.buffer.reserve(Allocator::LIBC, READ_LEN)?;
        reader.refill(MAX_HEADER_LEN);
        let mut rest = &*reader.buffer;
        let is_short = rest.len() < MAX_HEADER_LEN;
        reader.decoder.header(&mut rest).map_err(|error| if is_short { Error::Read } else { error })?;
        reader.taken = reader.buffer.len() - rest.len();
        Ok(reader)
    }

    /// Fills `output`, short of the end of the file. A failure waits until what precedes it is out.
    pub(crate) fn read(&mut self, output: &mut Output) -> Result<(), Error> {
        let outcome = match self.failure {
            Some(error) => Err(error),
            None => self.fill(output),
        };
        // A file that only has nothing for now is tried again by the next call.
        let must_wait = outcome == Err(Error::Read) && self.read_error.take() == Some(IoError::WouldBlock);
        self.failure = outcome.err().filter(|_| !must_wait);
        if output.len() == 0 { outcome } else { Ok(()) }
    }

    fn fill(&mut self, output: &mut Output) -> Result<(), Error> {
        while output.room() > 0 {
            let mut input = &self.buffer[self.taken..];
            self.decoder.decode(&mut input, output, DecodeOptions::default(), |_| None)?;
            self.taken = self.buffer.len() - input.len();
            if !input.is_empty() || output.room() == 0 {
                continue;
            }
            if self.read_error != Some(IoError::Failed) {
                self.refill(READ_LEN);
            }
            if self.taken == self.buffer.len() {
                let is_clean_end = self.read_error.is_none() && self.decoder.is_between_frames();
                return if is_clean_end { Ok(()) } else { Err(Error::Read) };
            }
        }
        Ok(())
    }

    fn refill(&mut self, len: usize) {
        self.buffer.clear();
        self.taken = 0;
        self.read_error = self.buffer.append(|buffer| buffer.with_room(len, |buffer| self.file.fill(buffer))).err();
    }
}

pub(crate) struct Writer {
    file: File,
    encoder: Encoder<'static>,
    buffer: Buffer,
    block_len: usize,
    failure: Option<Error>,
}

impl Writer {
    /// Writes the header.
    pub(crate) fn open(file: File, preferences: Preferences) -> Result<Self, Error> {
        let block_len = preferences.descriptor.block_size.bytes();
        let mut writer =
            Self { file, encoder: Encoder::new(Allocator::LIBC)?, buffer: Buffer::EMPTY, block_len, failure: None };
        writer.buffer.reserve(Allocator::LIBC, preferences.update_bound(block_len).max(preferences.update_bound(0)))?;
        writer.emit(|encoder, output| encoder.begin(output, preferences, Primer::None))?;
        Ok(writer)
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.failure.map_or(Ok(()), Err)?;
        bytes
            .chunks(self.block_len)
            .try_for_each(|piece| self.emit(|encoder, output| encoder.update(piece, None, Coding::Compressed, output)))
    }

    /// Ends the frame and flushes the file, since a full disk shows only then. Returns the size
    /// of what it wrote.
    pub(crate) fn finish(&mut self) -> Result<usize, Error> {
        self.failure.map_or(Ok(()), Err)?;
        self.emit(Encoder::end)?;
        self.file.flush().map_err(|_| Error::Write)?;
        Ok(self.buffer.len())
    }

    fn emit(
        &mut self,
        work: impl FnOnce(&mut Encoder<'static>, &mut Output) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.buffer.clear();
        self.buffer
            .append(|output| work(&mut self.encoder, output))
            .and_then(|()| self.file.write(&self.buffer).map_err(|_| Error::Write))
            .inspect_err(|&error| self.failure = Some(error))
    }
}
