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
    fn size_percent(self) -> usize {
        self.output * 100 / self.input
    }

    /// In tenths of a byte. A match takes about three bytes to write.
    fn mean_match_len(self) -> usize {
        (self.input + 3 * self.matches).saturating_sub(self.output) * 10 / self.matches.max(1)
    }
}

/// Reviews that pass after a longer key has failed before it is tried again.
const RETRY_AFTER: u8 = 32;

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct KeyChoice {
    len: u8,
    /// 1 for a block that has neither history nor more than a window of its own.
    is_lone: u8,
    /// Reviews to sit out. A change makes the table's entries useless, which spoils the next one.
    wait: u8,
    /// What the last stretch with five bytes came to, in percent.
    size_with_five: u8,
}

impl KeyChoice {
    pub(super) fn for_stream() -> Self {
        Self { len: 5, is_lone: 0, wait: 0, size_with_five: 0 }
    }

    /// With little history there are few long matches, so the short ones count for more.
    pub(super) fn for_lone_block(len: usize) -> Self {
        match len {
            _ if len > WINDOW + 16 => Self::for_stream(),
            20_000.. => Self { is_lone: 1, ..Self::for_stream() },
            _ => Self { len: 4, is_lone: 1, ..Self::for_stream() },
        }
    }

    pub(super) fn len(self) -> usize {
        self.len.into()
    }

    /// `is_first` is set for the first few KiB of a stream or lone block.
    pub(super) fn review(&mut self, stretch: Yield, is_first: bool) {
        let (size, mean) = (stretch.size_percent(), stretch.mean_match_len());
        if self.is_lone != 0 {
            if is_first && size >= 81 {
                self.len = 4;
            }
        } else if self.wait > 0 {
            self.wait -= 1;
        } else if self.len == 5 {
            if stretch.input >= WINDOW / 4 && size < 78 && mean >= 63 {
                (self.len, self.wait, self.size_with_five) = (6, 1, size as u8);
            }
        } else if size >= 83 || mean < 64 {
            (self.len, self.wait) = (5, 1);
        } else if mean < 85 && size * 100 > usize::from(self.size_with_five) * 110 {
            (self.len, self.wait) = (5, RETRY_AFTER);
        }
    }
}
