//! Small fields that may arrive in pieces.

use super::descriptor::MAX_HEADER_LEN;

/// The bytes so far of a header, a size or a checksum.
#[derive(Default)]
pub(super) struct Field {
    bytes: [u8; MAX_HEADER_LEN],
    len: u8,
}

impl Field {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len.into()]
    }

    pub(super) fn len(&self) -> usize {
        self.len.into()
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    /// Moves bytes from the front of `input` until the field has `len`. Returns whether it has.
    pub(super) fn fill_to(&mut self, len: usize, input: &mut &[u8]) -> bool {
        let have = self.len();
        let (piece, rest) = input.split_at(input.len().min(len.saturating_sub(have)));
        self.bytes[have..][..piece.len()].copy_from_slice(piece);
        self.len += piece.len() as u8;
        *input = rest;
        self.len() >= len
    }

    /// Reads a little-endian word, and is then empty again.
    #[inline]
    pub(super) fn word(&mut self, input: &mut &[u8]) -> Option<u32> {
        if self.len == 0
            && let Some((word, rest)) = input.split_first_chunk()
        {
            *input = rest;
            return Some(u32::from_le_bytes(*word));
        }
        self.fill_to(4, input).then(|| {
            self.clear();
            word_at(&self.bytes, 0)
        })
    }
}

pub(super) fn word_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}
