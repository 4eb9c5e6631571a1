//! The block format: its limits, and what a sequence costs.
//!
//! A block is a list of sequences. Each is a token with two 4-bit lengths, more bytes of literal
//! length, the literals, a 16-bit offset, and more bytes of match length. The last sequence stops
//! after its literals.

pub(crate) const MAX_INPUT: usize = 0x7E00_0000;
/// How much history is worth keeping.
pub(crate) const WINDOW: usize = 1 << 16;
pub(super) const MAX_OFFSET: usize = WINDOW - 1;
pub(super) const MIN_MATCH: usize = 4;
/// A token's length field has this value when more length bytes follow.
pub(super) const EXTENDED: usize = 15;
/// The longest match that its token describes alone.
pub(super) const SHORT_MATCH: usize = MIN_MATCH + EXTENDED - 1;
/// A block ends with at least this many literals.
pub(super) const LAST_LITERALS: usize = 5;
/// The last match starts at least this far before the end of the block.
pub(super) const LAST_MATCH_MARGIN: usize = 12;

/// The most that `len` bytes can compress to.
pub(crate) const fn bound(len: usize) -> usize {
    len + len / 255 + 16
}

/// How many bytes follow the token for a length field with the value `len`.
#[inline(always)]
pub(super) const fn extension_len(len: usize) -> usize {
    (len + 255 - EXTENDED) / 255
}

/// The bytes from `start` to `end` repeat those that are `offset` bytes earlier.
#[derive(Clone, Copy, Default)]
pub(crate) struct Match {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) offset: usize,
}

impl Match {
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end - self.start
    }
}
