//! What the C interface cannot show: stores just past a buffer on the library's own stack.

use super::{Isa, KEY_READS, KeyHash, Portable, with_isa};

fn hashes_exactly<const TAIL: bool>(isa: impl Isa, hash: KeyHash<TAIL>) {
    const UNTOUCHED: u16 = u16::MAX;
    let keys: [u8; 200 + KEY_READS] = core::array::from_fn(|index| (index * index + index / 3) as u8);
    for count in 0..130 {
        let mut hashes = [UNTOUCHED; 200];
        // SAFETY: both arrays reach well past the count.
        unsafe { hash.many(isa, keys.as_ptr(), hashes[32..].as_mut_ptr(), count) };
        for (index, &found) in hashes.iter().enumerate() {
            let key = index.checked_sub(32).filter(|&at| at < count).map(|at| keys[at..].as_ptr());
            // SAFETY: as above.
            assert_eq!(found, key.map_or(UNTOUCHED, |key| unsafe { hash.one(key) } as u16), "{index} of {count}");
        }
    }
}

#[test]
fn many_hashes_are_the_single_ones_and_no_more() {
    fn each_key(isa: impl Isa) {
        hashes_exactly(isa, KeyHash::<false>::new(4, 15));
        (5..=6).for_each(|key_len| hashes_exactly(isa, KeyHash::<true>::new(key_len, 13)));
    }
    each_key(Portable);
    with_isa!(|isa| each_key(isa));
}
