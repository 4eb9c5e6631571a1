//! What each level spends, and where.

use super::MAX_BACKWARD;
use super::row::WAYS;

pub(crate) const MIN_LEVEL: i32 = 2;
pub(crate) const DEFAULT_LEVEL: i32 = 9;
pub(super) const FIRST_EXHAUSTIVE_LEVEL: i32 = 10;
pub(crate) const MAX_LEVEL: i32 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Six candidates at most, and the longest match is kept.
    Quick,
    /// A position is searched in depth if one of its first candidates has a match.
    Careful,
    /// Every position is searched that could have a match that reaches further.
    Exhaustive,
}

/// Evaluates `$work` with `$is_quick` bound to a test for the quick style. The primary path gets a copy of the
/// work for either answer. The fallback has one for both, which the compiler must not split again.
macro_rules! for_style {
    ($isa:ty, $style:expr, |$is_quick:ident| $work:expr) => {{
        let is_quick = $style == Style::Quick;
        if !<$isa>::IS_PRIMARY {
            let $is_quick = || core::hint::black_box(is_quick);
            $work
        } else if is_quick {
            let $is_quick = || true;
            $work
        } else {
            let $is_quick = || false;
            $work
        }
    }};
}
pub(super) use for_style;

/// The settings of a level. [`Effort`] explains them.
#[derive(Clone, Copy)]
struct Level(Style, usize, usize, usize, usize, usize, isize);

#[rustfmt::skip]
const LEVELS: [Level; 10] = [
    //                              depth           least   credit   probes
    //    style               least first  most     gain  per byte  per hit     level
    Level(Style::Quick,          1,    1,    1,       0,       1,      24), //  3
    Level(Style::Careful,        1,    1,    2,    3200,       2,      24), //  4
    Level(Style::Careful,        1,    2,    4,     300,       3,      32), //  5
    Level(Style::Careful,        2,    2,   16,     300,       6,      32), //  6
    Level(Style::Careful,        2,    4,   32,     180,       8,      48), //  7
    Level(Style::Careful,        2,    4,   64,      90,      12,      64), //  8
    Level(Style::Careful,        2,    8,  128,      50,      24,      64), //  9
    Level(Style::Exhaustive,    32,   32,   32,       0,      12,       4), // 10
    Level(Style::Exhaustive,   128,  128,  128,       0,      16,       6), // 11
    Level(Style::Exhaustive,  2048, 2048, 2048,       0,      36,       8), // 12
];

/// How many steps a search may take. A step visits three candidates.
///
/// Depth pays on some data and not at all on other, so it follows what the second half of the
/// recent searches gained. Apart from that, a search spends credit that only progress through the
/// input earns, which bounds the time per byte on any input.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) style: Style,
    pub(super) favors_decoding: bool,
    /// How far inside a match the next search starts.
    pub(super) overlap: usize,
    /// How far a match is extended backwards in a stream's search.
    pub(super) backward: usize,
    depth: usize,
    min_depth: usize,
    max_depth: usize,
    /// What 1024 steps in the second halves of searches must add to their matches at least, in 32nds of a match.
    min_gain: usize,
    credit_per_byte: usize,
    pub(super) credit: usize,
    /// Those steps since the last review, and what they added.
    late_steps: usize,
    gain: usize,
    /// How many more times to look past first candidates where that seldom pays, and what a better match
    /// there adds to that. It is rare unless other keys crowd the rows.
    deep_probes: isize,
    probes_per_hit: isize,
    /// Input since the last review, and how much the next one waits for.
    progress: usize,
    period: usize,
    /// Reviews to sit out before trying a greater depth again.
    wait: u32,
}

/// The next search starts this far inside a match. One byte more also finds the matches that reach
/// only a byte further: that takes a third more time, and saves half a percent.
pub(super) const OVERLAP: usize = 2;
/// The quick style looks no further for a match of this length.
pub(super) const LONG_ENOUGH: usize = 10;
const GAIN_SHIFT: u32 = 5;
const FIRST_PERIOD: usize = 512;
const LONGEST_PERIOD: usize = 4096;
const RETRY_AFTER: u32 = 7;
/// Credit is saved up for this much input at most.
const SAVINGS: usize = 16 << 10;
const SMALL_BLOCK_CREDIT: usize = 12;
/// Input earns a deep probe for so many bytes.
const BYTES_PER_DEEP_PROBE: usize = 64;
const FIRST_DEEP_PROBES: isize = 8;
const MAX_DEEP_PROBES: isize = 1024;

