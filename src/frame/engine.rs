//! The block encoder that a level needs.

use super::Dictionary;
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

    pub(super) fn heap_size(&self) -> usize {
        match self {
            Self::Stateless | Self::Lent(_) => 0,
            Self::Fast(_) => size_of::<fast::Encoder>(),
            Self::High(_) => size_of::<high::Encoder>(),
        }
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
        match (self.borrow(), &dictionary.high) {
            (Borrowed::Fast(encoder), _) => encoder.reset(),
            (Borrowed::High(encoder), Some(index)) => encoder.attach(index, level.number),
            (Borrowed::High(_), None) => unreachable!(),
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
            Borrowed::Fast(encoder) => compress_fast(encoder, level, window, dictionary, output),
            Borrowed::High(encoder) => encoder.compress(
                window,
                output,
                level.high(),
                dictionary.and_then(|dictionary| dictionary.high.as_deref()),
            ),
        }
    }
}

/// Apart, so that the high levels do not carry its search on their stack.
#[inline(never)]
fn compress_fast(
    encoder: &mut fast::Encoder,
    level: Level,
    window: Window,
    dictionary: Option<&Dictionary>,
    output: &mut Output,
) -> Option<usize> {
    encoder.compress_next(window, output, level.fast(), dictionary.and_then(|dictionary| dictionary.fast.as_deref()))
}
