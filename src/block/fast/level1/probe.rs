//! From the end of one match to the next position that repeats its candidate.

use super::Level1;
use crate::block::fast::reach::{Anywhere, Reach, Slot};
use crate::block::fast::search::Search;
use crate::block::format::MIN_MATCH;
use crate::raw::{align_loop, opaque, rarely};

/// After this many misses, as a power of two, the step between probes grows by one.
const SKIP_SHIFT: u32 = 6;
const MAX_ACCELERATION: i32 = 65537;
/// How many positions are probed for one check of the limit.
pub(super) const GROUP: usize = 4;
/// An acceleration probes so many positions in a row after a match.
pub(super) const FEW_PROBES: usize = 3;
/// After fewer literals, no match is passed over. A faster pace has more.
pub(super) const LATE: usize = 320;

/// How the search skips over data that does not match.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Matches come in runs, so this many positions after one are all probed.
    pub(super) eager: usize,
    /// From there on, the step is the count of misses shifted down. This is where that starts.
    pub(super) first_misses: usize,
    /// Where it stood at the last stop or hit.
    pub(super) misses: usize,
    /// See [`Search::passes_over`].
    pub(super) ignores_chance: bool,
}

impl Pace {
    #[inline(always)]
    pub(super) fn new(acceleration: i32) -> Self {
        let (eager, step) = match acceleration {
            ..=1 => (2 + (1 << SKIP_SHIFT), 2),
            _ => (FEW_PROBES, acceleration.min(MAX_ACCELERATION) as usize),
        };
        Self { eager, first_misses: step << SKIP_SHIFT, misses: 0, ignores_chance: false }
    }

    /// [`LATE`] at this pace.
    #[inline(always)]
    pub(super) fn late(self) -> usize {
        LATE + self.first_misses - Self::new(1).first_misses
    }

    /// Whether the steps are so long that looking for runs could only slow the search down.
    #[inline(always)]
    pub(super) fn is_hasty(self) -> bool {
        self.first_misses > 8 << SKIP_SHIFT
    }

    #[inline(always)]
    pub(super) fn is_accelerated(self) -> bool {
        self.eager == FEW_PROBES
    }
}

/// A candidate whose first 4 bytes are those at the current position.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub(super) from: usize,
    /// The XOR of the next 8 bytes of the two.
    pub(super) tail: u64,
    /// So many bytes are equal if that is 0, and in any case if they are 4.
    pub(super) len: usize,
}

/// A position's first bytes, and what the table has for them.
pub(super) struct Lookup<R: Reach> {
    key: u64,
    slot: Slot,
    candidate: R::Candidate,
}

