//! What the C interface cannot show: stores just past a buffer on the library's own stack, and portable twins
//! that no loop runs.

use super::{Isa, KEY_READS, KeyHash, Portable, with_isa};

fn hashes_exactly(isa: impl Isa, hash: KeyHash) {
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
    hashes_exactly(Portable, KeyHash::new(15));
    with_isa!(|isa| hashes_exactly(isa, KeyHash::new(15)));
}

/// The results of each routine on a register.
fn register_routines(isa: impl Isa, count: usize) -> [[u8; 16]; 3] {
    let bytes: [u8; 32] = core::array::from_fn(|index| (index * 37 + count) as u8);
    let places: [u8; 16] = core::array::from_fn(|index| ((index * 7 + count) % 16) as u8);
    let mut results = [[0; 16]; 3];
    // SAFETY: each load and store lies in its array.
    unsafe {
        let [front, back, places] = [&bytes[..], &bytes[16..], &places].map(|part| isa.load_16(part.as_ptr()));
        let registers = [isa.shuffle(front, places), isa.slide(front, back, count), isa.mix_stripe(front, back)];
        results.iter_mut().zip(registers).for_each(|(result, register)| isa.store_16(result.as_mut_ptr(), register));
    }
    results
}

#[test]
fn the_routines_on_a_register_agree_with_their_portable_twins() {
    for count in 0..=16 {
        assert_eq!(with_isa!(|isa| register_routines(isa, count)), register_routines(Portable, count));
    }
}
