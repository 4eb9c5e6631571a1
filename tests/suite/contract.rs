//! What callers rely on, row by row as in docs/compatibility.md. The scenarios cover in-place
//! work, exact capacities and an encoder's ring; `long` covers positions past 4 GiB.

use std::{ptr, thread};

use crate::support::api::{Api, NULL, Preferences, State, bound, ok, text};
use crate::support::data::{Kind, any_magnitude, sample};
use crate::support::guarded::Guarded;
use crate::support::model::{self, Sequence};
use crate::{LIBRARIES, each_build, reference, release};

const LEVELS: [i32; 6] = [1, -6, 2, 3, 9, 12];

fn blocks_of(api: &Api, state: &mut State, level: i32, content: &[u8]) -> Vec<Vec<u8>> {
    content
        .chunks(30_000)
        .map(|piece| api.compress_next(state.handle(), level, piece, bound(piece.len())).unwrap())
        .collect()
}

#[test]
fn the_builds_are_ours_and_take_both_cpu_paths() {
    let paths: Vec<_> = LIBRARIES
        .ours
        .iter()
        .map(|(api, extensions)| unsafe {
            let mut path = ptr::null();
            assert_eq!(text((extensions.LZ4RS_version)(&mut path)), env!("CARGO_PKG_VERSION"));
            assert_eq!(((api.LZ4_versionNumber)(), text((api.LZ4_versionString)())), (11000, "1.10.0".into()));
            text(path)
        })
        .collect();
    assert_eq!(paths[2], "portable");
    if paths[0] == "portable" {
        crate::report_skipped("the vector path, which this CPU lacks");
    }
}

#[test]
fn states_stay_within_the_sizes_that_callers_allocate() {
    let content = sample(Kind::Words, 100_000);
    each_build(|api| {
        assert_eq!(unsafe { ((api.LZ4_sizeofState)(), (api.LZ4_sizeofStateHC)()) }, (16416, 262200));
        for (level, size, init) in [(1, 16416, api.LZ4_initStream), (9, 262200, api.LZ4_initStreamHC)] {
            let mut memory = Guarded::new(size, true);
            memory.fill(0x77);
            let state = memory.as_mut_ptr().cast();
            assert_eq!(
                unsafe { [init(state, size - 1), init(state.wrapping_byte_add(1), size), init(state, size)] },
                [NULL, NULL, state]
            );
            assert!(api.compress_next(state, level, &content, bound(content.len())).is_some());
        }
    });
}

#[test]
fn zeroed_reset_copied_and_attached_states_agree() {
    let content = sample(Kind::Words, 190_000);
    let (dictionary, content) = (content[..70_000].to_vec(), &content[70_000..]);
    each_build(|api| {
        for level in LEVELS {
            let (mut zeroed, mut used, mut loaded) = (State::new(), State::new(), State::new());
            unsafe { (api.LZ4_setCompressionLevel)(if level > 1 { zeroed.handle() } else { NULL }, level) };
            blocks_of(api, &mut used, level, &dictionary);
            api.reset(used.handle(), level);
            assert!(blocks_of(api, &mut zeroed, level, content) == blocks_of(api, &mut used, level, content));

            api.load_dictionary(loaded.handle(), level, &dictionary);
            let mut copy = loaded.clone();
            api.attach(used.handle(), level, loaded.handle());
            let attached = blocks_of(api, &mut used, level, content);
            assert!(attached == blocks_of(api, &mut loaded, level, content), "level {level}");
            loaded.0.fill(!0);
            assert!(attached == blocks_of(api, &mut copy, level, content));
            assert!(reference().decode(&attached[0], 30_000, &[]).is_none(), "the dictionary is not used");
        }
    });
}

/// The chains count positions from a base, which moves about every 2 MiB, resets included.
#[test]
fn the_bytes_do_not_depend_on_how_often_a_state_was_reset() {
    let content = [Kind::Words, Kind::BrokenRuns, Kind::Integers].map(|kind| sample(kind, 750_000)).concat();
    let (dictionary, messages) = (sample(Kind::Words, 30_000), &content[700_000..]);
    each_build(|api| {
        let (mut used, mut shared) = (State::new(), State::new());
        api.load_dictionary(shared.handle(), 4, &dictionary);
        let [long, attached] = [None, Some(shared.handle())].map(|dictionary| {
            move |state: &mut State, content: &[u8]| {
                api.reset(state.handle(), 4);
                dictionary.inspect(|&dictionary| api.attach(state.handle(), 4, dictionary));
                blocks_of(api, state, 4, content)
            }
        });
        let expected = (long(&mut State::new(), &content), attached(&mut State::new(), &messages[..200_000]));
        for round in 0..24 {
            assert!(attached(&mut used, &messages[..200_000]) == expected.1, "round {round}");
            long(&mut used, &messages[..round * 1500]);
            assert!(round % 7 != 0 || long(&mut used, &content) == expected.0, "round {round}");
        }
    });
}

