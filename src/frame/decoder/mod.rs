//! Reads standard and skippable frames from input that comes in pieces of any size.

mod blocks;
mod parallel;
mod resume;
mod short;

use core::ops::ControlFlow::{self, Break, Continue};

use super::descriptor::{END_MARK, MIN_HEADER_LEN, STORED, WORD, is_skippable, word_at};
use super::field::{Field, Gathered};
use super::{Descriptor, Error, checksum, header_len};
use crate::interface;
use crate::raw::{Input, Output};
use crate::sys::{Allocator, Buffer};
use blocks::Blocks;

#[derive(Clone, Copy, Default)]
pub(crate) struct DecodeOptions {
    /// Holds for the rest of the frame.
    pub(crate) skip_checksums: bool,
    /// Once the output is this long, the call returns before the next block.
    pub(super) pause_from: Option<usize>,
}

impl DecodeOptions {
    pub(crate) fn skipping(skip_checksums: bool) -> Self {
        Self { skip_checksums, pause_from: None }
    }
}

/// What is known of the frame being read.
#[derive(Clone, Copy)]
pub(crate) enum Header {
    Standard(Descriptor),
    /// With its payload's length, once that has been read.
    Skippable(u32),
}

/// What the next input is.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Header,
    /// The same as `BlockSize`, while a dictionary may still be given.
    FirstBlock,
    BlockSize,
    Stored {
        left: usize,
    },
    StoredChecksum,
    /// `len` includes the block's checksum.
    Compressed {
        len: usize,
    },
    /// The same, once its bytes have been asked for.
    Gathering {
        len: usize,
    },
    /// Nothing: a decoded block waits for room in the output.
    Delivering,
    ContentChecksum,
    SkippableSize,
    Skipping {
        len: u32,
        left: u32,
    },
    Failed(Error),
}

/// How much input would be welcome next, where a step has had to stop. 0 ends the frame.
type Step = Result<ControlFlow<usize>, Error>;

pub(crate) struct Decoder<'a> {
    stage: Stage,
    field: Field,
    /// A compressed block that came in pieces.
    gathered: Buffer,
    stored_checksum: checksum::Running,
    /// Input taken since the start of the current header, block or ending.
    part_len: usize,
    blocks: Blocks<'a>,
}

impl<'a> Decoder<'a> {
    pub(crate) fn new(allocator: Allocator) -> Self {
        Self {
            stage: Stage::Header,
            field: Field::default(),
            gathered: Buffer::EMPTY,
            stored_checksum: checksum::Running::default(),
            part_len: 0,
            blocks: Blocks::new(allocator),
        }
    }

    pub(crate) fn allocator(&self) -> Allocator {
        self.blocks.allocator
    }

    /// What it holds of its allocator's, without itself.
    pub(crate) fn heap_size(&self) -> usize {
        self.gathered.capacity() + self.blocks.backlog.buffer.capacity()
    }

    pub(crate) fn reset(&mut self) {
        self.stage = Stage::Header;
        self.field.clear();
        self.blocks.end_frame();
    }

    pub(crate) fn is_between_frames(&self) -> bool {
        self.stage == Stage::Header && self.field.len() == 0
    }

    pub(super) fn has_undelivered(&self) -> bool {
        self.stage == Stage::Delivering
    }

    /// How far back in the input the header, block or ending that is being read starts.
    pub(super) fn part_len(&self) -> usize {
        self.part_len
    }

    /// Sets the frame's dictionary, unless its blocks have begun.
    pub(crate) fn offer_dictionary(&mut self, dictionary: Input<'a>) {
        if matches!(self.stage, Stage::Header | Stage::FirstBlock) {
            self.blocks.dictionary = dictionary;
        }
    }

    /// The current frame's header, and the next hint. Between frames, reads it from `input`,
    /// which must hold it whole. An error changes nothing.
    pub(crate) fn header(&mut self, input: &mut &[u8]) -> Result<(Header, usize), Error> {
        let header = match self.stage {
            Stage::Failed(error) => return Err(error),
            Stage::Header if self.field.len() > 0 => return Err(Error::HeaderAlreadyStarted),
            Stage::Header => return Ok((self.whole_header(input)?, WORD)),
            Stage::SkippableSize => Header::Skippable(0),
            Stage::Skipping { len, .. } => Header::Skippable(len),
            _ => Header::Standard(self.blocks.descriptor),
        };
        Ok((header, self.decode(&mut &[][..], &mut Output::new(&mut []), DecodeOptions::default(), |_| None)?))
    }

