//! Chooses between plain keys and [`Contexts`] in the course of a block.
//!
//! Contexts are tried when the searches take long, and given up when they find no match too often.
//! After either change the window is entered again.

use super::context::Contexts;
use crate::block::format::WINDOW;
use crate::raw::View;

/// The input between two reviews.
const PERIOD: usize = 2048;
/// With less, most contexts would be new.
const MIN_HISTORY: usize = 6 << 10;
/// Matches that are longer on average are of runs and periods, where a context tells no more than a key.
const LONG_MATCH: usize = 96;
/// Searches that take fewer steps for each byte would gain little.
const STEPS_PER_BYTE: usize = 6;
/// Where bytes depend on each other, a context is rarer than it seems, and short matches are lost with it.
const BYTES_PER_MISS: usize = 32;

/// What some searches have taken, how many matches they have added to the path, and how many found no candidate.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) steps: usize,
    pub(super) matches: usize,
    pub(super) misses: usize,
}

pub(super) struct Keys {
    pub(super) contexts: Option<Contexts>,
    /// Whether the chains have had contexts, so that they are of no use to the next block.
    pub(super) have_changed: bool,
    last_review: usize,
    next_review: usize,
    tally: Tally,
}

impl Keys {
    #[inline(always)]
    pub(super) fn new(view: &View) -> Self {
        let (last_review, next_review) = (view.start(), view.start() + PERIOD);
        Self { contexts: None, have_changed: false, last_review, next_review, tally: Tally::default() }
    }

    /// Hears of the searches up to `at`, and returns whether the keys change there.
    pub(super) fn review(&mut self, view: &View, at: usize, more: Tally) -> bool {
        self.tally.steps = self.tally.steps.saturating_add(more.steps);
        self.tally.matches += more.matches;
        self.tally.misses += more.misses;
        if at < self.next_review || at >= view.end() {
            return false;
        }
        let (len, had_contexts) = (at - self.last_review, self.contexts.is_some());
        let Tally { steps, matches, misses } = core::mem::take(&mut self.tally);
        let history = WINDOW.min(at - view.oldest());
        let are_short = matches >= len / LONG_MATCH;
        // What is left of the block must pay for entering the window.
        let is_worth_a_try = steps / STEPS_PER_BYTE > len && history >= MIN_HISTORY && history / 4 <= view.end() - at;
        let wants_change =
            if had_contexts { !are_short || misses > len / BYTES_PER_MISS } else { are_short && is_worth_a_try };
        if wants_change {
            self.contexts = if had_contexts { None } else { Contexts::before(view, at) };
        }
        // Each failure doubles the wait for the next try.
        let wait = if wants_change && self.contexts.is_none() { WINDOW.max(at - view.start()) } else { PERIOD };
        (self.last_review, self.next_review) = (at, at.saturating_add(wait));
        self.have_changed |= self.contexts.is_some();
        had_contexts != self.contexts.is_some()
    }
}
