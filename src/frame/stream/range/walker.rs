//! Goes through a stream block by block, from its start or from a point that it has passed before.
//!
//! A step that fails leaves the walker where it was, so it can be tried again.

use super::file::{File, MAX_RATIO, Source};
use crate::block::{self, Extent, History, WINDOW};
use crate::frame::descriptor::{END_MARK, MAX_HEADER_LEN, SKIPPABLE_HEADER_LEN, STORED, WORD, word_at};
use crate::frame::field::{Field, Gathered};
use crate::frame::marks::{Place, Point};
use crate::frame::stream::boundary::{Kind, padding_len, short_magic};
use crate::frame::stream::{Client, Failure, legacy, seek_table};
use crate::frame::{Descriptor, Error, checksum};
use crate::raw::{Input, Output};
use crate::sys::Buffer;

/// How much padding one step skips.
const PADDING_STEP: usize = 4 << 10;

/// The block that is next, which has a size word before it.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// With its checksum.
    len: usize,
    is_stored: bool,
}

/// What a step has come to.
pub(super) enum Found {
    /// Its header has been passed, and all of a skippable one.
    Frame(Kind, Place),
    Block(Block),
    /// Padding, or a frame's ending.
    Nothing,
    End,
}

#[derive(Clone, Copy)]
struct Frame<'a> {
    start: Place,
    is_legacy: bool,
    descriptor: Descriptor,
    dictionary: Input<'a>,
}

impl Frame<'_> {
    fn max_block_len(&self) -> usize {
        if self.is_legacy { legacy::BLOCK_LEN } else { self.descriptor.block_size.bytes() }
    }
}

pub(super) struct Walker<'a> {
    /// The stream's extent in the file.
    start: u64,
    end: u64,
    /// The least that is read from the file at once.
    pub(super) read_len: usize,
    pub(super) at: Place,
    /// `None` between frames.
    frame: Option<Frame<'a>>,
    /// Of the frame's content, if it has one and all so far has been decoded.
    checksum: Option<checksum::Running>,
    /// The content just before `at`: the last block, and before a linked one its history.
    decoded: Buffer,
}

impl<'a> Walker<'a> {
    pub(super) fn new(start: Place, end: u64) -> Self {
        Self { start: start.file, end, read_len: 0, at: start, frame: None, checksum: None, decoded: Buffer::EMPTY }
    }

    pub(super) fn point(&self) -> Point {
        Point { block: self.at, frame: self.frame.map_or(self.at, |frame| frame.start) }
    }

    pub(super) fn is_linked(&self) -> bool {
        self.frame.is_some_and(|frame| !frame.descriptor.independent)
    }

    pub(super) fn decoded(&self) -> &[u8] {
        &self.decoded
    }

    /// Goes to a block. A linked one needs the `window` of content before it, unless it is the first.
    pub(super) fn resume(
        &mut self,
        file: &mut File<impl Source<'a>>,
        point: Point,
        window: &[u8],
    ) -> Result<(), Failure> {
        let frame = match self.frame {
            Some(frame) if frame.start == point.frame => frame,
            _ => self.header(file, point.frame)?.0,
        };
        self.decoded.grow(window.len()).map_err(|_| Error::OutOfMemory.at(point.block.file))?;
        self.enter(frame, point.block);
        self.decoded.append(|decoded| decoded.push(window));
        Ok(())
    }

    /// Passes whatever is next, unless that is a block.
    pub(super) fn step(&mut self, file: &mut File<impl Source<'a>>) -> Result<Found, Failure> {
        let Some(frame) = self.frame else {
            return self.between_frames(file);
        };
        if frame.is_legacy {
            return self.legacy_step(file, frame);
        }
        let size = self.word(file, self.at.file)?;
        if size == END_MARK {
            return self.end_frame(file, frame).map(|()| Found::Nothing);
        }
        let len = frame.descriptor.block_extent(size).map_err(|error| error.at(self.at.file))?;
        Ok(Found::Block(Block { len, is_stored: size & STORED != 0 }))
    }

    /// Passes and checks a standard frame's ending, if only empty blocks come before that.
    pub(super) fn check_ending(&mut self, file: &mut File<impl Source<'a>>) -> Result<(), Failure> {
        while let Some(Frame { is_legacy: false, descriptor, .. }) = self.frame
            && let Found::Block(block) = self.step(file)?
            && block.len - descriptor.block_checksum_len() <= usize::from(!block.is_stored)
        {
            self.measure(file, block)?;
        }
        Ok(())
    }

