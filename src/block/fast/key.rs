//! Chooses how many bytes level 1 hashes.
//!
//! Time goes by the number of sequences, so a key that is a byte longer is 10 to 30% faster: it
//! passes over the shortest matches. On text, longer matches take their place. On numbers and
//! machine code they are most of the gain. What the last stretch of input gave tells which it is.

use crate::block::format::WINDOW;

/// What a stretch of input was compressed to.
#[derive(Clone, Copy)]
pub(in crate::block) struct Yield {
    pub(super) input: usize,
    pub(super) output: usize,
    pub(super) matches: usize,
}

impl Yield {
    pub(super) fn size_percent(self) -> usize {
        self.size_per(100)
    }

    fn size_per(self, input: usize) -> usize {
        (self.output as u64 * input as u64 / self.input as u64) as usize
    }

    /// Matches per 1024 bytes.
    fn density(self) -> usize {
        (self.matches as u64 * 1024 / self.input as u64) as usize
    }

    /// In tenths of a byte. A match takes about three bytes to write.
    fn mean_match_len(self) -> usize {
        (self.input + 3 * self.matches).saturating_sub(self.output) * 10 / self.matches.max(1)
    }
}

/// Reviews that pass after a longer key has failed before it is tried again.
const RETRY_AFTER: u8 = 32;
/// The reviews of the first 64 KiB, whose sizes are not yet typical.
const FIRST_WINDOW: u8 = 4;
/// The wait of a block that has neither history nor more than a window of its own.
const LONE: u8 = u8::MAX;

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct KeyChoice {
    len: u8,
    /// Reviews to sit out. A change makes the table's entries useless, which spoils the next one.
    wait: u8,
    /// The output of the last stretch with five bytes, per 256 bytes of input.
    size_with_five: u8,
    /// Its matches per 1024 bytes, until a stretch with six has been compared with it.
    matches_with_five: u8,
    /// Stretches in a row that saved next to nothing.
    barren: u8,
}

impl KeyChoice {
    pub(super) fn for_stream() -> Self {
        Self { len: 5, wait: FIRST_WINDOW, size_with_five: 0, matches_with_five: 0, barren: 0 }
    }

    /// With little history there are few long matches, so the short ones count for more.
    pub(super) fn for_lone_block(len: usize) -> Self {
        match len {
            _ if len > WINDOW + 16 => Self::for_stream(),
            20_000.. => Self { wait: LONE, ..Self::for_stream() },
            _ => Self { len: 4, wait: LONE, ..Self::for_stream() },
        }
    }

    pub(super) fn len(self) -> usize {
        self.len.into()
    }

    /// Whether the data saves so little that it is not worth a close search. Now and then it gets one.
    pub(super) fn is_barren(self) -> bool {
        !self.barren.is_multiple_of(16)
    }

    /// `is_first` is set for the first few KiB of a stream or lone block.
    pub(super) fn review(&mut self, stretch: Yield, is_first: bool) {
        let (size, mean) = (stretch.size_percent(), stretch.mean_match_len());
        if self.wait == LONE {
            if is_first && size >= 81 {
                self.len = 4;
            }
            return;
        }
        self.barren = if size >= 97 && !is_first { self.barren.wrapping_add(1) } else { 0 };
        if self.wait > 0 {
            self.wait -= 1;
        } else if self.len == 5 {
            if size < 78 && mean >= 63 {
                (self.len, self.wait) = (6, 1);
                (self.size_with_five, self.matches_with_five) = (stretch.size_per(256) as u8, stretch.density() as u8);
            }
        } else if size >= 83 || mean < 64 {
            (self.len, self.wait) = (5, 1);
        } else if self.six_costs_too_much(stretch) {
            (self.len, self.wait) = (5, RETRY_AFTER);
        }
    }

    /// Only short matches suffer. Right after the change, a loss of size must save many of them. Later
    /// the data may have changed too, so only a great loss counts.
    fn six_costs_too_much(&mut self, stretch: Yield) -> bool {
        let size_percent = stretch.size_per(25_600) / usize::from(self.size_with_five).max(1);
        let saves_few = stretch.density() * 100 > usize::from(self.matches_with_five) * 84;
        let is_first_comparison = core::mem::take(&mut self.matches_with_five) != 0;
        stretch.mean_match_len() < 85 && size_percent > if is_first_comparison && saves_few { 101 } else { 110 }
    }
}
