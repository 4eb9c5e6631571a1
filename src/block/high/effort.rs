//! What each level spends, and where.

pub(crate) const MIN_LEVEL: i32 = 2;
pub(crate) const DEFAULT_LEVEL: i32 = 9;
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
    depth: usize,
    min_depth: usize,
    max_depth: usize,
    /// The least match length that 1024 steps in the second halves of searches must add.
    min_gain: usize,
    credit_per_byte: usize,
    pub(super) credit: usize,
    /// Those steps since the last review, and what they added.
    late_steps: usize,
    gain: usize,
    /// How many more times to look past first candidates that have no match, and what a match there
    /// adds to that. It is rare unless other keys crowd the rows.
    gambles: isize,
    winnings: isize,
    /// Input since the last review, and how much the next one waits for.
    progress: usize,
    period: usize,
    /// Reviews to sit out before trying a greater depth again.
    wait: u32,
}

/// The next search starts this far inside a match. One byte more also finds the matches that reach
/// only a byte further: that takes a third more time, and saves half a percent.
pub(super) const OVERLAP: usize = 2;
const FIRST_PERIOD: usize = 512;
const LONGEST_PERIOD: usize = 4096;
const RETRY_AFTER: u32 = 7;
/// Credit is saved up for this much input at most.
const SAVINGS: usize = 16 << 10;
const SMALL_BLOCK_CREDIT: usize = 12;
/// Input earns a gamble for so many bytes.
const BYTES_PER_GAMBLE: usize = 64;
const MAX_GAMBLES: isize = 1024;

impl Effort {
    pub(super) fn for_level(level: i32, favors_decoding: bool) -> Self {
        use Style::*;
        let (style, min_depth, depth, max_depth, min_gain, credit_per_byte, winnings) = match level {
            ..=3 => (Quick, 1, 1, 1, 0, 1, 24),
            4 => (Careful, 1, 1, 1, 0, 2, 24),
            5 => (Careful, 2, 2, 8, 120, 3, 32),
            6 => (Careful, 2, 4, 16, 50, 4, 48),
            7 => (Careful, 4, 8, 32, 30, 6, 64),
            8 => (Careful, 4, 16, 64, 15, 8, 64),
            9 => (Careful, 4, 16, 128, 4, 12, 64),
            10 => (Exhaustive, 32, 32, 32, 0, 12, 4),
            11 => (Exhaustive, 128, 128, 128, 0, 16, 6),
            _ => (Exhaustive, 2048, 2048, 2048, 0, 36, 8),
        };
        Self {
            style,
            favors_decoding: favors_decoding && style == Exhaustive,
            overlap: OVERLAP + usize::from(style == Exhaustive),
            depth,
            min_depth,
            max_depth,
            min_gain,
            credit_per_byte,
            credit: credit_per_byte * FIRST_PERIOD,
            late_steps: 0,
            gain: 0,
            gambles: 0,
            winnings: winnings as isize,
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

    /// The credit for the next search. It gets only a part, so that a shortage is spread evenly.
    #[inline(always)]
    pub(super) fn share(&self) -> usize {
        self.credit / 32
    }

    /// Whether half of the credit that can be saved is there.
    #[inline(always)]
    pub(super) fn is_well_off(&self) -> bool {
        self.credit >= SAVINGS / 2 * self.credit_per_byte
    }

    /// The steps that it may take.
    #[inline(always)]
    pub(super) fn allowance(&self) -> usize {
        self.depth.min(self.share())
    }

    /// Hears of a search that took `steps`, and the time of so many more for `measuring`. Its second
    /// half added `gain` bytes to its match.
    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize, measuring: usize, gain: usize) {
        self.credit = self.credit.saturating_sub(steps + measuring);
        self.late_steps += steps.min(self.depth).saturating_sub(self.depth / 2);
        self.gain += gain.min(32);
    }

    /// Whether to look further at a position whose first candidates have no match.
    #[inline(always)]
    pub(super) fn can_gamble(&self) -> bool {
        self.gambles > 0
    }

    #[inline(always)]
    pub(super) fn settle_gamble(&mut self, has_won: bool) {
        self.gambles += if has_won { self.winnings } else { -1 };
    }

    /// Takes over what a search has changed in its copy.
    #[inline(always)]
    pub(super) fn take_accounts(&mut self, copy: &Self) {
        (self.credit, self.gambles) = (copy.credit, copy.gambles);
        (self.late_steps, self.gain) = (copy.late_steps, copy.gain);
    }

    /// Hears that the search has moved on by `len` bytes.
    pub(super) fn advance(&mut self, len: usize) {
        let len = len.min(SAVINGS);
        self.credit = (self.credit + len * self.credit_per_byte).min(SAVINGS * self.credit_per_byte);
        self.gambles = (self.gambles + (len / BYTES_PER_GAMBLE) as isize).min(MAX_GAMBLES);
        self.progress += len;
        if self.progress < self.period {
            return;
        }
        if self.gain < self.min_gain * self.late_steps / 1024 && self.depth > self.min_depth {
            self.depth /= 2;
            self.wait = RETRY_AFTER;
        } else if self.wait > 0 {
            self.wait -= 1;
        } else {
            self.depth = self.max_depth.min(2 * self.depth);
        }
        (self.late_steps, self.gain, self.progress) = (0, 0, 0);
        self.period = LONGEST_PERIOD.min(2 * self.period);
    }
}
