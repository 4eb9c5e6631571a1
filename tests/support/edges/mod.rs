//! Calls of the block codec with every buffer against an unreadable page, set up once for many blocks.

pub(crate) mod block;
pub(crate) mod decoder;
pub(crate) mod encoder;

use std::sync::LazyLock;

use super::data::{Kind, sample};

/// As an offset: the oldest byte that a match can refer to.
pub(crate) const OLDEST: usize = usize::MAX;

pub(crate) static NOISE: LazyLock<Vec<u8>> = LazyLock::new(|| sample(Kind::Noise, 1 << 18));

/// The lengths and the offset of a sequence.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub(crate) literals: usize,
    pub(crate) len: usize,
    pub(crate) offset: usize,
}

impl Probe {
    pub(crate) const fn new(literals: usize, len: usize, offset: usize) -> Self {
        Self { literals, len, offset }
    }

    /// Every combination.
    pub(crate) fn all(literals: &[usize], lens: &[usize], offsets: &[usize]) -> Vec<Self> {
        let with_literals = |&literals| {
            lens.iter().flat_map(move |&len| offsets.iter().map(move |&offset| Self::new(literals, len, offset)))
        };
        literals.iter().flat_map(with_literals).collect()
    }

    pub(crate) fn decoded_len(self) -> usize {
        self.literals + self.len
    }

    pub(crate) fn encoded_len(self) -> usize {
        3 + self.literals + (self.literals + 240) / 255 + (self.len + 236) / 255
    }
}

/// Where the bytes before a block are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum History {
    None,
    /// Right before it.
    Prefix,
    External,
    /// The older half is external.
    Both,
}

impl History {
    pub(crate) const ALL: [Self; 4] = [Self::None, Self::Prefix, Self::External, Self::Both];

    /// The external part and the prefix.
    pub(crate) fn split(self, bytes: &[u8]) -> (&[u8], &[u8]) {
        match self {
            Self::None => (&[], &[]),
            Self::Prefix => (&[], bytes),
            Self::External => (bytes, &[]),
            Self::Both => bytes.split_at(bytes.len() / 2),
        }
    }
}

/// The history that a [`block::Block`] is built after.
pub(crate) fn history(len: usize) -> &'static [u8] {
    &NOISE[NOISE.len() - len..]
}

/// Noise at both ends. The zeros between them leave it in an encoder's tables.
pub(crate) fn sparse_history(len: usize) -> Vec<u8> {
    let mut bytes = history(len).to_vec();
    bytes.get_mut(300..len.saturating_sub(300)).unwrap_or_default().fill(0);
    bytes
}
