//! Level 1's loops for any data: probe position after position, and take the first match.
//!
//! Their speed is the latency from the end of one match to the end of the next (key, hash, entry, candidate, length),
//! and a mispredicted branch for most matches. They take ordinary matches, and hand any other back.

use super::Level1;
use super::probe::{FEW_PROBES, Hit};
use crate::block::fast::reach::Reach;
use crate::block::fast::search::Search;
use crate::block::format::MIN_MATCH;
use crate::block::writer::Full;
use crate::raw::{BASELINE, align_loop, rarely};

/// These need the current position to be before `until`, which is not past the stop, and `R` to hold up to there.
impl Search<'_, Level1> {
    /// As `Level::run`.
    #[inline(always)]
    pub(super) unsafe fn greedy<R: Reach>(&mut self, until: usize, pause: usize) -> Result<(), Full> {
        let safe_end = self.safe_end().min(until + 1 - FEW_PROBES).min(pause);
        // SAFETY: the caller's promise is passed on.
        unsafe {
            let unusual = match self.level.pace.is_accelerated() {
                false => self.in_registers(
                    BASELINE,
                    #[inline(always)]
                    move |search| search.closely::<R>(until, safe_end),
                ),
                true => self.in_registers(
                    BASELINE,
                    #[inline(always)]
                    move |search| search.accelerated::<R>(until, safe_end),
                ),
            };
            unusual.map_or(Ok(()), |hit| self.take_unusual(hit))
        }
    }

    /// Searches and writes up to `until`, or to a hit that needs more care, which it returns. `safe_end` is not past `until`.
    #[inline(always)]
    unsafe fn closely<R: Reach>(&mut self, until: usize, safe_end: usize) -> Option<Hit> {
        // SAFETY: a stretch gets such a reach only with a full table, and each position is before `until`.
        unsafe {
            self.level.assume_full_table::<R>();
            let mut key = self.key(self.at);
            align_loop();
            loop {
                let candidate = self.next_candidate::<R>(key, until)?;
                let mut hit = self.hit::<R>(candidate);
                let taken = match hit.tail {
                    _ if R::is_too_far(hit.from, self.at) => None,
                    0 => self.take_medium::<R, false>(&mut hit, safe_end),
                    _ if self.at == self.writer.anchor && self.level.guess.holds(hit) => self.take_value(hit, safe_end),
                    _ => self.take_short::<R, false>(hit, safe_end),
                };
                let Some(next_key) = taken else {
                    rarely();
                    return Some(hit);
                };
                key = next_key;
            }
        }
    }

    /// The same for an acceleration. The [`FEW_PROBES`] positions from one before `safe_end` on are before `until`.
    ///
    /// A long step meets a match somewhere in its middle. How far that goes either way is too hard to guess for a branch.
    #[inline(always)]
    unsafe fn accelerated<R: Reach>(&mut self, until: usize, safe_end: usize) -> Option<Hit> {
        // SAFETY: a stretch gets such a reach only with a full table, and each position is before `until`.
        unsafe {
            self.level.assume_full_table::<R>();
            if self.at != self.writer.anchor || self.at >= safe_end {
                return self.resume::<R>(until).map(|candidate| self.hit::<R>(candidate));
            }
            let mut key = self.key(self.at);
            align_loop();
            loop {
                let (candidate, is_close) = match self.close_candidate::<R>(key) {
                    Some(candidate) => (candidate, true),
                    None => (self.skip::<R>(self.level.pace.first_misses, until)?, false),
                };
                // It may be measured whatever its tail is, so nothing of that counts as known.
                let mut hit = Hit { len: MIN_MATCH, ..self.hit::<R>(candidate) };
                let taken = match () {
                    _ if R::is_too_far(hit.from, self.at) => None,
                    _ if !is_close || hit.tail == 0 => self.take_medium::<R, true>(&mut hit, safe_end),
                    _ if self.at == self.writer.anchor && self.level.guess.holds(hit) => self.take_value(hit, safe_end),
                    _ => self.take_short::<R, true>(hit, safe_end),
                };
                let Some(next_key) = taken else {
                    rarely();
                    return Some(hit);
                };
                key = next_key;
            }
        }
    }
}
