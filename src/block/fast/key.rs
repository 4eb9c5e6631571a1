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

// Sizes are percentages of the input, and match lengths are means in tenths of a byte.

/// Data that shrinks below this has few sequences anyway, and loses much where a long match is missed.
const LONG_MATCH_PERCENT: usize = 25;
/// Text shrinks below this, with matches of this length or more. Numbers and machine code do not.
const TEXT_PERCENT: usize = 78;
const TEXT_MATCH_LEN: usize = 63;
/// The start of a block of numbers or machine code stays above this.
const BINARY_START_PERCENT: usize = 81;
/// With matches this long, the longer key passes over hardly any.
const HARMLESS_MATCH_LEN: usize = 85;

/// Reviews that pass after a longer key has failed before it is tried again.
const RETRY_AFTER: u8 = 32;
/// The reviews of the first 64 KiB, whose sizes are not yet typical.
const FIRST_WINDOW: u8 = 4;
/// The wait of a block that has neither history nor more than a window of its own.
const LONE: u8 = u8::MAX;

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct KeyChoice {
    len: u8,
    /// Reviews to sit out. A change makes the table's entries useless, which spoils the next one.
    wait: u8,
    /// The output of the last stretch with five bytes, per 256 bytes of input.
    size_with_five: u8,
    /// Its matches per 1024 bytes, until a stretch with six has been compared with it.
    matches_with_five: u8,
}

impl KeyChoice {
    pub(super) fn for_stream() -> Self {
        Self { len: 5, wait: FIRST_WINDOW, size_with_five: 0, matches_with_five: 0 }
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

    /// `is_first` is set for the first few KiB of a stream or lone block.
    pub(super) fn review(&mut self, stretch: Yield, is_first: bool) {
        let (size, mean) = (stretch.size_percent(), stretch.mean_match_len());
        if self.wait == LONE {
            if is_first && size >= BINARY_START_PERCENT {
                self.len = 4;
            }
            return;
        }
        if self.wait > 0 {
            self.wait -= 1;
        } else if self.len == 5 {
            if (LONG_MATCH_PERCENT..TEXT_PERCENT).contains(&size) && mean >= TEXT_MATCH_LEN {
                (self.len, self.wait) = (6, 1);
                (self.size_with_five, self.matches_with_five) = (stretch.size_per(256) as u8, stretch.density() as u8);
            }
        } else if !(LONG_MATCH_PERCENT - 5..TEXT_PERCENT + 5).contains(&size) || mean <= TEXT_MATCH_LEN {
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
        let tolerated_percent = match (is_first_comparison, saves_few) {
            (true, true) => 101,
            (true, false) => 105,
            (false, _) => 110,
        };
        stretch.mean_match_len() < HARMLESS_MATCH_LEN && size_percent > tolerated_percent
    }
}

#[test]
fn a_key_of_six_bytes_stays_only_while_it_pays() {
    let stretch = |percent: usize, matches: usize| Yield { input: 25_600, output: 256 * percent, matches };
    let key_after = |second: Yield| {
        let mut key = KeyChoice { wait: 0, ..KeyChoice::for_stream() };
        key.review(stretch(60, 3000), false);
        assert_eq!(key.len(), 6);
        // The first review after a change is sat out.
        (0..2).for_each(|_| key.review(second, false));
        (key.len(), key.wait)
    };
    assert_eq!(key_after(stretch(62, 2400)), (6, 0));
    assert_eq!(key_after(stretch(62, 2800)), (5, RETRY_AFTER), "larger, with hardly fewer matches");
    assert_eq!(key_after(stretch(64, 2400)), (5, RETRY_AFTER), "much larger");
    assert_eq!(key_after(stretch(95, 300)), (5, 1), "no longer text");
}
