//! Range readers and seekable files.

use std::ptr::{null, null_mut};

use xxhash_rust::xxh32::xxh32;

use crate::frames::faulty_frames;
use crate::support::api::{Extensions, FrameInfo, Handle, NULL, Preferences, RangeOptions};
use crate::support::data::{Kind, sample};
use crate::support::frames::{Decoder, skippable_frame};
use crate::support::ranges::{RangeReader, seek_table};
use crate::{LIBRARIES, reference};

const CUT: &str = "truncated input: it is cut short inside the seek table";
const LENGTH: &str = "the seek table's length does not match its number of frames";
const COMPRESSED: &str = "the seek table's compressed sizes do not match the frames";
const DECODED: &str = "the seek table's decoded sizes do not match the frames";

fn checked() -> &'static Extensions {
    &LIBRARIES.ours[1].1
}

fn open(file: &[u8]) -> RangeReader<'_> {
    RangeReader::new(checked(), file, RangeOptions::default())
}

fn preferences(independent: u32) -> Preferences {
    Preferences {
        info: FrameInfo { independent, content_checksum: 1, ..FrameInfo::default() },
        ..Preferences::default()
    }
}

/// The reference's frames for each piece of the content, and their sizes.
fn frames(content: &[u8], frame_len: usize, independent: u32) -> (Vec<u8>, Vec<[usize; 2]>) {
    let frames = content.chunks(frame_len).map(|piece| (reference().frame(piece, &preferences(independent)), piece));
    let (frames, entries): (Vec<_>, _) =
        frames.map(|(frame, piece)| (frame.clone(), [frame.len(), piece.len()])).unzip();
    (frames.concat(), entries)
}

fn with_table(frames: &[u8], entries: &[[usize; 2]]) -> Vec<u8> {
    [frames, &seek_table(entries, false)].concat()
}

/// How much of the file it takes to read a range, which must be right.
fn cost(reader: &RangeReader, content: &[u8], offset: usize, len: usize) -> usize {
    let before = reader.file.bytes_read.get();
    assert!(reader.read(offset, len).unwrap() == content[offset..content.len().min(offset + len)]);
    reader.file.bytes_read.get() - before
}

#[test]
fn a_seekable_file_is_ordinary_frames_and_their_table_whatever_the_workers() {
    let content = [Kind::Words, Kind::Noise, Kind::Zeros, Kind::Records].map(|kind| sample(kind, 800_000)).concat();
    for (len, frame_len, independent, level) in [
        (0, 0, 0, 1),
        (3000, 1, 0, 1),
        (content.len(), 0, 0, 1),
        (content.len(), 4096, 1, 2),
        (content.len(), 100_000, 0, 3),
        (content.len(), 1 << 30, 1, 1),
    ] {
        let (content, mut preferences) = (&content[..len], Preferences { level, ..preferences(independent) });
        (preferences.info.content_size, preferences.info.block_checksums) = (len as u64, independent);
        let file = checked().write_seekable(content, &preferences, frame_len, 1, [70_001, 999]).unwrap();
        assert!(checked().write_seekable(content, &preferences, frame_len, 2, [usize::MAX, 9 << 20]).unwrap() == file);
        let (mut rest, mut entries) = (&file[..], Vec::new());
        for piece in content.chunks(if frame_len == 0 { 1 << 20 } else { frame_len }) {
            let before = rest.len();
            assert!(Decoder::new(reference()).frame(&mut rest, &[]).unwrap() == piece);
            entries.push([before - rest.len(), piece.len()]);
        }
        assert!(rest == seek_table(&entries, false));
        assert!(open(&file).read_all(50_000).unwrap() == content);
    }
}

/// Workers gather less of such content, which they find out only after they have begun.
#[test]
fn short_frames_of_noise_are_written_from_small_pieces() {
    let content = sample(Kind::Noise, 700_000);
    let [one, two] = [1, 2].map(|workers| checked().write_seekable(&content, &preferences(0), 100, workers, [999; 2]));
    assert!(one == two && open(&one.unwrap()).read_all(9999).unwrap() == content);
}

