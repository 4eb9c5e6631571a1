//! The loops that go from one searched position to the next.

use super::FAST_OFFSET;
use super::best::{Best, Longest};
use super::chains::{Three, Walk};
use super::effort::{LONG_ENOUGH, OVERLAP};
use super::parse::Parser;
use super::search::Search;
use crate::raw::{Isa, rarely};

/// After a match of this length, the quick search has time for three more candidates again.
const VERY_LONG: usize = 256;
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
                if self.any_repeats::<SPLIT>(self.usable(first)) || self.may_repeat_deeper::<SPLIT>(first, false) {
                    let mut best = self.best_of::<SPLIT>(isa, self.usable(first));
                    let found = best.longest.around(at);
                    if self.latest.admits(found) {
                        if !(LONG_ENOUGH..VERY_LONG).contains(&found.len()) & self.latest.is_followed_by(found) {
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

    /// Keeps two matches of a position, from a search in depth. The exhaustive style goes on from the last
    /// four bytes of each match, and so finds every one that reaches further.
    #[inline(always)]
    pub(super) unsafe fn deep<const SPLIT: bool>(
        &mut self,
        isa: impl Isa,
        until: usize,
        parser: &mut Parser,
        is_exhaustive: impl Fn() -> bool,
    ) {
        while self.at < until {
            // SAFETY: the caller vouches for the positions before `until`, and the parser has room.
            unsafe {
                let mut first = self.chains.first_three(self.at);
                if is_exhaustive() && self.effort.favors_decoding {
                    first = self.first_distant::<SPLIT>(first);
                }
                let near = self.usable(first);
                let is_near = self.any_repeats::<SPLIT>(near);
                if !is_near && !self.may_repeat_deeper::<SPLIT>(first, is_exhaustive()) {
                    if is_exhaustive() {
                        self.settled = self.at;
                        self.misses += 1;
                    }
                    self.at += 1;
                    continue;
                }
                let mut best = if is_near { self.best_of::<SPLIT>(isa, near) } else { Best::NONE };
                // If no match can start sooner than this one, the next exhaustive search finds any that is longer.
                if !is_exhaustive() || !is_near || best.longest.around(self.at).start > self.settled + 1 {
                    self.deepen::<SPLIT>(isa, &mut best, first);
                    if is_exhaustive() {
                        if self.effort.has_spare_credit() {
                            best = best.without_gap(self.at);
                        }
                        self.settled = best.longest.around(self.at).start.max(self.view.start());
                        if !is_near {
                            self.effort.count_deep_probe(best.longest != Longest::NONE);
                        }
                    }
                }
                let next = best.offer(self.at, OVERLAP + usize::from(is_exhaustive()), parser);
                self.at = if !is_exhaustive() && next > self.at + 1 { self.rarer_start(next) } else { next };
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

    /// Whether to search a position whose `first` candidates lack its key. The next three tell, if the
    /// effort allows a look at them. The exhaustive style always looks, and may go on regardless.
    #[inline(always)]
    unsafe fn may_repeat_deeper<const SPLIT: bool>(&mut self, first: Three, is_exhaustive: bool) -> bool {
        if !is_exhaustive && !self.effort.can_probe_deeper() {
            return false;
        }
        // SAFETY: only usable candidates are followed and compared.
        let (second, repeats) = unsafe {
            let second = self.chains.next_three::<SPLIT>(self.usable(first));
            (second, self.any_repeats::<SPLIT>(self.usable(second)))
        };
        if is_exhaustive {
            return repeats || (self.effort.can_probe_deeper() && first.last().min(second.last()) >= self.floor);
        }
        self.effort.count_deep_probe(repeats);
        repeats
    }

    /// The first candidates whose offsets a decoder copies fast.
    #[inline(always)]
    unsafe fn first_distant<const SPLIT: bool>(&self, first: Three) -> Three {
        // SAFETY: links are followed from the floor on.
        unsafe {
            let mut walk = Walk(first);
            while walk.peek() + FAST_OFFSET > self.at && walk.peek() >= self.floor {
                walk.step::<SPLIT>(&self.chains);
            }
            walk.0
        }
    }
}
