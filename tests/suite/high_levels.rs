//! Where levels 3 to 12 change their way of searching in the course of a block.

use fastrand::Rng;

use crate::support::api::{Api, FrameInfo, Preferences, State, bound, ok};
use crate::support::data::{Kind, sample};
use crate::support::guarded::Guarded;
use crate::support::model;
use crate::{LIBRARIES, each_build, reference, release};

/// A long block is searched as a small one for so many bytes.
const OPENING: usize = 16 << 10;

/// Bytes of which one in ten is 1.
fn flags(len: usize, seed: u64) -> Vec<u8> {
    let mut rng = Rng::with_seed(seed);
    (0..len).map(|_| u8::from(rng.u8(..10) == 0)).collect()
}

/// Pages of zeros with a few pointers.
fn sparse(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let mut word = || if rng.u8(..90) == 0 { 0x7F3A_0000_0000 + 16 * rng.u64(..1 << 24) } else { 0 };
    (0..len / 8).flat_map(|_| word().to_le_bytes()).collect()
}

/// 32-bit values out of ten.
fn categories(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(1);
    let values: [u32; 10] = std::array::from_fn(|_| rng.u32(..1 << 15));
    (0..len / 4).flat_map(|_| values[rng.usize(..10)].to_le_bytes()).collect()
}

fn guarded(bytes: &[u8], at_end: bool) -> Guarded {
    let mut copy = Guarded::new(bytes.len(), at_end);
    copy.copy_from_slice(bytes);
    copy
}

#[test]
fn few_different_bytes_and_long_runs_come_out_as_small_as_in_the_reference() {
    for (name, content, level, block_len) in [
        ("flags", flags(150_000, 1), 12, 150_000),
        ("flags", flags(128 << 10, 2), 11, 64 << 10),
        ("four letters", sample(Kind::FourLetters, 300_000), 11, 300_000),
        ("sparse", sparse(1 << 20), 12, 1 << 20),
        ("categories", categories(64 << 10), 4, 4096),
    ] {
        let (mut ours, mut theirs) = (0, 0);
        for piece in content.chunks(block_len) {
            let block = LIBRARIES.agreed(|api| api.compress(level, piece));
            assert!(reference().decode(&block, piece.len(), &[]).as_deref() == Some(piece));
            (ours, theirs) = (ours + block.len(), theirs + reference().compress(level, piece).len());
        }
        assert!(ours * 100 <= theirs * 102, "{name} at level {level}: {ours} against {theirs}");
    }
}

/// Contexts reach back to the history's first byte and across its seam, and come and go with the kind of data.
#[test]
fn contexts_stay_in_the_window_and_leave_the_stream_in_order() {
    let content = [flags(40_000, 2), sample(Kind::Words, 10_000), sample(Kind::TwoLetters, 80_000)].concat();
    let sequel = sample(Kind::TwoLetters, 5000);
    for (dictionary_len, at_end) in [(9, false), (7000, false), (7000, true), (1 << 16, false)] {
        let dictionary = guarded(&flags(dictionary_len, 3), at_end);
        let content = guarded(&content, at_end);
        let blocks = LIBRARIES.agreed(|api| {
            let (mut loaded, mut attached, mut shared) = (State::new(), State::new(), State::new());
            api.compress_next(attached.handle(), 10, &content[..30_000], bound(30_000)).unwrap();
            api.load_dictionary(loaded.handle(), 10, &dictionary);
            api.load_dictionary(shared.handle(), 10, &dictionary);
            api.attach(attached.handle(), 10, shared.handle());
            let [first, second] = [loaded.handle(), attached.handle()].map(|state| {
                [&content[..], &sequel].map(|block| api.compress_next(state, 10, block, bound(block.len())).unwrap())
            });
            assert!(first == second, "attaching gives other bytes than loading");
            first
        });
        assert!(reference().decode(&blocks[0], content.len(), &dictionary).as_deref() == Some(&*content));
        assert!(reference().decode(&blocks[1], sequel.len(), &content).as_deref() == Some(&*sequel));
        // Chains that still had contexts would be useless to the sequel's plain keys.
        assert!(blocks[1].len() < release().compress(10, &sequel).len());
    }
}

