//! Ordinary sequences, decoded with fixed-size copies that overshoot.
//!
//! The loop's speed is the latency from one token to the next: a shift and a load.

use core::hint::select_unpredictable;

use super::digest::{Digest, LEAST_LAG};
use super::lane::{INPUT_AFTER_LITERALS, Lane, is_past};
use super::shape::Shape;
use super::survey::Stretch;
use crate::block::format::{EXTENDED, LAST_MATCH_MARGIN, MIN_MATCH, SHORT_MATCH};
use crate::raw::period::{self, REGISTER};
use crate::raw::stripes::STRIPE;
use crate::raw::word::{copy, load16, read, write};
use crate::raw::{Isa, align_loop, opaque, opaque_address, rarely};

/// Covers a sequence with 14 literals, and the shortest legal end of a block after it.
const INPUT_MARGIN: usize = 24;
/// Covers 14 literals, a match of 18 bytes, and the last literals of a block.
const OUTPUT_MARGIN: usize = 40;
/// What a long length is copied in.
const PIECE: usize = 64;
/// More are left to the exact step, whose copies are the C library's.
const LONGEST_LITERALS: usize = 2 << 10;
/// A token and an offset.
const FIELDS: usize = 3;

/// A run of the wide loop: the last addresses at which a sequence may start.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    last_at: usize,
    last_to: usize,
    /// The same, where the run is to end sooner.
    until_at: usize,
    until_to: usize,
    /// From here on, a register's worth of bytes before the output are the block's own. A prefix is read only where
    /// a match names it, since programs claim one that they do not have.
    first_recent: usize,
    /// See [`Stretch`].
    pub(super) misfits_left: usize,
}

impl Wide {
    /// For a stretch that ends at `until`, in a block that has written the bytes from `start` on. The margins grow by
    /// as much as its shape's copies are wider than the narrowest.
    #[inline(always)]
    pub(super) fn new(lane: &Lane, stretch: Stretch, until: *const u8, start: *const u8) -> Self {
        let (literals, matches) = stretch.shape.widths();
        let input_margin = INPUT_MARGIN + if literals > 16 { literals - 14 } else { 0 };
        let output_margin = OUTPUT_MARGIN + (literals - 16) + (matches - SHORT_MATCH);
        let last_at = lane.last_fields.addr().saturating_sub(input_margin - INPUT_AFTER_LITERALS);
        let last_to = lane.last_match.addr().saturating_sub(output_margin - LAST_MATCH_MARGIN);
        Self {
            last_at,
            last_to,
            until_at: last_at.min(until.addr()),
            until_to: last_to,
            first_recent: start.addr().saturating_add(REGISTER),
            misfits_left: stretch.misfits_left,
        }
    }

    /// Ends the run after the sequence that passes this address of the output.
    #[inline(always)]
    pub(super) fn end_by(&mut self, to: usize) {
        self.until_to = self.until_to.min(to);
    }

    #[inline(always)]
    pub(super) fn admits(&self, lane: &Lane) -> bool {
        lane.at.addr() <= self.last_at && lane.to.addr() <= self.last_to
    }
}

/// Decodes sequences until one is unusual or near a limit. If it hashes, also until the digest has caught up.
///
/// # Safety
/// The limits were made for this lane and this loop's shape, and admit the lane. If it hashes, the digest lags
/// by [`LEAST_LAG`] or more.
pub(super) type WideLoop<I> = unsafe fn(I, &mut Lane, &mut Wide, &mut Digest);

/// Only a vector path hashes, and it does so only without external history.
#[inline(always)]
pub(super) fn loop_for<I: Isa>(shape: Shape, reaches_external: bool, hashes: bool) -> WideLoop<I> {
    macro_rules! of_shape {
        ($($shape:ident),*) => {
            match shape {
                $(Shape::$shape if const { I::HAS_SHUFFLE || !matches!(Shape::$shape, Shape::NearMatches) } => {
                    match reaches_external {
                        true if I::IS_PRIMARY => run::<I, { Shape::$shape as usize }, true, false>,
                        true => run::<I, { Shape::Short as usize }, true, false>,
                        false if I::HAS_SHUFFLE && hashes => run::<I, { Shape::$shape as usize }, false, true>,
                        false => run::<I, { Shape::$shape as usize }, false, false>,
                    }
                })*
                _ => unreachable!(),
            }
        };
    }
    of_shape!(Short, MediumMatches, LongMatches, LongLiterals, BareMatches, NearMatches)
}

