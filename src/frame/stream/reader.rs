//! Reads any `.lz4` stream, and tells a whole one from one that is cut.

use core::mem::MaybeUninit;
use core::ops::ControlFlow::{self, Break, Continue};

use super::boundary::{Kind, padding_len, short_magic};
use super::legacy;
use crate::frame::descriptor::{MAGIC, WORD, word_at};
use crate::frame::field::{Field, Gathered};
use crate::frame::{DecodeOptions, Decoder, Error};
use crate::raw::{Input, Output};
use crate::sys::{Allocator, MAX_WORKERS};

/// Short frames come in series, and even looking for work to share in them would show.
const SHORT_FRAME: u64 = 4 << 10;

pub(crate) struct SkippablePiece<'a> {
    /// Which of the 16 magic numbers the frame has.
    pub(crate) variant: u32,
    pub(crate) bytes: &'a [u8],
    /// Where they are in the payload, and its whole length.
    pub(crate) offset: u32,
    pub(crate) total: u32,
}

/// What a reader asks of its user. `None` refuses the frame.
pub(crate) trait Client<'a> {
    fn skippable(&mut self, piece: SkippablePiece) -> Option<()>;
    fn dictionary(&mut self, id: u32) -> Option<Input<'a>>;
}

#[derive(Clone, Copy)]
pub(crate) struct Failure {
    pub(crate) error: Error,
    /// Where the faulty header, block or checksum starts, or where a cut stream ends.
    pub(crate) offset: u64,
}

impl Error {
    pub(super) fn at(self, offset: u64) -> Failure {
        Failure { error: self, offset }
    }
}

/// What the next input is.
#[derive(Clone, Copy)]
enum Stage {
    /// Padding, a magic number, or nothing.
    Magic,
    Header,
    /// With the frame's dictionary ID, if it has one and no dictionary was given.
    Standard {
        missing_dictionary: u32,
    },
    SkippableSize {
        variant: u32,
    },
    Skippable {
        variant: u32,
        offset: u32,
        total: u32,
    },
    /// The size of a legacy block, or else the frame has ended.
    LegacyWord,
    LegacyBlock {
        len: usize,
    },
    /// Nothing: a legacy block waits for room in the output.
    LegacyDelivery,
    /// What tells whether a word that equals the decoded size is the one that a kernel image appends.
    LegacyTrailer,
}

/// `Break` means that the input or the output has run out.
type Step = Result<ControlFlow<()>, Error>;

pub(crate) struct Reader<'a, C> {
    client: C,
    workers: usize,
    follows_short_frame: bool,
    /// How much more output is allowed.
    allowance: u64,
    stage: Stage,
    field: Field,
    standard: Decoder<'a>,
    legacy: legacy::Decoder,
    /// All input taken, and where in it the current frame or legacy block starts.
    offset: u64,
    part_start: u64,
    failure: Option<Failure>,
}

