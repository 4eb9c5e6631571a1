//! Level 1's loop for data with many short matches, which probes every position of a chunk that is hashed ahead.
//!
//! Its speed is the latency from the end of one match to the end of the next: table entry, candidate,
//! comparison, length. Hashing ahead takes a third off that, and costs a little for every byte.

use super::hashes::{GROUP, Hashes, Room};
use super::reach::{Reach, within};
use super::search::Search;
use super::single::SingleTable;
use crate::block::format::{LAST_MATCH_MARGIN, WINDOW};
use crate::block::writer::Full;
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
                    if search.at >= search.stop() || search.at - from == WINDOW {
                        rarely();
                        search.at += 1;
                        continue;
                    }
                    let mut found = search.measure::<R>(isa, from);
                    if search.finder.enters_second() {
                        search.table.enter(hashes.get(found.start + 1), found.start + 1);
                    }
                    if found.end <= hashes.end {
                        search.table.enter(hashes.get(found.end - 2), found.end - 2);
                    }
                    let (view, limit) = (&search.view, MAX_BACKWARD.min(found.start - search.writer.anchor));
                    found.start -= within!(R, view.equal_before(found.start - found.offset, found.start, limit));
                    search.take(found)?;
                }
                Ok(())
            },
        )
    }

    /// Moves to the next position whose candidate repeats it, or else past a group.
    #[inline(always)]
    unsafe fn next_hit<R: Reach, I: Isa>(&mut self, _: I, hashes: Hashes) -> Option<usize> {
        #[cfg(avx2_path)]
        if I::HAS_AVX2 {
            // SAFETY: the vector path proves AVX2 and BMI, and the caller vouches for the rest.
            let unusual = unsafe { self.dense_avx2::<R>(hashes) };
            if unusual.is_some() || self.at >= hashes.end {
                return unusual;
            }
        }
        for _ in 0..GROUP {
            // SAFETY: the group starts in the chunk, so it is hashed and `R` holds for it.
            unsafe {
                let from = R::candidate(&self.view, self.at, self.table.exchange::<R>(hashes.get(self.at), self.at));
                if self.repeats::<R>(from) {
                    return Some(from);
                }
            }
            self.at += 1;
        }
        None
    }
}
