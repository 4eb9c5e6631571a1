//! Reads the frames of a file in order, and from any position.
//!
//! Decoding pauses at a block's start now and then, to leave a mark. A seek goes on from the nearest
//! mark before its target, or from where the decoder is, so the file is never read beyond that.

use super::source::{READ_LEN, Source};
use crate::frame::descriptor::MAX_HEADER_LEN;
use crate::frame::marks::{MIN_WINDOW_SPACING, Marks, Place, Point};
use crate::frame::{DecodeOptions, Decoder, Error, Header};
use crate::interface;
use crate::raw::Output;
use crate::sys::{Allocator, Buffer, File, IoError};

/// How much content lies between two pauses.
const PAUSE_SPACING: u64 = MIN_WINDOW_SPACING;
/// The memory for the windows of linked blocks. Most programs never seek, and should not pay much for it.
const WINDOW_MEMORY_AT_FIRST: u64 = 1 << 20;
const WINDOW_MEMORY: u64 = 16 << 20;

pub(crate) struct Reader {
    source: Source,
    decoder: Decoder<'static>,
    /// Where the next read starts in the content.
    position: u64,
    /// How far the decoder is. That is the position too, unless a failed read has dropped what it had.
    decoded: u64,
    /// The start of the decoder's frame.
    frame: Place,
    marks: Marks,
    next_pause: u64,
    has_sought: bool,
    /// Takes the content that a seek passes over.
    scrap: Buffer,
    /// Holds until a seek.
    failure: Option<Error>,
}

impl Reader {
    /// Reads and checks the first header.
    pub(crate) fn open(file: File, allocator: Allocator) -> Result<Self, Error> {
        let mut reader = Self {
            source: Source::new(file, allocator)?,
            decoder: Decoder::new(allocator),
            position: 0,
            decoded: 0,
            frame: Place::default(),
            marks: Marks::new(allocator, WINDOW_MEMORY_AT_FIRST, 0),
            next_pause: PAUSE_SPACING,
            has_sought: false,
            scrap: Buffer::EMPTY,
            failure: None,
        };
        reader.read_header()?;
        Ok(reader)
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.decoder.allocator()
    }

    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Fills `output`, short of the end of the file.
    pub(crate) fn read(&mut self, output: &mut Output) -> Result<(), Error> {
        self.failure.map_or(Ok(()), Err)?;
        if self.decoded != self.position {
            self.go_to(self.position)?;
        }
        let outcome = self.fill(output);
        let must_wait = outcome == Err(Error::Read) && self.source.error == Some(IoError::WouldBlock);
        if output.len() == 0 || (interface::READS_FAIL_AT_ONCE && !must_wait) {
            outcome?;
        }
        self.position = self.decoded;
        Ok(())
    }

    /// A target beyond the content is an error, and leaves the position at its end.
    pub(crate) fn seek(&mut self, target: u64) -> Result<(), Error> {
        if !core::mem::replace(&mut self.has_sought, true) {
            self.marks.plan_windows(WINDOW_MEMORY, 0);
        }
        let decoded = self.decoded;
        let outcome = self.go_to(target);
        if outcome.is_ok() || self.decoded != decoded {
            self.position = self.decoded;
        }
        outcome
    }

    /// Brings the decoder to `target`, or as near as it gets.
    #[inline(never)]
    fn go_to(&mut self, target: u64) -> Result<(), Error> {
        let mark = self.marks.before(target).map_or(0, |(point, _)| point.block.content);
        let can_go_on = self.failure.is_none() && (mark..=target).contains(&self.decoded);
        if !can_go_on {
            self.restart(target)?;
        }
        while self.decoded < target {
            self.scrap.reserve(self.allocator(), READ_LEN)?;
            let (mut scrap, before) = (core::mem::replace(&mut self.scrap, Buffer::EMPTY), self.decoded);
            let len = (target - before).min(READ_LEN as u64) as usize;
            scrap.clear();
            let outcome = scrap.append(|scrap| scrap.with_room(len, |scrap| self.fill(scrap)));
            self.scrap = scrap;
            if self.decoded - before < len as u64 {
                return outcome.and(Err(Error::Parameter));
            }
        }
        Ok(())
    }

