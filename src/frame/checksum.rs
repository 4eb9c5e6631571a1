//! XXH32, with the seed that frames use.
//!
//! What is hashed in one piece goes to `xxhash-rust`. The content of a frame has code of its own, since
//! that is faster with [`Isa::mix_stripes`], and the block decoder takes its share of the stripes.

use crate::raw::stripes::{Lanes, PRIMES, STRIPE, Stripe};
use crate::raw::{Isa, with_isa};

const FIRST_LANES: Lanes = [PRIMES[0].wrapping_add(PRIMES[1]), PRIMES[1], 0, PRIMES[0].wrapping_neg()];

/// Shorter content does not pay for the setup of the running checksum.
const SHORT_CONTENT: usize = 256;

#[inline]
pub(super) fn of(bytes: &[u8]) -> u32 {
    xxhash_rust::xxh32::xxh32(bytes, 0)
}

/// The same for the whole content of a frame.
#[inline(always)]
pub(super) fn of_content(bytes: &[u8]) -> u32 {
    if bytes.len() < SHORT_CONTENT {
        return of(bytes);
    }
    let (stripes, rest) = bytes.as_chunks();
    finish(Some(mixed(FIRST_LANES, stripes)), bytes.len() as u32, rest)
}

/// The checksum of bytes that come in pieces.
#[derive(Clone, Default)]
pub(super) struct Running {
    /// `None` until there is a whole stripe.
    lanes: Option<Lanes>,
    /// The length modulo 2³², which also tells how much of `rest` is filled.
    len: u32,
    rest: Stripe,
}

impl Running {
    pub(super) fn add(&mut self, mut bytes: &[u8]) {
        let filled = self.len as usize % STRIPE;
        self.len = self.len.wrapping_add(bytes.len() as u32);
        if filled > 0 {
            let head;
            (head, bytes) = bytes.split_at(bytes.len().min(STRIPE - filled));
            self.rest[filled..][..head.len()].copy_from_slice(head);
            if filled + head.len() == STRIPE {
                self.mix(&[self.rest]);
            }
        }
        let (stripes, rest) = bytes.as_chunks();
        if !stripes.is_empty() {
            self.mix(stripes);
        }
        if !rest.is_empty() {
            self.rest[..rest.len()].copy_from_slice(rest);
        }
    }

    /// The lanes, if the next byte starts a stripe. Whoever takes stripes into them gives them to [`Self::resume`].
    pub(super) fn lanes(&self) -> Option<Lanes> {
        (self.len as usize).is_multiple_of(STRIPE).then_some(self.lanes.unwrap_or(FIRST_LANES))
    }

    /// Goes on with lanes that have had `len` more bytes.
    pub(super) fn resume(&mut self, lanes: Lanes, len: usize) {
        (self.lanes, self.len) = (Some(lanes), self.len.wrapping_add(len as u32));
    }

    fn mix(&mut self, stripes: &[Stripe]) {
        self.lanes = Some(mixed(self.lanes.unwrap_or(FIRST_LANES), stripes));
    }

    pub(super) fn value(&self) -> u32 {
        finish(self.lanes, self.len, &self.rest[..self.len as usize % STRIPE])
    }
}

fn mixed(lanes: Lanes, stripes: &[Stripe]) -> Lanes {
    with_isa!(|isa| isa.mix_stripes(lanes, stripes))
}

/// Merges the lanes, and takes in the length and the bytes after the last stripe.
fn finish(lanes: Option<Lanes>, len: u32, rest: &[u8]) -> u32 {
    let [p1, p2, p3, p4, p5] = PRIMES;
    let merged = lanes.map_or(p5, |lanes| {
        lanes.into_iter().zip([1, 7, 12, 18]).fold(0, |sum: u32, (lane, bits)| sum.wrapping_add(lane.rotate_left(bits)))
    });
    let mut hash = merged.wrapping_add(len);
    let (words, bytes) = rest.as_chunks();
    for &word in words {
        hash = hash.wrapping_add(u32::from_le_bytes(word).wrapping_mul(p3)).rotate_left(17).wrapping_mul(p4);
    }
    for &byte in bytes {
        hash = hash.wrapping_add(u32::from(byte).wrapping_mul(p5)).rotate_left(11).wrapping_mul(p1);
    }
    hash = (hash ^ hash >> 15).wrapping_mul(p2);
    hash = (hash ^ hash >> 13).wrapping_mul(p3);
    hash ^ hash >> 16
}
