//! The inner loop of XXH32: each of four lanes takes in one word of every 16-byte stripe.

pub(crate) const PRIMES: [u32; 5] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D, 0x27D4_EB2F, 0x1656_67B1];
pub(crate) const STRIPE: usize = 16;

pub(crate) type Stripe = [u8; STRIPE];
pub(crate) type Lanes = [u32; 4];

/// What each word is multiplied by before it meets its lane.
pub(super) const WORD_FACTOR: u32 = PRIMES[1];
pub(super) const LANE_FACTOR: u32 = PRIMES[0];

#[inline(always)]
pub(super) fn mix_product(lane: u32, product: u32) -> u32 {
    lane.wrapping_add(product).rotate_left(13).wrapping_mul(LANE_FACTOR)
}

/// Not inlined, so that it is never compiled with vectors: their multiplication has the longer latency.
#[inline(never)]
pub(super) fn mix(mut lanes: Lanes, stripes: &[Stripe]) -> Lanes {
    for stripe in stripes {
        for (lane, &word) in lanes.iter_mut().zip(stripe.as_chunks().0) {
            *lane = mix_product(*lane, u32::from_le_bytes(word).wrapping_mul(WORD_FACTOR));
        }
    }
    lanes
}
