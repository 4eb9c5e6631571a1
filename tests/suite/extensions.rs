//! lz4rs.h.

use std::{ptr, slice};

use crate::frames::faulty_frames;
use crate::support::api::{Extensions, FrameInfo, Handle, NULL, Preferences, RangeOptions, ReadOptions, is_error, ok};
use crate::support::data::{Kind, sample};
use crate::support::frames::{Reading, skippable_frame};
use crate::support::ranges::RangeReader;
use crate::{LIBRARIES, reference};

const WHOLE: [usize; 2] = [usize::MAX, 40 << 20];

fn checked() -> &'static Extensions {
    &LIBRARIES.ours[1].1
}

/// The same whether the stream comes whole or byte by byte.
fn read(stream: &[u8], options: ReadOptions) -> Reading {
    let whole = checked().read(stream, options, [usize::MAX, 1 << 16]);
    assert_eq!(whole, checked().read(stream, options, [1, 1]));
    whole
}

fn fault(stream: &[u8]) -> Option<(u64, String)> {
    read(stream, ReadOptions::default()).fault
}

#[test]
fn each_fault_is_named_with_its_offset() {
    let lead = skippable_frame(0, b"ab");
    for (frame, name, offset, message) in faulty_frames() {
        assert_eq!(fault(&frame), Some((offset, message.into())));
        let message = if name == "ERROR_frameType_unknown" { "trailing bytes after the last frame" } else { message };
        assert_eq!(fault(&[&lead[..], &frame].concat()), Some((10 + offset, message.into())));
    }
    assert_eq!(fault(&[&lead[..], b"\n"].concat()), Some((10, "trailing bytes after the last frame".into())));
}

#[test]
fn a_stream_cut_at_any_byte_is_reported_wherever_the_format_shows_it() {
    let content = sample(Kind::Words, 300);
    let info = FrameInfo { content_checksum: 1, block_checksums: 1, content_size: 1, ..FrameInfo::default() };
    let standard = reference().frame(&content, &Preferences { info, ..Preferences::default() });
    let legacy = reference().legacy_frame(&[&content]);
    let (magic, block) = legacy.split_at(4);
    // A stream may end after any of these.
    let parts: [&[u8]; 8] = [&standard, &skippable_frame(9, b"payload"), magic, block, block, &standard, magic, block];
    let (stream, mut ends) = (parts.concat(), vec![0]);
    parts.iter().for_each(|part| ends.push(ends.last().unwrap() + part.len()));
    for len in 0..=stream.len() {
        let expected =
            (!ends.contains(&len)).then(|| (len as u64, "truncated input: it is cut short inside a frame".into()));
        assert_eq!(fault(&stream[..len]), expected);
    }
}

#[test]
fn a_legacy_frame_may_end_with_its_decoded_size_and_nothing_else() {
    for len in [0, 1000, 9 << 20] {
        let content = sample(Kind::Zeros, len);
        let frame = reference().legacy_frame(&content.chunks(8 << 20).collect::<Vec<_>>());
        let ending = |word: usize, more: &[u8]| {
            checked().read(
                &[&frame[..], &(word as u32).to_le_bytes(), more].concat(),
                ReadOptions::default(),
                [999, 1 << 20],
            )
        };
        assert!(ending(len, b"") == Reading { content, fault: None });
        assert!(ending(len + 1, b"").fault.is_some() && ending(len, b"x").fault.is_some());
        assert_eq!(
            ending(10 << 20, b"").fault,
            Some((frame.len() as u64, "legacy block size 10485760 is out of range".into()))
        );
    }
}

/// The size may pass for that of a block which is cut or corrupt, or of none, or for padding.
#[test]
fn bytes_after_a_legacy_frames_decoded_size_are_trailing_data() {
    let (image, another) = (sample(Kind::Noise, 3000), reference().frame(b"more", &Preferences::default()));
    for len in [5, 1000, 300_000, 9 << 20, 64 << 20] {
        let content = sample(Kind::Zeros, len);
        let blocks: Vec<_> = content.chunks(8 << 20).collect();
        let kernel = [&reference().legacy_frame(&blocks)[..], &(len as u32).to_le_bytes()].concat();
        let fault = |rest: &[u8]| {
            let file = [&kernel, rest].concat();
            let reading = checked().read(&file, ReadOptions { workers: 2, ..ReadOptions::default() }, [777, 9 << 20]);
            assert!(reading.content.starts_with(&content));
            assert_eq!(RangeReader::new(checked(), &file, RangeOptions::default()).size().err(), reading.fault);
            reading.fault
        };
        let trailing = |more: &str| Some((kernel.len() as u64, format!("trailing bytes after the last frame{more}")));
        assert_eq!(fault(&[b"\xFF", &image[..]].concat()), trailing(""), "after {len}");
        if len < 9 << 20 {
            assert_eq!([fault(b"x"), fault(b"\x01ELF")], [trailing(""), trailing("")]);
            assert_eq!(fault(b"\x1F\x8B\x08\0and so on"), trailing(", in gzip format"));
            assert_eq!(fault(&another), None);
        }
    }
}

