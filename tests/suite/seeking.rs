//! LZ4F_seek and LZ4F_tell.

use crate::support::api::{FrameInfo, NULL, Preferences, checked, errors};
use crate::support::data::{Kind, sample};
use crate::support::disk::{Disk, FileReader};
use crate::support::frames::blocks;
use crate::{both_interfaces, reference};

const MIB: usize = 1 << 20;

fn frame(content: &[u8], independent: u32) -> Vec<u8> {
    let info = FrameInfo { independent, content_checksum: 1, block_checksums: 1, ..FrameInfo::default() };
    reference().frame(content, &Preferences { info, ..Preferences::default() })
}

/// How much of the file it takes to read at `position`, which must give the right bytes.
fn cost(disk: &Disk, reader: &FileReader, content: &[u8], position: usize) -> usize {
    let before = disk.bytes_read.get();
    assert_eq!(reader.seek(position), Ok(0));
    assert!(reader.read(1000).unwrap() == content[position..][..1000]);
    disk.bytes_read.get() - before
}

#[test]
fn a_seek_reads_no_further_than_it_goes_and_then_only_from_the_nearest_mark() {
    // Its blocks are stored and compressed in turn, and the latter refer to the former.
    let noise = sample(Kind::Noise, 100_000);
    let content = [&noise[..], &noise[50_000..]].concat().repeat(60);
    let short_frames = content.chunks(700_000).flat_map(|piece| frame(piece, 0)).collect();
    for file in [frame(&content, 0), frame(&content, 1), short_frames] {
        let disk = Disk::new(&file);
        let roam = |reader: &FileReader| {
            assert!(cost(&disk, reader, &content, 3 * MIB) < file.len() / 2);
            assert!(reader.read(content.len()).unwrap() == content[3 * MIB + 1000..]);
            for position in [8 * MIB, 2 * MIB + 5, 7 * MIB, 0, 5 * MIB - 1] {
                assert!(cost(&disk, reader, &content, position) < 2 * MIB, "at {position}");
            }
        };
        disk.with_reader(both_interfaces()[0], roam).unwrap();
    }
}

#[test]
fn the_first_seek_back_in_linked_blocks_has_marks_and_later_ones_have_more() {
    let content = sample(Kind::Words, 60_000).repeat(1200);
    let file = frame(&content, 0);
    let (disk, file_per_mib) = (Disk::new(&file), file.len() / (content.len() / MIB));
    let roam = |reader: &FileReader| {
        while !reader.read(MIB).unwrap().is_empty() {}
        let costs = || (9..17).rev().map(|mib| cost(&disk, reader, &content, mib * MIB + 999)).max().unwrap();
        let (first, later) = (costs(), costs());
        assert!(first < 10 * file_per_mib + (128 << 10) && later < 2 * file_per_mib + (128 << 10));
    };
    disk.with_reader(both_interfaces()[1], roam).unwrap();
}

#[test]
fn a_growing_or_damaged_file_serves_what_it_has() {
    let content = sample(Kind::Words, 3 * MIB);
    let file = frame(&content, 0);
    let (block_40, len_40) = (blocks(&file)[40].0, 40 << 16);
    for build in both_interfaces() {
        let disk = Disk::new(&file[..block_40 + 9]);
        let roam = |reader: &FileReader| {
            assert_eq!((reader.seek(content.len()), reader.tell()), (Err(errors::IO_READ), len_40));
            cost(&disk, reader, &content, len_40 - 1000);
            *disk.bytes.borrow_mut() = file.clone();
            assert_eq!((reader.seek(4 * MIB), reader.tell()), (Err(errors::PARAMETER), content.len()));
            disk.bytes.borrow_mut().extend(frame(b"more", 0));
            assert_eq!(reader.read(9).unwrap(), b"more");

            disk.bytes.borrow_mut()[block_40 + 9] ^= 1;
            assert_eq!((reader.seek(len_40 + 1), reader.tell()), (Err(7), len_40));
            assert_eq!([reader.read(1), reader.read(1)], [Err(7), Err(7)]);
            cost(&disk, reader, &content, len_40 - 1000);
        };
        disk.with_reader(build, roam).unwrap();
    }
}

#[test]
fn a_content_checksum_counts_unless_its_frame_is_entered_in_the_middle() {
    let content = sample(Kind::Words, 2 * MIB);
    let mut file = frame(&content, 1);
    *file.last_mut().unwrap() ^= 1;
    let roam = |reader: &FileReader| {
        for (start, expected) in [(0, Err(18)), (3 * MIB / 2, Err(errors::PARAMETER))] {
            assert_eq!([reader.seek(start), reader.seek(9 * MIB)], [Ok(0), expected]);
        }
    };
    Disk::new(&file).with_reader(both_interfaces()[0], roam).unwrap();
}

#[test]
fn a_refused_seek_does_not_move() {
    let build = both_interfaces()[0];
    let roam = |reader: &FileReader| {
        assert_eq!(reader.seek(2), Ok(0));
        for (origin, offset) in
            [(libc::SEEK_END, 0), (77, 0), (libc::SEEK_SET, -1), (libc::SEEK_CUR, -3), (libc::SEEK_CUR, i64::MIN)]
        {
            assert_eq!((reader.seek_from(origin, offset), reader.tell()), (Err(errors::PARAMETER), 2));
        }
        assert_eq!((reader.seek_from(libc::SEEK_CUR, i64::MAX), reader.tell()), (Err(errors::PARAMETER), 7));
    };
    Disk::new(&frame(b"content", 0)).with_reader(build, roam).unwrap();
    let of_null = unsafe { (checked((build.1.LZ4F_seek)(NULL, 0, libc::SEEK_SET)), (build.1.LZ4F_tell)(NULL)) };
    assert_eq!(of_null, (Err(errors::NULL_PARAMETER), 0));
}