impl<'a, C: Client<'a>> Reader<'a, C> {
    pub(crate) fn new(client: C, workers: usize, max_output: u64) -> Self {
        Self {
            client,
            workers: workers.clamp(1, MAX_WORKERS),
            follows_short_frame: false,
            allowance: max_output,
            stage: Stage::Magic,
            field: Field::default(),
            standard: Decoder::new(Allocator::LIBC),
            legacy: legacy::Decoder::NEW,
            offset: 0,
            part_start: 0,
            failure: None,
        }
    }

    pub(crate) fn failure(&self) -> Option<Failure> {
        self.failure
    }

    /// Moves input to output until either runs out. After an error, which holds for good, the
    /// output has all that came before it.
    pub(crate) fn read(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        if let Some(failure) = self.failure {
            return Err(failure.error);
        }
        self.read_within_allowance(input, output).map_err(|error| self.fail(error))
    }

    /// Takes the end of the input. Returns whether all output is out; if not, it is called again.
    pub(crate) fn finish(&mut self, output: &mut Output) -> Result<bool, Error> {
        self.read(&mut &[][..], output)?;
        let error = match self.stage {
            Stage::LegacyDelivery => return Ok(false),
            Stage::Standard { .. } if self.standard.has_undelivered() => return Ok(false),
            Stage::Magic | Stage::LegacyWord if self.field.len() == 0 => return Ok(true),
            Stage::LegacyTrailer => return Ok(true),
            Stage::LegacyWord if padding_len(self.field.bytes()) == self.field.len() => return Ok(true),
            Stage::Magic => short_magic(self.field.bytes(), self.part_start),
            _ => Error::Cut,
        };
        Err(self.fail(error))
    }

    fn fail(&mut self, error: Error) -> Error {
        let (error, offset) = match (error, self.stage) {
            (Error::Cut | Error::OutputLimit, _) => (error, self.offset),
            (_, Stage::Standard { missing_dictionary: id }) => {
                let needs_dictionary = error == Error::CorruptBlock && id != 0;
                let error = if needs_dictionary { Error::CorruptWithoutDictionary(id) } else { error };
                (error, self.offset - self.standard.part_len() as u64)
            }
            _ => (error, self.part_start),
        };
        let mut failure = error.at(offset);
        if let Stage::LegacyBlock { len } = self.stage {
            let legacy::Decoder { lead, total, .. } = self.legacy;
            failure = legacy::Suspect { start: self.part_start, len, lead, total }.blame(failure);
        }
        self.failure.insert(failure).error
    }

    fn read_within_allowance(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        let start = output.len();
        let outcome =
            output.with_room(self.allowance.try_into().unwrap_or(usize::MAX), |output| self.steps(input, output));
        self.allowance -= (output.len() - start) as u64;
        outcome?;
        if self.allowance == 0 {
            // The stream may still go on, as long as that gives no byte more.
            let mut byte = [MaybeUninit::uninit()];
            let mut probe = Output::new(&mut byte);
            let outcome = self.steps(input, &mut probe);
            return if probe.len() > 0 { Err(Error::OutputLimit) } else { outcome };
        }
        Ok(())
    }

    fn steps(&mut self, input: &mut &[u8], output: &mut Output) -> Result<(), Error> {
        loop {
            if matches!(self.stage, Stage::Magic | Stage::LegacyWord) && self.field.len() == 0 {
                self.part_start = self.offset;
            }
            let before = input.len();
            let step = self.step(input, output);
            self.offset += (before - input.len()) as u64;
            if step?.is_break() {
                return Ok(());
            }
        }
    }

    fn step(&mut self, input: &mut &[u8], output: &mut Output) -> Step {
        match self.stage {
            Stage::Magic => self.magic_step(input),
            Stage::Header => self.header_step(input),
            Stage::Standard { .. } => self.standard_step(input, output),
            Stage::SkippableSize { variant } => match self.field.word(input) {
                Some(total) => self.go(Stage::Skippable { variant, offset: 0, total }),
                None => Ok(Break(())),
            },
            Stage::Skippable { total: 1.., .. } if input.is_empty() => Ok(Break(())),
            Stage::Skippable { variant, offset, total } => {
                let bytes;
                (bytes, *input) = input.split_at(input.len().min((total - offset) as usize));
                self.client
                    .skippable(SkippablePiece { variant, bytes, offset, total })
                    .ok_or(Error::SkippableRefused)?;
                let offset = offset + bytes.len() as u32;
                self.go(if offset == total { Stage::Magic } else { Stage::Skippable { variant, offset, total } })
            }
            Stage::LegacyWord => self.legacy_word_step(input, output),
            Stage::LegacyBlock { len } if self.legacy.take(len, input, output)? => self.go(Stage::LegacyDelivery),
            Stage::LegacyDelivery if self.legacy.deliver(output) => self.go(Stage::LegacyWord),
            Stage::LegacyTrailer if !input.is_empty() => self.after_legacy_word(self.legacy.total, input),
            Stage::LegacyBlock { .. } | Stage::LegacyDelivery | Stage::LegacyTrailer => Ok(Break(())),
        }
    }

    fn go(&mut self, stage: Stage) -> Step {
        self.stage = stage;
        Ok(Continue(()))
    }

    fn magic_step(&mut self, input: &mut &[u8]) -> Step {
        if self.field.len() == 0 {
            if input.starts_with(&MAGIC.to_le_bytes()) {
                return self.go(Stage::Header);
            }
            if self.offset > 0 && input.first() == Some(&0) {
                *input = &input[padding_len(input)..];
                return Ok(Continue(()));
            }
        }
        if !self.field.fill_to(WORD, input) {
            return Ok(Break(()));
        }
        let stage = match Kind::expected(word_at(self.field.bytes(), 0), self.part_start)? {
            Kind::Standard => return self.go(Stage::Header),
            Kind::Legacy => Stage::LegacyWord,
            Kind::Skippable(variant) => Stage::SkippableSize { variant },
        };
        self.field.clear();
        self.legacy.total = 0;
        self.go(stage)
    }

    fn header_step(&mut self, input: &mut &[u8]) -> Step {
        let Gathered::Standard(descriptor) = self.field.header(input)? else {
            return Ok(Break(()));
        };
        let id = descriptor.dictionary_id;
        let dictionary = self.client.dictionary(id).ok_or(Error::DictionaryRefused(id))?;
        self.standard.begin(descriptor);
        self.standard.offer_dictionary(dictionary);
        self.go(Stage::Standard { missing_dictionary: if dictionary.is_empty() { id } else { 0 } })
    }

    fn standard_step(&mut self, input: &mut &[u8], output: &mut Output) -> Step {
        let before = input.len();
        let limit = self.share_out(input, output);
        let (mut piece, rest) = input.split_at(input.len().min(limit.unwrap_or(usize::MAX)));
        let hint = self.standard.decode(&mut piece, output, DecodeOptions::default(), |_| None);
        let was_held_back = piece.is_empty() && !rest.is_empty() && !self.standard.has_undelivered();
        *input = &input[input.len() - rest.len() - piece.len()..];
        match hint? {
            0 => {
                self.follows_short_frame =
                    self.offset - self.part_start + ((before - input.len()) as u64) < SHORT_FRAME;
                self.go(Stage::Magic)
            }
            _ if was_held_back => Ok(Continue(())),
            _ => Ok(Break(())),
        }
    }

    /// Lets the workers decode what they can. Returns after how much input they should look again.
    fn share_out(&mut self, input: &mut &[u8], output: &mut Output) -> Option<usize> {
        match SHORT_FRAME.saturating_sub(self.offset - self.part_start) {
            _ if self.workers == 1 => None,
            left @ 1.. if self.follows_short_frame => Some(left as usize),
            _ => self.standard.decode_in_parallel(input, output, self.workers),
        }
    }

    fn legacy_word_step(&mut self, input: &mut &[u8], output: &mut Output) -> Step {
        if self.workers > 1 && self.field.len() == 0 {
            let before = input.len();
            self.legacy.decode_in_parallel(input, output, self.workers);
            self.part_start += (before - input.len()) as u64;
        }
        match self.field.word(input) {
            Some(word) if word == self.legacy.total => self.go(Stage::LegacyTrailer),
            Some(word) => self.after_legacy_word(word, input),
            None => Ok(Break(())),
        }
    }

    fn after_legacy_word(&mut self, word: u32, input: &[u8]) -> Step {
        match legacy::Word::of(word, self.legacy.total, input.first().copied())? {
            legacy::Word::BlockSize(len) => self.go(Stage::LegacyBlock { len }),
            legacy::Word::End(skipped) => {
                self.part_start += skipped as u64;
                self.field.fill_to(WORD, &mut &word.to_le_bytes()[skipped..]);
                self.go(Stage::Magic)
            }
        }
    }
}