unsafe fn run<I: Isa, const SHAPE: usize, const EXTERNAL: bool, const HASHES: bool>(
    isa: I,
    lane: &mut Lane,
    wide: &mut Wide,
    digest: &mut Digest,
) {
    isa.compile(
        #[inline(always)]
        // SAFETY: the caller's promise holds for the first sequence, and is checked for each further one.
        move || unsafe {
            let mut state = State::<I, SHAPE, EXTERNAL> {
                isa,
                lane: *lane,
                wide: *wide,
                after_fields: lane.at.add(FIELDS),
                token: lane.token(),
                recent: isa.load_16([0; REGISTER].as_ptr()),
            };
            if State::<I, SHAPE, EXTERNAL>::IS_NEAR && state.load_recent(lane.to).is_none() {
                return;
            }
            let (mut lanes, mut stripe) = (isa.load_16(digest.lanes.as_ptr().cast()), digest.next);
            align_loop();
            while state.sequence().is_some() {
                if HASHES {
                    for _ in 0..if Shape::ALL[SHAPE] == Shape::LongMatches { 2 } else { 1 } {
                        (lanes, stripe) = (isa.mix_stripe(lanes, isa.load_16(stripe)), stripe.add(STRIPE));
                    }
                    if stripe.addr() + LEAST_LAG > state.lane.to.addr() {
                        break;
                    }
                }
                if state.after_fields.addr() > state.wide.until_at + FIELDS {
                    break;
                }
                if state.lane.to.addr() > state.wide.until_to {
                    break;
                }
            }
            (lane.at, lane.to, wide.misfits_left) = (state.at(), state.lane.to, state.wide.misfits_left);
            if HASHES {
                isa.store_16(digest.lanes.as_mut_ptr().cast(), lanes);
                digest.next = stripe;
            }
        },
    )
}

/// Where a sequence's literals end, and how much further on its fields are than those of one with no literals or length bytes.
struct Literals {
    end: *mut u8,
    to_offset: usize,
    /// Only for the shapes that take a match's length byte without a branch.
    to_token: usize,
}

/// The loop's registers.
struct State<I: Isa, const SHAPE: usize, const EXTERNAL: bool> {
    isa: I,
    /// Its `at` is not kept up.
    lane: Lane,
    wide: Wide,
    /// Where the next token is if this sequence has no literals. From there its load takes a cycle less.
    after_fields: *const u8,
    token: usize,
    /// The last bytes of the output, for near matches.
    recent: I::Register,
}

/// These need the limits to admit the sequence.
impl<I: Isa, const SHAPE: usize, const EXTERNAL: bool> State<I, SHAPE, EXTERNAL> {
    const LITERALS: usize = Shape::ALL[SHAPE].widths().0;
    const MATCH: usize = Shape::ALL[SHAPE].widths().1;
    const IS_BARE: bool = matches!(Shape::ALL[SHAPE], Shape::BareMatches);
    const IS_NEAR: bool = matches!(Shape::ALL[SHAPE], Shape::NearMatches);

    #[inline(always)]
    fn at(&self) -> *const u8 {
        self.after_fields.wrapping_sub(FIELDS)
    }

