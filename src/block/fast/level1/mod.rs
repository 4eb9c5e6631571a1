//! Level 1: one table, with one position for each hash.
//!
//! `greedy` has the loops for any data, which `probe` for a match and `take` it. `short` is the same with less setup.
//! After each stretch of a long block, what it came to may show a column of numbers: one of few values, for which
//! `greedy` starts to guess, or a sorted one, which `stride` takes.

mod greedy;
mod key;
mod probe;
mod short;
mod stride;
mod take;

use core::ops::Range;

use super::extension::{FEW_LITERALS, SHORT_EXTENSION};
use super::reach::{Reach, Slot, Slots};
use super::search::{Level, Search};
use super::table::Entry;
use super::{LONGEST_MESSAGE, Settings};
use crate::block::writer::Full;
use crate::raw::word::load64;
use crate::raw::{Input, View, Window};
pub(super) use key::Key;
use probe::Pace;
use stride::Yield;
use take::{Guess, VALUE};

/// The input of the first stretch, and of the one after a sorted column.
const SHORT_STRETCH: usize = 256;
/// The others are to write about so much, as time goes by sequences.
const STRETCH_OUTPUT: u64 = 2 << 10;
const LONGEST_STRETCH: u64 = 16 << 10;
/// At a hasty pace sequences are few, so all of these lengths are so many times as long.
const HASTY_SCALE: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Level1 {
    factor: u64,
    /// From the product to an index.
    shift: u32,
    pace: Pace,
    guess: Guess,
    /// The match that ends a stretch is a sample of it, which costs the loop nothing.
    last_offset: usize,
    last_was_value: bool,
}

impl Level1 {
    #[inline(always)]
    fn slot(self, key: u64) -> Slot {
        let product = key.wrapping_mul(self.factor);
        Slot { index: (product >> self.shift) as usize, tag: product as u32 }
    }

    /// Makes the shift a constant, which needs no register.
    ///
    /// # Safety
    /// If the reach is long or split, the table is full. Only a lone message has such a reach with a smaller one.
    #[inline(always)]
    unsafe fn assume_full_table<R: Reach>(&mut self) {
        if R::IS_LONG || R::IS_SPLIT {
            debug_assert!(self.bits() == Self::BITS);
            self.shift = u64::BITS - Self::BITS;
        }
    }
}

impl Level for Level1 {
    type Entries = [Entry; 1 << Self::BITS];
    type Key = Key;
    const BITS: u32 = 13;
    const SPARE_BITS: u32 = 3;

    #[inline(always)]
    fn used(bits: u32) -> impl Iterator<Item = Range<usize>> {
        core::iter::once(0..1 << bits)
    }

    #[inline(always)]
    fn new(bits: u32, key: Key, acceleration: i32) -> Self {
        let (pace, guess) = (Pace::new(acceleration), Guess::new(false));
        Self { factor: key.factor(), shift: 64 - bits, pace, guess, last_offset: 0, last_was_value: false }
    }

    #[inline(always)]
    fn key_for_lone_block(block: Input, settings: Settings, room: usize) -> Key {
        Key::for_lone_block(block, settings, room)
    }

    #[inline(always)]
    fn key_for_next_block(key: Key, window: Window, settings: Settings) -> Key {
        key.for_next_block(window, settings)
    }

    #[inline(always)]
    fn bits(self) -> u32 {
        64 - self.shift
    }

    #[inline(always)]
    fn is_accelerated(self) -> bool {
        self.pace.is_accelerated()
    }

    #[inline(always)]
    fn few_literals(self) -> usize {
        if self.pace.is_accelerated() { SHORT_EXTENSION } else { FEW_LITERALS }
    }

    #[inline(always)]
    unsafe fn enter(self, slots: &Slots, view: &View, at: usize) {
        // SAFETY: the caller vouches for the key, and an index has as many bits as the table.
        unsafe { slots.enter(self.slot(load64(view.bytes(at, 8))).index, at) }
    }

    #[inline(always)]
    unsafe fn run<R: Reach>(search: &mut Search<Self>, until: usize, pause: usize) -> Result<(), Full> {
        // SAFETY: the caller's promise is passed on.
        unsafe { search.greedy::<R>(until, pause) }
    }

    #[inline(never)]
    fn block(search: &mut Search<Self>) -> Result<(), Full> {
        if search.view.block().len() <= LONGEST_MESSAGE {
            return search.without_stretches();
        }
        let scale = if search.level.pace.is_hasty() { HASTY_SCALE } else { 1 };
        // The shortest key is there for the shortest matches.
        search.level.pace.ignores_chance = search.level.factor != Key::Four.factor();
        // An acceleration fills the table more slowly.
        let mut len = if search.level.pace.is_accelerated() { 4 * SHORT_STRETCH } else { SHORT_STRETCH };
        loop {
            let (start, room) = (search.writer.anchor, search.writer.room());
            search.stretch(start + scale * len)?;
            if search.at >= search.stop() {
                return Ok(());
            }
            len = search.review(Yield { input: search.at - start, output: room - search.writer.room() })?;
        }
    }
}

impl Search<'_, Level1> {
    /// Fits the search to the stretch that has just ended with a match. Returns the length of the next.
    #[inline(always)]
    fn review(&mut self, stretch: Yield) -> Result<usize, Full> {
        let Level1 { guess, last_was_value, .. } = self.level;
        self.level.guess = Guess::new(last_was_value || guess.values * VALUE > stretch.input / 3);
        // Long matches are few, and quick in any loop.
        if stretch.output > stretch.input / 8 {
            if !self.level.pace.is_hasty() {
                self.drop_older_entries();
            }
            if let Some(stride) = self.better_stride(stretch) {
                let start = self.at;
                self.at_one_offset(stride, stretch)?;
                // After a short while it was no sorted column, and the table needs time to fill.
                if self.at - start >= stride::SAMPLE {
                    return Ok(SHORT_STRETCH);
                }
            }
        }
        Ok((stretch.input as u64 * STRETCH_OUTPUT / stretch.output as u64).min(LONGEST_STRETCH) as usize)
    }
}
