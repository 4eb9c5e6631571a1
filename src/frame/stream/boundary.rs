//! What lies between two frames: zero padding, and then a magic number.

use crate::frame::Error;
use crate::frame::descriptor::{LEGACY_MAGIC, MAGIC, SKIPPABLE_MAGIC, is_skippable};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Standard,
    Legacy,
    /// With the low four bits of its magic number.
    Skippable(u32),
}

impl Kind {
    pub(super) fn of(magic: u32) -> Option<Self> {
        match magic {
            MAGIC => Some(Self::Standard),
            LEGACY_MAGIC => Some(Self::Legacy),
            _ => is_skippable(magic).then(|| Self::Skippable(magic - SKIPPABLE_MAGIC)),
        }
    }

    /// The frame that must start at `offset` in a stream.
    pub(super) fn expected(magic: u32, offset: u64) -> Result<Self, Error> {
        Self::of(magic).ok_or(if offset == 0 { Error::UnknownMagic(magic) } else { Error::TrailingBytes(magic) })
    }
}

/// How many zeros `bytes` start with. No magic number starts with one.
pub(super) fn padding_len(bytes: &[u8]) -> usize {
    let whole = 16 * bytes.as_chunks().0.iter().take_while(|&&chunk| chunk == [0; 16]).count();
    whole + bytes[whole..].iter().take_while(|&&byte| byte == 0).count()
}

/// Whether up to four bytes are the start of a magic number.
pub(super) fn could_start_a_frame(bytes: &[u8]) -> bool {
    [MAGIC, LEGACY_MAGIC, SKIPPABLE_MAGIC | u32::from(bytes.first().map_or(0, |byte| byte & 0xF))]
        .iter()
        .any(|magic| magic.to_le_bytes().starts_with(bytes))
}

/// What is wrong with a stream that ends in these bytes at `offset`, too few for a magic number.
pub(super) fn short_magic(bytes: &[u8], offset: u64) -> Error {
    if offset == 0 || could_start_a_frame(bytes) { Error::Cut } else { Error::TrailingBytes(0) }
}
