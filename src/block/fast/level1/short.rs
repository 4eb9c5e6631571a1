//! Level 1's loop for a short block, where setup and the last match are much of the time.
//!
//! It finds what `greedy` would, without that loop's margins and pauses.

use super::Level1;
use super::greedy::VALUE;
use super::probe::Pace;
use crate::block::fast::reach::{Opening, Reach, Tagged};
use crate::block::fast::search::{Level, Search};
use crate::block::format::{LAST_LITERALS, LAST_MATCH_MARGIN, MIN_MATCH, Match, SHORT_MATCH};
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

    /// Searches a block for which [`Opening`] holds, at any pace and for any output.
    #[inline(always)]
    pub(in crate::block::fast) unsafe fn opening_block(&mut self) -> Result<(), Full> {
        self.in_registers(
            BASELINE,
            #[inline(always)]
            // SAFETY: the caller's promise is passed on.
            |search| unsafe { search.short_block::<Opening, false>() },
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
            align_loop();
            while let Some(candidate) = self.candidate_before::<R>(stop) {
                let (at, anchor, from) = (self.at, self.writer.anchor, R::position(candidate, self.at));
                if R::is_too_far(from, at) {
                    rarely();
                    self.at += 1;
                    if self.at >= stop {
                        break;
                    }
                    continue;
                }
                let (tail, start) = (self.tail::<R>(candidate), at - self.short_extension::<R>(from));
                let mut found = Match { start, end: at + MIN_MATCH + equal_front(tail), offset: at - from };
                let is_short = tail != 0 && found.end < stop && found.end - anchor <= SHORT_MATCH;
                if is_short && (ROOMY || self.writer.has_slack()) {
                    self.writer.short_sequence(&view, found);
                    guess = self.follow_column::<R>(anchor, found, guess);
                } else {
                    if tail == 0 {
                        found.end = R::match_end(BASELINE, &view, found.end - found.offset, found.end);
                    }
                    found.end = found.end.min(view.end() - LAST_LITERALS);
                    self.writer.sequence(&view, found)?;
                    if found.end >= stop {
                        self.pass_any::<R>(found.end);
                        break;
                    }
                }
                self.pass::<R>(self.writer.anchor);
            }
        }
        Ok(())
    }

    /// In a column, one sequence after another covers one value. A branch that says so lets the next probe start
    /// without waiting for this one. Returns the `guess` at what the next sequence covers, which changes no result.
    #[inline(always)]
    fn follow_column<R: Reach>(&mut self, anchor: usize, found: Match, guess: usize) -> usize {
        if found.end == anchor + guess {
            keep_apart();
            self.writer.anchor = opaque(anchor) + VALUE;
            return guess;
        }
        // A history has longer matches too, unless the column is sorted.
        let is_steady = !R::HAS_HISTORY | (found.offset == VALUE);
        if (found.end == anchor + VALUE) & is_steady { VALUE } else { 0 }
    }

    /// Probes from the current position on, and moves to the first hit. Both are before `stop`.
    #[inline(always)]
    unsafe fn candidate_before<R: Reach>(&mut self, stop: usize) -> Option<R::Candidate> {
        let Pace { eager, first_misses, .. } = self.level.pace;
        let eager_end = stop.min(self.writer.anchor + eager);
        // SAFETY: each position is before the stop, and so the next has a key too.
        unsafe {
            let mut lookup = self.look_up::<R>(self.at, self.key(self.at));
            loop {
                // With a history hits are many. Looking ahead then pays, unless it takes two tables.
                for _ in 0..if R::HAS_HISTORY { 2 } else { 3 } {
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
        let (at, literal_len) = (self.at, self.at - self.writer.anchor);
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if self.level.pace.is_accelerated() && literal_len > self.level.few_literals() {
                return self.extension_in_vector::<R>(from, at).unwrap_or_else(|| self.extension(from, at));
            }
            match R::HAS_HISTORY {
                // Near the start, a candidate often has no word before it, and seldom extends.
                false => self.extension_by_bytes::<R>(from, at),
                true if literal_len == 0 => 0,
                true => self.extension_in_word::<R>(from, at).unwrap_or_else(|| {
                    rarely();
                    self.extension_by_bytes::<R>(from, at)
                }),
            }
        }
    }
}