/// The keys that start in the last three bytes of a dictionary end in the block.
#[test]
fn keys_across_the_seam_are_read_from_both_parts() {
    let noise = sample(Kind::Noise, 12_000);
    for (level, before_seam) in [3, 6, 12].into_iter().flat_map(|level| [1, 2, 3].map(|len| (level, len))) {
        let mut joined = noise.clone();
        joined.copy_within(3000 - before_seam..3004 - before_seam, 3100);
        let (dictionary, block) = (guarded(&joined[..3000], true), guarded(&joined[3000..], false));
        each_build(|api| {
            let [apart, together] = [(&*dictionary, &*block), joined.split_at(3000)].map(|(dictionary, block)| {
                let mut state = State::new();
                api.load_dictionary(state.handle(), level, dictionary);
                api.compress_next(state.handle(), level, block, bound(block.len())).unwrap()
            });
            assert!(apart == together);
            assert_eq!(apart[..2], [0xF0, 100 - 15], "the first match is not that of the key");
        });
    }
}

fn fill(api: &Api, level: i32, content: &[u8], capacity: usize) -> (Vec<u8>, usize) {
    let (mut block, mut len) = (Guarded::new(capacity, true), content.len() as i32);
    let (from, to) = (content.as_ptr(), block.as_mut_ptr());
    let size =
        unsafe { (api.LZ4_compress_HC_destSize)(State::new().handle(), from, to, &mut len, capacity as i32, level) };
    (block[..size as usize].to_vec(), len as usize)
}

#[test]
fn an_output_may_fill_up_anywhere_around_the_end_of_the_opening() {
    for (kind, level) in [(Kind::Words, 3), (Kind::Noise, 3), (Kind::Zeros, 3), (Kind::Runs, 6), (Kind::Records, 9)] {
        let content = guarded(&sample(kind, 70_000), true);
        let (opening, whole) = (release().compress(level, &content[..OPENING]), release().compress(level, &content));
        for capacity in (opening.len() - 24..opening.len() + 24).chain([whole.len() - 1, whole.len()]) {
            let (block, len) = LIBRARIES.agreed(|api| fill(api, level, &content, capacity));
            assert!(model::keeps_end_rules(&block) && block.len() + 1 >= capacity, "{kind:?} into {capacity}");
            assert!(reference().decode(&block, len, &[]).as_deref() == Some(&content[..len]));
            assert_eq!(len == content.len(), capacity == whole.len());
        }
    }
}

#[test]
fn a_match_goes_on_across_the_end_of_the_opening() {
    each_build(|api| {
        for start in OPENING - 40..OPENING + 8 {
            let mut content = sample(Kind::Noise, 70_000);
            content.copy_within(1000..3000, start);
            let block = api.compress(3, &content);
            assert!(api.decode(&block, content.len(), &[]).as_ref() == Some(&content));
            assert!(block.len() <= reference().compress(3, &content).len() + 2, "from {start}");
        }
    });
}

#[test]
fn a_frame_stores_a_block_that_only_its_opening_would_shrink() {
    let mut content = sample(Kind::Noise, 200_000);
    content.copy_within(0..50, 100);
    let info = FrameInfo { block_size_id: 5, ..FrameInfo::default() };
    let preferences = Preferences { info, level: 3, ..Preferences::default() };
    each_build(|api| {
        let mut frame = vec![0; 2 * content.len()];
        let (to, from) = (frame.as_mut_ptr(), content.as_ptr());
        let len = ok(unsafe { (api.LZ4F_compressFrame)(to, frame.len(), from, content.len(), &preferences) });
        // After the header and the block's size, and before the end mark.
        assert!(frame[7 + 4..len - 4] == content);
    });
}
