//! The search of levels 10 to 12, which keeps every match that no other covers.

use super::front::Front;
use super::parse::Parser;
use super::search::Search;
use crate::block::format::{MAX_OFFSET, MIN_MATCH};
use crate::raw::Isa;

/// Offsets below this make a decoder repeat a pattern, which is slower than a copy.
const FAST_OFFSET: usize = 8;

impl Search<'_> {
    #[inline(always)]
    pub(super) unsafe fn exhaustive<const SPLIT: bool>(&mut self, isa: impl Isa, until: usize, parser: &mut Parser) {
        let mut front = Front::new();
        while self.at < until && parser.has_room() {
            let at = self.at;
            // SAFETY: the caller vouches for the positions before `until`.
            unsafe {
                let (candidates, fourth) = self.first_candidates::<SPLIT, 4>();
                if self.any_repeats::<SPLIT>(&candidates[..3]) | (fourth >= self.floor) {
                    self.walk::<SPLIT>(isa, &mut front);
                }
            }
            self.at += 1;
            for found in front.drain(at) {
                // SAFETY: the parser has room for a whole front.
                unsafe { parser.offer::<true>(found) };
                self.at = found.end - (MIN_MATCH - 1);
            }
        }
    }

    #[inline(always)]
    unsafe fn walk<const SPLIT: bool>(&mut self, isa: impl Isa, front: &mut Front) {
        let nearest = self.at - if self.favor_decoding { FAST_OFFSET } else { 1 };
        let furthest = self.view.oldest().max(self.at - MAX_OFFSET);
        let allowance = self.effort.depth.min(self.effort.credit / 4).max(FAST_OFFSET);
        let (mut from, mut spent) = (self.at, 0);
        // SAFETY: candidates are checked to be in reach, and the longest match not to end the block.
        unsafe {
            let key = self.view.load32::<false>(self.at);
            let is_run = key == key.rotate_left(8);
            let run = if is_run { self.view.long_match_end::<false>(isa, self.at, self.at + 1) - self.at } else { 0 };
            while spent < allowance && from >= self.floor {
                from -= self.chains.link::<SPLIT>(from);
                let (before, after) = front.longest();
                if from < furthest || self.at + after >= self.view.end() {
                    break;
                }
                spent += 1;
                let mut candidate = from;
                if is_run && from <= nearest && self.view.load32::<SPLIT>(from) == key {
                    // All of a run is on this chain, and one position of it is enough: the one
                    // that makes it end where the current run does.
                    let earlier = self.view.long_equal_before::<SPLIT>(isa, from, from + 1, from - furthest);
                    if from < nearest {
                        candidate -= earlier.min(run.saturating_sub(MIN_MATCH));
                    }
                    from -= earlier;
                    spent += 1 + earlier / 64;
                }
                if self.may_extend::<SPLIT>(before, after, candidate) && candidate <= nearest {
                    let (before, after) = self.measure::<SPLIT>(isa, candidate);
                    spent += 2 + (before + after) / 64;
                    front.insert(before, after, self.at - candidate);
                }
            }
        }
        self.effort.credit = self.effort.credit.saturating_sub(spent);
    }
}
