//! What each level spends, and where.

pub(crate) const MIN_LEVEL: i32 = 2;
pub(crate) const DEFAULT_LEVEL: i32 = 9;
pub(crate) const MAX_LEVEL: i32 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// Two candidates decide whether a position is searched, and the longest match is kept.
    Quick,
    /// Three candidates decide.
    Careful,
    /// No position is passed over, and every match that no other covers is kept.
    Exhaustive,
}

/// How many candidates a search may visit.
///
/// Depth pays on some data and not at all on other, so it follows what the second half of the
/// recent searches gained. Apart from that, a search spends credit that only progress through the
/// input earns, which bounds the time per byte on any input.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub(super) style: Style,
    pub(super) depth: usize,
    min_depth: usize,
    max_depth: usize,
    /// The least match length that doubling the depth must add per 1024 bytes of input.
    min_gain: usize,
    credit_per_byte: usize,
    pub(super) credit: usize,
    /// Match length that the second halves of searches have added since the last review.
    pub(super) gain: usize,
    /// Input since the last review, and how much the next one waits for.
    progress: usize,
    period: usize,
    /// Reviews to sit out before trying a greater depth again.
    wait: u32,
}

const FIRST_PERIOD: usize = 512;
const LONGEST_PERIOD: usize = 4096;
const RETRY_AFTER: u32 = 7;
/// Credit is saved up for this much input at most.
const SAVINGS: usize = 16 << 10;

impl Effort {
    pub(super) fn for_level(level: i32) -> Self {
        use Style::*;
        let (style, min_depth, depth, max_depth, min_gain, credit_per_byte) = match level {
            ..=2 => (Quick, 2, 2, 2, 0, 2),
            3 => (Quick, 2, 2, 8, 26, 1),
            4 => (Quick, 4, 4, 16, 20, 4),
            5 => (Careful, 4, 8, 16, 40, 6),
            6 => (Careful, 4, 8, 32, 34, 8),
            7 => (Careful, 4, 16, 64, 28, 12),
            8 => (Careful, 4, 16, 128, 25, 16),
            9 => (Careful, 4, 16, 256, 20, 20),
            10 => (Exhaustive, 128, 128, 128, 0, 24),
            11 => (Exhaustive, 512, 512, 512, 0, 32),
            _ => (Exhaustive, 4096, 4096, 4096, 0, 48),
        };
        Self {
            style,
            depth,
            min_depth,
            max_depth,
            min_gain,
            credit_per_byte,
            credit: credit_per_byte * FIRST_PERIOD,
            gain: 0,
            progress: 0,
            period: FIRST_PERIOD,
            wait: 0,
        }
    }

    /// Hears that the search has moved on by `len` bytes.
    pub(super) fn advance(&mut self, len: usize) {
        let len = len.min(SAVINGS);
        self.credit = (self.credit + len * self.credit_per_byte).min(SAVINGS * self.credit_per_byte);
        self.progress += len;
        if self.progress < self.period {
            return;
        }
        if self.gain < self.min_gain * self.progress / 1024 && self.depth > self.min_depth {
            self.depth /= 2;
            self.wait = RETRY_AFTER;
        } else if self.wait > 0 {
            self.wait -= 1;
        } else {
            self.depth = self.max_depth.min(2 * self.depth);
        }
        (self.gain, self.progress) = (0, 0);
        self.period = LONGEST_PERIOD.min(2 * self.period);
    }
}