    /// Decodes one sequence, or else stays where it is.
    #[inline(always)]
    unsafe fn sequence(&mut self) -> Option<()> {
        // SAFETY: the margins cover the copies and the fields, and the match's source is checked.
        unsafe {
            let token = self.token;
            let Literals { end: to, to_offset: skipped, to_token } = self.literals()?;
            // A shape for short matches steps as if there were no length byte, and then finds it in place of the token.
            let mut step = if Self::MATCH > SHORT_MATCH { to_token } else { skipped };
            // Everything waits for this load, so it must not sink below a branch that may be mispredicted.
            let mut next_token = usize::from(self.after_fields.add(step).read_volatile());
            let offset = usize::from(load16(self.after_fields.add(skipped).sub(2)));
            let mut len = (token & 15) + MIN_MATCH;
            if Self::MATCH > SHORT_MATCH {
                // The mask is all ones if the step goes over a length byte.
                len += usize::from(*self.after_fields.add(skipped)) & opaque(skipped.wrapping_sub(step));
            }

            if Self::IS_NEAR && offset.wrapping_sub(1) < REGISTER && len <= Self::MATCH {
                self.recent = period::repeat_48(self.isa, self.recent, to, offset, len);
            } else {
                if Self::IS_NEAR {
                    rarely();
                    self.count_misfit()?;
                }
                let from = self.lane.match_source::<EXTERNAL>(to, offset, Self::MATCH)?;
                if len > Self::MATCH {
                    rarely();
                    if Self::MATCH == SHORT_MATCH {
                        (len, step) = (len + next_token, step + 1);
                        next_token = usize::from(*self.after_fields.add(step));
                    }
                    self.long_match(to, offset, len)?;
                } else if len > offset {
                    rarely();
                    self.overlapping_match(to, offset, len)?;
                } else {
                    Self::fixed_match(from, to);
                }
                if Self::IS_NEAR {
                    self.load_recent(to.add(len))?;
                }
            }
            self.after_fields = opaque_address(self.after_fields.add(step + FIELDS));
            (self.token, self.lane.to) = (opaque(next_token), to.add(len));
            Some(())
        }
    }

    /// Copies the literals.
    #[inline(always)]
    unsafe fn literals(&mut self) -> Option<Literals> {
        let (token, at, to) = (self.token, self.at(), self.lane.to);
        // SAFETY: the margins cover the shape's width, and longer literals are checked.
        unsafe {
            if Self::IS_BARE {
                if token >> 4 == 0 {
                    return Some(Literals { end: to, to_offset: 0, to_token: 0 });
                }
                rarely();
                self.count_misfit()?;
            }
            if Self::LITERALS > 16 {
                let is_long = token >= EXTENDED << 4;
                let skipped = select_unpredictable(is_long, opaque(usize::from(*at.add(1)) + EXTENDED + 1), token >> 4);
                if skipped <= Self::LITERALS + 1 {
                    copy::<64>(at.add(1 + usize::from(is_long)), to);
                    return Some(Literals {
                        end: to.add(skipped - usize::from(is_long)),
                        to_offset: skipped,
                        to_token: skipped,
                    });
                }
            } else if token < EXTENDED << 4 {
                let len = token >> 4;
                if Self::IS_NEAR {
                    let literals = self.isa.load_16(at.add(1));
                    self.isa.store_16(to, literals);
                    self.recent = self.isa.slide(self.recent, literals, len);
                } else {
                    copy::<16>(at.add(1), to);
                }
                // A match field of 15 carries.
                return Some(Literals { end: to.add(len), to_offset: len, to_token: (token + 1) >> 4 });
            }
            rarely();
            let (len, skipped) = self.long_literals()?;
            if Self::IS_NEAR {
                self.count_misfit()?;
                self.load_recent(to.add(len))?;
            }
            Some(Literals {
                end: to.add(len),
                to_offset: skipped,
                to_token: skipped + usize::from(token & 15 == EXTENDED),
            })
        }
    }