    /// Passes a block without decoding it.
    pub(super) fn measure(&mut self, file: &mut File<impl Source<'a>>, block: Block) -> Result<(), Failure> {
        let (frame, data) = self.data(file, block)?;
        let earlier = if self.is_linked() { (self.at.content - frame.start.content).min(WINDOW as u64) } else { 0 };
        let len = match block.is_stored {
            true => Some(data.len() as u64),
            // Whether a block may end as it does is for the decoder to say.
            false => block::measure(data, earlier as usize + frame.dictionary.len())
                .map_or_else(|breach| breach.rule.is_about_the_end().then_some(breach.decoded_len), Some),
        };
        let len = len.filter(|&len| len <= frame.max_block_len() as u64);
        let len = len.ok_or_else(|| self.corrupt(&frame, data))?;
        self.pass(block, len);
        if len > 0 {
            self.checksum = None;
            self.decoded.clear();
        }
        Ok(())
    }

    /// Passes a block, which [`Self::decoded`] then ends with.
    pub(super) fn decode(&mut self, file: &mut File<impl Source<'a>>, block: Block) -> Result<(), Failure> {
        let (frame, data) = self.data(file, block)?;
        // The decoder treats any room alike that is some bytes more than it needs.
        let room = frame.max_block_len().min(data.len().saturating_mul(MAX_RATIO).saturating_add(64));
        self.make_room(room).map_err(|error| error.at(self.at.file))?;
        let start = self.decoded.len();
        let history = History { external: frame.dictionary, prefix_len: start };
        let decode = |output: &mut Output| {
            if block.is_stored {
                output.push(data);
                return Ok(0);
            }
            block::decode(data.into(), output, history, Extent::Whole)
        };
        let outcome = self.decoded.append(|decoded| decoded.with_room(room, decode));
        outcome.map_err(|_| self.corrupt(&frame, data))?;
        if let Some(checksum) = &mut self.checksum {
            checksum.add(&self.decoded[start..]);
        }
        self.pass(block, (self.decoded.len() - start) as u64);
        Ok(())
    }

    /// With some windows of slack, the history seldom has to move.
    fn make_room(&mut self, room: usize) -> Result<(), Error> {
        if !self.is_linked() {
            self.decoded.clear();
            self.decoded.grow(room)?;
        } else if self.decoded.append(|decoded| decoded.room()) < room {
            self.decoded.keep_last(WINDOW);
            self.decoded.grow(room + 6 * WINDOW)?;
        }
        Ok(())
    }

    fn pass(&mut self, block: Block, decoded_len: u64) {
        self.at.file += (WORD + block.len) as u64;
        self.at.content += decoded_len;
    }

    fn enter(&mut self, frame: Frame<'a>, at: Place) {
        let sums = frame.descriptor.content_checksum && at.content == frame.start.content;
        (self.frame, self.at, self.checksum) = (Some(frame), at, sums.then(checksum::Running::default));
        self.decoded.clear();
    }

    fn between_frames(&mut self, file: &mut File<impl Source<'a>>) -> Result<Found, Failure> {
        let start = self.at;
        let bytes = self.peek(file, start.file, WORD)?;
        let kind = match bytes {
            [] => return Ok(Found::End),
            [0, ..] if start.file > self.start => {
                self.at.file += padding_len(self.peek(file, start.file, PADDING_STEP)?) as u64;
                return Ok(Found::Nothing);
            }
            [_, _, _, _] => Kind::expected(word_at(bytes, 0), start.file),
            _ => Err(short_magic(bytes, start.file)),
        };
        let kind = kind.map_err(|error| self.failure(error, start.file))?;
        if let Kind::Skippable(variant) = kind {
            self.skip_frame(file).map_err(|failure| match failure.error {
                Error::Cut if variant == seek_table::VARIANT => Error::TableCut.at(failure.offset),
                _ => failure,
            })?;
        } else {
            let (frame, len) = self.header(file, start)?;
            self.enter(frame, Place { file: start.file + len as u64, ..start });
        }
        Ok(Found::Frame(kind, start))
    }

    fn skip_frame(&mut self, file: &mut File<impl Source<'a>>) -> Result<(), Failure> {
        let len = SKIPPABLE_HEADER_LEN as u64 + u64::from(self.word(file, self.at.file + WORD as u64)?);
        if len > self.end - self.at.file {
            return Err(Error::Cut.at(self.end));
        }
        self.at.file += len;
        Ok(())
    }

    /// The standard or legacy frame at `start`, and its header's length.
    fn header(&self, file: &mut File<impl Source<'a>>, start: Place) -> Result<(Frame<'a>, usize), Failure> {
        if Kind::of(self.word(file, start.file)?) == Some(Kind::Legacy) {
            let descriptor = Descriptor { independent: true, ..Descriptor::default() };
            return Ok((Frame { start, is_legacy: true, descriptor, dictionary: Input::EMPTY }, WORD));
        }
        let bytes = self.peek(file, start.file, MAX_HEADER_LEN)?;
        let mut rest = bytes;
        let header = Field::default().header(&mut rest).map_err(|error| error.at(start.file))?;
        let Gathered::Standard(descriptor) = header else {
            return Err(Error::Cut.at(self.end));
        };
        let (len, id) = (bytes.len() - rest.len(), descriptor.dictionary_id);
        let dictionary = file.source.client().dictionary(id).ok_or(Error::DictionaryRefused(id).at(start.file))?;
        Ok((Frame { start, is_legacy: false, descriptor, dictionary }, len))
    }

