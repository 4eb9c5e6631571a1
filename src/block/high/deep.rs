//! The search beyond a position's first three candidates.
//!
//! Few of the others improve on the best match so far, and which do cannot be predicted. So a sieve
//! runs down the chains without a branch on what it sees, and only what passes it is measured.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::best::Best;
use super::chains::{Three, Walk};
use super::row::WAYS;
use super::search::Search;
use super::sieve::Sieve;
use crate::block::format::MIN_MATCH;
use crate::raw::{Isa, rarely};

/// The steps of three candidates that a sieve takes before what passed makes a finer one.
const FIRST_ROUND: usize = 6;
const LATER_ROUND: usize = 20;
/// Measuring a candidate takes as long as a step, and so does comparing this many bytes.
const BYTES_PER_STEP: usize = 48;

/// The candidates that a sieve has seen.
struct Round<'a> {
    candidates: &'a mut [MaybeUninit<u32>; WAYS * LATER_ROUND + WAYS],
    len: usize,
    /// A bit for each, with the last in the lowest.
    passed: u64,
}

impl Round<'_> {
    /// # Safety
    /// As for [`Search::passes`], and the round has room.
    #[inline(always)]
    unsafe fn sift<const SPLIT: bool>(&mut self, sieve: &Sieve, search: &Search, from: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            self.candidates.get_unchecked_mut(self.len).write(from as u32);
            self.passed = 2 * self.passed + u64::from(search.passes::<SPLIT>(sieve, from));
        }
        self.len += 1;
    }

    /// Those that passed, from the nearest on, each with its number.
    #[inline(always)]
    fn survivors(&self) -> impl Iterator<Item = (usize, usize)> {
        let mut rest = self.passed.wrapping_shl((64 - self.len) as u32);
        core::iter::from_fn(move || {
            let index = core::num::NonZero::new(rest)?.leading_zeros() as usize;
            rest ^= 1 << 63 >> index;
            // SAFETY: a bit is set only for a candidate that was written.
            Some((index, unsafe { self.candidates.get_unchecked(index).assume_init() } as usize))
        })
    }
}

