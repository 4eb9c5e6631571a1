//! The loop that takes turns between the wide and the tight step, and the state that they share.

use core::hint::select_unpredictable;

use super::Cursor;
use super::digest::Digest;
use super::shape::Shape;
use super::tight::{INPUT_AFTER_LITERALS, Stop};
use super::wide::Wide;
use crate::block::format::LAST_MATCH_MARGIN;
use crate::raw::{Isa, with_isa};

/// A [`Cursor`] in registers, with the limits of a stretch.
///
/// A token and one more byte are readable at `at`. The input has [`INPUT_AFTER_LITERALS`] bytes at
/// `last_fields`, and [`LAST_MATCH_MARGIN`] bytes at `last_match` may be overwritten with anything.
#[derive(Clone, Copy)]
pub(super) struct Lane {
    pub(super) at: *const u8,
    pub(super) last_fields: *const u8,
    pub(super) to: *mut u8,
    pub(super) last_match: *mut u8,
    pub(super) floor: *mut u8,
    pub(super) external_end: *const u8,
    pub(super) external_len: usize,
}

/// How far a lane may go.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// Not past the input's end.
    pub(super) input: *const u8,
    /// Nothing but decoded bytes is stored from here on. It is not past the output's end.
    pub(super) scratch: *mut u8,
}

impl Cursor<'_> {
    /// Decodes sequences up to the end of the block, or else up to one that is unusual or near a limit.
    #[inline(always)]
    pub(super) fn run_lane(&mut self, limits: Limits, shape: Shape, reaches_external: bool) -> Option<()> {
        with_isa!(|isa| match (reaches_external, self.hashes(isa)) {
            (false, false) => self.take_turns::<false, false>(isa, limits, shape),
            (false, true) => self.take_turns::<false, true>(isa, limits, shape),
            (true, _) => self.take_turns::<true, false>(isa, limits, shape),
        })
    }

    #[inline(always)]
    fn hashes<I: Isa>(&self, _: I) -> bool {
        I::HAS_AVX2 && self.digest.is_some()
    }

    #[inline(always)]
    fn take_turns<const EXTERNAL: bool, const HASHES: bool>(
        &mut self,
        isa: impl Isa,
        limits: Limits,
        shape: Shape,
    ) -> Option<()> {
        isa.compile(
            #[inline(always)]
            move || {
                let mut lane = self.lane(limits)?;
                let wide = Wide::new(&lane, shape);
                // SAFETY: the digest outlives the cursor.
                let mut digest = self.digest.filter(|_| HASHES).map_or(Digest::NONE, |digest| unsafe { digest.read() });
                let stop = loop {
                    if wide.admits(&lane) {
                        // SAFETY: just checked.
                        unsafe { lane.wide_sequences::<EXTERNAL, HASHES, _>(isa, wide, &mut digest) };
                    }
                    if let Err(stop) = lane.tight_sequence::<EXTERNAL>() {
                        break stop;
                    }
                };
                if HASHES && let Some(place) = self.digest {
                    // SAFETY: as above.
                    unsafe { place.write(digest) };
                }
                self.leave(lane, stop)
            },
        )
    }

    /// As [`Self::run_lane`] with the tight step alone, which spares a short block the setup of the wide one.
    #[inline(always)]
    pub(super) fn run_tight(&mut self, scratch: *mut u8) -> Option<()> {
        #[cfg(avx2_path)]
        if let Some(avx2) = crate::raw::Vector::detect() {
            let mut lane = self.lane(Limits { input: self.input_end, scratch })?;
            if self.external.is_empty() {
                lane.tight_avx2::<false>(avx2)
            } else {
                lane.tight_avx2::<true>(avx2)
            }
            (self.at, self.to) = (lane.at, lane.to);
            return self.only_literals();
        }
        self.apart(|cursor| {
            if cursor.external.is_empty() {
                cursor.tight_loop::<false>(scratch)
            } else {
                cursor.tight_loop::<true>(scratch)
            }
        })
    }

    #[inline(never)]
    fn tight_loop<const EXTERNAL: bool>(&mut self, scratch: *mut u8) -> Option<()> {
        let mut lane = self.lane(Limits { input: self.input_end, scratch })?;
        loop {
            if let Err(stop) = lane.tight_sequence::<EXTERNAL>() {
                return self.leave(lane, stop);
            }
        }
    }

    #[inline(always)]
    fn leave(&mut self, lane: Lane, stop: Stop) -> Option<()> {
        (self.at, self.to) = (lane.at, lane.to);
        match stop {
            // SAFETY: the tight step has found them in the input.
            Stop::Literals { start, len } => unsafe { self.last_literals(start, len) },
            Stop::Unusual => None,
        }
    }

    #[inline(always)]
    pub(super) fn lane(&self, limits: Limits) -> Option<Lane> {
        debug_assert!(limits.input <= self.input_end && limits.scratch <= self.output_end);
        let has_margins = limits.input.addr().saturating_sub(INPUT_AFTER_LITERALS) > self.at.addr()
            && limits.scratch.addr() >= LAST_MATCH_MARGIN;
        has_margins.then(|| Lane {
            at: self.at,
            last_fields: limits.input.wrapping_sub(INPUT_AFTER_LITERALS),
            to: self.to,
            last_match: limits.scratch.wrapping_sub(LAST_MATCH_MARGIN),
            floor: self.floor,
            external_end: self.external.end(),
            external_len: self.external.len(),
        })
    }
}

impl Lane {
    #[inline(always)]
    pub(super) fn token(&self) -> usize {
        // SAFETY: the lane's invariant.
        usize::from(unsafe { *self.at })
    }

    /// Where the match for `to` starts, unless that is outside the history, or in its external part and
    /// less than `reads` bytes from the end of that.
    #[inline(always)]
    pub(super) fn match_source<const EXTERNAL: bool>(
        &self,
        to: *mut u8,
        offset: usize,
        reads: usize,
    ) -> Option<*const u8> {
        let inside = to.wrapping_sub(offset).cast_const();
        let written = to.addr() - self.floor.addr();
        if !EXTERNAL {
            return (offset <= written).then_some(inside);
        }
        // With a dictionary, matches go to either side at random. For one that stays inside, this
        // wraps to more than any length.
        let after_first = offset.wrapping_sub(written + 1);
        let outside = self.external_end.wrapping_sub(after_first).wrapping_sub(1);
        (offset <= written + self.external_len && after_first >= reads - 1).then_some(select_unpredictable(
            offset > written,
            outside,
            inside,
        ))
    }
}