    fn end_frame(&mut self, file: &mut File<impl Source<'a>>, frame: Frame) -> Result<(), Failure> {
        let (descriptor, checksum_at) = (frame.descriptor, self.at.file + WORD as u64);
        descriptor.check_content_size(self.at.content - frame.start.content).map_err(|error| error.at(self.at.file))?;
        if descriptor.content_checksum {
            let stated = self.word(file, checksum_at)?;
            if self.checksum.as_ref().is_some_and(|checksum| checksum.value() != stated) {
                return Err(Error::ContentChecksum.at(checksum_at));
            }
        }
        self.at.file += descriptor.ending_len() as u64;
        self.frame = None;
        Ok(())
    }

    fn legacy_step(&mut self, file: &mut File<impl Source<'a>>, frame: Frame) -> Result<Found, Failure> {
        let (bytes, total) = (self.peek(file, self.at.file, WORD + 1)?, self.at.content - frame.start.content);
        let word = match bytes.len() {
            WORD.. => legacy::Word::of(word_at(bytes, 0), total as u32, bytes.get(WORD).copied()),
            len if padding_len(bytes) == len => Ok(legacy::Word::End(len)),
            _ => Err(Error::Cut),
        };
        match word.map_err(|error| self.failure(error, self.at.file))? {
            legacy::Word::BlockSize(len) if (WORD + len) as u64 > self.end - self.at.file => {
                let rest = self.peek(file, self.at.file + WORD as u64, WORD)?;
                Err(self.suspect(&frame, len, rest).blame(Error::Cut.at(self.end)))
            }
            legacy::Word::BlockSize(len) => Ok(Found::Block(Block { len, is_stored: false })),
            legacy::Word::End(skipped) => {
                self.at.file += skipped as u64;
                self.frame = None;
                Ok(Found::Nothing)
            }
        }
    }

    /// The next block's frame, and its data once that has matched its checksum.
    fn data<'f>(&self, file: &'f mut File<impl Source<'a>>, block: Block) -> Result<(Frame<'a>, &'f [u8]), Failure> {
        let frame = self.frame.expect("a block is in a frame");
        let bytes = self.whole(file, self.at.file + WORD as u64, block.len)?;
        Ok((frame, frame.descriptor.verified(bytes).map_err(|error| error.at(self.at.file))?))
    }

    #[inline(never)]
    fn word(&self, file: &mut File<impl Source<'a>>, offset: u64) -> Result<u32, Failure> {
        Ok(word_at(self.whole(file, offset, WORD)?, 0))
    }

    fn whole<'f>(&self, file: &'f mut File<impl Source<'a>>, offset: u64, len: usize) -> Result<&'f [u8], Failure> {
        Some(self.peek(file, offset, len)?).filter(|bytes| bytes.len() == len).ok_or(Error::Cut.at(self.end))
    }

    /// Up to `len` bytes. Reading them also fetches an ending or a size that may follow.
    #[inline(never)]
    fn peek<'f>(&self, file: &'f mut File<impl Source<'a>>, offset: u64, len: usize) -> Result<&'f [u8], Failure> {
        let within = |len: usize| (self.end - offset).min(len as u64) as usize;
        file.bytes(offset, within(len), within(self.read_len.max(len + 2 * WORD)) - within(len))
    }

    /// The failure for the next block, whose `data` does not decode.
    #[cold]
    fn corrupt(&self, frame: &Frame, data: &[u8]) -> Failure {
        let failure = Error::CorruptBlock.at(self.at.file);
        match frame.descriptor.dictionary_id {
            _ if frame.is_legacy => self.suspect(frame, data.len(), data).blame(failure),
            id @ 1.. if frame.dictionary.is_empty() => Error::CorruptWithoutDictionary(id).at(self.at.file),
            _ => failure,
        }
    }

    fn suspect(&self, frame: &Frame, len: usize, data: &[u8]) -> legacy::Suspect {
        let total = (self.at.content - frame.start.content) as u32;
        legacy::Suspect { start: self.at.file, len, lead: legacy::lead(data), total }
    }

    /// A cut is reported where the stream ends.
    fn failure(&self, error: Error, offset: u64) -> Failure {
        error.at(if error == Error::Cut { self.end } else { offset })
    }
}
