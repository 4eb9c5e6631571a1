//! A quick test of whether a candidate could improve on the longest match so far.

use crate::block::format::{MIN_MATCH, Match};

/// The words that reach one byte beyond either end of that match. It covers whatever a candidate has
/// that agrees with neither.
#[derive(Clone, Copy)]
pub(super) struct Sieve {
    /// Where a candidate has them, as wrapping distances.
    places: [usize; 2],
    words: [u32; 2],
    /// The oldest candidate that has both.
    pub(super) floor: usize,
}

impl Sieve {
    /// For the candidates of `at`, with the word at the end of `found` and that at its start.
    #[inline(always)]
    pub(super) fn new(found: Match, at: usize, words: [u32; 2], floor: usize) -> Self {
        Self { places: [found.end + 1 - MIN_MATCH - at, (found.start - 1).wrapping_sub(at)], words, floor }
    }

    #[inline(always)]
    pub(super) fn passes(&self, from: usize, word_at: impl Fn(usize) -> u32) -> bool {
        let agrees = |side: usize| word_at(from.wrapping_add(self.places[side])) == self.words[side];
        agrees(0) | agrees(1)
    }
}
