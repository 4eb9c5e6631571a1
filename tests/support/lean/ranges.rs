//! The bytes are a file, which may end with a seek table, or a block to measure.

use super::{Knobs, Runner, frames, pick};
use crate::support::Libraries;
use crate::support::api::RangeOptions;
use crate::support::frames::skippable_frame;
use crate::support::guarded::{Arena, Side};
use crate::support::model::{self, Sequence};
use crate::support::ranges::{RangeReader, seek_table};

pub(super) fn seeds(libraries: &Libraries) -> Vec<Vec<u8>> {
    let api = &libraries.ours[0].1;
    let short = libraries.reference.frame(b"abcabcabcabcabcabcabc", &Default::default());
    let with_table = |(index, frame): (usize, Vec<u8>)| {
        let parts = [&short, &skippable_frame(0, b""), &frame];
        let entries = parts.map(|part| [part.len(), api.read(part, Default::default(), [999; 2]).content.len()]);
        [&parts.map(Vec::as_slice).concat()[..], &seek_table(&entries[index % 3 / 2..], index % 2 == 1)].concat()
    };
    let plain = frames::seeds(libraries);
    plain.clone().into_iter().enumerate().map(with_table).chain(plain).collect()
}

pub(super) fn start_reader(libraries: &'static Libraries) -> Runner {
    let (api, mut output) = (&libraries.ours[0].1, Arena::new(256));
    Box::new(move |[mut call, piece, offset, len]: Knobs, bytes| {
        let options = RangeOptions { ignore_table: pick(&mut call, &[0, 0, 0, 1]), ..RangeOptions::default() };
        api.check_ranges_against_stream(bytes, options, 4000 - 15 * usize::from(piece));
        let reader = RangeReader::new(api, bytes, options);
        let (range, verdict) = reader.read_into(offset.into(), output.place(len.into(), Side::End));
        if let Ok(content) = reader.read_all(4000) {
            assert!(verdict.is_ok() && content.iter().skip(offset.into()).take(len.into()).eq(range));
        }
    })
}

/// Most inputs stand alone. The others are the start, a part or the end of a long block, which is
/// measured in another way.
pub(super) fn start_measuring(libraries: &'static Libraries) -> Runner {
    let (api, history, mut filler) = (&libraries.ours[0].1, [7; 255], Vec::new());
    (0..400).for_each(|_| model::write(&mut filler, &Sequence { literals: &[1; 8], offset: 3, len: 4 }));
    let (mut input, mut output) = (Arena::new(1 << 17), Arena::new(1 << 17));
    Box::new(move |[mut call, shape, history_len, shift]: Knobs, bytes| {
        let (side, history) = (pick(&mut call, &[Side::End, Side::Start]), &history[..history_len.into()]);
        let (lead, ending) = (&filler[11 * usize::from(shift % 48)..], &b"\x80the last"[..]);
        let block = match shape % 32 {
            1 => [bytes, &filler, &filler, ending].concat(),
            2 => [lead, bytes, &filler, ending].concat(),
            3 => [lead, &filler, bytes].concat(),
            _ => bytes.to_vec(),
        };
        let block = input.copy(&block, side);
        let measured = api.checked_measure(block, history.len());
        let len = measured.unwrap_or_else(|(_, _, len)| len + usize::from(shift % 8));
        if len <= 1 << 17 {
            let read = api.checked_decode(block, output.place(len, side), history);
            assert!(measured.is_err() || read == Some(block.len()), "a valid block is refused");
        }
    })
}
