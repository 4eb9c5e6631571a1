//! Level 1's loop for any data: probe position after position, and take the first match.
//!
//! Its speed is the latency from the end of one match to the end of the next (key, hash, entry, candidate, length),
//! and a mispredicted branch for most matches. The loop itself takes only ordinary matches, so that it calls nothing
//! and has the registers to itself. It hands the others to [`Search::take_any`], which writes the same bytes.

use super::probe::{Hit, LATE};
use super::{LONGEST_MESSAGE, Level1};
use crate::block::fast::reach::{Anywhere, Reach, within};
use crate::block::fast::search::{Level, Search};
use crate::block::format::{EXTENDED, LAST_LITERALS, MIN_MATCH, Match};
use crate::block::writer::Full;
use crate::raw::word::equal_front;
use crate::raw::{BASELINE, Isa, align_loop, keep_rolled, opaque, opaque_address, rarely, with_isa};

/// The width of the numbers in most columns.
pub(super) const VALUE: usize = 8;
/// An ordinary match has more than this many bytes of the block after it.
const ORDINARY_MARGIN: usize = 15;
/// A match of this length, which is not ordinary, has positions entered at a stride. Its source leaves the window,
/// and then the next copy would find nothing.
const LONG_COPY: usize = 2 << 10;
const COPY_STRIDE: usize = 128;
/// A match that has got so far may go on for pages, and is measured by the widest vectors.
const WORTH_A_CALL: usize = 128;

/// In a column of few values, nearly every match follows the last and is one value long. A branch that says
/// so lets the next probe start without waiting for this one. On other data it would be mispredicted.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    /// The bits of a hit's tail that belong to the value, or else all of them.
    mask: u64,
    /// How often it has held.
    pub(super) values: usize,
}

impl Guess {
    #[inline(always)]
    pub(super) fn new(is_on: bool) -> Self {
        Self { mask: if is_on { u32::MAX.into() } else { u64::MAX }, values: 0 }
    }

    /// For a hit without literals. One of 9 to 11 bytes counts too: cutting it moves the search to where values start.
    #[inline(always)]
    fn holds(self, hit: Hit) -> bool {
        hit.tail != 0 && hit.tail & self.mask == 0
    }
}

