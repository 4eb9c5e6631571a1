//! Level 1's loop for a short block, where setup and the last match are much of the time.
//!
//! It is the search of `greedy` at any pace, without the margins and pauses.

use super::Level1;
use super::probe::{GROUP, Hit, Pace};
use super::take::VALUE;
use crate::block::fast::reach::{Anywhere, Holds, Opening, Reach, Settled, Tagged, Underlaid};
use crate::block::fast::search::Search;
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, SHORT_MATCH, WINDOW};
use crate::block::writer::Full;
use crate::raw::word::equal_front;
use crate::raw::{BASELINE, align_loop, keep_apart, opaque, rarely};

/// These need `R` to hold for the whole block. If `ROOMY`, the output has room for its bound.
impl Search<'_, Level1> {
    /// Searches a block that is begun for [`Tagged`], where no empty entry names the first position.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn tagged_block<const ROOMY: bool>(&mut self) -> Result<(), Full> {
        if self.view.end() <= LAST_MATCH_MARGIN {
            return Ok(());
        }
        // SAFETY: so long a block has a key, and the caller's promise is passed on.
        unsafe {
            Tagged::enter(&self.slots, self.level.slot(self.key(0)), 0);
            self.short_block::<Tagged, ROOMY>()
        }
    }

    /// Searches a short block, with the cheapest reach that holds for all of it.
    #[inline(always)]
    pub(super) fn without_stretches(&mut self) -> Result<(), Full> {
        // SAFETY: each reach is checked to hold.
        unsafe {
            match () {
                _ if self.holds == Holds::PositionsOverUnderlay => self.whole_block::<Underlaid>(),
                _ if self.is_all_opening() => self.whole_block::<Opening>(),
                _ if self.at >= self.view.seam() + WINDOW => self.whole_block::<Settled>(),
                _ => self.with_bridge(|search| search.whole_block::<Anywhere>()),
            }
        }
    }

    /// [`Self::short_block`] for any output, as a function of its own. With a long or split reach, the table must be full.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn whole_block<R: Reach>(&mut self) -> Result<(), Full> {
        self.in_registers(
            BASELINE,
            #[inline(always)]
            // SAFETY: the caller's promise is passed on.
            |search| unsafe {
                search.level.assume_full_table::<R>();
                search.short_block::<R, false>()
            },
        )
    }

    /// Searches the rest of the block.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn short_block<R: Reach, const ROOMY: bool>(&mut self) -> Result<(), Full> {
        let (view, stop, mut guess) = (self.view, self.stop(), 0);
        if self.at >= stop {
            return Ok(());
        }
        // SAFETY: each position is before the stop, and a match that ends before it has 16 bytes at its anchor.
        unsafe {
            let mut key = self.key(self.at);
            align_loop();
            while let Some(candidate) = self.candidate_before::<R>(key, stop) {
                let (at, anchor, Hit { from, tail, len }) = (self.at, self.writer.anchor, self.hit::<R>(candidate));
                if R::is_too_far(from, at) {
                    rarely();
                    self.at += 1;
                    if self.at >= stop {
                        break;
                    }
                    key = self.key(self.at);
                    continue;
                }
                let mut found = Match { start: at, end: opaque(at + MIN_MATCH) + equal_front(tail), offset: at - from };
                let is_short = tail != 0 && found.end < stop && found.end - anchor <= SHORT_MATCH;
                if is_short && (ROOMY || self.writer.has_slack()) {
                    found.end = follow_column::<R>(anchor, found, &mut guess);
                    key = self.key(found.end);
                    found.start -= self.short_extension::<R>(from);
                    self.writer.short_sequence(&view, found);
                } else {
                    if tail == 0 {
                        found.end = R::match_end(BASELINE, &view, from + len, at + len);
                    }
                    found.end = found.end.min(view.end() - LAST_LITERALS);
                    found.start -= self.short_extension::<R>(from);
                    self.writer.sequence(&view, found)?;
                    if found.end >= stop {
                        self.pass_any::<R>(found.end);
                        break;
                    }
                    key = self.key(found.end);
                }
                self.pass::<R>(found.end);
            }
        }
        Ok(())
    }

    /// Probes from the current position on, and moves to the first hit. Both are before `stop`.
    #[inline(always)]
    unsafe fn candidate_before<R: Reach>(&mut self, key: u64, stop: usize) -> Option<R::Candidate> {
        let Pace { eager, first_misses, .. } = self.level.pace;
        let eager_end = stop.min(self.writer.anchor + eager);
        // SAFETY: each position is before the stop, and so the next has a key too.
        unsafe {
            let mut lookup = self.look_up::<R>(self.at, key);
            // Without a history, misses are most of the time.
            while !R::HAS_HISTORY && self.at + GROUP < eager_end {
                for _ in 0..GROUP {
                    if let Some(candidate) = self.probe::<R>(&mut lookup, false) {
                        return Some(candidate);
                    }
                    self.at += 1;
                    lookup = self.look_up::<R>(self.at, self.key(self.at));
                }
                self.at = opaque(self.at);
            }
            loop {
                // With one, hits are many. Looking ahead then pays, unless it takes two tables.
                for _ in 0..if R::HAS_HISTORY { 3 } else { 1 } {
                    if let Some(candidate) = self.probe::<R>(&mut lookup, R::MAY_BE_TOO_FAR) {
                        return Some(candidate);
                    }
                    if self.at + 1 >= eager_end {
                        return self.skip::<R>(first_misses, stop);
                    }
                    self.at = opaque(self.at + 1);
                    if !R::MAY_BE_TOO_FAR {
                        lookup = self.look_up::<R>(self.at, self.key(self.at));
                    }
                }
            }
        }
    }

    /// By how many bytes the match with `from` extends backwards.
    #[inline(always)]
    unsafe fn short_extension<R: Reach>(&self, from: usize) -> usize {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            match R::HAS_HISTORY {
                // Near the start, a candidate often has no word before it, and seldom extends.
                false => self.extension_by_bytes::<R>(from, self.at),
                true if self.at == self.writer.anchor => 0,
                true => self.quick_extension::<R>(from, self.at).unwrap_or_else(|| {
                    rarely();
                    self.extension_by_bytes::<R>(from, self.at)
                }),
            }
        }
    }
}

/// The end of `found`. In a column, one sequence after another covers one value, and a branch that says so lets the
/// next probe start without waiting for this one. `guess` is what the last has covered, if that was a value.
#[inline(always)]
fn follow_column<R: Reach>(anchor: usize, found: Match, guess: &mut usize) -> usize {
    let is_as_guessed = match () {
        _ if !R::HAS_HISTORY => found.end == anchor + *guess,
        // A history has longer matches too, unless the column is sorted. One in two parts leaves no register to spare.
        _ => !R::IS_SPLIT && found.offset == VALUE && opaque(found.end) == anchor + VALUE,
    };
    if is_as_guessed {
        keep_apart();
        return opaque(anchor) + VALUE;
    }
    *guess = if found.end == anchor + VALUE { VALUE } else { 0 };
    found.end
}
