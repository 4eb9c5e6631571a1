//! The decisions of a scenario, drawn from bytes that a seed or a fuzzer supplies.

use arbitrary::Unstructured;

use super::api::{FrameInfo, Preferences};
use super::data::{self, Kind};
use super::guarded::Guarded;

pub(crate) struct Choices<'a>(Unstructured<'a>);

impl Clone for Choices<'_> {
    fn clone(&self) -> Self {
        Self(Unstructured::new(self.0.peek_bytes(self.0.len()).unwrap()))
    }
}

impl<'a> Choices<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self(Unstructured::new(bytes))
    }

    pub(crate) fn up_to(&mut self, most: usize) -> usize {
        self.0.int_in_range(0..=most).unwrap()
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.up_to(count - 1) == count - 1
    }

    pub(crate) fn flag(&mut self) -> bool {
        self.one_in(2)
    }

    pub(crate) fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.up_to(options.len() - 1)]
    }

    /// A size below `1 << bits`, of any magnitude alike, and often right by a power of two.
    pub(crate) fn size(&mut self, bits: usize) -> usize {
        let scale = 1usize << self.up_to(bits);
        if self.one_in(4) { (scale / 2 + self.up_to(40)).saturating_sub(20) } else { self.up_to(scale - 1) }
    }

    pub(crate) fn rng(&mut self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.up_to(0xFFFF) as u64)
    }

    /// Bytes as they stand, for a fuzzer to work on.
    pub(crate) fn raw(&mut self, most: usize) -> Vec<u8> {
        let len = self.up_to(most).min(self.0.len());
        self.0.bytes(len).unwrap().to_vec()
    }

    /// About `1 << bits` bytes at most, in parts of different kinds, some of which repeat others.
    pub(crate) fn content(&mut self, bits: usize) -> Vec<u8> {
        let mut content = Vec::new();
        for _ in 0..=self.up_to(2) {
            let len = self.size(bits - 1);
            match self.up_to(7) {
                0 => content.extend(self.raw(255)),
                1 if !content.is_empty() => {
                    let offset = 1 + self.size(17) % content.len();
                    (0..len).for_each(|_| content.push(content[content.len() - offset]));
                }
                _ => content.extend(data::generate(self.pick(&Kind::ALL), len, &mut self.rng())),
            }
        }
        content
    }

    pub(crate) fn level(&mut self) -> i32 {
        if self.flag() { self.pick(&[1, 1, 1, 1, 0, -6, -70000]) } else { 2 + self.up_to(10) as i32 }
    }

    pub(crate) fn preferences(&mut self, content_len: usize) -> Preferences {
        let info = FrameInfo {
            block_size_id: self.pick(&[0, 4, 4, 4, 5, 6, 7]),
            independent: self.flag().into(),
            content_checksum: self.flag().into(),
            frame_type: 0,
            content_size: if self.flag() { content_len as u64 } else { 0 },
            dictionary_id: self.pick(&[0, 0, 7, u32::MAX]),
            block_checksums: self.flag().into(),
        };
        Preferences {
            info,
            level: self.level(),
            auto_flush: self.flag().into(),
            favor_decoding: self.one_in(4).into(),
            ..Preferences::default()
        }
    }

    /// A copy that has an unreadable page right before it or right after it.
    pub(crate) fn guarded(&mut self, bytes: &[u8]) -> Guarded {
        let mut copy = Guarded::new(bytes.len(), self.flag());
        copy.copy_from_slice(bytes);
        copy
    }

    /// Changes, cuts or extends the bytes, more often near their ends.
    pub(crate) fn damage(&mut self, bytes: &mut Vec<u8>) {
        for _ in 0..=self.up_to(2) {
            let distance = self.size(18) % bytes.len().max(1);
            let at = if self.flag() { distance } else { bytes.len().saturating_sub(distance + 1) };
            match (self.up_to(5), bytes.get_mut(at)) {
                (0, _) => bytes.truncate(at),
                (1, _) | (_, None) => bytes.extend(self.raw(20)),
                (2, Some(byte)) => *byte = self.pick(&[0, 0x0F, 0xF0, 0xFF]),
                (_, Some(byte)) => *byte ^= 1 << self.up_to(7),
            }
        }
    }
}