/// These need the current position to be before the stop, and `R` to hold for it. Their variants for a `LONG`
/// block write the same bytes.
impl Search<'_, Level1> {
    /// As [`Level::run`].
    #[inline(always)]
    pub(super) unsafe fn greedy<R: Reach>(&mut self, until: usize, pause: usize) -> Result<(), Full> {
        // A cleared table serves few of these, which are not worth a second loop.
        let is_sparse = self.level.pace.is_accelerated() || self.view.block().len() <= LONGEST_MESSAGE;
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if !R::IS_LONG || (is_sparse && R::MAY_BE_TOO_FAR) {
                return self.in_registers(
                    BASELINE,
                    #[inline(always)]
                    move |search| search.all_matches::<R>(until, pause),
                );
            }
            let safe_end = self.safe_end().min(until).min(pause);
            let unusual = self.in_registers(
                BASELINE,
                #[inline(always)]
                move |search| search.ordinary::<R, true>(until, safe_end),
            );
            unusual.map_or(Ok(()), |hit| self.take_unusual(hit))
        }
    }

    /// The loop and what it hands back, in one function. That suits a short block, which ends with an unusual match, and
    /// an acceleration, whose matches extend far backwards.
    #[inline(always)]
    unsafe fn all_matches<R: Reach>(&mut self, until: usize, pause: usize) -> Result<(), Full> {
        let safe_end = self.safe_end().min(until).min(pause);
        // SAFETY: the caller's promise is passed on.
        unsafe {
            while self.at < until
                && self.writer.anchor < pause
                && let Some(hit) = self.ordinary::<R, false>(until, safe_end)
            {
                self.take_any::<R, false>(hit)?;
            }
        }
        Ok(())
    }

    /// Matches that end before this have their margin and their room.
    #[inline(always)]
    fn safe_end(&self) -> usize {
        (self.view.end() - ORDINARY_MARGIN).min(self.writer.roomy_end())
    }

    /// Searches and writes up to `until`, or to a hit that needs more care, which it returns. `safe_end` is not past `until`.
    #[inline(always)]
    unsafe fn ordinary<R: Reach, const LONG: bool>(&mut self, until: usize, safe_end: usize) -> Option<Hit> {
        if R::IS_LONG || R::IS_SPLIT {
            // As a constant it needs no register.
            debug_assert!(self.level.bits() == Level1::BITS);
            self.level.shift = u64::BITS - Level1::BITS;
        }
        // SAFETY: each position is before `until`.
        unsafe {
            let mut key = self.key(self.at);
            align_loop();
            loop {
                let mut hit = self.next_hit::<R, LONG>(key, until)?;
                let taken = match hit.tail {
                    _ if R::is_too_far(hit.from, self.at) => None,
                    0 => self.take_medium::<R, LONG>(&mut hit, safe_end),
                    _ if self.at == self.writer.anchor && self.level.guess.holds(hit) => self.take_value(hit, safe_end),
                    _ => self.take_short::<R, LONG>(hit, safe_end),
                };
                let Some(next_key) = taken else {
                    rarely();
                    return Some(hit);
                };
                key = next_key;
            }
        }
    }

    /// Takes an ordinary match for which the guess holds, and returns the key after it.
    #[inline(always)]
    unsafe fn take_value(&mut self, hit: Hit, safe_end: usize) -> Option<u64> {
        let found = Match { start: self.at, end: self.at + VALUE, offset: self.at - hit.from };
        if found.end >= safe_end {
            return None;
        }
        (self.at, self.level.guess.values) = (found.end, self.level.guess.values + 1);
        // SAFETY: the match has its margin and its room.
        unsafe {
            self.writer.bare_match(found);
            Some(self.key(self.at))
        }
    }

    /// The same for one that ends within its tail.
    #[inline(always)]
    unsafe fn take_short<R: Reach, const LONG: bool>(&mut self, hit: Hit, safe_end: usize) -> Option<u64> {
        let (view, at, literal_len) = (self.view, self.at, self.at - self.writer.anchor);
        let mut found = Match { start: at, end: opaque(at + MIN_MATCH) + equal_front(hit.tail), offset: at - hit.from };
        if found.end >= safe_end {
            return None;
        }
        // SAFETY: the match has its margin and its room.
        unsafe {
            let key = self.key(found.end);
            if literal_len == 0 {
                self.writer.bare_match(found);
            } else if literal_len < EXTENDED && (LONG || literal_len <= self.level.few_literals()) {
                found.start -= self.quick_extension::<R, LONG>(hit.from)?;
                self.writer.short_sequence(&view, found);
            } else if literal_len < LATE {
                found.start -= self.quick_extension::<R, LONG>(hit.from)?;
                self.writer.medium_sequence(&view, found)?;
            } else {
                return None;
            }
            self.pass::<R>(found.end);
            Some(key)
        }
    }

    /// The same for a longer one. If it declines, the hit keeps what has been measured.
    #[inline(always)]
    unsafe fn take_medium<R: Reach, const LONG: bool>(&mut self, hit: &mut Hit, safe_end: usize) -> Option<u64> {
        let (view, at, from, end) = (self.view, self.at, hit.from + hit.len, self.at + hit.len);
        if end + 32 > safe_end + ORDINARY_MARGIN {
            return None;
        }
        let (there, here) = (within!(R, view.unbroken(from, 32))?, view.bytes(end, 32));
        // SAFETY: each comparison ends within the margin and on one side of the seam, and the match is checked
        // to have its margin and its room.
        unsafe {
            let mut more = BASELINE.equal_front_32(there, here);
            if more == 32 {
                rarely();
                let to_seam = if R::IS_SPLIT && from < view.seam() { view.seam() - from } else { usize::MAX };
                let limit = (safe_end + ORDINARY_MARGIN - end).min(to_seam).min(LONG_COPY - hit.len);
                more = equal_spans(there, here, limit).map_err(|seen| hit.len += seen).ok()?;
            }
            let mut found = Match { start: at, end: end + more, offset: at - hit.from };
            if found.end >= safe_end {
                return None;
            }
            found.start -= self.quick_extension::<R, LONG>(hit.from)?;
            self.writer.medium_sequence(&view, found)?;
            self.pass::<R>(found.end);
            Some(self.key(self.at))
        }
    }

    /// [`Self::take_any`] in one function for all reaches.
    #[inline(never)]
    unsafe fn take_unusual(&mut self, hit: Hit) -> Result<(), Full> {
        // SAFETY: this reach holds anywhere.
        unsafe { self.take_any::<Anywhere, true>(hit) }
    }

    /// Takes any hit, extended both ways.
    #[inline(always)]
    unsafe fn take_any<R: Reach, const LONG: bool>(&mut self, hit: Hit) -> Result<(), Full> {
        if self.passes_over::<R>(hit) {
            return Ok(());
        }
        let (at, offset, is_bare) = (self.at, self.at - hit.from, self.at == self.writer.anchor);
        // SAFETY: the position has 12 bytes, and a key is entered only before the stop.
        unsafe {
            let end = match hit.tail {
                0 if LONG && hit.len >= WORTH_A_CALL => {
                    let (from, known) = (hit.from + hit.len, at + hit.len);
                    known + with_isa!(|isa| self.view.equal_far_around::<true>(isa, from, known, (0, 32), 0).1)
                }
                0 => R::match_end(BASELINE, &self.view, hit.from + hit.len, at + hit.len),
                tail => at + MIN_MATCH + equal_front(tail),
            };
            (self.level.last_offset, self.level.last_was_value) = (offset, is_bare && end == at + VALUE);
            if is_bare && self.level.guess.holds(hit) {
                self.level.guess.values += 1;
                return self.take(Match { start: at, end: at + VALUE, offset });
            }
            let before = self.quick_extension::<R, LONG>(hit.from).unwrap_or_else(|| self.extension(hit.from, at));
            let end = end.min(self.view.end() - LAST_LITERALS);
            if (LONG_COPY..=offset).contains(&(end - at)) && !self.level.pace.is_hasty() {
                rarely();
                for place in (at + COPY_STRIDE..end - COPY_STRIDE).step_by(COPY_STRIDE) {
                    self.level.enter(&self.slots, &self.view, place);
                    keep_rolled();
                }
            }
            self.pass_any::<R>(end);
            self.writer.sequence(&self.view, Match { start: at - before, end, offset })
        }
    }

    /// By how many bytes the match with `from` extends backwards, unless that takes a loop to tell.
    #[inline(always)]
    unsafe fn quick_extension<R: Reach, const LONG: bool>(&self, from: usize) -> Option<usize> {
        // SAFETY: the caller's promise is passed on.
        unsafe {
            if !LONG && self.at - self.writer.anchor > self.level.few_literals() {
                return self.extension_in_vector::<R>(from, self.at);
            }
            self.extension_in_word::<R>(from, self.at)
        }
    }
}

/// How many bytes are equal, given that the first 32 are. It fails, with how many it has seen, if they may reach the limit.
///
/// # Safety
/// Both have `limit` bytes, which is at least 32.
#[inline(always)]
unsafe fn equal_spans(there: *const u8, here: *const u8, limit: usize) -> Result<usize, usize> {
    let mut done = 32;
    while done <= limit - 32 {
        // SAFETY: the span ends by the limit.
        unsafe {
            if !BASELINE.all_equal_32(there.add(done), here.add(done)) {
                return Ok(done + BASELINE.equal_front_32(opaque_address(there).add(done), here.add(done)));
            }
        }
        done = opaque(done + 32);
    }
    Err(done)
}
