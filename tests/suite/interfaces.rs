//! What liblz4 1.11 adds to every build, and the side that each build takes where it conflicts with 1.10.

use std::ptr::null;

use crate::support::api::{Api, FrameInfo, NULL, Preferences, State, bound, checked, errors, ok, text};
use crate::support::data::{Kind, sample};
use crate::support::disk::Disk;
use crate::support::encoder::{COMPRESS, Encoder, STORE};
use crate::support::frames::{Decoder, blocks};
use crate::{both_interfaces, reference};

const BLOCK: usize = 64 << 10;

fn with_checksums() -> Preferences {
    let info = FrameInfo { content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
    Preferences { info, ..Preferences::default() }
}

/// What `probe` finds in the default build, and in that for 1.11.
fn sides<T>(probe: impl Fn(&'static Api) -> T) -> [T; 2] {
    both_interfaces().map(|(api, _)| probe(api))
}

#[test]
fn versions_and_the_name_of_error_11() {
    let versions = sides(|api| unsafe { ((api.LZ4_versionNumber)(), text((api.LZ4_versionString)())) });
    assert_eq!(versions, [(11000, "1.10.0".into()), (11101, "1.11.1".into())]);
    let [old, new] = sides(|api| (0..25usize).map(|number| api.error_name(number.wrapping_neg())).collect::<Vec<_>>());
    assert_eq!([&old[11], &new[11]], ["ERROR_dstMaxSize_tooSmall", "ERROR_dstCapacity_tooSmall"]);
    assert_eq!((&old[..11], &old[12..]), (&new[..11], &new[12..]));
}

#[test]
fn bounds_are_larger_in_1_11() {
    assert_eq!(sides(|api| unsafe { (api.LZ4_decoderRingBufferSize)(100) }), [65650, 65700]);
    for (len, auto_flush, expected) in [
        (0, 0, [BLOCK + 15, BLOCK + 16]),
        (1, 0, [BLOCK + 16; 2]),
        (BLOCK, 0, [BLOCK + 16, 2 * BLOCK + 24]),
        (BLOCK + 1, 0, [2 * BLOCK + 24; 2]),
        (0, 1, [8, 9]),
        (BLOCK + 1, 1, [BLOCK + 25; 2]),
    ] {
        let preferences = Preferences { auto_flush, ..with_checksums() };
        assert_eq!(sides(|api| unsafe { (api.LZ4F_compressBound)(len, &preferences) }), expected);
    }
    let overflow = sides(|api| checked(unsafe { (api.LZ4F_compressBound)(usize::MAX - 999, null()) }));
    assert_eq!(overflow, [Err(10); 2]);
}

#[test]
fn too_little_room_is_refused_in_1_10_and_used_in_1_11() {
    let (content, no_room) = (sample(Kind::Words, 100_000), Err(errors::NO_ROOM));
    assert_eq!(sides(|api| Encoder::new(api, with_checksums()).begin(7, &[])), [no_room, Ok(7)]);
    let after = |call: fn(&mut Encoder) -> Result<usize, usize>| {
        sides(|api| {
            let mut encoder = Encoder::begun(api, with_checksums());
            encoder.write(&content[..5000], COMPRESS);
            [call(&mut encoder), encoder.update(1 << 20, b"more", COMPRESS).map(|len| len.min(1))]
        })
    };
    let no_frame = Err(errors::NO_FRAME);
    assert_eq!(after(|encoder| encoder.flush(100)), [[no_room, Ok(0)], [Ok(100), Ok(1)]]);
    assert_eq!(after(|encoder| encoder.end(100)), [[no_room, Ok(0)], [Ok(100), no_frame]]);
    assert_eq!(after(|encoder| encoder.update(0, b"x", COMPRESS)), [[no_room, Ok(0)], [Ok(0), Ok(0)]]);
    assert_eq!(after(|encoder| encoder.update(9, &[7; BLOCK], COMPRESS)), [[no_room, Ok(0)], [no_room, no_frame]]);
    assert_eq!(after(|encoder| encoder.flush(0)), [[no_room, Ok(0)]; 2]);
    assert_eq!(after(|encoder| encoder.end(0)), [[no_room, Ok(0)]; 2]);
    assert_eq!(after(|encoder| encoder.begin(6, &[])), [[no_room, Ok(0)]; 2]);
    assert_eq!(sides(|api| Encoder::new(api, with_checksums()).flush(100)), [Ok(0), no_frame]);

    let frame = both_interfaces()[0].0.frame(&content, &with_checksums());
    let one_shot = |room| sides(|api| api.frame_within(room, &content, &with_checksums()));
    assert!(one_shot(frame.len()) == [Err(errors::NO_ROOM), Ok(frame.clone())]);
    for room in (0..20).chain(frame.len() - 20..frame.len()) {
        assert!(one_shot(room) == [Err(errors::NO_ROOM), Err(errors::NO_ROOM)]);
    }
}

#[test]
fn an_end_that_just_fits_is_followed_by_an_empty_one_and_a_wrong_size_by_none() {
    let api = &both_interfaces()[1].0;
    let mut encoder = Encoder::begun(api, with_checksums());
    assert_eq!([(); 3].map(|()| encoder.end(8)), [Ok(8), Ok(0), Err(errors::NO_FRAME)]);
    for workers in [0, 2] {
        let info = FrameInfo { content_size: 4, ..FrameInfo::default() };
        let mut encoder = Encoder::begun(api, Preferences { info, workers, ..Preferences::default() });
        encoder.write(b"abc", COMPRESS);
        assert_eq!([(); 2].map(|()| encoder.end(1)), [Err(errors::WRONG_SIZE), Err(errors::NO_FRAME)]);
    }
}

#[test]
fn decoding_differs_in_skipped_checksums_and_in_the_sizes_after_an_error() {
    let content = sample(Kind::Words, 100_000);
    let mut frame = reference().frame(&content, &with_checksums());
    let second = blocks(&frame)[1].0;
    let decode = |frame: &[u8], skips| {
        sides(|api| {
            let (result, taken, made) = Decoder::new(api).step(frame, &mut vec![0; 200_000], &[], [0, skips, 0, 0]);
            (checked(result), taken, made)
        })
    };
    *frame.last_mut().unwrap() ^= 1;
    assert_eq!(decode(&frame, 0), [(Err(18), 0, 0), (Err(18), frame.len(), content.len())]);
    frame[second - 1] ^= 1;
    assert_eq!(decode(&frame, 0), [(Err(7), 0, 0), (Err(7), second, 0)]);
    assert_eq!(decode(&frame, 1), [(Err(7), 0, 0), (Ok(0), frame.len(), content.len())]);
}

#[test]
fn hints_of_1_11_end_with_the_next_blocks_size() {
    let mut encoder = Encoder::begun(reference(), Preferences { auto_flush: 1, ..with_checksums() });
    let mut stops = vec![11];
    for kind in [Kind::Zeros, Kind::Noise, Kind::Zeros] {
        encoder.write(&sample(kind, 99), COMPRESS);
        stops.push(encoder.frame.len() + 4);
    }
    let frame = encoder.finish();
    stops.push(frame.len());
    let [old, new] = sides(|api| {
        let mut decoder = Decoder::new(api);
        frame.chunks(1).map(|byte| decoder.step(byte, &mut [0; 99], &[], [0; 4]).0).collect::<Vec<_>>()
    });
    let to_next_stop = |taken| stops.iter().find(|&&stop| stop > taken).map_or(0, |stop| stop - taken);
    let exact: Vec<_> = (1..=frame.len()).map(to_next_stop).collect();
    assert!(new == exact && old != exact);
}

#[test]
fn files_differ_in_what_closing_and_a_failed_read_return() {
    let closed = sides(|api| {
        Disk::new(&[]).with_file(|file| unsafe {
            let mut writer = NULL;
            ok((api.LZ4F_writeOpen)(&mut writer, file, null()));
            (api.LZ4F_writeClose)(writer)
        })
    });
    assert_eq!(closed, [4, 0]);

    let content = sample(Kind::Words, 100_000);
    let file = reference().frame(&content, &Preferences::default());
    let reads = both_interfaces().map(|build| {
        let disk = Disk::new(&file[..file.len() - 10]);
        disk.with_reader(build, |reader| {
            let first = reader.read(1 << 20);
            *disk.bytes.borrow_mut() = file.clone();
            [first, reader.read(1 << 20)]
        })
    });
    let cut = Err(errors::IO_READ);
    assert!(reads == [Ok([Ok(content[..BLOCK].to_vec()), cut.clone()]), Ok([cut, Ok(content)])]);
}

#[test]
fn favoring_decoding_outlasts_a_dictionary_only_in_1_11() {
    let content = sample(Kind::BrokenRuns, 9000);
    let block = |api: &Api, favors_before, favors_after| {
        let mut state = State::new();
        api.reset(state.handle(), 10);
        unsafe { (api.LZ4_favorDecompressionSpeed)(state.handle(), favors_before) };
        api.load_dictionary(state.handle(), 10, &content[..100]);
        if favors_after {
            unsafe { (api.LZ4_favorDecompressionSpeed)(state.handle(), 1) };
        }
        api.compress_next(state.handle(), 10, &content[100..], bound(9000)).unwrap()
    };
    assert_eq!(sides(|api| block(api, 1, false) == block(api, 0, true)), [false, true]);
    assert_eq!(sides(|api| block(api, 1, false) == block(api, 0, false)), [true, false]);
}

#[test]
fn the_new_fields_count_only_if_the_rest_of_reserved_is_zero() {
    let content = sample(Kind::Words, 1000);
    for (api, _) in both_interfaces() {
        let is_stored = |options| {
            let mut encoder = Encoder::begun(api, Preferences::default());
            encoder.write(&content, options);
            blocks(&encoder.finish())[0].1
        };
        let options = [STORE, [2, 1, 0, 0], COMPRESS, [0, 2, 0, 0], [0, 1, 1, 0], [0, 1, 0, 1]];
        assert_eq!(options.map(is_stored), [true, true, false, false, false, false]);
        let has_workers = |reserved| {
            Encoder::new(api, Preferences { workers: 2, reserved, ..Preferences::default() }).bound(1) > 1 << 20
        };
        assert_eq!([[0, 0], [1, 0], [0, 1]].map(has_workers), [true, false, false]);
    }
}

#[test]
fn a_raw_dictionary_serves_every_independent_block() {
    let dictionary = sample(Kind::Noise, 8000);
    let info = FrameInfo { independent: 1, ..FrameInfo::default() };
    for (api, _) in both_interfaces() {
        let mut encoder = Encoder::new(api, Preferences::default());
        for (level, workers) in [(1, 0), (9, 0), (2, 0), (-3, 2), (3, 2), (1, 0)] {
            encoder.preferences = Preferences { info, level, workers, auto_flush: 1, ..Preferences::default() };
            encoder.begin(19, &dictionary).unwrap();
            assert!(dictionary.chunks(2000).all(|message| encoder.write(message, COMPRESS) < 500), "level {level}");
            assert!(reference().unframe(&encoder.finish(), &dictionary).as_ref() == Ok(&dictionary));
        }
    }
}

#[test]
fn resuming_checks_its_arguments_the_blocks_and_the_size() {
    let content = sample(Kind::Words, 3 * BLOCK);
    let info = FrameInfo { block_size_id: 4, independent: 1, content_size: 3 << 16, ..with_checksums().info };
    let mut frame = reference().frame(&content, &Preferences { info, ..Preferences::default() });
    let [_, second, third] = [0, 1, 2].map(|index| blocks(&frame)[index].0);
    *frame.last_mut().unwrap() ^= 1;
    for (api, extensions) in both_interfaces() {
        let mut decoder = Decoder::new(api);
        let context = decoder.1;
        let resume = |info: *const FrameInfo, position: usize, dictionary_len| {
            checked(unsafe { (extensions.LZ4F_resumeFrame)(context, info, position as u64, null(), dictionary_len) })
        };
        assert_eq!(resume(&info, BLOCK, 0), Ok(0));
        for (info, error) in [
            (FrameInfo { frame_type: 1, ..info }, 13),
            (FrameInfo { block_size_id: 0, ..info }, 2),
            (FrameInfo { block_size_id: 8, ..info }, 2),
            (FrameInfo { independent: 2, ..info }, 3),
            (FrameInfo { content_checksum: 2, ..info }, errors::PARAMETER),
            (FrameInfo { block_checksums: 2, ..info }, errors::PARAMETER),
            (FrameInfo { content_size: 1, ..info }, errors::WRONG_SIZE),
        ] {
            assert_eq!(resume(&info, 2, 0), Err(error));
        }
        let no_context = checked(unsafe { (extensions.LZ4F_resumeFrame)(NULL, &info, 0, null(), 0) });
        assert_eq!([resume(null(), 0, 0), resume(&info, 0, 1), no_context], [Err(errors::NULL_PARAMETER); 3]);
        assert!(decoder.frame(&mut &frame[second..], &[]).as_deref() == Ok(&content[BLOCK..]));
        assert_eq!(decoder.frame(&mut &frame[..], &[]), Err("ERROR_contentChecksum_invalid".into()));

        assert_eq!(resume(&info, BLOCK + 1, 0), Ok(0));
        assert_eq!(decoder.frame(&mut &frame[second..], &[]), Err("ERROR_frameSize_wrong".into()));
        let mut damaged = frame.clone();
        damaged[third - 1] ^= 1;
        assert_eq!(resume(&info, BLOCK, 0), Ok(0));
        assert_eq!(decoder.frame(&mut &damaged[second..], &[]), Err("ERROR_blockChecksum_invalid".into()));
    }
}