impl Effort {
    pub(super) fn for_level(level: i32, favors_decoding: bool) -> Self {
        let Level(style, min_depth, depth, max_depth, min_gain, credit_per_byte, probes_per_hit) =
            LEVELS[level.clamp(3, MAX_LEVEL) as usize - 3];
        Self {
            style,
            favors_decoding: favors_decoding && style == Style::Exhaustive,
            overlap: OVERLAP + usize::from(style == Style::Exhaustive),
            backward: if style == Style::Exhaustive { 4 * MAX_BACKWARD } else { MAX_BACKWARD },
            depth,
            min_depth,
            max_depth,
            min_gain,
            credit_per_byte,
            credit: credit_per_byte * FIRST_PERIOD,
            late_steps: 0,
            gain: 0,
            deep_probes: FIRST_DEEP_PROBES,
            probes_per_hit,
            progress: 0,
            period: FIRST_PERIOD,
            wait: 0,
        }
    }

    /// A small block ends before reviews have found its depth, which is seldom great. Its steps take
    /// longer and its prose less time, so it earns less.
    pub(super) fn for_small_block(self) -> Self {
        let credit_per_byte = self.credit_per_byte.min(SMALL_BLOCK_CREDIT);
        let effort = Self { credit_per_byte, credit: credit_per_byte * FIRST_PERIOD, ..self };
        match self.style {
            Style::Exhaustive => effort,
            _ => Self { depth: self.depth.min(8), min_depth: self.min_depth.min(2), ..effort },
        }
    }

    /// For a block that may have history. The shorter it is, the less time reviews have to raise its depth.
    pub(super) fn for_sequel(self, len: usize) -> Self {
        Self { depth: self.depth.max(self.max_depth >> (len / LONGEST_PERIOD).max(2).ilog2()), ..self }
    }

    /// The credit for the next search. It gets only a part, so that a shortage is spread evenly.
    #[inline(always)]
    pub(super) fn share(&self) -> usize {
        self.credit / 32
    }

    /// Whether half of the credit that can be saved is there.
    #[inline(always)]
    pub(super) fn has_spare_credit(&self) -> bool {
        self.credit >= SAVINGS / 2 * self.credit_per_byte
    }

    /// The steps that it may take.
    #[inline(always)]
    pub(super) fn allowance(&self) -> usize {
        self.depth.min(self.share())
    }

    /// How many candidates it may visit one by one.
    #[inline(always)]
    pub(super) fn candidates(&self) -> usize {
        WAYS * (1 + self.allowance())
    }

    /// Hears of a search that took `steps`, and the time of so many more for `measuring`. Its second
    /// half took its match from the first of `lens` to the second.
    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize, measuring: usize, [halfway_len, len]: [usize; 2]) {
        self.charge(steps + measuring);
        self.late_steps += steps.min(self.depth).saturating_sub(self.depth / 2);
        // A byte more saves a part of a sequence, which is the greater the shorter the matches are.
        self.gain += ((len - halfway_len).min(32) << GAIN_SHIFT) >> (len | 1).ilog2();
    }

    /// Hears of work that took the time of so many steps, and says nothing about the depth.
    #[inline(always)]
    pub(super) fn charge(&mut self, steps: usize) {
        self.credit = self.credit.saturating_sub(steps);
    }

    /// Whether to take such a look.
    #[inline(always)]
    pub(super) fn can_probe_deeper(&self) -> bool {
        self.deep_probes > 0
    }

    /// Whether those looks have lately paid many times.
    #[inline(always)]
    pub(super) fn has_many_deep_probes(&self) -> bool {
        self.deep_probes > MAX_DEEP_PROBES / 4
    }

    #[inline(always)]
    pub(super) fn count_deep_probe(&mut self, is_hit: bool) {
        self.deep_probes += if is_hit { self.probes_per_hit } else { -1 };
    }

    /// Takes over what a search has changed in its copy.
    #[inline(always)]
    pub(super) fn take_accounts(&mut self, copy: &Self) {
        (self.credit, self.deep_probes) = (copy.credit, copy.deep_probes);
        (self.late_steps, self.gain) = (copy.late_steps, copy.gain);
    }

    /// Adds the credit for `len` bytes of input.
    #[inline(always)]
    pub(super) fn earn(&mut self, len: usize) {
        self.credit = (self.credit + len * self.credit_per_byte).min(SAVINGS * self.credit_per_byte);
    }

    /// Hears that the search has moved on by `len` bytes.
    pub(super) fn advance(&mut self, len: usize) {
        let len = len.min(SAVINGS);
        self.earn(len);
        self.deep_probes = (self.deep_probes + (len / BYTES_PER_DEEP_PROBE) as isize).min(MAX_DEEP_PROBES);
        self.progress += len;
        if self.progress < self.period {
            return;
        }
        if self.gain < self.min_gain * self.late_steps / 1024 && self.depth > self.min_depth {
            self.depth /= 2;
            // The chains of a young stream have no depth to gain from yet.
            self.wait = if self.period < LONGEST_PERIOD { 1 } else { RETRY_AFTER };
        } else if self.wait > 0 {
            self.wait -= 1;
        } else {
            self.depth = self.max_depth.min(2 * self.depth);
        }
        (self.late_steps, self.gain, self.progress) = (0, 0, 0);
        self.period = LONGEST_PERIOD.min(2 * self.period);
    }
}