    /// Copies literals that have length bytes, unless they come near a limit or are very many. Returns their length,
    /// without and with those bytes.
    #[inline(always)]
    unsafe fn long_literals(&self) -> Option<(usize, usize)> {
        const { assert!(LONGEST_LITERALS / 255 + 2 < INPUT_MARGIN) };
        // SAFETY: the margin has so many length bytes, and the copy is checked to overshoot into the margins only.
        unsafe {
            let (mut len, mut literals) = (EXTENDED + usize::from(*self.at().add(1)), self.at().add(2));
            let (mut skipped, mut byte) = (len + 1, len - EXTENDED);
            while byte == 255 {
                rarely();
                if len > LONGEST_LITERALS {
                    return None;
                }
                (byte, literals) = (usize::from(*literals), opaque_address(literals.add(1)));
                (len, skipped) = (len + byte, skipped + byte + 1);
            }
            if is_past(literals, len + PIECE - INPUT_MARGIN, self.wide.last_at)
                || is_past(self.lane.to, len + PIECE - OUTPUT_MARGIN, self.wide.last_to)
            {
                return None;
            }
            copy_whole_pieces(literals, self.lane.to, len);
            Some((len, skipped))
        }
    }

    #[inline(always)]
    unsafe fn fixed_match(from: *const u8, to: *mut u8) {
        // SAFETY: the caller vouches for the shape's width at both.
        unsafe {
            match Self::MATCH {
                32 => copy::<32>(from, to),
                48 => copy::<48>(from, to),
                64 => copy::<64>(from, to),
                _ => {
                    let (head, tail) = (read::<16>(from), read::<2>(from.add(16)));
                    write(to, head);
                    write(to.add(16), tail);
                }
            }
        }
    }

    /// Copies a match that has one length byte, unless it comes near a limit or has a long period.
    #[inline(always)]
    unsafe fn long_match(&self, to: *mut u8, offset: usize, len: usize) -> Option<()> {
        if len == MIN_MATCH + EXTENDED + 255 || is_past(to, len + PIECE - OUTPUT_MARGIN, self.wide.last_to) {
            return None;
        }
        // SAFETY: the output was just checked, and so is the source.
        unsafe {
            if len > offset {
                rarely();
                // The fallback saves this copy of it, since the tight step's setup is little beside so long a match.
                return if I::IS_PRIMARY { self.overlapping_match(to, offset, len) } else { None };
            }
            copy_whole_pieces(self.lane.match_source::<EXTERNAL>(to, offset, len + PIECE)?, to, len);
        }
        Some(())
    }

    /// Declines a long period. With a short one that is in the history, the source of so long a match is in the
    /// output. The margins cover its length and 4 bytes more.
    #[inline(always)]
    unsafe fn overlapping_match(&self, to: *mut u8, offset: usize, len: usize) -> Option<()> {
        // SAFETY: the caller's promise, and what a register needs beyond that is checked.
        unsafe {
            if !I::HAS_SHUFFLE {
                return period::repeat::<true>(to, offset, len);
            }
            if offset.wrapping_sub(1) >= REGISTER
                || to.addr() < self.wide.first_recent
                || is_past(to, len + 2 * REGISTER, self.wide.last_to + OUTPUT_MARGIN)
            {
                return None;
            }
            period::repeat_widely(self.isa, self.isa.load_16(to.sub(REGISTER)), to, offset, len);
        }
        Some(())
    }

    /// The output is written up to `end`.
    #[inline(always)]
    unsafe fn load_recent(&mut self, end: *const u8) -> Option<()> {
        if end.addr() < self.wide.first_recent {
            return None;
        }
        // SAFETY: just checked.
        self.recent = unsafe { self.isa.load_16(end.sub(REGISTER)) };
        Some(())
    }

    #[inline(always)]
    fn count_misfit(&mut self) -> Option<()> {
        self.wide.misfits_left = self.wide.misfits_left.checked_sub(1)?;
        Some(())
    }
}

/// Copies whole pieces, so that most long lengths need no second branch.
#[inline(always)]
unsafe fn copy_whole_pieces(from: *const u8, to: *mut u8, len: usize) {
    let mut done = 0;
    loop {
        // SAFETY: the caller vouches for a piece more than `len`.
        unsafe { copy::<PIECE>(from.add(done), to.add(done)) };
        if done + PIECE >= len {
            return;
        }
        done = opaque(done + PIECE);
    }
}
