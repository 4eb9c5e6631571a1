//! Fits the hot loop to the data.
//!
//! A branch on a long length is free where it is rare and costs more than the rest of the sequence
//! where it is not. No loop wins on all data, so a short survey picks one for each stretch.

use super::Cursor;
use super::lane::Limits;
use crate::block::format::{EXTENDED, SHORT_MATCH};

/// Which lengths a loop copies without a branch.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// Only those that fit in the token: prose and numbers.
    Short,
    /// Matches of up to 32 bytes: source code and records.
    MediumMatches,
    /// Matches of up to 64 bytes: markup.
    LongMatches,
    /// Up to 64 literals: machine code.
    LongLiterals,
}

impl Shape {
    /// How many bytes of literals and of match each sequence copies.
    #[inline(always)]
    pub(super) const fn widths(self) -> (usize, usize) {
        match self {
            Self::Short => (16, SHORT_MATCH),
            Self::MediumMatches => (16, 32),
            Self::LongMatches => (16, 64),
            Self::LongLiterals => (64, SHORT_MATCH),
        }
    }
}

/// A survey ends after so many sequences, or where they are long after so much output.
const SURVEYED_SEQUENCES: u32 = 128;
const SURVEYED_OUTPUT: usize = 4 << 10;
/// The input that one survey speaks for.
pub(super) const STRETCH: usize = 24 << 10;
/// On less input than this, a survey costs more than it can gain.
pub(super) const WORTH_A_SURVEY: usize = 4 << 10;

#[derive(Default)]
struct Survey {
    sequences: u32,
    long_literals: u32,
    medium_matches: u32,
    long_matches: u32,
}

impl Survey {
    /// Each share is where the wider copies were measured to pay for themselves.
    fn best_shape(&self) -> Shape {
        let above = |count: u32, percent: u32| count * 100 > percent * self.sequences;
        if above(self.long_matches, 12) {
            Shape::LongMatches
        } else if above(self.medium_matches, 9) {
            Shape::MediumMatches
        } else if above(self.long_literals, 17) {
            Shape::LongLiterals
        } else {
            Shape::Short
        }
    }
}

impl Cursor<'_> {
    /// Decodes some sequences, and returns the shape that suits them.
    #[inline(never)]
    pub(super) fn survey(&mut self, limits: Limits) -> Shape {
        let mut survey = Survey::default();
        if let Some(mut lane) = self.lane(limits) {
            while survey.sequences < SURVEYED_SEQUENCES && lane.to.addr() - self.to.addr() < SURVEYED_OUTPUT {
                let Ok((literal_len, len)) = lane.tight_sequence::<true>() else { break };
                survey.sequences += 1;
                survey.long_literals += u32::from(literal_len >= EXTENDED);
                survey.medium_matches += u32::from(len > SHORT_MATCH && len <= 32);
                survey.long_matches += u32::from(len > 32 && len <= 64);
            }
            (self.at, self.to) = (lane.at, lane.to);
        }
        survey.best_shape()
    }
}
