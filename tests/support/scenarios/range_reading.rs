//! Any ranges of any stream, with a seek table or without, are those of its plain decoding, also
//! when reads of the file fail now and then.

use std::ptr;

use crate::support::Libraries;
use crate::support::api::{Handle, NULL, Preferences, RangeOptions, ReadOptions, ok};
use crate::support::choices::Choices;
use crate::support::frames::skippable_frame;
use crate::support::guarded::Guarded;
use crate::support::ranges::{RangeReader, seek_table};

/// Frames have the dictionary if they have an ID.
unsafe extern "C" fn find(dictionary: Handle, id: u32, start: *mut *const u8, len: *mut usize) -> i32 {
    let dictionary = unsafe { &*dictionary.cast::<Vec<u8>>() };
    unsafe { (*start, *len) = (dictionary.as_ptr(), if id == 0 { 0 } else { dictionary.len() }) };
    0
}

/// A frame whose blocks end wherever a piece does.
fn standard_frame(libraries: &Libraries, content: &[u8], dictionary: &[u8], choices: &mut Choices) -> Vec<u8> {
    let preferences = Preferences { level: 1, ..choices.preferences(content.len()) };
    let dictionary = if preferences.info.dictionary_id == 0 { &[] } else { dictionary };
    let piece_len = 1 + content.len() / 300 + choices.size(21);
    let (api, mut context) = (&libraries.reference, NULL);
    let mut frame = vec![0; content.len() + (5 << 20)];
    let (dst, capacity) = (frame.as_mut_ptr(), frame.len());
    unsafe {
        ok((api.LZ4F_createCompressionContext)(&mut context, 100));
        let prepared = (api.LZ4F_createCDict)(dictionary.as_ptr(), dictionary.len());
        let mut len = ok((api.LZ4F_compressBegin_usingCDict)(context, dst, capacity, prepared, &preferences));
        for piece in content.chunks(piece_len) {
            let (to, room) = (dst.add(len), capacity - len);
            len += ok((api.LZ4F_compressUpdate)(context, to, room, piece.as_ptr(), piece.len(), ptr::null()));
        }
        len += ok((api.LZ4F_compressEnd)(context, dst.add(len), capacity - len, ptr::null()));
        (api.LZ4F_freeCDict)(prepared);
        (api.LZ4F_freeCompressionContext)(context);
        frame.truncate(len);
    }
    frame
}

/// Some frames, which a table may follow, and their content.
fn part(libraries: &Libraries, dictionary: &[u8], choices: &mut Choices) -> [Vec<u8>; 2] {
    let (mut stream, mut all, mut entries) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..choices.up_to(4) {
        let bits = choices.pick(&[4, 10, 14, 17]);
        let mut content = [&dictionary[..choices.up_to(dictionary.len())], &choices.content(bits)].concat();
        if choices.one_in(25) {
            content = content.repeat(choices.pick(&[3 << 20, 10 << 20]) / content.len().max(1));
        }
        let mut frame = match choices.up_to(7) {
            0 => skippable_frame(choices.up_to(15) as u32, &std::mem::take(&mut content)),
            1 => libraries.reference.legacy_frame(&content.chunks(1 + content.len() / 3).collect::<Vec<_>>()),
            2 => {
                let preferences = Preferences { level: 1, ..choices.preferences(content.len()) };
                let frame_len = 1 + content.len() / 300 + choices.size(18);
                let (workers, pieces) = (choices.up_to(2) as u32, [100 + choices.size(22), 1 << 20]);
                libraries.ours[0].1.write_seekable(&content, &preferences, frame_len, workers, pieces).unwrap()
            }
            _ => standard_frame(libraries, &content, dictionary, choices),
        };
        if choices.one_in(6) {
            frame.resize(frame.len() + choices.size(14), 0);
        }
        entries.push([frame.len(), content.len()]);
        stream.extend(frame);
        all.extend(content);
    }
    if choices.flag() {
        stream.extend(seek_table(&entries, choices.flag()));
    }
    [stream, all]
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let dictionary = choices.content(12);
    let [mut stream, mut content] = part(libraries, &dictionary, choices);
    if choices.one_in(4) {
        let [more, more_content] = part(libraries, &dictionary, choices);
        stream.extend(more);
        content.extend(more_content);
    }
    let options = RangeOptions {
        memory_limit: choices.pick(&[0, 1, 70_000, 140_000, u64::MAX]),
        dictionary: Some(find),
        opaque: ptr::from_ref(&dictionary).cast_mut().cast(),
        ignore_table: choices.one_in(5).into(),
        reserved: [0; 3],
    };
    let extensions = &libraries.ours[choices.up_to(libraries.ours.len() - 1)].1;
    let plain = ReadOptions { dictionary: options.dictionary, opaque: options.opaque, ..ReadOptions::default() };
    let plain = extensions.read(&stream, plain, [usize::MAX, 1 << 20]);
    assert!(plain.fault.is_none() && plain.content == content);

    let reader = RangeReader::new(extensions, &stream, options);
    reader.file.failing.set(choices.pick(&[0, 0, 5, 17]));
    let mut end = 0;
    for _ in 0..12 {
        let start = if choices.one_in(3) { end } else { choices.up_to(content.len() + 1) };
        let mut room = Guarded::new(choices.size(19), true);
        let expected = &content[start.min(content.len())..content.len().min(start + room.len())];
        let mut done = 0;
        for attempt in 0.. {
            let (bytes, verdict) = reader.read_into((start + done) as u64, &mut room[done..]);
            done += bytes.len();
            let Err((_, message)) = verdict else { break };
            assert!(message == "read error" && attempt < 10_000, "{message}");
        }
        assert!(room[..done] == *expected);
        end = start + done;
    }
    assert_eq!(reader.size(), Ok(content.len()));

    drop(reader);
    choices.damage(&mut stream);
    extensions.check_ranges_against_stream(&stream, options, 1 + content.len() / 100 + choices.size(18));
}
