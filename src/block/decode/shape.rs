//! The variants of the wide loop.
//!
//! A branch on a long length is free where it is rare, and costs more than the rest of the sequence where it is
//! not. Columns of numbers make the loop wait where they need not. So no loop wins on all data.

use crate::block::format::SHORT_MATCH;

/// Which sequences a loop takes without a branch.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Those whose lengths fit in the token: prose and numbers.
    Short,
    /// Matches of up to 32 bytes: source code and records.
    MediumMatches,
    /// Matches of up to 64 bytes: markup.
    LongMatches,
    /// Up to 64 literals: machine code.
    LongLiterals,
    /// Those without literals: columns of few values. The next token does not wait for this one.
    BareMatches,
    /// Offsets of up to 16: sorted columns and short runs. Their sources come from a register, since a load
    /// would wait for the stores before it.
    NearMatches,
}

impl Shape {
    pub(super) const ALL: [Self; 6] =
        [Self::Short, Self::MediumMatches, Self::LongMatches, Self::LongLiterals, Self::BareMatches, Self::NearMatches];

    /// How many bytes of literals and of match a sequence may copy.
    #[inline(always)]
    pub(super) const fn widths(self) -> (usize, usize) {
        match self {
            Self::Short | Self::BareMatches => (16, SHORT_MATCH),
            Self::MediumMatches => (16, 32),
            Self::LongMatches => (16, 64),
            Self::LongLiterals => (64, SHORT_MATCH),
            Self::NearMatches => (16, 48),
        }
    }

    #[inline(always)]
    pub(super) const fn is_for_columns(self) -> bool {
        matches!(self, Self::BareMatches | Self::NearMatches)
    }
}
