//! The loops that go from one searched position to the next.

use super::FAST_OFFSET;
use super::best::{Best, Longest};
use super::chains::{Three, Walk};
use super::effort::OVERLAP;
use super::parse::Parser;
use super::search::Search;
use crate::block::format::MIN_MATCH;
use crate::raw::{Isa, rarely};

/// The quick search looks no further for a match of this length.
const LONG_ENOUGH: usize = 10;
/// How many times rarer a key must be to start a search one byte sooner.
const RARITY: usize = 4;

impl Search<'_> {
    /// Keeps one match of a position at most.
    #[inline(always)]
    pub(super) unsafe fn quick<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while self.at < until {
            // SAFETY: the caller vouches for the positions before `until`, and the parser has room.
            unsafe {
                let (at, first) = (self.at, self.chains.first_three(self.at));
                if self.has_repeat::<SPLIT>(first) {
                    let mut best = self.best_of::<SPLIT>(isa, self.usable(first));
                    let found = best.longest.around(at);
                    if self.latest.admits(found) {
                        if (found.len() < LONG_ENOUGH) & self.latest.is_followed_by(found) {
                            self.try_next_three::<SPLIT>(isa, &mut best, first);
                        }
                        if best.longest != Longest::NONE {
                            self.at = self.latest.offer(best.longest.around(at), parser);
                            continue;
                        }
                    }
                }
                self.at = self.latest.resume_after(at);
            }
        }
    }

    /// Keeps two matches of a position, from a search in depth.
    #[inline(always)]
    pub(super) unsafe fn careful<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while self.at < until {
            // SAFETY: the caller vouches for the positions before `until`, and the parser has room.
            unsafe {
                let first = self.chains.first_three(self.at);
                if !self.has_repeat::<SPLIT>(first) {
                    self.at += 1;
                    continue;
                }
                let mut best = self.best_of::<SPLIT>(isa, self.usable(first));
                self.deepen::<SPLIT>(isa, &mut best, first);
                let next = best.offer(self.at, OVERLAP, parser);
                self.at = if next > self.at + 1 { self.rarer_start(next) } else { next };
            }
        }
    }

    /// Searches from the last four bytes of each match, and so finds every one that reaches further.
    #[inline(always)]
    pub(super) unsafe fn exhaustive<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        while self.at < until {
            // SAFETY: the caller vouches for the positions before `until`, and the parser has room.
            unsafe {
                let first = match self.effort.favors_decoding {
                    true => self.first_distant::<SPLIT>(),
                    false => self.chains.first_three(self.at),
                };
                let near = self.usable(first);
                let is_near = self.any_repeats::<SPLIT>(near);
                let mut best = Best::NONE;
                if is_near {
                    best = self.best_of::<SPLIT>(isa, near);
                } else {
                    let second = self.chains.next_three::<SPLIT>(near);
                    let goes_on = first.last().min(second.last()) >= self.floor;
                    if !(self.any_repeats::<SPLIT>(self.usable(second)) || (self.effort.can_probe_deeper() && goes_on))
                    {
                        (self.settled, self.at) = (self.at, self.at + 1);
                        continue;
                    }
                }
                // If no match can start sooner than this one, the next search finds any that is longer.
                if best.longest == Longest::NONE || best.longest.around(self.at).start > self.settled + 1 {
                    self.deepen::<SPLIT>(isa, &mut best, first);
                    if self.effort.has_spare_credit() {
                        best = best.without_gap(self.at);
                    }
                    self.settled = best.longest.around(self.at).start.max(self.view.start());
                }
                if !is_near {
                    self.effort.count_deep_probe(best.longest != Longest::NONE);
                }
                self.at = best.offer(self.at, MIN_MATCH - 1, parser);
            }
        }
    }

    /// `next`, or the position before it if its key is much rarer: its few candidates all reach
    /// further back into the match, and would lie deep in the other chain.
    #[inline(always)]
    unsafe fn rarer_start(&self, next: usize) -> usize {
        if next >= self.chains.entered() {
            return next;
        }
        let span = |at: usize| {
            // SAFETY: both are in the batch.
            let last = unsafe { self.chains.first_three(at) }.last();
            // What the chains hold before the floor depends on the state's past.
            at - last.max(self.floor)
        };
        if span(next - 1) > RARITY * span(next) {
            rarely();
            return next - 1;
        }
        next
    }

    /// Whether one of the `first` candidates has the current position's key, or one of the next
    /// three if the effort allows.
    #[inline(always)]
    unsafe fn has_repeat<const SPLIT: bool>(&mut self, first: Three) -> bool {
        let near = self.usable(first);
        // SAFETY: only usable candidates are compared.
        unsafe {
            if self.any_repeats::<SPLIT>(near) {
                return true;
            }
            if !self.effort.can_probe_deeper() {
                return false;
            }
            let has_repeat = self.any_repeats::<SPLIT>(self.usable(self.chains.next_three::<SPLIT>(near)));
            self.effort.count_deep_probe(has_repeat);
            has_repeat
        }
    }

    /// The first candidates whose offsets a decoder copies fast.
    #[inline(always)]
    unsafe fn first_distant<const SPLIT: bool>(&self) -> Three {
        // SAFETY: the current position is in the batch, and links are followed from the floor on.
        unsafe {
            let mut walk = Walk(self.chains.first_three(self.at));
            while walk.peek() + FAST_OFFSET > self.at && walk.peek() >= self.floor {
                walk.step::<SPLIT>(&self.chains);
            }
            walk.0
        }
    }
}
