//! What a call leaves in a state, and what it makes of the leftovers that it finds there.

use std::collections::HashSet;
use std::ptr::{self, null};

use crate::each_build;
use crate::support::api::{Api, CustomMem, FrameInfo, Handle, NULL, Preferences, State, bound, ok};
use crate::support::data::{Kind, sample};

const LEVELS: [i32; 6] = [1, 2, 3, 6, 9, 12];
/// Around the limits of the searches for short blocks.
const LENS: [usize; 8] = [20, 100, 4096, 4097, 16384, 16385, 40_000, 70_000];
const DICTIONARY_LEN: usize = 3000;
/// So many bytes of the input in a row count as a copy.
const TELLING: usize = 8;

/// Random words that repeat, and no table of positions looks like.
struct Secret {
    bytes: Vec<u8>,
    pieces: HashSet<[u8; TELLING]>,
}

impl Secret {
    fn new(len: usize) -> Self {
        let mut rng = fastrand::Rng::with_seed(1);
        let words: Vec<[u8; 9]> = (0..200).map(|_| std::array::from_fn(|_| rng.u8(1..))).collect();
        let bytes: Vec<u8> = std::iter::repeat_with(|| words[rng.usize(..words.len())]).flatten().take(len).collect();
        Self { pieces: bytes.windows(TELLING).map(|piece| piece.try_into().unwrap()).collect(), bytes }
    }

    /// Any copy of twice the telling length has an aligned word.
    fn is_in(&self, memory: &[u64]) -> bool {
        memory.iter().any(|&word| word != 0 && self.pieces.contains(&word.to_ne_bytes()))
    }
}

#[derive(Clone, Copy, Debug)]
enum History {
    None,
    Compressed,
    Loaded,
    Attached,
}

#[derive(Clone, Copy, Debug)]
enum Room {
    Enough,
    TooLittle,
    /// Too little, for a call that takes what fits.
    ToFill,
}

impl Room {
    fn for_block(self, block: &[u8]) -> usize {
        if matches!(self, Self::Enough) { bound(block.len()) } else { block.len() / 10 }
    }
}

fn compress_alone(api: &Api, state: Handle, level: i32, block: &[u8], room: Room) -> bool {
    let mut output = vec![0; room.for_block(block)];
    let (from, to, mut len, capacity) = (block.as_ptr(), output.as_mut_ptr(), block.len() as i32, output.len() as i32);
    0 < unsafe {
        match (level, room) {
            (1, Room::ToFill) => (api.LZ4_compress_destSize_extState)(state, from, to, &mut len, capacity, 1),
            (1, _) => (api.LZ4_compress_fast_extState)(state, from, to, len, capacity, 1),
            (_, Room::ToFill) => (api.LZ4_compress_HC_destSize)(state, from, to, &mut len, capacity, level),
            _ => (api.LZ4_compress_HC_extStateHC)(state, from, to, len, capacity, level),
        }
    }
}

fn compress_next(api: &Api, state: Handle, level: i32, block: &[u8], room: Room) -> bool {
    let mut output = vec![0; room.for_block(block)];
    let (from, to, mut len, capacity) = (block.as_ptr(), output.as_mut_ptr(), block.len() as i32, output.len() as i32);
    match room {
        Room::ToFill => unsafe { (api.LZ4_compress_HC_continue_destSize)(state, from, to, &mut len, capacity) > 0 },
        _ => api.compress_next(state, level, block, output.len()).is_some(),
    }
}

fn each_call(mut test: impl FnMut(&Api, &Secret, i32, Room)) {
    for len in LENS {
        let secret = Secret::new(DICTIONARY_LEN + len);
        for level in LEVELS {
            for room in [Room::Enough, Room::TooLittle, Room::ToFill] {
                each_build(|api| test(api, &secret, level, room));
            }
        }
    }
}

#[test]
fn a_lone_block_leaves_no_copy_in_its_state() {
    each_call(|api, secret, level, room| {
        let (mut state, block) = (State::new(), &secret.bytes[DICTIONARY_LEN..]);
        assert_eq!(compress_alone(api, state.handle(), level, block, room), !matches!(room, Room::TooLittle));
        assert!(!secret.is_in(&state.0), "level {level}, {} bytes, {room:?}", block.len());
    });
}

