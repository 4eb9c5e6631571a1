//! Which step decodes which part of a block.

use core::ops::ControlFlow::{Break, Continue};
use core::slice;

use super::cursor::{Cursor, Extent, Fault};
use super::digest::{Digest, worthwhile_lag};
use super::lane::Lane;
use super::shape::Shape;
use super::survey::{Stretch, Survey, WORTH_A_SURVEY};
use super::tight::extended;
use super::wide::{Wide, loop_for};
use crate::block::format::{EXTENDED, MAX_INPUT, MAX_OFFSET};
use crate::raw::word::load64;
use crate::raw::{Isa, with_isa};

/// The wide step's setup, and the mispredicted branch that ends it, take this much input to earn back.
const WIDE_FROM: usize = 512;
const WIDE_FROM_WITH_DICTIONARY: usize = 640;
/// A block that saves less than this has few sequences, and earns it back only from the size of a page on.
const LITTLE_SAVED: usize = 160;
/// The wide step declines a match of more than about this length.
const VERY_LONG: usize = 270;

impl Cursor<'_> {
    /// Decodes the block that starts here.
    #[inline(always)]
    pub(super) fn block(&mut self) -> Result<(), Fault> {
        let block = self.at;
        if self.only_literals().is_some() {
            return Ok(());
        }
        if self.suits_tight_step() && self.has_output_to_itself() && self.run_tight(self.output_end).is_some() {
            return Ok(());
        }
        self.apart(|cursor| cursor.stretches(block))
    }

    /// Lets `work` move a copy, so that a call in it does not force this cursor into memory.
    #[inline(always)]
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut copy = *self;
        let outcome = work(&mut copy);
        (self.at, self.to) = (copy.at, copy.to);
        outcome
    }

    /// Decodes the rest of the block if that is literals and nothing else, as the whole of most short messages is.
    #[inline(always)]
    fn only_literals(&mut self) -> Option<()> {
        // SAFETY: the token and each length byte are checked to be in the input.
        unsafe {
            let last = self.at.wrapping_add(self.unread().checked_sub(2)? + 1);
            let (len, literals) = match usize::from(*self.at) >> 4 {
                EXTENDED => extended(self.at.add(1), last, MAX_INPUT)?,
                len => (len, self.at.add(1)),
            };
            self.last_literals(literals, len)
        }
    }

    /// Decodes the rest of `block`, with an exact step wherever a lane stops.
    #[inline(never)]
    fn stretches(&mut self, block: *const u8) -> Result<(), Fault> {
        let mut plan = Plan {
            survey: Survey::new(self.written() + self.external.len() > 0),
            stretch: Stretch::general(Shape::Short, 0),
            until: if self.is_worth_a_survey() { self.at } else { self.input_end },
            start: self.to,
        };
        loop {
            // Both obstacles only recede, so the limit holds for the whole turn.
            let outcome = match () {
                _ if self.starts_with_many_literals() => None,
                _ if self.extent == Extent::Unsized || self.has_little_left() => self.run_tight(self.scratch_end()),
                _ => with_isa!(|isa| isa.compile(
                    #[inline(always)]
                    || match self.external.is_empty() && isa.is_vector() {
                        true => self.take_turns::<_, false>(isa, &mut plan),
                        false => self.take_turns::<_, true>(isa, &mut plan),
                    }
                )),
            };
            if outcome.is_some() {
                return Ok(());
            }
            match self.exact_sequence(self.at == block)? {
                Continue(()) => {}
                Break(()) => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn suits_tight_step(&self) -> bool {
        let unread = self.unread();
        self.extent == Extent::Unsized
            || unread < if self.external.is_empty() { WIDE_FROM } else { WIDE_FROM_WITH_DICTIONARY }
            || (unread < WORTH_A_SURVEY && self.room() < unread + LITTLE_SAVED)
    }

    /// Too little for the wide step, or for the long matches that need vectors.
    #[inline(always)]
    fn has_little_left(&self) -> bool {
        self.unread() < WIDE_FROM_WITH_DICTIONARY && self.room() < 2 * WIDE_FROM
    }

    /// More than the wide step takes. More of that kind may follow, so its setup is spared.
    #[inline(always)]
    fn starts_with_many_literals(&self) -> bool {
        // SAFETY: the bytes are checked to be in the input. In a valid block, such a token has more after it.
        self.unread() > 8 && unsafe { usize::from(*self.at) >> 4 == EXTENDED && load64(self.at.add(1)) == u64::MAX }
    }

    /// Where the input is only a bound, the room tells more about what is left of the block.
    #[inline(always)]
    fn is_worth_a_survey(&self) -> bool {
        self.unread() >= WORTH_A_SURVEY && (self.extent != Extent::FillsOutput || self.room() >= 2 * WORTH_A_SURVEY)
    }

    /// Decodes sequences up to the end of the block, or else up to one that needs the exact step.
    #[inline(always)]
    fn take_turns<I: Isa, const EXTERNAL: bool>(&mut self, isa: I, plan: &mut Plan) -> Option<()> {
        let mut lane = self.lane(self.scratch_end())?;
        loop {
            if lane.at >= plan.until {
                // SAFETY: the input is initialised, and nothing is written while the survey reads it.
                plan.renew(
                    unsafe { slice::from_raw_parts(lane.at, self.input_end.addr() - lane.at.addr()) },
                    I::HAS_SHUFFLE,
                );
            }
            let wide = Wide::new(&lane, plan.stretch, plan.until, plan.start);
            if wide.admits(&lane) {
                let mut copy = lane;
                // SAFETY: just checked.
                unsafe { self.run_wide::<I, EXTERNAL>(isa, &mut copy, wide, plan) };
                (lane.at, lane.to) = (copy.at, copy.to);
            }
            // The tight step takes what has stopped the wide one, or else the end of the block.
            let (is_ending, mut token) = (!wide.admits(&lane), lane.token());
            loop {
                let start = lane.to.addr();
                match lane.tight_sequence::<EXTERNAL, true, false>(token) {
                    // On a sparse page, one very long sequence follows another.
                    Some(next) if is_ending || lane.to.addr() - start > VERY_LONG => token = next,
                    Some(_) => break,
                    None => return self.leave(lane),
                }
            }
        }
    }

    /// # Safety
    /// `wide` was made for the lane and the plan's stretch, and admits the lane.
    #[inline(always)]
    unsafe fn run_wide<I: Isa, const EXTERNAL: bool>(&self, isa: I, lane: &mut Lane, mut wide: Wide, plan: &mut Plan) {
        let reaches_external = EXTERNAL && lane.external_len > 0 && lane.to.addr() - lane.floor.addr() < MAX_OFFSET;
        let (mut no_digest, mut due_digest) = (Digest::NONE, None);
        if let Some(mut digest) = self.digest.filter(|_| I::HAS_SHUFFLE && !reaches_external) {
            // SAFETY: the digest outlives the cursor.
            let digest = unsafe { digest.as_mut() };
            let lag = worthwhile_lag(self.input_end.addr() - lane.at.addr());
            let due = digest.next.addr() + lag;
            if lane.to.addr() >= due {
                due_digest = Some(digest);
            } else {
                wide.end_by(due + lag);
            }
        }
        let run = loop_for(plan.stretch.shape, reaches_external, due_digest.is_some());
        // SAFETY: the caller's promise, and a digest that is due lags far enough.
        unsafe { run(isa, lane, &mut wide, due_digest.unwrap_or(&mut no_digest)) };
        plan.stretch.misfits_left = wide.misfits_left;
        if wide.misfits_left == 0 {
            plan.until = lane.at;
        }
    }

    /// As [`Self::take_turns`] with the tight step alone, which spares a short block the setup of the wide one.
    #[inline(always)]
    fn run_tight(&mut self, scratch_end: *mut u8) -> Option<()> {
        let mut lane = self.lane(scratch_end)?;
        match () {
            _ if !self.external.is_empty() => lane.short_block::<true, false>(),
            _ if self.extent == Extent::Unsized => lane.short_block::<false, true>(),
            _ => lane.short_block::<false, false>(),
        }
        self.leave(lane)
    }

    /// Takes over from a lane that has stopped, and decodes the rest of the block if that is literals.
    #[inline(always)]
    fn leave(&mut self, lane: Lane) -> Option<()> {
        (self.at, self.to) = (lane.at, lane.to);
        self.only_literals()
    }
}

/// The stretch that is being decoded, and where it ends.
struct Plan {
    survey: Survey,
    stretch: Stretch,
    until: *const u8,
    /// Where the output stood before the first.
    start: *const u8,
}

impl Plan {
    #[inline(always)]
    fn renew(&mut self, unread: &[u8], has_shuffle: bool) {
        self.stretch = self.survey.next_stretch(self.stretch, unread, has_shuffle);
        self.until = unread[self.stretch.len.min(unread.len())..].as_ptr();
    }
}