#[test]
fn a_legacy_block_may_be_as_long_as_the_content_before_it() {
    let last = sample(Kind::Words, 300);
    let first = sample(Kind::Words, reference().compress(1, &last).len());
    let (frame, content) = (reference().legacy_frame(&[&first, &last]), [first, last].concat());
    assert_eq!(RangeReader::new(checked(), &frame, RangeOptions::default()).read_all(99).as_ref(), Ok(&content));
    assert_eq!(read(&frame, ReadOptions::default()), Reading { content, fault: None });
}

#[test]
fn skippable_payloads_reach_the_caller_who_may_refuse_them() {
    unsafe extern "C" fn receive(
        all: Handle,
        variant: u32,
        piece: *const u8,
        len: usize,
        offset: usize,
        total: usize,
    ) -> i32 {
        let all = unsafe { &mut *all.cast::<Vec<(u32, usize, Vec<u8>)>>() };
        if offset == 0 {
            all.push((variant, total, Vec::new()));
        }
        let payload = &mut all.last_mut().unwrap().2;
        assert_eq!(offset, payload.len());
        payload.extend(unsafe { slice::from_raw_parts(piece, len) });
        (variant == 15).into()
    }
    let (mut stream, mut expected) = (Vec::new(), Vec::new());
    for (variant, payload) in [(0, &b"first"[..]), (7, b""), (15, b"!")] {
        let mut frame = vec![0; 8 + payload.len()];
        let write = |dst: &mut [u8], variant| unsafe {
            (checked().LZ4RS_writeSkippableFrame)(dst.as_mut_ptr(), dst.len(), payload.as_ptr(), payload.len(), variant)
        };
        assert_eq!(reference().error_name(write(&mut frame[1..], variant)), "ERROR_dstMaxSize_tooSmall");
        assert_eq!(reference().error_name(write(&mut frame, 16)), "ERROR_parameter_invalid");
        assert_eq!((write(&mut frame, variant), &frame), (frame.len(), &skippable_frame(variant, payload)));
        stream.extend(frame);
        expected.push((variant, payload.len(), payload.to_vec()));
    }
    let mut received: Vec<(u32, usize, Vec<u8>)> = Vec::new();
    let options =
        ReadOptions { skippable: Some(receive), opaque: ptr::from_mut(&mut received).cast(), ..ReadOptions::default() };
    assert_eq!(read(&stream, options).fault, Some((21, "skippable frame refused by the caller".into())));
    assert_eq!(received, [expected.clone(), expected].concat());
}

#[test]
fn the_caller_supplies_the_dictionary_for_an_id() {
    const DICTIONARY: &[u8] = b"a dictionary with some words that the content repeats";
    unsafe extern "C" fn find(_: Handle, id: u32, dictionary: *mut *const u8, len: *mut usize) -> i32 {
        unsafe { (*dictionary, *len) = (DICTIONARY.as_ptr(), DICTIONARY.len()) };
        (id != 7).into()
    }
    let frame = |dictionary_id| unsafe {
        let (api, mut context, mut frame) = (reference(), NULL, vec![0; 999]);
        let preferences =
            Preferences { info: FrameInfo { dictionary_id, ..FrameInfo::default() }, ..Preferences::default() };
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        let prepared = (api.LZ4F_createCDict)(DICTIONARY.as_ptr(), DICTIONARY.len());
        let len = ok((api.LZ4F_compressFrame_usingCDict)(
            context,
            frame.as_mut_ptr(),
            999,
            DICTIONARY.as_ptr(),
            DICTIONARY.len(),
            prepared,
            &preferences,
        ));
        (api.LZ4F_freeCDict)(prepared);
        (api.LZ4F_freeCompressionContext)(context);
        frame[..len].to_vec()
    };
    let options = ReadOptions { dictionary: Some(find), ..ReadOptions::default() };
    assert_eq!(read(&frame(7).repeat(2), options), Reading { content: DICTIONARY.repeat(2), fault: None });
    assert_eq!(read(&frame(8), options).fault, Some((0, "no dictionary for dictionary ID 8".into())));
    assert_eq!(fault(&frame(7)), Some((11, "corrupt block, or it needs the dictionary with ID 7".into())));
}