#[test]
fn a_stream_keeps_no_copy_of_its_blocks_or_its_dictionary() {
    each_call(|api, secret, level, room| {
        if level == 1 && matches!(room, Room::ToFill) {
            return;
        }
        let (dictionary, block) = secret.bytes.split_at(DICTIONARY_LEN);
        for history in [History::None, History::Compressed, History::Loaded, History::Attached] {
            let (mut state, mut shared) = (State::new(), State::new());
            api.reset(state.handle(), level);
            api.load_dictionary(shared.handle(), level, dictionary);
            match history {
                History::None => {}
                History::Compressed => assert!(compress_next(api, state.handle(), level, dictionary, Room::Enough)),
                History::Loaded => _ = api.load_dictionary(state.handle(), level, dictionary),
                History::Attached => api.attach(state.handle(), level, shared.handle()),
            }
            assert_eq!(compress_next(api, state.handle(), level, block, room), !matches!(room, Room::TooLittle));
            let has_copy = secret.is_in(&state.0) || secret.is_in(&shared.0);
            assert!(!has_copy, "level {level}, {} bytes, {history:?}, {room:?}", block.len());
        }
    });
}

/// Gives out zeroed words that stay in place until the test ends.
unsafe extern "C" fn allocate(heap: Handle, size: usize) -> Handle {
    let heap = unsafe { &mut *heap.cast::<Vec<Vec<u64>>>() };
    heap.push(vec![0; size.div_ceil(8)]);
    heap.last_mut().unwrap().as_mut_ptr().cast()
}

unsafe extern "C" fn keep(_: Handle, _: Handle) {}

/// With independent blocks that are flushed at once, a context has no reason to buffer any input.
#[test]
fn a_frame_context_that_buffers_nothing_keeps_no_copy() {
    for (level, len) in LEVELS.into_iter().flat_map(|level| LENS.map(|len| (level, len))) {
        let secret = Secret::new(DICTIONARY_LEN + len);
        let (dictionary, content) = secret.bytes.split_at(DICTIONARY_LEN);
        let info = FrameInfo { independent: 1, ..FrameInfo::default() };
        let preferences = Preferences { info, level, auto_flush: 1, ..Preferences::default() };
        each_build(|api| unsafe {
            let shared = (api.LZ4F_createCDict)(dictionary.as_ptr(), dictionary.len());
            for dictionary in [NULL, shared] {
                let (mut heap, mut frame) = (Vec::<Vec<u64>>::new(), vec![0; 2 * len + 100]);
                let opaque = ptr::from_mut(&mut heap).cast();
                let memory = CustomMem { alloc: Some(allocate), calloc: None, free: Some(keep), opaque };
                let context = (api.LZ4F_createCompressionContext_advanced)(memory, 100);
                let (to, room) = (frame.as_mut_ptr(), frame.len());
                ok((api.LZ4F_compressBegin_usingCDict)(context, to, room, dictionary, &preferences));
                ok((api.LZ4F_compressUpdate)(context, to, room, content.as_ptr(), len, null()));
                assert!(
                    heap.len() > 1 && !heap.iter().any(|memory| secret.is_in(memory)),
                    "level {level}, {len} bytes"
                );
                (api.LZ4F_freeCompressionContext)(context);
            }
            (api.LZ4F_freeCDict)(shared);
        });
    }
}

/// As in the reference, whatever number lies where the level belongs is taken for it.
#[test]
fn a_dictionary_loads_into_memory_that_was_never_initialised() {
    let content = sample(Kind::Words, 60_000);
    let (dictionary, block) = content.split_at(30_000);
    each_build(|api| {
        for leftovers in [0i16, 2, 3, 12, 0x7777, -1, i16::MIN] {
            let (mut stale, mut fresh) = (State::new(), State::new());
            stale.0.fill(u64::from(leftovers as u16) * 0x0001_0001_0001_0001);
            unsafe { (api.LZ4_setCompressionLevel)(fresh.handle(), leftovers.into()) };
            let [found, expected] = [stale.handle(), fresh.handle()].map(|state| {
                unsafe { (api.LZ4_loadDictHC)(state, dictionary.as_ptr(), dictionary.len() as i32) };
                api.compress_next(state, 9, block, bound(block.len())).unwrap()
            });
            assert!(found == expected, "{leftovers:#x}");
        }
    });
}
