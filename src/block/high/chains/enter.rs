//! Enters positions in the chains, a batch ahead of the search.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::{BASE_GAP, BATCH, Chains, row_number, row_of};
use crate::block::format::{MAX_OFFSET, MIN_MATCH, WINDOW};
use crate::block::high::context::Contexts;
use crate::block::high::row::{Row, SPAN, WAYS};
use crate::raw::{Isa, KEY_READS, KeyHash, View, keep_rolled};

/// Positions are entered this many at a time, with buffers on the stack.
const PIECE: usize = 3 * BATCH / 8;
/// One period often follows another, so the next piece after one is short.
const SHORT_PIECE: usize = 32;
const LONGEST_PERIOD: usize = 8;

impl Chains<'_> {
    /// Enters the positions up to `at`, whose key is in the view, and the rest of its batch.
    #[inline(never)]
    pub(in crate::block::high) fn enter_through(
        &mut self,
        isa: impl Isa,
        view: &View,
        at: usize,
        contexts: Option<&Contexts>,
    ) {
        let key_end = view.end() + 1 - KEY_READS;
        assert!(at < key_end);
        let end = key_end.min((at + 1).next_multiple_of(BATCH));
        if end.wrapping_sub(self.base) > SPAN {
            debug_assert!(self.underlay.is_none());
            self.start_over();
            self.base = at - at % WINDOW - BASE_GAP;
        }
        self.entered = self.entered.max(view.oldest()).max(at.saturating_sub(MAX_OFFSET));
        isa.compile(
            #[inline(always)]
            || {
                let (mut piece, oldest) = (PIECE, view.seam().max(self.old_end).max(at.saturating_sub(MAX_OFFSET)));
                while self.entered < end {
                    let first = self.entered;
                    let left = (end - first).min(BATCH - first % BATCH);
                    // SAFETY: these positions have their keys in the view, and are of one batch.
                    unsafe {
                        let mut count = if contexts.is_none() { self.enter_period(isa, view, oldest, left) } else { 0 };
                        if count > 0 {
                            piece = SHORT_PIECE;
                        } else {
                            count = left.min(piece);
                            self.enter_piece(isa, view, first, count, contexts);
                            piece = PIECE.min(2 * piece);
                        }
                        self.entered += count;
                    }
                }
            },
        );
    }

    /// If the input goes on repeating a short period, as pixels and zeros do, enters up to `limit` positions
    /// of that at once, and returns how many. The chains become what [`Self::enter_piece`] would make them.
    ///
    /// # Safety
    /// The positions from `oldest` on are contiguous with the block, and those that are entered are ours.
    #[inline(always)]
    unsafe fn enter_period(&mut self, isa: impl Isa, view: &View, oldest: usize, limit: usize) -> usize {
        let first = self.entered;
        if first < oldest + (WAYS + 1) * LONGEST_PERIOD {
            return 0;
        }
        // SAFETY: the caller vouches for the positions before `first`, and for the keys and room of `limit` more.
        unsafe {
            let link = |at: usize| usize::from(*self.links.add(at % WINDOW));
            let period = link(first - 1) / WAYS;
            // Then no other position has had the row of any of them.
            if !(1..=LONGEST_PERIOD).contains(&period) || (first - period..first).any(|at| link(at) != WAYS * period) {
                return 0;
            }
            let (start, keys_end) = (first - WAYS * period, first + limit + MIN_MATCH - 1);
            let periodic_end = view.ending_at(keys_end).long_match_end::<false>(isa, start - period, start);
            let count = periodic_end.saturating_sub(first + MIN_MATCH - 1);
            if count < SHORT_PIECE.min(limit) {
                return 0;
            }
            let nearest = self.nearest.add(first % BATCH);
            for (way, distances) in
                [nearest, nearest.add(BATCH), self.links.add(first % WINDOW)].into_iter().enumerate()
            {
                core::slice::from_raw_parts_mut(distances.cast::<MaybeUninit<u16>>(), count)
                    .fill(MaybeUninit::new(((way + 1) * period) as u16));
            }
            for at in first + count - period..first + count {
                let latest =
                    (0..WAYS).rev().fold(Row::EMPTY, |row, way| row.pushed((at - way * period - self.base) as u32));
                *self.rows.add(row_of(view.bytes(at, KEY_READS))) = latest;
                keep_rolled();
            }
            count
        }
    }

    /// Three passes, since only the middle one cannot use vectors.
    #[inline(always)]
    unsafe fn enter_piece(
        &mut self,
        isa: impl Isa,
        view: &View,
        first: usize,
        count: usize,
        contexts: Option<&Contexts>,
    ) {
        let mut hashes = MaybeUninit::<[u16; PIECE]>::uninit();
        let mut found = MaybeUninit::<[[u32; PIECE]; 2]>::uninit();
        let (hashes, found) = (hashes.as_mut_ptr().cast::<u16>(), found.as_mut_ptr().cast::<u32>());
        let (hash, rows, start) = (KeyHash::new(16), self.rows, (first - self.base) as u32);
        // SAFETY: `count <= PIECE` entries of each buffer are written before they are read, and a
        // hash indexes the initialised rows.
        unsafe {
            match (contexts, view.unbroken::<true>(first, count - 1 + KEY_READS)) {
                (Some(contexts), _) => contexts.hash(*view, first, hashes, count),
                (_, Some(keys)) => hash.many(isa, keys, hashes, count),
                (_, None) => hash_across_seam(*view, first, hashes, count),
            }
            (0..count).for_each(|index| *hashes.add(index) = row_number(*hashes.add(index)));
            if self.underlay.is_some() {
                (0..count).map(|index| usize::from(*hashes.add(index))).for_each(|row| *rows.add(row) = self.row(row));
            }
            for index in 0..count {
                let row = rows.add(usize::from(*hashes.add(index)));
                let old = *row;
                [*found.add(index), *found.add(PIECE + index)] = old.halves();
                *row = old.pushed(start + index as u32);
            }
            let (nearest, links) = (self.nearest.add(first % BATCH), self.links.add(first % WINDOW));
            for index in 0..count {
                [*nearest.add(index), *nearest.add(BATCH + index), *links.add(index)] =
                    Row::distances([*found.add(index), *found.add(PIECE + index)], start + index as u32);
            }
        }
    }

    /// Ours, unless that has nothing since the underlay's end.
    #[inline(always)]
    unsafe fn row(&self, number: usize) -> Row {
        // SAFETY: the caller vouches for the number, and the rows are initialised.
        unsafe {
            let own = *self.rows.add(number);
            let Some(underlay) = self.underlay else { return own };
            let theirs = underlay.tables.rows.get_unchecked(number).assume_init().rebased(underlay.shift);
            select_unpredictable(own.position(0) >= underlay.end.wrapping_sub(self.base) as u32, own, theirs)
        }
    }
}