#[test]
fn a_frames_bytes_depend_neither_on_workers_nor_on_pieces() {
    let content =
        [Kind::Words, Kind::Noise, Kind::Zeros, Kind::Records].map(|kind| sample(kind, 1_150_000)).concat().repeat(4);
    for (legacy, level, block_size_id, independent) in
        [(false, 1, 4, 0), (false, 1, 4, 1), (false, 2, 7, 0), (false, -3, 6, 1), (false, 3, 5, 0), (true, 1, 0, 0)]
    {
        let info = FrameInfo {
            block_size_id,
            independent,
            content_checksum: 1,
            block_checksums: 1,
            content_size: content.len() as u64,
            ..FrameInfo::default()
        };
        let preferences = Preferences { info, level, ..Preferences::default() };
        let frame = checked().write(&content, &preferences, legacy, 1, [70_001, 9999]).unwrap();
        for (workers, pieces) in [(2, WHOLE), (3, [1 << 20, 1 << 16])] {
            assert!(checked().write(&content, &preferences, legacy, workers, pieces).unwrap() == frame);
        }
        assert!(legacy || reference().unframe(&frame, &[]).unwrap() == content);
        for pieces in [WHOLE, [3 << 20, 9 << 20]] {
            let reading = checked().read(&frame, ReadOptions { workers: 3, ..ReadOptions::default() }, pieces);
            assert!(reading.fault.is_none() && reading.content == content);
        }
    }
}

#[test]
fn the_writer_checks_the_content_size() {
    let preferences =
        Preferences { info: FrameInfo { content_size: 4, ..FrameInfo::default() }, ..Preferences::default() };
    let result = checked().write(b"abc", &preferences, false, 1, [1, 1]).unwrap_err();
    assert_eq!(reference().error_name(result), "ERROR_frameSize_wrong");
}

/// The workers judge the blocks to come by the first ones, which here mislead them.
#[test]
fn workers_decode_blocks_of_any_lengths_as_one_does() {
    let content = [Kind::Words, Kind::Noise, Kind::Zeros, Kind::Records].map(|kind| sample(kind, 3 << 20)).concat();
    let lengths: [fn(usize) -> usize; 5] = [
        |_| 1000,
        |index| 1 + index * 7919 % 3000,
        |index| 500 + index / 4,
        |index| 9000 >> (index / 99 % 4),
        |_| 1 << 20,
    ];
    for length in lengths {
        let (mut rest, mut index) = (&content[..], 0..);
        let blocks: Vec<_> =
            std::iter::from_fn(|| rest.split_off(..length(index.next()?).min(rest.len()).max(1))).collect();
        let mut stream = reference().legacy_frame(&blocks);
        stream.extend(crate::support::frames::header(&[0x60, 0x60]));
        for block in &blocks {
            let compressed = reference().compress(1, block);
            let (flag, block) = if compressed.len() < block.len() { (0, &compressed[..]) } else { (1 << 31, *block) };
            stream.extend((block.len() as u32 | flag).to_le_bytes().iter().chain(block));
        }
        stream.extend([0; 4]);
        let read = |stream: &[u8], workers, pieces| {
            checked().read(stream, ReadOptions { workers, ..ReadOptions::default() }, pieces)
        };
        for pieces in [WHOLE, [3 << 20, 9 << 20]] {
            assert!(read(&stream, 64, pieces) == Reading { content: content.repeat(2), fault: None });
        }
        let damaged = stream.len() * 6 / 10;
        stream[damaged..][..20_000].fill(0xFF);
        let alone = read(&stream, 1, WHOLE);
        assert!(alone.fault.is_some() && read(&stream, 2, WHOLE) == alone);
    }
}

fn one_frame_of_each_kind(content: &[u8]) -> [(Vec<u8>, &[u8]); 4] {
    let legacy = reference().legacy_frame(&[content]);
    let kernel = [&legacy[..], &(content.len() as u32).to_le_bytes(), &[0]].concat();
    let standard = reference().frame(content, &Preferences::default());
    [(standard, content), (legacy, content), (kernel, content), (skippable_frame(0, b"x"), b"")]
}