/// These need the current position to be before the stop, and `R` to hold for it.
impl Search<'_, Level1> {
    /// Probes from the current position on, whose `key` is given, and moves to the first hit. `None` if that is
    /// not before `until`. For a long block it spends instructions to save latency.
    #[inline(always)]
    pub(super) unsafe fn next_candidate<R: Reach>(&mut self, key: u64, until: usize) -> Option<R::Candidate> {
        // SAFETY: each position is before `until`, and so the next has a key too.
        unsafe {
            let mut lookup = self.look_up::<R>(self.at, key);
            if let Some(candidate) = self.probe::<R>(&mut lookup, R::IS_LONG) {
                return Some(candidate);
            }
            if R::IS_LONG {
                let limit = until.min(self.writer.anchor + self.level.pace.eager);
                while self.at + GROUP < limit {
                    for _ in 0..GROUP {
                        self.at += 1;
                        if let Some(candidate) = self.probe::<R>(&mut lookup, true) {
                            return Some(candidate);
                        }
                    }
                }
                rarely();
            }
            self.after_miss::<R>(until)
        }
    }

    /// The same in the least code.
    #[inline(always)]
    pub(super) unsafe fn resume<R: Reach>(&mut self, until: usize) -> Option<R::Candidate> {
        // SAFETY: the caller's promise is passed on.
        unsafe { self.step_and_probe::<R>(0).or_else(|| self.after_miss::<R>(until)) }
    }

    /// The same for just [`FEW_PROBES`] positions, which must all be before `until`.
    #[inline(always)]
    pub(super) unsafe fn close_candidate<R: Reach>(&mut self, key: u64) -> Option<R::Candidate> {
        // SAFETY: the caller's promise.
        unsafe {
            let mut lookup = self.look_up::<R>(self.at, key);
            for _ in 1..FEW_PROBES {
                if let Some(candidate) = self.probe::<R>(&mut lookup, true) {
                    return Some(candidate);
                }
                self.at += 1;
            }
            self.probe::<R>(&mut lookup, false)
        }
    }

    /// Goes on from a position that has been probed.
    #[inline(always)]
    unsafe fn after_miss<R: Reach>(&mut self, until: usize) -> Option<R::Candidate> {
        let Pace { eager, first_misses, misses, .. } = self.level.pace;
        let eager_end = self.writer.anchor + eager;
        // SAFETY: each position is before `until`.
        unsafe {
            while self.at + 1 < eager_end.min(until) {
                if let Some(candidate) = self.step_and_probe::<R>(1) {
                    return Some(candidate);
                }
            }
            if self.at + 1 < eager_end {
                self.at += 1;
                return None;
            }
            self.skip::<R>(if self.at < eager_end { first_misses } else { misses }, until)
        }
    }

    /// Probes positions further and further apart.
    #[inline(always)]
    pub(super) unsafe fn skip<R: Reach>(&mut self, mut misses: usize, until: usize) -> Option<R::Candidate> {
        align_loop();
        loop {
            let step = misses >> SKIP_SHIFT;
            misses += 1;
            if self.at + step >= until {
                (self.at, self.level.pace.misses) = (self.at + step, misses);
                return None;
            }
            // SAFETY: the position is before `until`.
            if let Some(candidate) = unsafe { self.step_and_probe::<R>(step) } {
                // Otherwise the count would be stored at each probe.
                self.level.pace.misses = opaque(misses);
                return Some(candidate);
            }
        }
    }

    /// Moves on if the hit is not to be taken, and says whether it did.
    ///
    /// A match of under 8 bytes after some hundred literals saves next to nothing. Hexadecimal text has those by
    /// chance, so one only shortens the steps, and it takes several to end the skipping.
    #[inline(always)]
    pub(super) fn passes_over(&mut self, hit: Hit) -> bool {
        let Pace { first_misses, misses, ignores_chance, .. } = self.level.pace;
        let is_late = self.at - self.writer.anchor >= self.level.pace.late();
        let (step, misses) = if ignores_chance && is_late && hit.tail as u32 != 0 && misses / 8 * 7 > first_misses {
            (misses >> SKIP_SHIFT, misses / 8 * 7)
        } else if Anywhere::is_too_far(hit.from, self.at) {
            (1, first_misses)
        } else {
            return false;
        };
        (self.at, self.level.pace.misses) = (self.at + step, misses);
        true
    }

    /// Moves past a match that ends by the stop, and enters one of its last positions.
    #[inline(always)]
    pub(super) unsafe fn pass<R: Reach>(&mut self, end: usize) {
        // SAFETY: that is before the stop.
        unsafe { R::enter(&self.slots, self.level.slot(self.key(end - 2)), end - 2) };
        self.at = end;
    }

    /// The same for any match. Which of them come near the end of a message is too hard to guess for a branch.
    #[inline(always)]
    pub(super) unsafe fn pass_any<R: Reach>(&mut self, end: usize) {
        // SAFETY: it is given a place by the stop, or one more.
        unsafe { self.pass::<R>(end.min(self.stop() + 1)) };
        self.at = end;
    }

    #[inline(always)]
    pub(super) unsafe fn key(&self, at: usize) -> u64 {
        // SAFETY: the caller vouches for 8 bytes.
        unsafe { self.view.load64::<false>(at) }
    }

    #[inline(always)]
    pub(super) unsafe fn hit<R: Reach>(&self, candidate: R::Candidate) -> Hit {
        // SAFETY: the position has 12 bytes.
        let tail = unsafe { self.word::<R>(candidate, self.at, MIN_MATCH) ^ self.key(self.at + MIN_MATCH) };
        Hit { from: R::position(candidate, self.at), tail, len: MIN_MATCH + 8 }
    }

    #[inline(always)]
    pub(super) unsafe fn look_up<R: Reach>(&self, at: usize, key: u64) -> Lookup<R> {
        let slot = self.level.slot(key);
        // SAFETY: an index has as many bits as the table.
        Lookup { key, slot, candidate: unsafe { R::candidate(&self.slots, &self.view, slot, at) } }
    }

    /// Enters the current position, and returns its candidate if that repeats it. If it `looks_ahead`, it first
    /// replaces `lookup` with the next position's, which then outlasts a wrong guess of the branch.
    #[inline(always)]
    pub(super) unsafe fn probe<R: Reach>(&self, lookup: &mut Lookup<R>, looks_ahead: bool) -> Option<R::Candidate> {
        let Lookup { key, slot, candidate } = *lookup;
        // SAFETY: the position has 12 bytes.
        unsafe {
            R::enter(&self.slots, slot, self.at);
            let head = R::is_present(candidate, self.at).then(|| self.word::<R>(candidate, self.at, 0) as u32);
            if looks_ahead {
                *lookup = self.look_up::<R>(self.at + 1, self.key(self.at + 1));
            }
            (head == Some(key as u32)).then_some(candidate)
        }
    }

    #[inline(always)]
    unsafe fn step_and_probe<R: Reach>(&mut self, step: usize) -> Option<R::Candidate> {
        self.at = opaque(self.at + step);
        // SAFETY: the caller vouches for the position.
        unsafe { self.probe::<R>(&mut self.look_up::<R>(self.at, self.key(self.at)), false) }
    }
}
