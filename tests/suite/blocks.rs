//! What the levels and the block functions achieve.

use crate::support::api::{Api, State, bound};
use crate::support::data::{Kind, sample};
use crate::support::model;
use crate::{each_build, reference, release};

fn mixed() -> Vec<u8> {
    [Kind::Words, Kind::Records, Kind::Integers, Kind::Floats].map(|kind| sample(kind, 200_000)).concat()
}

#[test]
fn each_level_is_smaller_than_the_last_and_about_the_references() {
    let content = mixed();
    let sizes: Vec<_> = (1..=12).map(|level| release().compress(level, &content).len()).collect();
    assert!(sizes.is_sorted_by(|low, high| low > high), "{sizes:?}");
    for (level, size) in (1..).zip(sizes) {
        let theirs = reference().compress(level, &content).len();
        assert!(size * 100 <= theirs * 102, "level {level}: {size} against {theirs}");
    }
}

#[test]
fn columns_and_runs_are_about_as_small_as_the_references() {
    let others = [Kind::Samples, Kind::Prices, Kind::Sorted, Kind::Runs, Kind::Columns];
    for kind in [&Kind::SORTED_COLUMNS[..], &Kind::OTHER_COLUMNS, &others].concat() {
        let content = sample(kind, 1 << 20);
        for level in [1, 2, 3, 6, 9] {
            let [ours, theirs] = [release(), reference()].map(|api| api.compress(level, &content).len());
            assert!(ours * 100 <= theirs * 102, "{kind:?} at level {level}: {ours} against {theirs}");
        }
    }
}

#[test]
fn blocks_that_fill_a_window_are_about_as_small_as_the_references() {
    let repeated_noise =
        [6000, 9000, 13_000, 20_000].map(|period| sample(Kind::Noise, period).repeat(1 + (1 << 16) / period));
    let others = [Kind::Words, Kind::Hex, Kind::Floats, Kind::Prices, Kind::Columns].map(|kind| sample(kind, 1 << 16));
    for (index, content) in repeated_noise.iter().chain(&others).enumerate() {
        let [ours, theirs] = [release(), reference()].map(|api| api.compress(1, &content[..1 << 16]).len());
        assert!(ours * 100 <= theirs * 102, "content {index}: {ours} against {theirs}");
    }
}

#[test]
fn small_blocks_are_about_as_small_as_the_references() {
    for (level, len) in [1, 3, 9, 12].into_iter().flat_map(|level| [300, 4096, 16_384, 16_385].map(|len| (level, len)))
    {
        for kind in [Kind::Words, Kind::Records, Kind::Integers, Kind::Floats, Kind::Runs] {
            let content = sample(kind, 66_000);
            let size = |api: &Api| content.chunks(len).map(|block| api.compress(level, block).len()).sum::<usize>();
            assert!(size(release()) * 100 <= size(reference()) * 102, "{kind:?} at level {level}, {len} bytes each");
        }
    }
}

/// The long match and the short one after it take 3 + 1 + 3 bytes; two literals in place of the short one take less.
#[test]
fn the_parser_counts_the_length_byte_of_a_match_that_it_cannot_cut() {
    let noise = sample(Kind::Noise, 300);
    let (long, tail) = (&noise[..60], &noise[100..102]);
    let content = [long, &noise[60..90], &long[5..], tail, &noise[110..140], long, tail, &noise[200..]].concat();
    assert_eq!(release().compress(12, &content).len(), reference().compress(12, &content).len());
}

#[test]
fn levels_out_of_range_are_handled_as_by_the_reference() {
    let content = sample(Kind::Words, 50_000);
    let at = |api: &Api, level| {
        let mut block = vec![0; bound(content.len())];
        let len = unsafe {
            (api.LZ4_compress_HC)(content.as_ptr(), block.as_mut_ptr(), content.len() as i32, block.len() as i32, level)
        };
        block[..len as usize].to_vec()
    };
    for api in [release(), reference()] {
        for (given, meant) in [(i32::MIN, 9), (0, 9), (1, 2), (13, 12), (i32::MAX, 12)] {
            assert!(at(api, given) == at(api, meant), "level {given}");
        }
    }
}

#[test]
fn favoring_decoding_gives_fewer_sequences_and_no_short_offset() {
    let content = [mixed(), sample(Kind::BrokenRuns, 9000)].concat();
    let [plain, favored] = [0, 1].map(|favor| {
        let mut state = State::new();
        release().reset(state.handle(), 10);
        unsafe { (release().LZ4_favorDecompressionSpeed)(state.handle(), favor) };
        release().compress_next(state.handle(), 10, &content, bound(content.len())).unwrap()
    });
    let has_short_offset = |block| model::parse(block).0.iter().any(|sequence| (1..8).contains(&sequence.offset));
    assert!(has_short_offset(&plain) && !has_short_offset(&favored));
    assert!(model::parse(&favored).0.len() < model::parse(&plain).0.len());
    assert!(favored.len() * 100 < plain.len() * 105);
}