#[test]
fn the_bytes_do_not_depend_on_what_has_left_the_history() {
    let content = sample(Kind::Words, 2_400_000);
    let in_two_buffers = |state: &mut State, level, content: &[u8]| -> Vec<_> {
        let mut buffers = [[0; 8200]; 2];
        let pieces = content.chunks(8000).enumerate().map(|(index, piece)| {
            let buffer = &mut buffers[index % 2][..piece.len()];
            buffer.copy_from_slice(piece);
            release().compress_next(state.handle(), level, buffer, 9000).unwrap()
        });
        pieces.collect()
    };
    for level in [3, 6, 10] {
        let (mut fresh, mut used, mut shared) = (State::new(), State::new(), State::new());
        blocks_of(release(), &mut used, level, &content[..500_000]);
        release().reset(fresh.handle(), level);
        release().reset(used.handle(), level);
        assert!(in_two_buffers(&mut fresh, level, &content) == in_two_buffers(&mut used, level, &content));

        for dictionary in [1, 4, 7, 8, 65_536].map(|len| &content[100_000..][..len]) {
            release().load_dictionary(fresh.handle(), level, dictionary);
            release().load_dictionary(shared.handle(), level, dictionary);
            release().attach(used.handle(), level, shared.handle());
            let [loaded, attached] =
                [&mut fresh, &mut used].map(|state| in_two_buffers(state, level, &content[..40_000]));
            assert!(loaded == attached, "level {level}, {} bytes", dictionary.len());
        }
    }
}

#[test]
fn the_bytes_do_not_depend_on_whether_a_dictionary_touches_the_input() {
    for kind in [Kind::Words, Kind::Patchwork, Kind::BrokenRuns, Kind::Runs, Kind::Zeros] {
        let joined = sample(kind, 150_000);
        for (level, split) in LEVELS.into_iter().flat_map(|level| [(level, 40), (level, 70_000)]) {
            let (prefix, content) = joined.split_at(split);
            let [touching, apart] = [prefix, &Vec::from(prefix)].map(|dictionary| {
                let mut state = State::new();
                release().load_dictionary(state.handle(), level, dictionary);
                release().compress_next(state.handle(), level, content, bound(content.len()))
            });
            assert!(touching == apart, "{kind:?} at level {level}, split at {split}");
        }
    }
}

/// Each loop has a version for a history that touches the block, and one for a history that does not.
#[test]
fn level_1_writes_the_same_at_any_pace_wherever_its_history_is() {
    for kind in Kind::ALL {
        let stream = sample(kind, 12_000);
        for (level, len) in [1, -2, -8, -15, -60].into_iter().flat_map(|level| [90, 1000, 8000].map(|len| (level, len)))
        {
            let (prefix, rest) = stream.split_at(3000);
            let [touching, apart] = [prefix, &Vec::from(prefix)].map(|dictionary| {
                let mut state = State::new();
                release().load_dictionary(state.handle(), 1, dictionary);
                release().compress_next(state.handle(), level, &rest[..len], bound(len))
            });
            assert!(touching.is_some() && touching == apart, "{len} bytes of {kind:?} at level {level}");
        }
    }
}

/// First blocks leave tagged entries behind, whose positions wrap now and then. Longer ones leave plain entries.
#[test]
fn a_first_block_does_not_depend_on_those_before_the_reset() {
    let content = [Kind::Words, Kind::Codes, Kind::Runs].map(|kind| sample(kind, 3000)).concat();
    each_build(|api| {
        let (mut used, mut rng) = (State::new(), fastrand::Rng::with_seed(1));
        for round in 0..6000 {
            let len = if round % 2000 == 0 { 2400 } else { any_magnitude(&mut rng, 11) };
            let block = &content[rng.usize(..content.len() - len)..][..len];
            let level = [1, 1, -3, -62][rng.usize(..4)];
            api.reset(used.handle(), 1);
            let [ours, expected] =
                [&mut used, &mut State::new()].map(|state| api.compress_next(state.handle(), level, block, bound(len)));
            assert!(ours.is_some() && ours == expected, "round {round}");
        }
    });
}

