//! Particular frames.

use xxhash_rust::xxh32::xxh32;

use crate::support::api::{Api, FrameInfo, NULL, Preferences, ok};
use crate::support::data::{Kind, sample};
use crate::support::frames::{Decoder, header, skippable_frame};
use crate::support::guarded::Guarded;
use crate::{each_build, reference};

/// A frame of "abc" with its size and both checksums, and then each way to break it: the frame,
/// the error's name, and the offset and message from lz4rs.h.
pub(crate) fn faulty_frames() -> Vec<(Vec<u8>, &'static str, u64, &'static str)> {
    let sum = xxh32(b"abc", 0).to_le_bytes();
    let build = |flags: u8, block: u8, size: u8| {
        [&header(&[flags, block, size, 0, 0, 0, 0, 0, 0, 0])[..], &[3, 0, 0, 0x80], b"abc", &sum, &[0; 4], &sum]
            .concat()
    };
    let flipped = |at: usize, bits: u8| {
        let mut frame = build(0x7C, 0x40, 3);
        frame[at] ^= bits;
        frame
    };
    assert_eq!(reference().unframe(&flipped(0, 0), &[]).unwrap(), b"abc");
    vec![
        (flipped(0, 1), "ERROR_frameType_unknown", 0, "not LZ4 data: unknown magic number 0x184D2205"),
        (build(0xBC, 0x40, 3), "ERROR_headerVersion_wrong", 0, "unsupported frame version 2"),
        (build(0x7E, 0x40, 3), "ERROR_reservedFlag_set", 0, "unsupported frame flags 0x7E: a reserved bit is set"),
        (build(0x7C, 0x41, 3), "ERROR_reservedFlag_set", 0, "unsupported block descriptor 0x41: a reserved bit is set"),
        (build(0x7C, 0x30, 3), "ERROR_maxBlockSize_invalid", 0, "unsupported block size ID 3"),
        (flipped(14, 1), "ERROR_headerChecksum_invalid", 0, "header checksum mismatch"),
        (flipped(17, 1), "ERROR_maxBlockSize_invalid", 15, "block size 65539 is above the frame's maximum"),
        (
            [&header(&[0x68, 0x40, 3, 0, 0, 0, 0, 0, 0, 0])[..], &[3, 0, 0, 0], b"abc"].concat(),
            "ERROR_decompressionFailed",
            15,
            "corrupt block",
        ),
        (flipped(22, 1), "ERROR_blockChecksum_invalid", 15, "block checksum mismatch"),
        (build(0x7C, 0x40, 4), "ERROR_frameSize_wrong", 26, "content size differs from the one in the frame header"),
        (flipped(30, 1), "ERROR_contentChecksum_invalid", 30, "content checksum mismatch"),
    ]
}

#[test]
fn hello_world_has_the_expected_bytes() {
    let preferences =
        Preferences { info: FrameInfo { independent: 1, ..FrameInfo::default() }, ..Preferences::default() };
    let expected =
        [&[0x04, 0x22, 0x4D, 0x18, 0x60, 0x40, 0x82, 0x0D, 0, 0, 0x80][..], b"Hello, World!", &[0; 4]].concat();
    each_build(|api| assert_eq!(api.frame(b"Hello, World!", &preferences), expected));
}

#[test]
fn each_fault_has_the_references_code_and_a_reset_recovers() {
    let good = reference().frame(b"fine", &Preferences::default());
    for (frame, name, ..) in faulty_frames() {
        assert_eq!(reference().unframe(&frame, &[]), Err(name.into()));
        each_build(|api| {
            let mut decoder = Decoder::new(api);
            assert_eq!(decoder.frame(&mut &frame[..], &[]), Err(name.into()));
            assert_eq!(decoder.frame(&mut &good[..], &[]), Err(name.into()));
            unsafe { (api.LZ4F_resetDecompressionContext)(decoder.1) };
            assert_eq!(decoder.frame(&mut &good[..], &[]).unwrap(), b"fine");
        });
    }
}

#[test]
fn an_empty_stored_block_with_its_checksum_is_read() {
    let empty = [[0, 0, 0, 0x80], xxh32(b"", 0).to_le_bytes()].concat();
    let frame =
        [&header(&[0x50, 0x40])[..], &empty, &[1, 0, 0, 0x80], b"x", &xxh32(b"x", 0).to_le_bytes(), &empty, &[0; 4]]
            .concat();
    each_build(|api| assert_eq!(api.unframe(&frame, &[]).unwrap(), b"x"));
}

#[test]
fn all_sixteen_skippable_frames_are_skipped_and_legacy_ones_refused() {
    each_build(|api| {
        (0..16).for_each(|variant| assert_eq!(api.unframe(&skippable_frame(variant, b"payload"), &[]), Ok(Vec::new())));
        assert_eq!(api.unframe(&api.legacy_frame(&[b"old"]), &[]), Err("ERROR_frameType_unknown".into()));
    });
}

