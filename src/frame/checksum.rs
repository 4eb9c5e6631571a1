//! XXH32, with the seed that frames use.

use xxhash_rust::xxh32::{Xxh32, xxh32};

pub(super) fn of(bytes: &[u8]) -> u32 {
    xxh32(bytes, 0)
}

/// The checksum of bytes that come in pieces.
#[derive(Default)]
pub(super) struct Running(Xxh32);

impl Running {
    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub(super) fn value(&self) -> u32 {
        self.0.digest()
    }
}