#[test]
fn the_seekable_writer_checks_its_sizes() {
    let mut preferences = preferences(0);
    let error = |preferences: &Preferences, frame_len| {
        reference().error_name(checked().write_seekable(b"abc", preferences, frame_len, 1, [9, 9]).unwrap_err())
    };
    assert_eq!(error(&preferences, (1 << 30) + 1), "ERROR_parameter_invalid");
    preferences.info.content_size = 2;
    assert_eq!(error(&preferences, 2), "ERROR_frameSize_wrong");
}

#[test]
fn with_a_table_opening_reads_only_that_and_a_short_read_one_frame() {
    let content = sample(Kind::Words, 1_000_000);
    let (frames, entries) = frames(&content, 100_000, 0);
    for with_checksums in [false, true] {
        let table = seek_table(&entries, with_checksums);
        let file = [&frames[..], &table].concat();
        let reader = open(&file);
        assert_eq!((reader.file.reads.get(), reader.size()), (0, Ok(content.len())));
        assert!(reader.file.bytes_read.get() <= table.len() + 9);
        assert_eq!(cost(&reader, &content, 750_000, 4096), entries[7][0]);
        assert_eq!(cost(&reader, &content, 700_000, 100), 0);
        let pieces = (0..content.len()).step_by(4096).map(|offset| cost(&reader, &content, offset, 4096));
        assert_eq!(pieces.sum::<usize>(), frames.len());
        assert_eq!(reader.read_into(u64::MAX, &mut [0; 9]), (&[][..], Ok(())));
    }
}

#[test]
fn without_a_table_a_read_costs_a_block_or_the_way_from_a_window() {
    let content = sample(Kind::Words, 2 << 20).repeat(12);
    // Of 24 MiB, how much content a read may pass.
    for (independent, memory_limit, most) in
        [(1, 1, 128 << 10), (0, 0, 1200 << 10), (0, 300_000, 12 << 20), (0, 1, 24 << 20)]
    {
        let file = reference().frame(&content, &preferences(independent));
        let reader = RangeReader::new(checked(), &file, RangeOptions { memory_limit, ..RangeOptions::default() });
        assert_eq!(reader.size(), Ok(content.len()));
        assert!(reader.file.bytes_read.get() <= file.len() + 9);
        let costs = (1..24).rev().step_by(2).map(|step| cost(&reader, &content, (step << 20) - 5000, 4096));
        let worst = costs.max().unwrap() * (content.len() >> 10) / (file.len() >> 10);
        assert!((most / 4..=most).contains(&worst), "{worst} with a limit of {memory_limit}");
        let pieces = (0..content.len()).step_by(50_000).map(|offset| cost(&reader, &content, offset, 50_000));
        assert!(pieces.sum::<usize>() <= file.len() + 4096);
    }
}

#[test]
fn a_frame_too_large_to_hold_is_checked_against_the_table_and_then_read_in_parts() {
    let content = sample(Kind::Words, 1 << 20).repeat(24);
    for independent in [0, 1] {
        let (frames, mut entries) = frames(&content, 12 << 20, independent);
        let file = with_table(&frames, &entries);
        let reader = open(&file);
        assert!(cost(&reader, &content, 23 << 20, 100) < 2 * entries[1][0]);
        assert!(cost(&reader, &content, 20 << 20, 100) < entries[1][0] / 8);
        assert!(reader.read_all(1 << 20).unwrap() == content);
        entries[0][1] += 1;
        assert_eq!(open(&with_table(&frames, &entries)).read(0, 1), Err((0, DECODED.into())));
    }
}