/// A page of long runs gets tagged entries, and any other plain ones. Its stream may go on.
#[test]
fn pages_of_either_kind_follow_each_other_as_on_a_new_state() {
    let (text, mut rng) = (sample(Kind::Words, 12_000), fastrand::Rng::with_seed(1));
    let mut sparse = vec![0; 12_000];
    (0..30).for_each(|_| sparse[rng.usize(..12_000)] = rng.u8(..));
    each_build(|api| {
        let (mut used, mut rng) = (State::new(), rng.clone());
        for round in 0..600 {
            let content = &[&text, &sparse, &sparse][rng.usize(..3)][rng.usize(..3000)..];
            let (page, rest) = content.split_at([2305, 3000, 4096, 4097][rng.usize(..4)]);
            let mut new = State::new();
            api.reset(used.handle(), 1);
            for (block, history) in [(page, &[][..]), (&rest[..3000], page)].into_iter().take(rng.usize(1..3)) {
                let [ours, expected] =
                    [&mut used, &mut new].map(|state| api.compress_next(state.handle(), 1, block, bound(block.len())));
                assert!(ours == expected, "round {round}");
                assert!(reference().decode(&ours.unwrap(), block.len(), history).as_deref() == Some(block));
            }
        }
    });
}

/// An output with room for the bound takes a short cut, and any other the general way.
#[test]
fn messages_are_the_same_at_any_capacity_and_pace() {
    let content = [Kind::Words, Kind::Records, Kind::Integers].map(|kind| sample(kind, 60_000)).concat();
    let (dictionary, mut shared) = (sample(Kind::Words, 9000), State::new());
    each_build(|api| {
        api.load_dictionary(shared.handle(), 1, &dictionary);
        for (level, restarts) in [1, -1, -6, -62].into_iter().flat_map(|level| [(level, false), (level, true)]) {
            let (mut roomy, mut tight, mut rest) = (State::new(), State::new(), &content[..]);
            let mut rng = fastrand::Rng::with_seed(1);
            while let Some((message, later)) = rest.split_at_checked(any_magnitude(&mut rng, 11)) {
                let attaches = rng.bool();
                for state in [&mut roomy, &mut tight].into_iter().filter(|_| restarts) {
                    match attaches {
                        true => api.attach(state.handle(), level, shared.handle()),
                        false => api.reset(state.handle(), level),
                    }
                }
                let expected = api.compress_next(roomy.handle(), level, message, bound(message.len())).unwrap();
                let ours = api.compress_next(tight.handle(), level, message, expected.len());
                assert!(ours == Some(expected), "level {level}, {} bytes before the end", rest.len());
                rest = later;
            }
        }
    });
}

#[test]
fn attaching_equals_loading_where_the_search_changes_its_way() {
    let joined = sample(Kind::Words, 8500);
    let (dictionary, mut loaded, mut attached, mut shared) =
        (&joined[..4096], State::new(), State::new(), State::new());
    release().load_dictionary(shared.handle(), 3, dictionary);
    for end in 8220..8500 {
        release().load_dictionary(loaded.handle(), 3, dictionary);
        release().attach(attached.handle(), 3, shared.handle());
        let [first, second] =
            [&mut loaded, &mut attached].map(|state| blocks_of(release(), state, 3, &joined[4096..end]));
        assert!(first == second, "at {end}");
    }
}

#[test]
fn a_fast_stream_lets_go_of_an_attached_dictionary_after_one_block() {
    let (content, mut shared, mut state) = (sample(Kind::Words, 9000), State::new(), State::new());
    release().load_dictionary(shared.handle(), 1, &content[..3000]);
    release().attach(state.handle(), 1, shared.handle());
    let [_, second] =
        [3000, 6000].map(|at| release().compress_next(state.handle(), 1, &content[at..][..3000], 4000).unwrap());
    assert!(reference().decode(&second, 3000, &content[3000..6000]).unwrap() == content[6000..]);
}

#[test]
fn the_dirty_byte_tells_of_a_failure() {
    let content = sample(Kind::Words, 5000);
    for api in [release(), reference()] {
        let mut state = State::new();
        let dirty = |state: &State| state.0[262183 / 8].to_ne_bytes()[262183 % 8];
        assert!(api.compress_next(state.handle(), 9, &content, 9000).is_some() && dirty(&state) == 0);
        assert!(api.compress_next(state.handle(), 9, &content[..999], 1).is_none() && dirty(&state) == 1);
        api.reset(state.handle(), 9);
        assert_eq!(dirty(&state), 0);
    }
}

#[test]
fn offset_zero_is_an_error() {
    for (before, len) in [(1, 4), (200, 4), (200, 40), (200, 400)] {
        let (literals, mut block) = ([7; 200], Vec::new());
        model::write(&mut block, &Sequence { literals: &literals[..before], offset: 0, len });
        model::write(&mut block, &Sequence { literals: &literals, offset: 0, len: 0 });
        assert!(reference().decode(&block, 2000, &[]).is_some());
        each_build(|api| assert_eq!(api.decode(&block, 2000, &[]), None));
    }
}

