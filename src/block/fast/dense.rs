//! Level 1's loop for data with many short matches, which probes every position of a chunk that is hashed ahead.
//!
//! Its speed is the latency from the end of one match to the end of the next: table entry, candidate,
//! comparison, length. Hashing ahead takes a third off that, and costs a little for every byte.

use super::hashes::{GROUP, Hashes, Room};
use super::reach::{Reach, within};
use super::search::{Search, WORD_MATCH};
use super::single::SingleTable;
use crate::block::format::{EXTENDED, LAST_MATCH_MARGIN, Match, WINDOW};
use crate::block::writer::Full;
use crate::raw::word::equal_back;
use crate::raw::{Isa, KEY_READS, rarely};

/// With one byte more, a short match could need a length byte.
const MAX_BACKWARD: usize = 7;

impl Search<'_, SingleTable> {
    /// Searches up to `until`, or a little further.
    ///
    /// # Safety
    /// `until` is at most a chunk ahead and not past the stop. `R` holds for a group more.
    #[inline(always)]
    pub(super) unsafe fn dense<R: Reach>(&mut self, isa: impl Isa, until: usize) -> Result<(), Full> {
        const { assert!(GROUP + KEY_READS <= LAST_MATCH_MARGIN) };
        self.in_registers(
            isa,
            #[inline(always)]
            // SAFETY: the chunk's keys are in the block by the assertion above, and `R` holds for it.
            move |search| unsafe {
                let mut room = Room::uninit();
                let hashes = Hashes::new(isa, search.finder.hash, &search.view, &mut room, search.at, until);
                while search.at < hashes.end {
                    let Some(from) = search.next_hit::<R, _>(isa, hashes) else { continue };
                    search.take_dense::<R>(isa, hashes, from)?;
                }
                Ok(())
            },
        )
    }

    /// Takes any hit of the current position.
    #[inline(always)]
    unsafe fn take_dense<R: Reach>(&mut self, isa: impl Isa, hashes: Hashes, from: usize) -> Result<(), Full> {
        if self.at >= self.stop() || self.at - from == WINDOW {
            self.at += 1;
            return Ok(());
        }
        // SAFETY: the position is hashed, and before the stop.
        unsafe {
            let found = self.measure::<R>(isa, from);
            self.enter_covered(hashes, found);
            self.take(self.extended_backwards::<R>(found))
        }
    }

    #[inline(always)]
    unsafe fn enter_covered(&self, hashes: Hashes, found: Match) {
        // SAFETY: the start is in a group, and the end is checked.
        unsafe {
            if self.finder.enters_second() {
                self.table.enter(hashes.get(found.start + 1), found.start + 1);
            }
            if found.end <= hashes.end {
                self.table.enter(hashes.get(found.end - 2), found.end - 2);
            }
        }
    }

    #[inline(always)]
    unsafe fn extended_backwards<R: Reach>(&self, found: Match) -> Match {
        let (view, limit) = (&self.view, MAX_BACKWARD.min(found.start - self.writer.anchor));
        // SAFETY: the caller vouches for the match.
        let len = unsafe { within!(R, view.equal_before(found.start - found.offset, found.start, limit)) };
        Match { start: found.start - len, ..found }
    }

    /// Takes ordinary matches, and moves to the next hit that needs more care, or else past a group.
    #[inline(always)]
    unsafe fn next_hit<R: Reach, I: Isa>(&mut self, isa: I, hashes: Hashes) -> Option<usize> {
        // SAFETY: `I` proves AVX2 and BMI, and the caller vouches for the rest.
        unsafe {
            let unusual = match () {
                #[cfg(avx2_path)]
                _ if I::HAS_AVX2 => self.dense_avx2::<R>(hashes),
                _ if I::IS_PRIMARY || !R::SPLIT => self.in_registers(
                    isa,
                    #[inline(always)]
                    move |search| search.dense_ordinary::<R>(isa, hashes),
                ),
                _ => None,
            };
            if unusual.is_some() || self.at >= hashes.end { unusual } else { self.probe_group::<R>(hashes) }
        }
    }

    /// Searches and writes up to the end of the chunk, or to a group near the end of the block. A hit that
    /// needs more care stops it early: then it returns that position's candidate.
    ///
    /// # Safety
    /// `R` holds for the chunk, and where it may wrap there is a whole window of history.
    #[inline(always)]
    unsafe fn dense_ordinary<R: Reach>(&mut self, isa: impl Isa, hashes: Hashes) -> Option<usize> {
        let (view, safe_end) = (self.view, self.safe_end());
        // A short match from any position of a group ends before the safe end.
        let groups_end = hashes.end.min(safe_end.saturating_sub(GROUP + WORD_MATCH - 1));
        while self.at < groups_end {
            // SAFETY: the group starts in the chunk. The candidate and the end of its match are checked.
            unsafe {
                let Some(from) = self.probe_group::<R>(hashes) else { continue };
                let (at, literal_len) = (self.at, self.at - self.writer.anchor);
                let has_word_before = if R::MAY_WRAP { at - from <= WINDOW - 8 } else { from >= view.oldest() + 8 };
                if !has_word_before {
                    rarely();
                    return Some(from);
                }
                let found = self.measure::<R>(isa, from);
                let extended = || {
                    let difference = within!(R, view.load64(from - 8)) ^ within!(R, view.load64(at - 8));
                    Match { start: at - equal_back(difference | 1).min(literal_len), ..found }
                };
                if found.len() <= WORD_MATCH && literal_len == 0 {
                    self.writer.short_sequence(&view, found);
                } else if found.len() <= WORD_MATCH && literal_len < EXTENDED {
                    self.writer.short_sequence(&view, extended());
                } else if found.end < safe_end && found.len().max(literal_len) < 255 {
                    self.writer.sequence_with_room(&view, extended());
                } else {
                    rarely();
                    return Some(from);
                }
                self.enter_covered(hashes, found);
                (self.at, self.matches) = (found.end, self.matches + 1);
            }
        }
        None
    }

    /// Moves to the next position whose candidate repeats it, or else past a group.
    #[inline(always)]
    unsafe fn probe_group<R: Reach>(&mut self, hashes: Hashes) -> Option<usize> {
        // SAFETY: the group starts in the chunk, so it and the next position are hashed, and `R` holds for it.
        unsafe {
            let mut index = hashes.get(self.at);
            let mut entry = self.table.peek::<R>(index);
            for _ in 0..GROUP {
                self.table.enter(index, self.at);
                let from = R::candidate(&self.view, self.at, entry);
                index = hashes.get(self.at + 1);
                entry = self.table.peek::<R>(index);
                if self.repeats::<R>(from) {
                    return Some(from);
                }
                self.at += 1;
            }
        }
        None
    }
}