#[test]
fn a_table_at_odds_with_its_frames_is_named_and_gives_no_wrong_byte() {
    let content = sample(Kind::Words, 4000);
    let (frames, entries) = frames(&content, 1000, 0);
    let first = entries[0][0] as isize;
    // Each change is to an entry, to one of its sizes, and by an amount.
    type Change = (usize, usize, isize);
    let forgeries: [(&[Change], &str); 11] = [
        (&[(1, 1, 1)], DECODED),
        (&[(1, 1, -1)], DECODED),
        (&[(1, 1, -1000)], DECODED),
        (&[(3, 1, -1000)], DECODED),
        (&[(1, 1, 1 << 30)], DECODED),
        (&[(0, 1, -1000), (1, 1, -1000), (2, 1, -1000), (3, 1, -1000)], DECODED),
        (&[(1, 0, 1)], COMPRESSED),
        (&[(1, 0, -1)], COMPRESSED),
        (&[(1, 0, 5), (2, 0, -5)], COMPRESSED),
        (&[(1, 0, -5), (2, 0, 5)], COMPRESSED),
        (&[(0, 0, 9 - first), (1, 0, first - 9)], COMPRESSED),
    ];
    for (changes, message) in forgeries {
        let mut entries = entries.clone();
        changes
            .iter()
            .for_each(|&(entry, size, by)| entries[entry][size] = entries[entry][size].wrapping_add_signed(by));
        let file = with_table(&frames, &entries);
        let (reader, mut room) = (open(&file), [0; 5000]);
        let (bytes, verdict) = reader.read_into(0, &mut room);
        assert!(bytes.len() % 1000 == 0 && content.starts_with(bytes));
        assert_eq!(verdict.unwrap_err().1, message, "{changes:?}");
        assert_eq!(reference().error_name(reader.result.get()), "ERROR_frameSize_wrong");
        let changed = changes[0].0;
        assert!(reader.read((1000 * changed).min(reader.size().unwrap_or(1) - 1), 1).is_err());
        let options = RangeOptions { ignore_table: 1, ..RangeOptions::default() };
        assert!(RangeReader::new(checked(), &file, options).read_all(999).unwrap() == content);
    }
}

#[test]
fn a_malformed_or_cut_table_is_named() {
    let (frames, entries) = frames(&sample(Kind::Words, 4000), 1000, 0);
    let file = with_table(&frames, &entries);
    let footer = file.len() - 9;
    for (at, bits, message) in [
        (footer, 1, LENGTH),
        (footer + 3, 0xFF, LENGTH),
        (footer + 4, 0x80, LENGTH),
        (footer + 4, 0x04, "unsupported seek table descriptor 0x04: a reserved bit is set"),
        (frames.len() + 4, 2, LENGTH),
        (frames.len() + 4, 1, LENGTH),
    ] {
        let mut file = file.clone();
        file[at] ^= bits;
        assert_eq!(open(&file).size(), Err((footer as u64, message.into())), "at {at}");
    }
    for len in frames.len() + 4..file.len() {
        assert_eq!(open(&file[..len]).size(), Err((len as u64, CUT.into())));
    }
}

#[test]
fn a_table_that_is_not_the_whole_files_is_not_taken_for_it() {
    let content = sample(Kind::Noise, 4000);
    let (frames, entries) = frames(&content, 1000, 0);
    let file = with_table(&frames, &entries);
    let footer = [&b"stored at the end of a block"[..], &file[file.len() - 9..]].concat();
    for (stream, expected) in [
        (file.repeat(2), content.repeat(2)),
        ([&frames[..], &file].concat(), content.repeat(2)),
        (with_table(&file, &[]), content.clone()),
        ([&file[..], &frames].concat(), content.repeat(2)),
        ([&file[..], &[0; 99]].concat(), content.clone()),
        (skippable_frame(0, &file), Vec::new()),
        (reference().legacy_frame(&[&footer]), footer),
    ] {
        assert!(open(&stream).read_all(777).unwrap() == expected);
    }
}

#[test]
fn each_fault_of_a_frame_is_named_as_the_stream_reader_names_it() {
    for (frame, name, offset, message) in faulty_frames() {
        let tabled = with_table(&frame, &[[frame.len(), 3]]);
        for file in [&frame, &tabled].into_iter().take(if name == "ERROR_frameType_unknown" { 1 } else { 2 }) {
            let reader = open(file);
            assert_eq!(reader.read(0, 3), Err((offset, message.into())));
            assert_eq!(reference().error_name(reader.result.get()), name);
            assert_eq!(reader.read(0, 3), Err((offset, message.into())));
        }
    }
}

#[test]
fn a_stream_cut_or_padded_anywhere_is_judged_as_the_stream_reader_judges_it() {
    let content = sample(Kind::Words, 100);
    let legacy = reference().legacy_frame(&[&content, &content]);
    let standard = reference().frame(&content, &Preferences::default());
    let stream = [&standard[..], &skippable_frame(1, b"ab"), &legacy, &[200, 0, 0, 0, 0], &legacy, &legacy].concat();
    for len in 0..=stream.len() {
        for ending in [&b""[..], &[0], &[0; 5], b"\x1F\x8B\x08\0gzip"] {
            let file = [&stream[..len], ending].concat();
            let plain = checked().read(&file, Default::default(), [999, 999]);
            assert_eq!(open(&file).read_all(77), plain.fault.map_or(Ok(plain.content), Err), "{len} {ending:?}");
        }
    }
}