impl Search<'_> {
    /// A sieve for the chain of the position `lead` bytes before the current one, unless nothing
    /// from `nearest` on could improve on `best`.
    #[inline(always)]
    unsafe fn sieve<const SPLIT: bool>(&self, best: Best, lead: usize, nearest: usize) -> Option<Sieve> {
        let found = best.longest.around(self.at);
        let floor = self.floor.max(self.view.oldest() + self.at + 1 - found.start);
        if nearest < floor || found.end >= self.view.end() {
            return None;
        }
        // SAFETY: the match has a byte after it, and one before it since `nearest < at` has.
        let words = unsafe { [self.key::<false>(found.end + 1 - MIN_MATCH), self.key::<SPLIT>(found.start - 1)] };
        Some(Sieve::new(found, self.at - lead, words, floor))
    }

    /// # Safety
    /// `from` is at least the sieve's floor, and before the position whose chain it is on.
    #[inline(always)]
    unsafe fn passes<const SPLIT: bool>(&self, sieve: &Sieve, from: usize) -> bool {
        // SAFETY: both words lie between the oldest position and the byte after the match.
        sieve.passes(from, |at| unsafe { self.key::<SPLIT>(at) })
    }

    /// Tries the nearest of the next three candidates that passes the sieve.
    #[inline(always)]
    pub(super) unsafe fn try_next_three<const SPLIT: bool>(&self, isa: impl Isa, best: &mut Best, first: Three) {
        // SAFETY: all six candidates are kept from the floor on.
        unsafe {
            let Some(sieve) = self.sieve::<SPLIT>(*best, 0, first.last()) else { return };
            let Three([a, b, c]) = self.chains.next_three::<SPLIT>(first).at_least(sieve.floor);
            let (a_passes, b_passes) = (self.passes::<SPLIT>(&sieve, a), self.passes::<SPLIT>(&sieve, b));
            if a_passes | b_passes | self.passes::<SPLIT>(&sieve, c) {
                self.consider::<SPLIT>(
                    isa,
                    best,
                    select_unpredictable(a_passes, a, select_unpredictable(b_passes, b, c)),
                );
            }
        }
    }

    /// Improves on `best`, which has had the `first` candidates, as far as the effort allows.
    #[inline(always)]
    pub(super) unsafe fn deepen<const SPLIT: bool>(&mut self, isa: impl Isa, best: &mut Best, first: Three) {
        if first.last() < self.floor {
            return;
        }
        // SAFETY: the current position has a key, and `first` is in the view.
        unsafe {
            let key = self.key::<false>(self.at);
            let (mut next, mut lead) = (self.chains.next_three::<SPLIT>(first), 0);
            if key == key.rotate_left(8) && !self.has_contexts {
                rarely();
                let sequel;
                (*best, sequel, self.effort.credit) = self.search_run::<SPLIT>(isa, *best, first);
                let Some(sequel) = sequel else { return };
                (next, lead) = sequel;
            }
            self.sift_chains::<SPLIT>(isa, best, next, lead);
        }
    }

    /// `next` are candidates of the position `lead` bytes before the current one.
    #[inline(always)]
    unsafe fn sift_chains<const SPLIT: bool>(&mut self, isa: impl Isa, best: &mut Best, mut next: Three, lead: usize) {
        let (depth, share) = (self.effort.allowance(), self.effort.share());
        let (mut steps, mut round_steps, mut halfway_len) = (0, FIRST_ROUND, best.longest.len());
        let mut measuring = 0;
        let mut candidates = [MaybeUninit::uninit(); _];
        // SAFETY: each candidate is checked against the sieve's floor, and a round has room for its steps.
        unsafe {
            while steps < depth
                && measuring <= share
                && let Some(sieve) = self.sieve::<SPLIT>(*best, lead, next.0[0])
            {
                let mut round = Round { candidates: &mut candidates, len: 0, passed: 0 };
                let full_len = WAYS * round_steps.min(depth - steps);
                while round.len < full_len {
                    let Three([a, b, c]) = next;
                    if next.oldest() < sieve.floor {
                        round.sift::<SPLIT>(&sieve, self, a.max(sieve.floor));
                        round.sift::<SPLIT>(&sieve, self, b.max(sieve.floor));
                        next.0[0] = 0;
                        break;
                    }
                    round.sift::<SPLIT>(&sieve, self, a);
                    round.sift::<SPLIT>(&sieve, self, b);
                    round.sift::<SPLIT>(&sieve, self, c);
                    next = self.chains.next_three::<SPLIT>(next);
                }
                let first_half = WAYS * (depth / 2).saturating_sub(steps);
                for (index, from) in round.survivors() {
                    measuring += 1 + self.consider::<SPLIT>(isa, best, from + lead) / BYTES_PER_STEP;
                    halfway_len = select_unpredictable(index < first_half, best.longest.len(), halfway_len);
                }
                steps += round.len.div_ceil(WAYS);
                round_steps = LATER_ROUND;
            }
        }
        self.effort.spend(steps, measuring, [halfway_len, best.longest.len()]);
    }

    /// Improves on `best` inside a run of one byte, in a function that all the loops share. Also returns the
    /// candidates to go on with and their lead, and the credit that is left.
    #[inline(always)]
    unsafe fn search_run<const SPLIT: bool>(
        self,
        isa: impl Isa,
        best: Best,
        first: Three,
    ) -> (Best, Option<(Three, usize)>, usize) {
        isa.compile(
            #[inline(always)]
            // SAFETY: the caller's promise is passed on, and what is past `settled` is in the block.
            move || unsafe {
                let (best, lead, credit) = self.cover_run::<SPLIT>(isa, best, first);
                // A match that starts sooner has the byte before the run, whose chain is far shorter.
                let sequel = (self.at - lead > self.settled && !self.effort.favors_decoding)
                    .then(|| (self.chains.three_before(&self.view, self.at, lead), lead));
                (best, sequel, credit)
            },
        )
    }

    /// Inside a run of one byte, looks for an earlier run that covers it. Also returns how far back
    /// the byte before the run is, and the credit that is left.
    #[inline(always)]
    unsafe fn cover_run<const SPLIT: bool>(&self, isa: impl Isa, mut best: Best, first: Three) -> (Best, usize, usize) {
        let (view, at) = (&self.view, self.at);
        let (mut walk, mut steps) = (Walk(first), 0);
        // SAFETY: candidates are checked against the floor, and so are the runs that they are in.
        unsafe {
            let key = self.key::<false>(at);
            let start = at - self.run_before::<SPLIT>(isa, at, self.effort.backward);
            let end = match SPLIT {
                true => at + 1 + view.equal_far_around::<true>(isa, at, at + 1, (0, 32), 0).1,
                false => view.long_match_end::<false>(isa, at, at + 1),
            };
            while steps < WAYS * self.effort.allowance() && walk.peek() >= self.floor {
                let found = best.longest.around(at);
                if found.start <= start && found.end >= end {
                    break;
                }
                let from = walk.peek();
                walk.step::<SPLIT>(&self.chains);
                steps += 1;
                if self.key::<SPLIT>(from) == key {
                    // All of a run is on this chain, and one position of it is enough: the one
                    // that makes it end where the current run does.
                    let earlier = self.run_before::<SPLIT>(isa, from, from - self.floor);
                    let compared = self.consider::<SPLIT>(
                        isa,
                        &mut best,
                        from - earlier.min((end - at).saturating_sub(MIN_MATCH)),
                    );
                    steps += (earlier + compared) / BYTES_PER_STEP;
                    walk.pass_run::<SPLIT>(&self.chains, from, earlier);
                }
            }
            (best, at + 1 - start, self.effort.credit.saturating_sub(steps))
        }
    }

    /// How many bytes before `at`, up to `limit`, equal the one there.
    #[inline(always)]
    unsafe fn run_before<const SPLIT: bool>(&self, isa: impl Isa, at: usize, limit: usize) -> usize {
        // SAFETY: the caller vouches that the position has a key in the view.
        unsafe {
            match SPLIT {
                true => self.view.equal_far_before(isa, at, at + 1, limit),
                false => self.view.long_equal_before::<false>(isa, at, at + 1, limit),
            }
        }
    }
}