    fn whole_header(&mut self, input: &mut &[u8]) -> Result<Header, Error> {
        let (bytes, rest) = input.split_at_checked(header_len(input)?).ok_or(Error::IncompleteHeader)?;
        if is_skippable(word_at(bytes, 0)) {
            (self.stage, *input) = (Stage::SkippableSize, &input[WORD..]);
            return Ok(Header::Skippable(0));
        }
        let (descriptor, _) = Descriptor::parse(bytes)?.ok_or(Error::IncompleteHeader)?;
        self.begin(descriptor);
        *input = rest;
        Ok(Header::Standard(descriptor))
    }

    /// Goes on after a header that has been read elsewhere.
    pub(super) fn begin(&mut self, descriptor: Descriptor) {
        (self.stage, self.blocks.descriptor, self.part_len) = (Stage::FirstBlock, descriptor, 0);
    }

    /// Decodes a short frame at once, if that is all it takes. Otherwise it uses no input, and no output counts.
    #[inline(always)]
    pub(crate) fn short_frame(&mut self, input: &mut &[u8], output: &mut Output) -> bool {
        let start = output.len();
        if self.is_between_frames()
            && let Some(rest) = short::decode(input, output, self.blocks.dictionary)
        {
            *input = rest;
            self.blocks.end_frame();
            return true;
        }
        output.truncate(start);
        false
    }

    /// Moves input to output until either runs out or the frame ends. Returns how much input would
    /// be welcome next, or 0 at the end of the frame. An error holds until a reset.
    ///
    /// If the output stays in place until the frame ends, `stable` gives a part of it that lifetime.
    #[inline(never)]
    pub(crate) fn decode(
        &mut self,
        input: &mut &[u8],
        output: &mut Output,
        options: DecodeOptions,
        stable: impl FnOnce(&[u8]) -> Option<Input<'a>>,
    ) -> Result<usize, Error> {
        self.blocks.skips_checksums |= options.skip_checksums;
        let hint = self.steps(input, output, options.pause_from.unwrap_or(usize::MAX)).and_then(|hint| {
            match hint {
                0 => self.reset(),
                _ => self.blocks.leave(output, stable)?,
            }
            Ok(hint)
        });
        hint.inspect_err(|&error| self.stage = Stage::Failed(error))
    }

    fn steps(&mut self, input: &mut &[u8], output: &mut Output, pause_from: usize) -> Result<usize, Error> {
        loop {
            let before = input.len();
            let step = self.step(input, output);
            self.part_len = self.part_len.wrapping_add(before - input.len());
            match step? {
                Break(hint) => return Ok(hint),
                Continue(()) if matches!(self.stage, Stage::BlockSize | Stage::ContentChecksum) => {
                    self.part_len = 0;
                    if output.len() >= pause_from {
                        return Ok(WORD);
                    }
                }
                Continue(()) => {}
            }
        }
    }