#[test]
fn a_content_checksum_is_verified_wherever_its_frame_is_decoded_whole() {
    let content = sample(Kind::Words, 200_000);
    for independent in [0, 1] {
        let mut frame = reference().frame(&content, &preferences(independent));
        // An empty block before the ending must not hide it.
        frame.truncate(frame.len() - 8);
        frame.extend([1 << 31, 0, !xxh32(&content, 0)].iter().flat_map(|word: &u32| word.to_le_bytes()));
        let fault = (frame.len() as u64 - 4, "content checksum mismatch".to_string());
        assert_eq!(open(&with_table(&frame, &[[frame.len(), content.len()]])).read(5, 1), Err(fault.clone()));
        let reader = open(&frame);
        assert_eq!(reader.read(199_000, 1000).is_ok(), independent == 1);
        assert_eq!(reader.read_all(1000), Err(fault));
    }
}

#[test]
fn a_failed_read_is_reported_and_can_be_tried_again() {
    let content = sample(Kind::Words, 500_000);
    let (frames, entries) = frames(&content, 200_000, 0);
    for file in [&with_table(&frames, &entries), &frames] {
        let reader = open(file);
        for offset in [400_000, 0] {
            reader.file.failing.set(1);
            assert_eq!(reader.read(offset, 99).unwrap_err().1, "read error");
            assert_eq!(reference().error_name(reader.result.get()), "ERROR_io_read");
            reader.file.failing.set(0);
            cost(&reader, &content, offset, 99);
        }
    }
}

#[test]
fn missing_and_invalid_arguments_are_errors() {
    unsafe extern "C" fn refuse(_: Handle, _: *mut u8, _: usize, _: u64) -> i32 {
        1
    }
    let (api, mut reader, name) = (checked(), NULL, |result| reference().error_name(result));
    let reserved = RangeOptions { reserved: [0, 0, 1], ..RangeOptions::default() };
    unsafe {
        for (read_at, size, options, error) in [
            (None, 0, null(), "ERROR_parameter_null"),
            (Some(refuse as _), u64::MAX, null(), "ERROR_parameter_invalid"),
            (Some(refuse as _), 0, &raw const reserved, "ERROR_parameter_invalid"),
        ] {
            assert_eq!(name((api.LZ4RS_createRangeReader)(&mut reader, read_at, NULL, size, options)), error);
            assert!(reader.is_null());
        }
        assert_eq!(name((api.LZ4RS_getContentSize)(NULL, &mut 0)), "ERROR_parameter_null");
        assert_eq!(name((api.LZ4RS_readRange)(NULL, null_mut(), &mut 0, 0)), "ERROR_parameter_null");
        assert!((api.LZ4RS_rangeError)(NULL, null_mut()).is_null());
        (api.LZ4RS_freeRangeReader)(NULL);
        assert_eq!((api.LZ4RS_createRangeReader)(&mut reader, Some(refuse), NULL, 0, null()), 0);
        assert_eq!(name((api.LZ4RS_getContentSize)(reader, null_mut())), "ERROR_parameter_null");
        assert_eq!(name((api.LZ4RS_readRange)(reader, null_mut(), &mut 1, 0)), "ERROR_parameter_null");
        assert_eq!((api.LZ4RS_readRange)(reader, null_mut(), &mut 0, 0), 0);
        (api.LZ4RS_freeRangeReader)(reader);
    }
}

#[test]
fn a_file_that_loses_its_blocks_after_the_opening_is_cut() {
    let info = FrameInfo { independent: 1, ..FrameInfo::default() };
    let file = reference().frame(&sample(Kind::Noise, 1 << 20), &Preferences { info, ..Preferences::default() });
    let mut emptied = file.clone();
    emptied[7..].fill(0);
    let mut reader = open(&file);
    assert_eq!(reader.size(), Ok(1 << 20));
    reader.file.bytes = &emptied;
    let fault = (file.len() as u64, "truncated input: it is cut short inside a frame".into());
    assert_eq!(reader.read(500_000, 10), Err(fault));
}
