//! Frames with `nbWorkers`, on enough content for several batches.

use std::sync::LazyLock;

use crate::support::api::{FrameInfo, NULL, Preferences, errors, ok};
use crate::support::data::{Kind, sample};
use crate::support::disk::Disk;
use crate::support::encoder::{COMPRESS, Encoder};
use crate::{both_interfaces, reference};

const MIB: usize = 1 << 20;

static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    [Kind::Words, Kind::Noise, Kind::Zeros, Kind::Records].map(|kind| sample(kind, 1_150_000)).concat().repeat(3)
});

fn preferences(workers: u32) -> Preferences {
    let info = FrameInfo { content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
    Preferences { info, workers, ..Preferences::default() }
}

#[test]
fn bounds_count_mebibytes_or_larger_blocks_in_any_build() {
    for (api, extensions) in both_interfaces() {
        assert_eq!(unsafe { (extensions.LZ4F_getMaxNbWorkers)() }, if usize::BITS == 64 { 1024 } else { 128 });
        let mut encoder = Encoder::new(api, preferences(3));
        assert_eq!([0, 1, MIB, MIB + 1].map(|len| encoder.bound(len)), [1, 1, 1, 2].map(|jobs| jobs * (MIB + 128) + 8));
        encoder.preferences.info.block_size_id = 7;
        assert_eq!(encoder.bound(5 * MIB), 8 * MIB + 24);
        encoder.preferences.auto_flush = 1;
        assert_eq!([0, 100].map(|len| encoder.bound(len)), [9, 116]);
    }
}

#[test]
fn one_call_pieces_and_a_file_give_the_same_frame() {
    let [(old, _), (new, _)] = both_interfaces();
    let frame = new.frame(&CONTENT, &preferences(1));
    assert!(reference().unframe(&frame, &[]).unwrap() == *CONTENT);
    assert!(old.frame(&CONTENT, &preferences(2)) == frame);
    assert!(old.frame_within(frame.len(), &CONTENT, &preferences(3)).unwrap() == frame);
    for room in [frame.len() - 1, frame.len() - 9, 5 * MIB, 7] {
        assert_eq!(old.frame_within(room, &CONTENT, &preferences(2)), Err(errors::NO_ROOM));
    }
    for (workers, piece_len) in [(2, 1 << 16), (2, MIB), (64, 5_000_000)] {
        let mut encoder = Encoder::begun(old, preferences(workers));
        CONTENT.chunks(piece_len).for_each(|piece| _ = encoder.write(piece, COMPRESS));
        assert!(encoder.finish() == frame);
    }
    let disk = Disk::new(&[]);
    disk.with_file(|file| unsafe {
        let mut writer = NULL;
        ok((old.LZ4F_writeOpen)(&mut writer, file, &preferences(2)));
        for piece in [&CONTENT[..100], &CONTENT[100..]] {
            assert_eq!((old.LZ4F_write)(writer, piece.as_ptr(), piece.len()), piece.len());
        }
        ok((old.LZ4F_writeClose)(writer));
    });
    assert!(disk.bytes.take() == frame);
}

#[test]
fn a_short_frame_in_one_call_is_that_of_the_streaming_calls() {
    let api = &both_interfaces()[0].0;
    for (len, level) in [(70_000, 9), (MIB / 2, 1), (MIB / 2 + 1, 1), (MIB, 3)] {
        let (content, preferences) = (&CONTENT[..len], Preferences { level, ..preferences(2) });
        let mut encoder = Encoder::begun(api, preferences);
        encoder.write(content, COMPRESS);
        assert!(encoder.finish() == api.frame(content, &preferences));
    }
}

/// Noise keeps its size, so the output shows how much is held.
#[test]
fn output_lags_by_two_mebibytes_a_worker_and_one_more_at_most() {
    let (api, noise) = (&both_interfaces()[0].0, sample(Kind::Noise, MIB));
    for workers in [1, 2] {
        let (preferences, most) = (Preferences { level: 2, ..preferences(workers) }, 2 * workers as usize + 1);
        let mut encoder = Encoder::begun(api, preferences);
        for taken in 1..=12 {
            encoder.write(&noise, COMPRESS);
            assert!(encoder.frame.len() + most * MIB >= taken * MIB);
        }
        assert!(reference().unframe(&encoder.finish(), &[]).unwrap() == noise.repeat(12));

        // What does not fit waits, and the bound is enough to go on from there.
        for is_refused in [false, true] {
            encoder.begin(19, &[]).unwrap();
            (0..most).for_each(|_| assert_eq!(encoder.update(0, &noise, COMPRESS), Ok(0)));
            if is_refused {
                assert_eq!(encoder.update(100, &noise, COMPRESS), Err(errors::NO_ROOM));
                assert_eq!([encoder.flush(MIB), encoder.end(MIB)], [Err(errors::NO_FRAME); 2]);
            } else {
                (0..3).for_each(|_| _ = encoder.write(&noise, COMPRESS));
                assert!(reference().unframe(&encoder.finish(), &[]).unwrap() == noise.repeat(most + 3));
            }
        }
    }
    let mut encoder = Encoder::begun(api, Preferences { auto_flush: 1, ..preferences(2) });
    assert_eq!(encoder.update(MIB, &noise, COMPRESS), Err(errors::NO_ROOM));
}