/// Decodes `history` to the start of a ring, and then `block` over it. Returns that block's content.
fn after_the_wrap(api: &Api, ring_len: usize, history: &[u8], block: &[u8], capacity: usize) -> Vec<u8> {
    let (mut ring, mut stream) = (Guarded::new(ring_len, true), [0u64; 4]);
    let mut decode = |block: &[u8], capacity: usize| unsafe {
        (api.LZ4_decompress_safe_continue)(
            stream.as_mut_ptr().cast(),
            block.as_ptr(),
            ring.as_mut_ptr(),
            block.len() as i32,
            capacity as i32,
        ) as usize
    };
    assert_eq!(decode(&reference().compress(1, history), history.len()), history.len());
    let len = decode(block, capacity);
    ring[..len].to_vec()
}

#[test]
fn no_store_damages_the_history_in_a_ring() {
    let ring_len = unsafe { (release().LZ4_decoderRingBufferSize)(4096) } as usize;
    let mut reference_failures = 0;
    for (spare, len) in (0..120).step_by(7).flat_map(|spare| [4, 19, 33, 70, 300].map(|len| (spare, len))) {
        let (history, mut block) = (sample(Kind::Noise, ring_len - 4095 + spare), Vec::new());
        for (literal_len, offset, len) in
            [(40, 33, len), (0, 65535, 30), (3, 1, len), (1, 65530, 9), (17, 65535, 4), (99, 0, 0)]
        {
            model::write(&mut block, &Sequence { literals: &history[..literal_len], offset, len });
        }
        let expected = model::decode(&block, &history).unwrap();
        each_build(|api| assert!(after_the_wrap(api, ring_len, &history, &block, 4096) == expected));
        reference_failures += usize::from(after_the_wrap(reference(), ring_len, &history, &block, 4096) != expected);
    }
    assert!(reference_failures > 0, "these blocks no longer provoke the fault");
}

#[test]
fn a_synchronized_ring_takes_a_loose_capacity() {
    let content = sample(Kind::Words, 300_000);
    each_build(|api| {
        for level in [1, 9] {
            let (mut state, mut stream, mut at) = (State::new(), [0u64; 4], 0);
            let (mut encoder_ring, mut ring) = (vec![0; 3000], Guarded::new(3000, true));
            for message in content.chunks(157) {
                at = if at + message.len() > ring.len() { 0 } else { at };
                let place = at..at + message.len();
                encoder_ring[place.clone()].copy_from_slice(message);
                let block =
                    reference().compress_next(state.handle(), level, &encoder_ring[place.clone()], 999).unwrap();
                let (dst, capacity) = (ring[at..].as_mut_ptr(), (ring.len() - at) as i32);
                let len = unsafe {
                    (api.LZ4_decompress_safe_continue)(
                        stream.as_mut_ptr().cast(),
                        block.as_ptr(),
                        dst,
                        block.len() as i32,
                        capacity,
                    )
                };
                assert!(len as usize == message.len() && ring[place] == *message);
                at += message.len();
            }
        }
    });
}

#[test]
fn many_threads_share_one_prepared_dictionary() {
    let content = sample(Kind::Words, 200_000);
    let api = release();
    let prepared = unsafe { (api.LZ4F_createCDict)(content.as_ptr(), 60_000) }.expose_provenance();
    let frames = || {
        let (mut context, mut frames) = (NULL, Vec::new());
        ok(unsafe { (api.LZ4F_createCompressionContext)(&mut context, 100) });
        for (message, level) in content[60_000..].chunks(1000).zip(LEVELS.into_iter().cycle()) {
            let (mut frame, preferences) = (vec![0; 2000], Preferences { level, ..Preferences::default() });
            let len = ok(unsafe {
                (api.LZ4F_compressFrame_usingCDict)(
                    context,
                    frame.as_mut_ptr(),
                    2000,
                    message.as_ptr(),
                    message.len(),
                    ptr::with_exposed_provenance_mut(prepared),
                    &preferences,
                )
            });
            assert!(reference().unframe(&frame[..len], &content[..60_000]).as_deref() == Ok(message));
            frames.push(frame[..len].to_vec());
        }
        unsafe { (api.LZ4F_freeCompressionContext)(context) };
        frames
    };
    let alone = frames();
    thread::scope(|scope| (0..16).for_each(|_| drop(scope.spawn(|| assert!(frames() == alone)))));
    unsafe { (api.LZ4F_freeCDict)(ptr::with_exposed_provenance_mut(prepared)) };
}