#[test]
fn a_fast_reset_keeps_favoring_decoding_unless_a_call_has_failed() {
    let content = sample(Kind::BrokenRuns, 9000);
    let favors = |api: &Api, capacity, is_one_shot| {
        let (mut state, mut block) = (State::new(), vec![0; bound(content.len())]);
        api.reset(state.handle(), 10);
        unsafe { (api.LZ4_favorDecompressionSpeed)(state.handle(), 1) };
        api.compress_next(state.handle(), 10, &content, capacity);
        if is_one_shot {
            let (compress, room) = (api.LZ4_compress_HC_extStateHC_fastReset, block.len() as i32);
            let len = unsafe { compress(state.handle(), content.as_ptr(), block.as_mut_ptr(), 9000, room, 10) };
            block.truncate(len as usize);
        } else {
            api.reset(state.handle(), 10);
            block = api.compress_next(state.handle(), 10, &content, block.len()).unwrap();
        }
        block != api.compress(10, &content)
    };
    for api in [release(), reference()] {
        for is_one_shot in [false, true] {
            assert!(favors(api, bound(content.len()), is_one_shot) && !favors(api, 1, is_one_shot));
        }
    }
}

#[test]
fn dest_size_takes_as_much_input_as_the_reference() {
    let content = mixed();
    let pages = |api: &Api, level| {
        let (mut state, mut page, mut rest, mut count) = (State::new(), [0; 4096], &content[..], 0);
        while !rest.is_empty() {
            let mut consumed = rest.len() as i32;
            match level {
                1 => unsafe { (api.LZ4_compress_destSize)(rest.as_ptr(), page.as_mut_ptr(), &mut consumed, 4096) },
                _ => unsafe {
                    (api.LZ4_compress_HC_destSize)(
                        state.handle(),
                        rest.as_ptr(),
                        page.as_mut_ptr(),
                        &mut consumed,
                        4096,
                        level,
                    )
                },
            };
            (rest, count) = (&rest[consumed as usize..], count + 1);
        }
        count
    };
    for level in [1, 2, 9, 12] {
        assert!(pages(release(), level) <= pages(reference(), level) + 1, "level {level}");
    }
}

#[test]
fn a_match_at_the_greatest_offset_is_found() {
    let mut content = sample(Kind::Noise, 65535);
    content.extend_from_within(..60_000);
    each_build(|api| (3..=12).for_each(|level| assert!(api.compress(level, &content).len() < 67_000, "level {level}")));
}

#[test]
fn data_that_repeats_just_out_of_reach_takes_linear_time() {
    // A candidate 65536 bytes back matches to the end. Measuring each would take hours here.
    let content = sample(Kind::Words, 65536).repeat(400);
    for level in [1, 2, 3] {
        assert!(
            reference().decode(&release().compress(level, &content), content.len(), &[]).as_ref() == Some(&content)
        );
    }
}

#[test]
fn a_block_that_ends_too_soon_after_long_literals_is_refused_by_every_loop() {
    let mut block = [&[0xF0, 64 - 15][..], &[7; 64], &[32, 0]].concat().repeat(100);
    block.extend(b"\x30abc");
    assert_eq!(reference().decode(&block, 9000, &[]), None);
    each_build(|api| assert_eq!(api.decode(&block, 9000, &[]), None));
}

#[test]
fn a_negative_result_tells_damage_from_little_room_and_from_a_missing_dictionary() {
    let content = sample(Kind::Words, 9000);
    let (dictionary, mut room) = (sample(Kind::Noise, 100), vec![0; 10_000]);
    let (plain, mut state) = (reference().compress(1, &content), State::new());
    reference().load_dictionary(state.handle(), 3, &dictionary);
    let primed = reference().compress_next(state.handle(), 3, &[&content[..], &dictionary].concat(), 10_000).unwrap();
    let dst = room.as_mut_ptr();
    each_build(|api| unsafe {
        let safe = |block: &[u8], room| (api.LZ4_decompress_safe)(block.as_ptr(), dst, block.len() as i32, room);
        let partial =
            |block: &[u8]| (api.LZ4_decompress_safe_partial)(block.as_ptr(), dst, block.len() as i32, 9100, 9100);
        assert!((0..9000).all(|room| safe(&plain, room) == -2));
        assert_eq!([safe(&primed, 9100), partial(&primed)], [-3; 2]);
        assert_eq!([safe(&plain[..plain.len() - 1], 9000), safe(&[], 9000), safe(&plain, -1)], [-1; 3]);
        assert_eq!(safe(b"\x14a\0\0\x50abcde", 100), -1);
        assert_eq!(
            [(&plain, 8990), (&primed, 9100)].map(|(block, len)| (api.LZ4_decompress_fast)(block.as_ptr(), dst, len)),
            [-1; 2]
        );
    });
}

#[test]
fn the_old_streams_slide_back_to_the_start_of_their_buffer() {
    let mut buffer = sample(Kind::Words, 200_000);
    let (start, mut block) = (buffer.as_mut_ptr(), vec![0; 110_000]);
    each_build(|api| unsafe {
        let (mut fast, high) = (State::new(), (api.LZ4_createHC)(start));
        for half in buffer.chunks(100_000) {
            api.compress_next(fast.handle(), 1, half, bound(half.len())).unwrap();
            assert!((api.LZ4_compressHC2_continue)(high, half.as_ptr(), block.as_mut_ptr(), 100_000, 3) > 0);
        }
        assert_eq!(((api.LZ4_slideInputBuffer)(fast.handle()), (api.LZ4_slideInputBufferHC)(high)), (start, start));
        (api.LZ4_freeHC)(high);
    });
}
