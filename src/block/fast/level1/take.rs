//! From a hit to a written sequence.
//!
//! An ordinary match has a margin and room after it, and is taken without a call, so that the loop has the registers to
//! itself. The methods for those return the key after the match, or `None` if it is not ordinary. [`Search::take_unusual`]
//! is for any match, and writes the same bytes.

use super::Level1;
use super::probe::{Hit, LATE};
use crate::block::fast::reach::{Anywhere, Reach, within};
use crate::block::fast::search::{Level, Search};
use crate::block::format::{EXTENDED, LAST_LITERALS, MIN_MATCH, Match};
use crate::block::writer::Full;
use crate::raw::word::{equal_front, load64};
use crate::raw::{BASELINE, Isa, keep_rolled, opaque, opaque_address, rarely, with_isa};

/// The width of the numbers in most columns.
pub(super) const VALUE: usize = 8;
/// An ordinary match has more than this many bytes of the block after it.
const ORDINARY_MARGIN: usize = 15;
/// It has fewer literals than this, since the C library copies more faster.
const MOST_LITERALS: usize = 1 << 10;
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
    pub(super) fn holds(self, hit: Hit) -> bool {
        hit.tail != 0 && hit.tail & self.mask == 0
    }
}

/// These need the hit to be that of the current position, which is before the stop, and `R` to hold for that.
impl Search<'_, Level1> {
    /// Matches that end before this have their margin and their room.
    #[inline(always)]
    pub(super) fn safe_end(&self) -> usize {
        (self.view.end() - ORDINARY_MARGIN).min(self.writer.roomy_end())
    }

    /// Takes a match for which the guess holds.
    #[inline(always)]
    pub(super) unsafe fn take_value(&mut self, hit: Hit, safe_end: usize) -> Option<u64> {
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

    /// Takes one that ends within its tail. With an acceleration, the literals must be few.
    #[inline(always)]
    pub(super) unsafe fn take_short<R: Reach, const ACCELERATED: bool>(
        &mut self,
        hit: Hit,
        safe_end: usize,
    ) -> Option<u64> {
        let (view, at, literal_len, more) = (self.view, self.at, self.at - self.writer.anchor, equal_front(hit.tail));
        let mut found = Match { start: at, end: opaque(at + MIN_MATCH) + more, offset: at - hit.from };
        if found.end >= safe_end {
            return None;
        }
        // SAFETY: the match has its margin and its room.
        unsafe {
            // Everything waits for this key, which need not wait for the sum.
            let key = load64(opaque_address(view.bytes(at + MIN_MATCH, more + 8)).add(more));
            if literal_len == 0 {
                self.writer.bare_match(found);
            } else if ACCELERATED || literal_len < EXTENDED {
                found.start -= self.extension_in_word::<R>(hit.from, at)?;
                self.writer.short_sequence(&view, found);
            } else if literal_len < LATE {
                found.start -= self.extension_in_word::<R>(hit.from, at)?;
                self.writer.medium_sequence::<16>(&view, found);
            } else {
                return None;
            }
            self.pass::<R>(found.end);
            Some(key)
        }
    }

    /// Takes one of any length, without a branch on the first 32 bytes that are not known yet. If it declines, the hit
    /// keeps what has been measured.
    #[inline(always)]
    pub(super) unsafe fn take_medium<R: Reach, const ACCELERATED: bool>(
        &mut self,
        hit: &mut Hit,
        safe_end: usize,
    ) -> Option<u64> {
        let (view, at) = (self.view, self.at);
        // SAFETY: the match is checked to have its margin and its room, and 32 bytes follow the position.
        unsafe {
            let end = self.medium_end::<R>(hit, safe_end).filter(|&end| end < safe_end)?;
            if at - self.writer.anchor >= if ACCELERATED { self.level.pace.late().min(MOST_LITERALS) } else { LATE } {
                return None;
            }
            let (key, mut found) = (self.key(end), Match { start: at, end, offset: at - hit.from });
            if ACCELERATED {
                found.start -= self.quick_extension::<R>(hit.from, at)?;
                self.writer.medium_sequence::<32>(&view, found);
            } else {
                found.start -= self.extension_in_word::<R>(hit.from, at)?;
                self.writer.medium_sequence::<16>(&view, found);
            }
            self.pass::<R>(end);
            Some(key)
        }
    }

    /// Where the match ends, unless it is very long, or comes near the seam or the margin.
    #[inline(always)]
    unsafe fn medium_end<R: Reach>(&self, hit: &mut Hit, safe_end: usize) -> Option<usize> {
        let (view, from, end) = (self.view, hit.from + hit.len, self.at + hit.len);
        if end + 32 > safe_end + ORDINARY_MARGIN {
            return None;
        }
        let (there, here) = (within!(R, view.unbroken(from, 32))?, view.bytes(end, 32));
        // SAFETY: each comparison ends within the margin and on one side of the seam.
        unsafe {
            let mut more = BASELINE.equal_front_32(there, here);
            if more == 32 {
                let to_seam = if R::IS_SPLIT && from < view.seam() { view.seam() - from } else { usize::MAX };
                let limit = (safe_end + ORDINARY_MARGIN - end).min(to_seam).min(LONG_COPY - hit.len);
                more = equal_spans(there, here, limit).map_err(|seen| hit.len += seen).ok()?;
            }
            Some(end + more)
        }
    }

    /// Takes any hit, extended both ways, unless it is one to pass over.
    #[inline(never)]
    pub(super) unsafe fn take_unusual(&mut self, hit: Hit) -> Result<(), Full> {
        if self.passes_over(hit) {
            return Ok(());
        }
        let (at, offset, is_bare) = (self.at, self.at - hit.from, self.at == self.writer.anchor);
        // SAFETY: the position has 12 bytes, and a key is entered only before the stop.
        unsafe {
            let end = match hit.tail {
                0 if hit.len >= WORTH_A_CALL => {
                    let (from, known) = (hit.from + hit.len, at + hit.len);
                    known + with_isa!(|isa| self.view.equal_far_around::<true>(isa, from, known, (0, 32), 0).1)
                }
                0 => Anywhere::match_end(BASELINE, &self.view, hit.from + hit.len, at + hit.len),
                tail => at + MIN_MATCH + equal_front(tail),
            };
            (self.level.last_offset, self.level.last_was_value) = (offset, is_bare && end == at + VALUE);
            if is_bare && self.level.guess.holds(hit) {
                self.level.guess.values += 1;
                return self.take(Match { start: at, end: at + VALUE, offset });
            }
            let before = self.quick_extension::<Anywhere>(hit.from, at).unwrap_or_else(|| self.extension(hit.from, at));
            let end = end.min(self.view.end() - LAST_LITERALS);
            if (LONG_COPY..=offset).contains(&(end - at)) && !self.level.pace.is_hasty() {
                rarely();
                for place in (at + COPY_STRIDE..end - COPY_STRIDE).step_by(COPY_STRIDE) {
                    self.level.enter(&self.slots, &self.view, place);
                    keep_rolled();
                }
            }
            self.pass_any::<Anywhere>(end);
            self.writer.sequence(&self.view, Match { start: at - before, end, offset })
        }
    }
}

/// How many bytes are equal, given that the first 32 are. It fails, with how many it has seen, if they may reach the limit.
///
/// # Safety
/// Both have `limit` bytes, which is at least 32.
#[inline(always)]
unsafe fn equal_spans(there: *const u8, here: *const u8, limit: usize) -> Result<usize, usize> {
    // The compiler would derive these anew in each round.
    let (there, here, mut done) = (opaque_address(there), opaque_address(here), 32);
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
