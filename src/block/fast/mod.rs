//! Levels 1 and 2, and level 1's accelerations: a greedy search with one candidate for each key.
//!
//! `encoder` keeps a stream's tables between blocks, and `search` has what the levels share within one. Level 1
//! has a `single` table, and `scan` takes a block through its `plain` and its `dense` loop. Level 2 is `double`.

#[cfg(avx2_path)]
mod avx2;
mod dense;
mod double;
mod encoder;
mod finder;
mod hashes;
mod key;
mod pace;
mod plain;
mod reach;
mod scan;
mod search;
mod single;
mod table;

use core::mem::MaybeUninit;

use crate::raw::{Input, Output};
pub(crate) use encoder::{Indexing, Message, Settings};

pub(crate) type Encoder = encoder::Encoder<single::SingleTable>;
pub(super) type Level2 = encoder::Encoder<double::DoubleTable>;

/// Compresses a block that has no history and no sequel. Returns how much of it the output holds.
#[inline(never)]
pub(crate) fn compress(block: Input, output: &mut Output, settings: Settings) -> Option<usize> {
    let mut encoder = MaybeUninit::uninit();
    Encoder::init(&mut encoder).compress_alone(block, output, settings)
}
