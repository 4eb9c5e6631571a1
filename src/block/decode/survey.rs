//! Picks a shape for each stretch of a long block, by reading some sequences ahead.
//!
//! A column shows in a few sequences, and their absence in fewer, so that is asked often. The share of long lengths
//! takes many, and is asked seldom.
#![forbid(unsafe_code)]

use core::{iter, mem};

use super::shape::Shape;
use crate::block::format::{EXTENDED, MIN_MATCH, SHORT_MATCH, bound};
use crate::raw::period::REGISTER;
use crate::raw::{opaque, rarely};

/// On less input than this, a survey costs more than it can gain. No page of 4 KiB comes to so much.
pub(super) const WORTH_A_SURVEY: usize = bound(4 << 10) + 1;
/// In bytes of input, as all that follow. Stretches grow while nothing changes.
const FIRST_STRETCH: usize = 2 << 10;
const GROWTH: usize = 3;
const LONGEST_STRETCH: usize = 32 << 10;
const COLUMN_STRETCH: usize = 4 << 10;
const WATCHFUL_STRETCH: usize = 1 << 10;
const WATCHFUL_STRETCHES: usize = 48;
const COLUMN_SAMPLE: usize = 16;
const LENGTH_SAMPLE: usize = 40;

#[derive(Clone, Copy)]
struct Sequence {
    literal_len: usize,
    offset: usize,
    len: usize,
}

/// The sequences at the front of `input`, up to the first with more than one byte for a length.
#[inline(always)]
fn sequences(mut input: &[u8]) -> impl Iterator<Item = Sequence> {
    iter::from_fn(move || {
        let window: &[u8; 2 + EXTENDED + 255 + 3] = input.first_chunk()?;
        let token = usize::from(window[0]);
        let (mut literal_len, mut fields) = (token >> 4, 1 + (token >> 4));
        if literal_len == EXTENDED {
            rarely();
            literal_len += usize::from(window[1]);
            fields = opaque(2 + literal_len).min(2 + EXTENDED + 255);
        }
        let long_match = ((token & 15) + 1) >> 4;
        let len = MIN_MATCH + (token & 15) + (usize::from(window[fields + 2]) & long_match.wrapping_neg());
        let offset = u16::from_le_bytes([window[fields], window[fields + 1]]).into();
        input = &input[fields + 2 + long_match..];
        (literal_len.max(len - MIN_MATCH) < EXTENDED + 255).then_some(Sequence { literal_len, offset, len })
    })
}

/// The shape for columns that nearly all of a few sequences suit, if any.
fn column_shape(input: &[u8], has_shuffle: bool) -> Option<Shape> {
    let (mut bare, mut near) = (COLUMN_SAMPLE, if has_shuffle { COLUMN_SAMPLE } else { 0 });
    let mut sequences = sequences(input);
    for _ in 0..COLUMN_SAMPLE {
        let Sequence { literal_len, offset, len } = sequences.next()?;
        bare -= usize::from((literal_len > 0) | (len > SHORT_MATCH));
        near = near.saturating_sub(usize::from((offset > REGISTER) | (literal_len >= EXTENDED)));
        if (bare < COLUMN_SAMPLE) & (near < COLUMN_SAMPLE * 3 / 4) {
            return None;
        }
    }
    Some(if near >= COLUMN_SAMPLE * 3 / 4 { Shape::NearMatches } else { Shape::BareMatches })
}

/// How many sequences a wider shape would have taken without a branch.
#[derive(Clone, Copy, Default)]
struct Tally {
    sequences: usize,
    long_literals: usize,
    medium_matches: usize,
    long_matches: usize,
}

impl Tally {
    /// Earlier samples count half.
    fn add_sample(&mut self, input: &[u8]) {
        for count in [&mut self.sequences, &mut self.long_literals, &mut self.medium_matches, &mut self.long_matches] {
            *count /= 2;
        }
        for Sequence { literal_len, len, .. } in sequences(input).take(LENGTH_SAMPLE) {
            self.sequences += 1;
            self.long_literals += usize::from((EXTENDED..=64).contains(&literal_len));
            self.medium_matches += usize::from((SHORT_MATCH + 1..=32).contains(&len));
            self.long_matches += usize::from((33..=64).contains(&len));
        }
    }

    /// The cost of each shape's copies was measured, as the percentage of sequences whose branch costs as much.
    fn best_shape(self) -> Shape {
        let gain = |count: usize, cost: usize| (100 * count).saturating_sub(cost * self.sequences);
        let gains = [
            (Shape::LongLiterals, gain(self.long_literals, 16)),
            (Shape::LongMatches, gain(self.medium_matches + self.long_matches, 14)),
            (Shape::MediumMatches, gain(self.medium_matches, 13)),
            (Shape::Short, 0),
        ];
        gains.into_iter().max_by_key(|&(_, gain)| gain).map_or(Shape::Short, |(shape, _)| shape)
    }
}

/// A part of a block, and the shape for it.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) shape: Shape,
    pub(super) len: usize,
    /// A column's stretch ends early after so many sequences that its shape is not made for.
    pub(super) misfits_left: usize,
}

impl Stretch {
    /// The share of misfits is about that at which the shape stops paying.
    fn of_column(shape: Shape) -> Self {
        let bytes_per_misfit = if shape == Shape::BareMatches { 64 } else { 24 };
        Self { shape, len: COLUMN_STRETCH, misfits_left: COLUMN_STRETCH / bytes_per_misfit }
    }

    pub(super) const fn general(shape: Shape, len: usize) -> Self {
        Self { shape, len, misfits_left: 1 }
    }
}

/// What has been seen of a block.
pub(super) struct Survey {
    tally: Tally,
    next_len: usize,
    /// How many more stretches are kept short, since after one column others are likely.
    watchful_for: usize,
    /// A block without history starts with more literals and shorter matches than it goes on.
    is_typical: bool,
}

impl Survey {
    #[inline(always)]
    pub(super) fn new(has_history: bool) -> Self {
        let next_len = if has_history { GROWTH * FIRST_STRETCH } else { FIRST_STRETCH };
        Self { tally: Tally::default(), next_len, watchful_for: 0, is_typical: has_history }
    }

    /// The stretch at the front of the `unread` input, after the `last`.
    #[inline(never)]
    pub(super) fn next_stretch(&mut self, last: Stretch, unread: &[u8], has_shuffle: bool) -> Stretch {
        if last.shape.is_for_columns() && last.misfits_left > 0 {
            return Stretch::of_column(last.shape);
        }
        if let Some(shape) = column_shape(unread, has_shuffle) {
            if shape == Shape::NearMatches {
                self.watchful_for = WATCHFUL_STRETCHES;
            }
            return Stretch::of_column(shape);
        }
        if self.watchful_for > 0 {
            self.watchful_for -= 1;
            return Stretch::general(self.tally.best_shape(), WATCHFUL_STRETCH);
        }
        if mem::replace(&mut self.is_typical, true) && unread.len() >= WORTH_A_SURVEY {
            self.tally.add_sample(unread);
        }
        let len = self.next_len;
        self.next_len = LONGEST_STRETCH.min(GROWTH * len);
        Stretch::general(self.tally.best_shape(), len)
    }
}