/// # Safety
/// The positions have their keys in the view, and `hashes` has room for `count`.
#[inline(never)]
unsafe fn hash_across_seam(view: View, first: usize, hashes: *mut u16, count: usize) {
    for index in 0..count {
        // SAFETY: the caller's promise.
        unsafe {
            let key = view.load64::<true>(first + index).to_le_bytes();
            *hashes.add(index) = KeyHash::new(16).one(key.as_ptr()) as u16;
        }
    }
}

#[test]
fn periods_are_entered_as_any_other_positions() {
    use super::{Nearest, Progress, ROWS, Tables};
    use crate::raw::{Portable, Window};

    let mut bytes = [0; 40_000];
    let (mut seed, mut at) = (1u32, 0);
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(0x9E37_79B1).wrapping_add(1);
        (seed >> 16) as usize % limit
    };
    while at < bytes.len() {
        let (period, len) = (1 + below(LONGEST_PERIOD + 2), below(700).min(bytes.len() - at));
        for index in 0..len {
            bytes[at + index] = if index < period { below(3) as u8 } else { bytes[at + index - period] };
        }
        at += len;
    }
    let view = Window::without_history(bytes[..].into()).view(BASE_GAP, 0);
    let empty = || Tables { rows: [MaybeUninit::new(Row::EMPTY); ROWS], links: [MaybeUninit::new(0); WINDOW] };
    let (mut tables, mut nearest) = ([empty(), empty()], [Nearest::uninit(); 2]);
    let ([ours, plain], [our_nearest, plain_nearest]) = (&mut tables, &mut nearest);
    // SAFETY: the tables are initialised, and only entered positions of the latest batch are asked for.
    unsafe {
        let mut ours = Chains::new(ours, our_nearest, Progress::NONE, None);
        let mut plain = Chains::new(plain, plain_nearest, Progress::NONE, None);
        for first in (view.start()..view.end() - BATCH - KEY_READS).step_by(BATCH) {
            ours.enter_through(Portable, &view, first, None);
            (first..first + BATCH).for_each(|at| plain.enter_piece(Portable, &view, at, 1, None));
            plain.entered = first + BATCH;
            for at in first..first + BATCH {
                assert_eq!(ours.first_three(at).0, plain.first_three(at).0, "at {at}");
            }
        }
    }
}