#[test]
fn a_buffer_that_is_reused_despite_stable_src_loses_no_data() {
    let content = sample(Kind::Words, 4 << 16);
    each_build(|api| {
        for level in [1, 9] {
            let (mut context, mut buffer, mut frame) = (NULL, vec![0; 1 << 16], vec![0; 1 << 20]);
            let dst = frame.as_mut_ptr();
            unsafe {
                ok((api.LZ4F_createCompressionContext)(&mut context, 100));
                let mut len =
                    ok((api.LZ4F_compressBegin)(context, dst, 19, &Preferences { level, ..Preferences::default() }));
                for piece in content.chunks(1 << 16) {
                    buffer.copy_from_slice(piece);
                    len += ok((api.LZ4F_compressUpdate)(
                        context,
                        dst.add(len),
                        1 << 18,
                        buffer.as_ptr(),
                        1 << 16,
                        &[1, 0, 0, 0],
                    ));
                }
                len += ok((api.LZ4F_compressEnd)(context, dst.add(len), 8, &[0; 4]));
                (api.LZ4F_freeCompressionContext)(context);
                assert!(reference().unframe(&frame[..len], &[]).unwrap() == content);
            }
        }
    });
}

/// Writes `stored`, and then `compressed` with `extra` bytes more room than its bound.
fn stored_then_compressed(api: &Api, info: FrameInfo, stored: &[u8], compressed: &[u8], extra: usize) -> Vec<u8> {
    let (preferences, mut context, mut frame) = (&Preferences { info, ..Preferences::default() }, NULL, Vec::new());
    let mut emit = |len, extra, call: &dyn Fn(*mut u8, usize) -> usize| {
        let mut room = Guarded::new(ok(unsafe { (api.LZ4F_compressBound)(len, preferences) }) + extra, true);
        let len = ok(call(room.as_mut_ptr(), room.len()));
        frame.extend(&room[..len]);
    };
    unsafe {
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        emit(0, 0, &|dst, room| (api.LZ4F_compressBegin)(context, dst, room, preferences));
        for (update, src) in [(api.LZ4F_uncompressedUpdate, stored), (api.LZ4F_compressUpdate, compressed)] {
            emit(src.len(), extra, &|dst, room| update(context, dst, room, src.as_ptr(), src.len(), &[0; 4]));
        }
        emit(0, 0, &|dst, room| (api.LZ4F_compressEnd)(context, dst, room, &[0; 4]));
        (api.LZ4F_freeCompressionContext)(context);
    }
    frame
}

#[test]
fn the_bound_is_enough_after_a_change_of_coding() {
    let [prose, noise] = [Kind::Words, Kind::Noise].map(|kind| sample(kind, 1 << 16));
    each_build(|api| {
        for bits in 0..8 {
            let [independent, block_checksums, content_checksum] = [bits & 1, bits >> 1 & 1, bits >> 2];
            let info = FrameInfo { independent, block_checksums, content_checksum, ..FrameInfo::default() };
            for (stored_len, compressed) in [(100, &prose), (100, &noise), (65_535, &prose), (65_535, &noise)] {
                let frame = stored_then_compressed(api, info, &prose[..stored_len], compressed, 0);
                assert!(reference().unframe(&frame, &[]) == Ok([&prose[..stored_len], compressed].concat()));
            }
            let [tight, ample] =
                [0, 1 << 20].map(|extra| stored_then_compressed(api, info, &noise[..100], &prose, extra));
            assert!(tight == ample, "blocks that fit are the same with any room");
        }
    });
}

#[test]
fn a_frame_goes_through_one_byte_at_a_time() {
    let content = sample(Kind::Patchwork, 200_000);
    let info = FrameInfo { content_checksum: 1, block_checksums: 1, content_size: 1, ..FrameInfo::default() };
    let frame = reference().frame(&content, &Preferences { info, ..Preferences::default() });
    each_build(|api| {
        let (mut decoder, mut rest, mut decoded, mut hint) = (Decoder::new(api), &frame[..], Vec::<u8>::new(), 1);
        while hint != 0 {
            let mut byte = [0];
            let (result, taken, made) = decoder.step(&rest[..1], &mut byte, &[], [0; 4]);
            assert!(taken + made > 0);
            decoded.extend(&byte[..made]);
            (rest, hint) = (&rest[taken..], result);
        }
        assert!(rest.is_empty() && decoded == content);
    });
}

#[test]
fn checksums_are_xxh32_at_every_length() {
    let content = sample(Kind::Noise, 70_100);
    let info = FrameInfo { content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
    each_build(|api| {
        for len in (1..100).chain([4095, 65_535, 65_537, 70_100]) {
            let frame = api.frame(&content[..len], &Preferences { info, ..Preferences::default() });
            assert_eq!(frame[frame.len() - 4..], xxh32(&content[..len], 0).to_le_bytes(), "{len} bytes");
            assert!(reference().unframe(&frame, &[]).as_deref() == Ok(&content[..len]), "{len} bytes");
        }
    });
}

#[test]
fn asking_for_the_header_again_repeats_the_answer() {
    let ask = |api: &Api, decoder: &Decoder, src: &[u8]| {
        let (mut info, mut taken) = (FrameInfo::default(), src.len());
        let result = unsafe { (api.LZ4F_getFrameInfo)(decoder.1, &mut info, src.as_ptr(), &mut taken) };
        (result, taken, format!("{info:?}"))
    };
    let skippable = skippable_frame(3, b"payload");
    let twice = |api| {
        let decoder = Decoder::new(api);
        [ask(api, &decoder, &skippable), ask(api, &decoder, &skippable[4..])]
    };
    each_build(|api| {
        assert_eq!(twice(api), twice(reference()));
        for (frame, name, ..) in faulty_frames() {
            let mut decoder = Decoder::new(api);
            assert_eq!(decoder.frame(&mut &frame[..], &[]), Err(name.into()));
            assert_eq!(api.error_name(ask(api, &decoder, &skippable).0), name);
        }
    });
}
