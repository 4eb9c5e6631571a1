//! Levels 1 and 2, and level 1's accelerations: a greedy search with one candidate for each key.
//!
//! From the outside in: `encoder` follows a stream from block to block, `table` keeps its entries, and `search`
//! takes one block through a loop of `level1` or `level2`, with the `reach` that fits where the history lies.

mod encoder;
mod extension;
mod level1;
mod level2;
mod message;
mod reach;
mod search;
mod table;

use core::mem::MaybeUninit;

use super::writer::Overflow;
use crate::raw::{Input, Output, Window};
pub(crate) use encoder::{Indexing, Settings};
use level1::Level1;
pub(crate) use message::Message;
use message::suits_tags;

/// In a block of up to this length, setup is much of the time.
const LONGEST_MESSAGE: usize = 1 << 10;

pub(crate) type Encoder = encoder::Encoder<Level1>;
pub(super) type Level2 = encoder::Encoder<level2::Level2>;

impl Encoder {
    /// As [`compress`], in this encoder's memory. Leaves it reset.
    #[inline(always)]
    pub(crate) fn compress_alone(&mut self, block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
        if block.len() > LONGEST_MESSAGE || settings.overflow == Overflow::Cut {
            return self.lone_block(block, output, settings);
        }
        self.reset();
        self.table.only_message(block, output, settings)
    }

    /// As [`Self::compress`], with level 1's own loop for a short first block.
    #[inline(never)]
    pub(crate) fn compress_next(
        &mut self,
        window: Window,
        output: &mut Output,
        settings: Settings,
        dictionary: Option<&Self>,
    ) -> Option<usize> {
        if window.has_history() || settings.overflow == Overflow::Cut || !suits_tags(window.block()) {
            return self.compress(window, output, settings, dictionary);
        }
        self.short_first_block(window.block(), output, settings.acceleration)
    }
}

/// Compresses a block that has no history and no sequel. Returns how much of it the output holds.
#[inline(never)]
pub(crate) fn compress(block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
    let mut encoder = MaybeUninit::uninit();
    Encoder::init(&mut encoder).compress_alone(block, output, settings)
}
