//! Fits the hot loop to the data.
//!
//! A branch on a long length is free where it is rare and costs more than the rest of the sequence
//! where it is not. No loop wins on all data, so a short survey picks one for each stretch.

use super::wide::{Lane, Observer};
use crate::raw::Isa;

/// Which lengths a loop copies without a branch.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// Only those that fit in the token: prose and numbers.
    Short,
    /// Matches of up to 32 bytes: source code and records.
    MediumMatches,
    /// Matches of up to 64 bytes: markup.
    LongMatches,
    /// Up to 64 literals: machine code.
    LongLiterals,
}

const SURVEYED_SEQUENCES: u32 = 128;
/// The input that one survey speaks for.
const STRETCH: usize = 24 << 10;
/// On less input than this, a survey costs more than it can gain.
const WORTH_A_SURVEY: usize = 4 << 10;

#[derive(Default)]
struct Survey {
    long_literals: u32,
    medium_matches: u32,
    long_matches: u32,
}

impl Observer for Survey {
    #[inline(always)]
    fn long_literals(&mut self) {
        self.long_literals += 1;
    }

    #[inline(always)]
    fn long_match(&mut self, len: usize) {
        self.medium_matches += u32::from(len <= 32);
        self.long_matches += u32::from(len > 32 && len <= 64);
    }
}

impl Survey {
    /// Each share is where the wider copies were measured to pay for themselves.
    fn best_shape(&self) -> Shape {
        let above = |count: u32, percent: u32| count * 100 > percent * SURVEYED_SEQUENCES;
        if above(self.long_matches, 12) {
            Shape::LongMatches
        } else if above(self.medium_matches, 9) {
            Shape::MediumMatches
        } else if above(self.long_literals, 17) {
            Shape::LongLiterals
        } else {
            Shape::Short
        }
    }
}

/// The shape in use, and the input address at which to look again.
pub(super) struct Plan {
    shape: Shape,
    until: usize,
}

impl Plan {
    pub(super) const NONE: Self = Self { shape: Shape::Short, until: 0 };
}

impl Lane {
    /// Runs the assembly loop that suits the data, up to a sequence that it leaves to `step`.
    ///
    /// # Safety
    /// The CPU has AVX2, and no match reaches external history.
    #[inline(always)]
    pub(super) unsafe fn run_shaped(&mut self, isa: impl Isa, plan: &mut Plan) {
        if self.token.addr() >= plan.until {
            self.survey(isa, plan);
        }
        // SAFETY: the caller's promise is passed on.
        unsafe { self.run_avx2(plan.shape, plan.until) };
    }

    #[inline(always)]
    fn survey(&mut self, isa: impl Isa, plan: &mut Plan) {
        plan.until = self.token.addr().saturating_add(STRETCH);
        if self.last_token.addr().saturating_sub(self.token.addr()) < WORTH_A_SURVEY {
            return;
        }
        let mut survey = Survey::default();
        for _ in 0..SURVEYED_SEQUENCES {
            if self.step::<false>(isa, &mut survey).is_none() {
                break;
            }
        }
        plan.shape = survey.best_shape();
    }
}
