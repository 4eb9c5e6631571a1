//! The block encoder that a level needs, and the framing of its blocks.

use super::descriptor::{STORED, WORD};
use super::{Descriptor, Dictionary, checksum};
use crate::block::{Overflow, fast, high};
use crate::raw::{Input, Output, Window};
use crate::sys::{Allocator, Boxed, OutOfMemory};

#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    /// 2 and up are the high levels. Each step below 0 is one of acceleration.
    pub(crate) number: i32,
    pub(crate) favor_decoding: bool,
}

impl Level {
    pub(super) fn is_high(self) -> bool {
        self.number >= high::MIN_LEVEL
    }

    fn fast(self) -> fast::Settings {
        fast::Settings { acceleration: 1i32.saturating_sub(self.number), overflow: Overflow::Fail }
    }

    fn high(self) -> high::Settings {
        high::Settings { level: self.number, favor_decoding: self.favor_decoding, overflow: Overflow::Fail }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Coding {
    Compressed,
    Stored,
}

/// The state of a block encoder.
pub(super) enum Engine<'a> {
    /// Until [`Self::fit`], which comes before any other use.
    Stateless,
    Fast(Boxed<fast::Encoder>),
    /// Memory of the caller's, for a frame that is written in one call.
    Lent(&'a mut fast::Encoder),
    High(Boxed<high::Encoder>),
}

enum Borrowed<'a> {
    Fast(&'a mut fast::Encoder),
    High(&'a mut high::Encoder),
}

impl Engine<'_> {
    /// Becomes the kind that `level` needs.
    pub(super) fn fit(&mut self, allocator: Allocator, level: Level) -> Result<(), OutOfMemory> {
        match (&*self, level.is_high()) {
            (Self::High(_), true) | (Self::Fast(_) | Self::Lent(_), false) => {}
            (_, is_high) => {
                *self = Self::Stateless;
                *self = match is_high {
                    true => Self::High(Boxed::init(allocator, high::Encoder::init)?),
                    false => Self::Fast(Boxed::init(allocator, fast::Encoder::init)?),
                };
            }
        }
        Ok(())
    }

    fn borrow(&mut self) -> Borrowed<'_> {
        match self {
            Self::Stateless => unreachable!(),
            Self::Fast(encoder) => Borrowed::Fast(encoder),
            Self::Lent(encoder) => Borrowed::Fast(encoder),
            Self::High(encoder) => Borrowed::High(encoder),
        }
    }

    /// Starts a stream of blocks after `history`.
    pub(super) fn restart(&mut self, level: Level, history: Input) {
        match self.borrow() {
            Borrowed::Fast(encoder) if history.is_empty() => encoder.reset(),
            Borrowed::Fast(encoder) => encoder.load(history, fast::Indexing::Quick),
            Borrowed::High(encoder) if history.is_empty() => encoder.reset(),
            Borrowed::High(encoder) => encoder.load(history, level.number),
        }
    }

    /// Starts a stream of blocks after `dictionary`, which each of them is then given.
    pub(super) fn attach(&mut self, level: Level, dictionary: &Dictionary) {
        match self.borrow() {
            Borrowed::Fast(encoder) => encoder.reset(),
            Borrowed::High(encoder) => encoder.attach(&dictionary.high, level.number),
        }
    }

    /// Compresses a block that has no history and no sequel.
    pub(super) fn compress_alone(&mut self, level: Level, block: &[u8], output: &mut Output) -> Option<usize> {
        match self.borrow() {
            Borrowed::Fast(encoder) => encoder.compress_alone(block.into(), output, level.fast()),
            Borrowed::High(encoder) => encoder.compress_alone(block.into(), output, level.high()),
        }
    }

    /// Compresses the next block of the stream.
    pub(super) fn compress(
        &mut self,
        level: Level,
        window: Window,
        dictionary: Option<&Dictionary>,
        output: &mut Output,
    ) -> Option<usize> {
        match self.borrow() {
            Borrowed::Fast(encoder) => {
                encoder.compress(window, output, level.fast(), dictionary.map(|dictionary| &*dictionary.fast))
            }
            Borrowed::High(encoder) => {
                encoder.compress(window, output, level.high(), dictionary.map(|dictionary| &*dictionary.high))
            }
        }
    }
}

/// Writes a block of a standard frame: what `compress` makes of it if that is shorter, and
/// otherwise the block itself. With room for [`Descriptor::blocks_bound`] it cannot fail.
pub(super) fn write_block(
    descriptor: &Descriptor,
    block: &[u8],
    output: &mut Output,
    compress: impl FnOnce(&mut Output) -> Option<usize>,
) -> Option<()> {
    let room = output.room().checked_sub(WORD + descriptor.block_checksum_len())?;
    output.push(&[0; WORD]);
    let start = output.len();
    let size = match output.with_room(room.min(block.len() - 1), compress) {
        Some(_) => (output.len() - start) as u32,
        None if room < block.len() => return None,
        None => {
            output.push(block);
            block.len() as u32 | STORED
        }
    };
    output.written_mut()[start - WORD..start].copy_from_slice(&size.to_le_bytes());
    if descriptor.block_checksums {
        output.push(&checksum::of(&output.written()[start..]).to_le_bytes());
    }
    Some(())
}