    /// The hints are liblz4's, since programs size their reads by them. Two of 1.10's are off.
    fn step(&mut self, input: &mut &[u8], output: &mut Output) -> Step {
        let checksum_len = self.blocks.descriptor.block_checksum_len();
        match self.stage {
            Stage::Failed(error) => Err(error),
            Stage::Header => self.header_step(input),
            Stage::FirstBlock => {
                self.blocks.begin_frame();
                self.go(Stage::BlockSize)
            }
            Stage::BlockSize => match self.field.word(input) {
                Some(size) => self.block_size_step(size, input.is_empty() || output.room() == 0),
                None => Ok(Break(WORD - self.field.len())),
            },
            Stage::Stored { left } => self.stored_step(left, input, output),
            Stage::StoredChecksum => match self.field.word(input) {
                Some(stated) if stated == self.stored_checksum.value() || self.blocks.skips_checksums => {
                    self.go(Stage::BlockSize)
                }
                Some(_) => Err(Error::BlockChecksum),
                None => Ok(Break(if interface::HINTS_ARE_EXACT { 2 * WORD - self.field.len() } else { 1 })),
            },
            Stage::Compressed { len } if input.len() >= len => {
                let block;
                (block, *input) = input.split_at(len);
                self.blocks.decode(block, output)?;
                self.go(Stage::Delivering)
            }
            Stage::Compressed { len } => {
                self.gathered.clear();
                self.go(Stage::Gathering { len })
            }
            Stage::Gathering { len } => {
                if !input.is_empty() {
                    // Growing in steps of an eighth of a block takes few allocations and little excess.
                    let step = self.blocks.descriptor.block_size.bytes() / 8;
                    self.gathered
                        .reserve(self.blocks.allocator, (len - checksum_len).next_multiple_of(step) + checksum_len)?;
                }
                if !self.gathered.fill_to(len, input) {
                    let excess = if interface::HINTS_ARE_EXACT { 0 } else { checksum_len };
                    return Ok(Break(len - self.gathered.len() + WORD + excess));
                }
                self.blocks.decode(&self.gathered, output)?;
                self.go(Stage::Delivering)
            }
            Stage::Delivering if self.blocks.deliver(output) => self.go(Stage::BlockSize),
            Stage::Delivering => Ok(Break(WORD)),
            Stage::ContentChecksum => match self.field.word(input) {
                Some(stated) => self.blocks.check_content(stated).map(|()| Break(0)),
                None => Ok(Break(WORD - self.field.len())),
            },
            Stage::SkippableSize => match self.field.word(input) {
                Some(len) => self.go(Stage::Skipping { len, left: len }),
                None => Ok(Break(WORD - self.field.len())),
            },
            Stage::Skipping { len, left } => {
                let skipped = input.len().min(left as usize);
                *input = &input[skipped..];
                self.stage = Stage::Skipping { len, left: left - skipped as u32 };
                // On 32-bit targets the largest sizes would pass for error codes.
                Ok(Break((left as usize - skipped).min(usize::MAX - 255)))
            }
        }
    }

    fn go(&mut self, stage: Stage) -> Step {
        self.stage = stage;
        Ok(Continue(()))
    }

    fn header_step(&mut self, input: &mut &[u8]) -> Step {
        match self.field.header(input)? {
            Gathered::Partial(_) if self.field.len() == 0 => return Ok(Break(MIN_HEADER_LEN)),
            Gathered::Partial(missing) => return Ok(Break(missing + WORD)),
            Gathered::Skippable => self.stage = Stage::SkippableSize,
            Gathered::Standard(descriptor) => self.begin(descriptor),
        }
        Ok(Continue(()))
    }

    fn block_size_step(&mut self, size: u32, is_stalled: bool) -> Step {
        let descriptor = self.blocks.descriptor;
        if size == END_MARK {
            self.blocks.check_size()?;
            return if descriptor.content_checksum { self.go(Stage::ContentChecksum) } else { Ok(Break(0)) };
        }
        let len = descriptor.block_extent(size)?;
        if size & STORED != 0 {
            self.stored_checksum = checksum::Running::default();
            return self.go(Stage::Stored { left: (size & !STORED) as usize });
        }
        self.stage = Stage::Compressed { len };
        Ok(if is_stalled { Break(len + WORD) } else { Continue(()) })
    }

    fn stored_step(&mut self, left: usize, input: &mut &[u8], output: &mut Output) -> Step {
        let piece;
        (piece, *input) = input.split_at(left.min(input.len()).min(output.room()));
        self.blocks.copy(piece, output);
        let descriptor = self.blocks.descriptor;
        if descriptor.block_checksums && !self.blocks.skips_checksums {
            self.stored_checksum.add(piece);
        }
        match left - piece.len() {
            0 if descriptor.block_checksums => self.go(Stage::StoredChecksum),
            0 => self.go(Stage::BlockSize),
            left => {
                self.stage = Stage::Stored { left };
                Ok(Break(left + descriptor.block_checksum_len() + WORD))
            }
        }
    }
}