    /// Goes to the last mark up to `target`. In a file that cannot move, this changes nothing.
    fn restart(&mut self, target: u64) -> Result<(), Error> {
        let Point { block, frame } = self.marks.before(target).map(|(point, _)| point).unwrap_or_default();
        self.source.jump(frame.file)?;
        self.decoder.reset();
        (self.frame, self.decoded, self.next_pause) = (frame, block.content, block.content + PAUSE_SPACING);
        // From a frame's start, its content checksum is verified too.
        self.failure = if block.content > frame.content { self.resume(block, target).err() } else { None };
        self.failure.map_or(Ok(()), Err)
    }

    fn resume(&mut self, block: Place, target: u64) -> Result<(), Error> {
        // Unless the file has changed, there is such a frame.
        let Header::Standard(descriptor) = self.read_header()? else { return Err(Error::Read) };
        self.source.jump(block.file)?;
        self.decoder.resume(descriptor, block.content - self.frame.content, (&[]).into())?;
        self.decoder.recall(self.marks.before(target).map_or(&[], |(_, window)| window))
    }

    #[inline(never)]
    fn read_header(&mut self) -> Result<Header, Error> {
        self.source.refill(MAX_HEADER_LEN);
        let mut rest = self.source.unread();
        let is_short = rest.len() < MAX_HEADER_LEN;
        let (header, _) = self.decoder.header(&mut rest).map_err(|error| if is_short { Error::Read } else { error })?;
        self.source.leave(rest.len());
        Ok(header)
    }

    /// Decodes until `output` is full or the file ends, and remembers a failure that lasts.
    #[inline(never)]
    fn fill(&mut self, output: &mut Output) -> Result<(), Error> {
        let outcome = self.decode_all(output);
        let may_pass = interface::READS_TRY_AGAIN || self.source.error == Some(IoError::WouldBlock);
        self.failure = outcome.err().filter(|&error| error != Error::Read || !may_pass);
        outcome
    }

    fn decode_all(&mut self, output: &mut Output) -> Result<(), Error> {
        while output.room() > 0 {
            self.decode_some(output)?;
            if !self.source.unread().is_empty() || output.room() == 0 {
                continue;
            }
            if self.source.error.take_if(|error| *error == IoError::Failed).is_some() {
                return Err(Error::Read);
            }
            self.source.refill(READ_LEN);
            if self.source.unread().is_empty() {
                let is_clean_end = self.source.error.is_none() && self.decoder.is_between_frames();
                self.source.error.take_if(|error| *error == IoError::Failed);
                return if is_clean_end { Ok(()) } else { Err(Error::Read) };
            }
        }
        Ok(())
    }

    /// Decodes up to the end of the buffer, of the output or of the frame, or up to a pause.
    fn decode_some(&mut self, output: &mut Output) -> Result<(), Error> {
        let (mut input, start) = (self.source.unread(), output.len());
        let to_pause = self.next_pause.saturating_sub(self.decoded).min(PAUSE_SPACING) as usize;
        let pause_from = self.source.can_jump().then(|| start + to_pause);
        let hint =
            self.decoder.decode(&mut input, output, DecodeOptions { pause_from, ..DecodeOptions::default() }, |_| None);
        self.source.leave(input.len());
        self.decoded += (output.len() - start) as u64;
        let here = Place { file: self.source.offset(), content: self.decoded };
        if hint? == 0 {
            self.frame = here;
        } else if pause_from.is_some() && here.content >= self.next_pause && self.decoder.is_between_blocks() {
            self.mark(here);
        }
        Ok(())
    }

    /// Without the memory for a mark, a seek only takes longer.
    #[inline(never)]
    fn mark(&mut self, block: Place) {
        let frame = self.frame;
        self.next_pause = block.content + PAUSE_SPACING;
        _ = self.marks.note(Point { block: frame, frame });
        _ = match self.decoder.linked_history() {
            Some(history) => self.marks.note_linked(Point { block, frame }, history),
            None => self.marks.note(Point { block, frame }),
        };
    }
}