#[test]
fn any_number_of_zeros_may_follow_a_frame() {
    let content = sample(Kind::Words, 300);
    let frames = one_frame_of_each_kind(&content);
    for (first, first_content) in &frames {
        for zeros in (0..40).chain([512, 4099]) {
            let padded = [&first[..], &vec![0; zeros]].concat();
            assert_eq!(read(&padded, ReadOptions::default()), Reading { content: first_content.to_vec(), fault: None });
            for (second, second_content) in &frames {
                let expected = Reading { content: [*first_content, second_content].concat(), fault: None };
                assert_eq!(read(&[&padded[..], second].concat(), ReadOptions::default()), expected);
                assert!(fault(&[&padded[..], &second[..3]].concat()).is_some());
            }
            let offset = padded.len() as u64;
            let found = fault(&[&padded[..], b"garbage"].concat()).unwrap();
            assert!(zeros < 4 || found == (offset, "trailing bytes after the last frame".into()));
        }
    }
    assert_eq!(fault(&[0; 512]), Some((0, "not LZ4 data: unknown magic number 0x00000000".into())));
}

#[test]
fn other_formats_are_named() {
    let starts: [(&[u8], &str); 6] = [
        (b"\x1F\x8B\x08\x00", "gzip"),
        (b"\x1F\x8B\x08\x08", "gzip"),
        (b"\x28\xB5\x2F\xFD", "zstd"),
        (b"\xFD7zXZ\0", "xz"),
        (b"BZh9", "bzip2"),
        (b"mozLz40\0", "Firefox's mozLz40"),
    ];
    for (start, name) in starts {
        let other = [start, b"and so on"].concat();
        assert_eq!(fault(&other), Some((0, format!("not an LZ4 frame: it is in {name} format"))));
        for (frame, _) in one_frame_of_each_kind(b"some content") {
            let message = format!("trailing bytes after the last frame, in {name} format");
            assert_eq!(fault(&[&frame[..], &other].concat()), Some((frame.len() as u64, message)));
        }
    }
}

/// Returns the result, and how much was taken and made.
fn read_once(reader: Handle, src: &[u8], dst: &mut [u8]) -> (usize, usize, usize) {
    let (mut taken, mut made) = (src.len(), dst.len());
    let result = unsafe { (checked().LZ4RS_read)(reader, dst.as_mut_ptr(), &mut made, src.as_ptr(), &mut taken) };
    (result, taken, made)
}

#[test]
fn a_readers_error_holds_for_good() {
    let (good, mut reader) = (reference().frame(b"fine", &Preferences::default()), NULL);
    for (frame, name, ..) in faulty_frames() {
        ok(unsafe { (checked().LZ4RS_createReader)(&mut reader, ptr::null()) });
        let (error, ..) = read_once(reader, &frame, &mut [0; 99]);
        assert_eq!(reference().error_name(error), name);
        assert_eq!(read_once(reader, &good, &mut [0; 99]), (error, 0, 0));
        unsafe { (checked().LZ4RS_freeReader)(reader) };
    }
}

#[test]
fn workers_wait_for_a_block_that_is_partly_delivered() {
    let (content, info) = (sample(Kind::Words, 2 << 20), FrameInfo { independent: 1, ..FrameInfo::default() });
    let frame = reference().frame(&content, &Preferences { info, ..Preferences::default() });
    let (mut reader, mut decoded) = (NULL, vec![0; content.len()]);
    ok(unsafe { (checked().LZ4RS_createReader)(&mut reader, &ReadOptions { workers: 2, ..ReadOptions::default() }) });
    let (result, taken, made) = read_once(reader, &frame, &mut decoded[..1000]);
    assert_eq!((result, made), (0, 1000));
    assert_eq!(
        read_once(reader, &frame[taken..], &mut decoded[made..]),
        (0, frame.len() - taken, content.len() - made)
    );
    assert!(decoded == content);
    unsafe { (checked().LZ4RS_freeReader)(reader) };
}

#[test]
fn a_writer_takes_nothing_after_its_end() {
    let (mut writer, mut frame) = (NULL, [0; 99]);
    let [mut made, mut room, mut taken] = [frame.len(), frame.len(), 1];
    unsafe {
        ok((checked().LZ4RS_createLegacyWriter)(&mut writer, 1, 1));
        assert_eq!((checked().LZ4RS_writeEnd)(writer, frame.as_mut_ptr(), &mut made), 0);
        assert_eq!(frame[..made], reference().legacy_frame(&[]));
        let result = (checked().LZ4RS_write)(writer, frame.as_mut_ptr(), &mut room, b"x".as_ptr(), &mut taken);
        assert!(is_error(result) && (room, taken) == (0, 0));
        (checked().LZ4RS_freeWriter)(writer);
    }
}
