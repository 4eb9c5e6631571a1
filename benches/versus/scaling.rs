//! Our library against itself: on hostile input, on more input, and on more threads.

use std::ptr::{null, null_mut};
use std::slice::Chunks;

use crate::corpus::Sample;
use crate::race::best_times;
use crate::support::api::{Api, Extensions, FrameInfo, Preferences, ReadOptions, bound, ok};
use crate::support::data::{Kind, sample};

fn compression_times(api: &Api, level: i32, contents: &[Vec<u8>]) -> Vec<f64> {
    let mut room = vec![0; bound(contents.iter().map(Vec::len).max().unwrap())];
    best_times(contents.len(), |index| assert!(api.compress_into(level, &contents[index], &mut room) > 0))
}

pub(crate) fn hostile(api: &Api) {
    let contents: Vec<_> = [Kind::Words].iter().chain(&Kind::HOSTILE).map(|&kind| sample(kind, 1 << 20)).collect();
    println!("\nTime per byte, against that on generated prose:\n");
    println!("| Level | {} |\n|{}", Kind::HOSTILE.map(|kind| format!("{kind:?}")).join(" | "), " ---: |".repeat(6));
    for level in 1..=12 {
        let times = compression_times(api, level, &contents);
        println!(
            "| {level} |{}",
            times[1..].iter().map(|time| format!(" {:.1} |", time / times[0])).collect::<String>()
        );
    }
}

fn mixture(files: &[Sample], len: usize) -> Vec<u8> {
    files
        .iter()
        .flat_map(|file| &file.bytes[..file.bytes.len().min(len / files.len())])
        .copied()
        .cycle()
        .take(len)
        .collect()
}

pub(crate) fn linear(api: &Api, files: &[Sample]) {
    let once = mixture(files, 2 << 20);
    let contents = [once.clone(), once.repeat(10)];
    let mut room = vec![0; contents[1].len()];
    let blocks = contents.each_ref().map(|content| api.compress(1, content));
    let times = best_times(2, |index| {
        assert!(
            unsafe {
                (api.LZ4_decompress_safe)(
                    blocks[index].as_ptr(),
                    room.as_mut_ptr(),
                    blocks[index].len() as i32,
                    room.len() as i32,
                )
            } > 0
        )
    });
    print!("\nTime for ten times the input: decoding {:.1}", times[1] / times[0]);
    for level in [1, 2, 3, 9, 12] {
        let times = compression_times(api, level, &contents);
        print!(", level {level} {:.1}", times[1] / times[0]);
    }
    println!();
}

fn write(api: &Extensions, content: &[u8], room: &mut [u8], preferences: &Preferences, workers: u32) -> usize {
    let (mut writer, mut taken, mut made) = (null_mut(), content.len(), room.len());
    unsafe {
        ok((api.LZ4RS_createWriter)(&mut writer, preferences, workers));
        ok((api.LZ4RS_write)(writer, room.as_mut_ptr(), &mut made, content.as_ptr(), &mut taken));
        let mut rest = room.len() - made;
        assert_eq!(((api.LZ4RS_writeEnd)(writer, room[made..].as_mut_ptr(), &mut rest), taken), (0, content.len()));
        (api.LZ4RS_freeWriter)(writer);
        made + rest
    }
}

fn read(api: &Extensions, frame: &[u8], room: &mut [u8], workers: u32) {
    let (mut reader, mut taken, mut made) = (null_mut(), frame.len(), room.len());
    unsafe {
        ok((api.LZ4RS_createReader)(&mut reader, &ReadOptions { workers, ..ReadOptions::default() }));
        ok((api.LZ4RS_read)(reader, room.as_mut_ptr(), &mut made, frame.as_ptr(), &mut taken));
        assert_eq!(((api.LZ4RS_readEnd)(reader, null_mut(), &mut 0), made), (0, room.len()));
        (api.LZ4RS_freeReader)(reader);
    }
}

pub(crate) fn threads(api: &Extensions, files: &[Sample]) {
    let content = mixture(files, 64 << 20);
    let (mut frame, mut decoded) = (vec![0; 2 * content.len()], vec![0; content.len()]);
    println!("\nTwo workers against one, on 64 MiB with a content checksum:\n");
    println!("| Blocks | Level 1 | Level 9 | Decoding |\n| --- | ---: | ---: | ---: |");
    for (name, block_size_id, independent) in
        [("64 KiB, linked", 4, 0), ("64 KiB, independent", 4, 1), ("4 MiB, independent", 7, 1)]
    {
        let info = FrameInfo { block_size_id, independent, content_checksum: 1, ..FrameInfo::default() };
        let mut len = 0;
        let [nine, one] = [9, 1].map(|level| {
            let preferences = Preferences { info, level, ..Preferences::default() };
            best_times(2, |index| len = write(api, &content, &mut frame, &preferences, 1 + index as u32))
        });
        let decoding = best_times(2, |index| read(api, &frame[..len], &mut decoded, 1 + index as u32));
        assert!(decoded == content);
        println!("| {name} |{}", [one, nine, decoding].map(|times| format!(" {:.2} |", times[0] / times[1])).concat());
    }
}

/// Writes a frame from pieces of the content.
fn write_frame(api: &Api, pieces: Chunks<u8>, room: &mut [u8], preferences: &Preferences) {
    let (mut context, end) = (null_mut(), room.as_mut_ptr_range().end);
    let mut cursor = room.as_mut_ptr();
    let mut append = |call: &dyn Fn(*mut u8, usize) -> usize| {
        cursor = cursor.wrapping_add(ok(call(cursor, end.addr() - cursor.addr())));
    };
    unsafe {
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        append(&|to, room| (api.LZ4F_compressBegin)(context, to, room, preferences));
        for piece in pieces {
            append(&|to, room| (api.LZ4F_compressUpdate)(context, to, room, piece.as_ptr(), piece.len(), null()));
        }
        append(&|to, room| (api.LZ4F_compressEnd)(context, to, room, null()));
        (api.LZ4F_freeCompressionContext)(context);
    }
}

pub(crate) fn frame_workers(api: &Api, files: &[Sample]) {
    let content = mixture(files, 64 << 20);
    let mut frame = vec![0; 2 * content.len()];
    println!("\nThe same with `nbWorkers`, and linked 64 KiB blocks:\n");
    println!("| Input | Level 1 | Level 9 |\n| --- | ---: | ---: |");
    for (name, piece) in [("At once", content.len()), ("In pieces of 64 KiB", 1 << 16)] {
        let gains = [1, 9].map(|level| {
            let times = best_times(2, |index| {
                let info = FrameInfo { content_checksum: 1, ..FrameInfo::default() };
                let preferences = Preferences { info, level, workers: 1 + index as u32, ..Preferences::default() };
                write_frame(api, content.chunks(piece), &mut frame, &preferences);
            });
            format!(" {:.2} |", times[0] / times[1])
        });
        println!("| {name} |{}", gains.concat());
    }
}
