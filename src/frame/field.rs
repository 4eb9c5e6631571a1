//! Small fields that may arrive in pieces.

use super::descriptor::{MAGIC, MAX_HEADER_LEN, MIN_HEADER_LEN, WORD, is_skippable, word_at};
use super::{Descriptor, Error, header_len};

/// How far a frame's header has come.
pub(super) enum Gathered {
    /// At least this many bytes are missing.
    Partial(usize),
    Standard(Descriptor),
    /// The field is left with the start of the payload's size.
    Skippable,
}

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
        self.fill_to(WORD, input).then(|| {
            self.clear();
            word_at(&self.bytes, 0)
        })
    }

    /// Reads a frame's header, and after a standard one is empty again.
    #[inline]
    pub(super) fn header(&mut self, input: &mut &[u8]) -> Result<Gathered, Error> {
        if self.len == 0
            && input.len() >= MIN_HEADER_LEN
            && word_at(input, 0) == MAGIC
            && let Ok(Some((descriptor, len))) = Descriptor::parse(input)
        {
            *input = &input[len..];
            return Ok(Gathered::Standard(descriptor));
        }
        self.header_in_pieces(input)
    }

    /// Like liblz4, this looks at nothing before it has as much as the shortest standard header.
    fn header_in_pieces(&mut self, input: &mut &[u8]) -> Result<Gathered, Error> {
        if !self.fill_to(MIN_HEADER_LEN, input) {
            return Ok(Gathered::Partial(MIN_HEADER_LEN - self.len()));
        }
        if is_skippable(word_at(&self.bytes, 0)) {
            self.bytes.copy_within(WORD.., 0);
            self.len -= WORD as u8;
            return Ok(Gathered::Skippable);
        }
        let len = header_len(self.bytes())?;
        self.fill_to(len, input);
        let Some((descriptor, _)) = Descriptor::parse(self.bytes())? else {
            return Ok(Gathered::Partial(len - self.len()));
        };
        self.clear();
        Ok(Gathered::Standard(descriptor))
    }
}
