//! Streams past 4 GiB, and the largest block.

use std::ptr::null;

use crate::support::api::{FrameInfo, NULL, Preferences, State, bound, ok};
use crate::support::data::{Kind, sample};
use crate::support::frames::Decoder;
use crate::{LIBRARIES, reference, release};

const TOTAL: u64 = (1 << 32) + (200 << 20);

/// Quick to compress, and yet with matches at all distances.
fn quick_content(len: usize) -> Vec<u8> {
    sample(Kind::Patchwork, len)
}

#[test]
#[ignore = "make test-long"]
fn block_streams_run_past_4_gib() {
    let (api, content) = (&LIBRARIES.ours[1].0, quick_content(3_000_001));
    for level in [1, 2, 3] {
        let (mut state, mut history, mut sizes) = (State::new(), &[][..], Vec::new());
        api.reset(state.handle(), level);
        for _ in 0..TOTAL / content.len() as u64 {
            let mut size = 0;
            for piece in content.chunks(700_003) {
                let block = api.compress_next(state.handle(), level, piece, bound(piece.len())).unwrap();
                assert!(reference().decode(&block, piece.len(), history).as_deref() == Some(piece));
                size += block.len();
                history = piece;
            }
            sizes.push(size);
        }
        assert!(sizes.iter().all(|size| size * 100 < sizes[0] * 105), "level {level} loses its history");
    }
}

#[test]
#[ignore = "make test-long"]
fn a_frame_runs_past_4_gib() {
    let (api, content) = (&LIBRARIES.ours[1].0, quick_content(1 << 20));
    let info = FrameInfo { content_checksum: 1, content_size: TOTAL, ..FrameInfo::default() };
    let (mut context, mut piece, mut decoded) = (NULL, vec![0; 2 << 20], vec![0; 1 << 20]);
    let (dst, capacity) = (piece.as_mut_ptr(), piece.len());
    let mut decoders = [api, reference()].map(Decoder::new);
    let mut pass_on = |len: usize, expected: &[u8]| {
        decoders.each_mut().map(|decoder| {
            let (hint, taken, made) =
                decoder.step(unsafe { std::slice::from_raw_parts(dst, len) }, &mut decoded, &[], [0; 4]);
            assert!(taken == len && decoded[..made] == *expected);
            ok(hint)
        })
    };
    unsafe {
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        pass_on(
            ok((api.LZ4F_compressBegin)(context, dst, capacity, &Preferences { info, ..Preferences::default() })),
            &[],
        );
        for _ in 0..TOTAL >> 20 {
            pass_on(
                ok((api.LZ4F_compressUpdate)(context, dst, capacity, content.as_ptr(), content.len(), null())),
                &content,
            );
        }
        assert_eq!(pass_on(ok((api.LZ4F_compressEnd)(context, dst, capacity, null())), &[]), [0, 0]);
        (api.LZ4F_freeCompressionContext)(context);
    }
}

#[test]
#[ignore = "make test-long"]
fn the_largest_block_round_trips() {
    const MAX_INPUT: usize = 0x7E00_0000;
    for (kind, levels) in [(Kind::Patchwork, &[1, 3][..]), (Kind::Zeros, &[1, 2, 9, 12]), (Kind::Noise, &[1])] {
        let content = sample(kind, MAX_INPUT / 256).repeat(256);
        for &level in levels {
            let block = LIBRARIES.ours[1].0.compress(level, &content);
            for api in [release(), reference()] {
                assert!(api.decode(&block, MAX_INPUT, &[]).as_ref() == Some(&content), "{kind:?} at level {level}");
            }
        }
    }
}
