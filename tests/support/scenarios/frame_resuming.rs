//! Decoding that starts at any block of a frame gives the rest of its content, and a context
//! takes any information about a frame without harm.

use crate::support::Libraries;
use crate::support::api::{FrameInfo, checked, ok};
use crate::support::choices::Choices;
use crate::support::encoder::{COMPRESS, Encoder};
use crate::support::frames::Decoder;

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let dictionary = if choices.flag() { choices.content(17) } else { Vec::new() };
    let content = [&dictionary[dictionary.len() / 2..], &choices.content(18)].concat();
    let mut preferences = choices.preferences(content.len());
    (preferences.level, preferences.auto_flush) = (preferences.level.min(3), 1);
    let mut encoder = Encoder::new(&libraries.reference, preferences);
    let header_len = encoder.begin(19, &dictionary).unwrap();
    let mut starts = vec![(header_len, 0)];
    for block in content.chunks((1 + content.len() / 50 + choices.size(16)).min(1 << 16)) {
        encoder.write(block, COMPRESS);
        starts.push((encoder.frame.len(), starts.last().unwrap().1 + block.len()));
    }
    let mut frame = encoder.finish();

    let builds: Vec<_> = libraries.of_both_interfaces().collect();
    let (api, extensions) = choices.pick(&builds);
    let (mut decoder, mut info, mut len) = (Decoder::new(api), FrameInfo::default(), header_len);
    ok(unsafe { (api.LZ4F_getFrameInfo)(decoder.1, &mut info, frame.as_ptr(), &mut len) });
    let whole = [&dictionary[..], &content].concat();
    for _ in 0..3 {
        let (offset, position) = choices.pick(&starts);
        let history_len = dictionary.len() + if info.independent == 1 { 0 } else { position };
        let history = choices.guarded(&whole[history_len.saturating_sub(1 << 16)..history_len]);
        let resume = |decoder: &Decoder, info: &FrameInfo, position: u64| {
            checked(unsafe {
                (extensions.LZ4F_resumeFrame)(decoder.1, info, position, history.as_ptr(), history.len())
            })
        };
        assert_eq!(resume(&decoder, &info, position as u64), Ok(0));
        assert!(decoder.frame(&mut &frame[offset..], &[]).as_deref() == Ok(&content[position..]));

        // This leaves the context in any state for the next round.
        let mut field = |value| if choices.one_in(4) { choices.up_to(8) as u32 } else { value };
        let forged = FrameInfo {
            block_size_id: field(info.block_size_id),
            independent: field(info.independent),
            content_checksum: field(info.content_checksum),
            block_checksums: field(info.block_checksums),
            ..info
        };
        if resume(&decoder, &forged, choices.pick(&[0, position as u64 + 1, u64::MAX])).is_ok() {
            decoder.step(&frame[choices.up_to(frame.len())..], &mut vec![0; choices.size(18)], &[], [0; 4]);
            assert_eq!(resume(&decoder, &forged, 0), Ok(0));
            _ = decoder.frame(&mut &frame[offset..], &[]);
        }
        if info.content_checksum == 1 {
            *frame.last_mut().unwrap() ^= 1;
        }
    }
}
