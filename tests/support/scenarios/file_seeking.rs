//! Any seeks and reads in a file of frames give its content at the position that is told. In a
//! damaged file they do so up to the damage, whatever has failed before.

use crate::support::Libraries;
use crate::support::api::{Preferences, errors};
use crate::support::choices::Choices;
use crate::support::disk::{Disk, FileReader};
use crate::support::encoder::{COMPRESS, Encoder};
use crate::support::frames::skippable_frame;

/// The file, its content, and for some of its offsets the content that comes before.
fn frames(libraries: &Libraries, choices: &mut Choices) -> (Vec<u8>, Vec<u8>, Vec<(usize, usize)>) {
    let (mut file, mut all, mut places) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..=choices.up_to(3) {
        if choices.one_in(5) {
            file.extend(skippable_frame(choices.up_to(15) as u32, &choices.content(17)));
        }
        let mut content = choices.content(16);
        if choices.one_in(3) {
            content = content.repeat(choices.pick(&[600_000, 1 << 20, 3 << 20]) / content.len().max(1));
        }
        let preferences = Preferences { level: 1, ..choices.preferences(content.len()) };
        let mut encoder = Encoder::begun(&libraries.reference, preferences);
        for piece in content.chunks(1 + content.len() / 20 + choices.size(20)) {
            encoder.write(piece, COMPRESS);
            encoder.flush(encoder.bound(0)).unwrap();
            all.extend(piece);
            places.push((file.len() + encoder.frame.len(), all.len()));
        }
        file.extend(encoder.finish());
    }
    (file, all, places)
}

/// The content is sound up to `sound_len`, which is more than all of it in a whole file.
fn roam(reader: &FileReader, content: &[u8], sound_len: usize, is_pipe: bool, choices: &mut Choices) {
    for _ in 0..10 {
        let position = reader.tell();
        let target = match choices.up_to(2) {
            0 => choices.up_to(content.len() + 1),
            1 => position.saturating_sub(choices.size(21)),
            _ => position + choices.size(21),
        };
        let sought = match choices.flag() {
            true => reader.seek(target),
            false => reader.seek_from(libc::SEEK_CUR, target as i64 - position as i64),
        };
        if is_pipe && target < position {
            assert_eq!((sought, reader.tell()), (Err(errors::IO_READ), position));
        } else if target > content.len() && sound_len > content.len() {
            assert_eq!((sought, reader.tell()), (Err(errors::PARAMETER), content.len()));
        } else {
            assert!(if sought.is_ok() { reader.tell() == target } else { target >= sound_len }, "{sought:?}");
        }

        let (start, len) = (reader.tell(), choices.size(21));
        let read = reader.read(len);
        assert_eq!(reader.tell(), start + read.as_ref().map_or(0, Vec::len));
        if (sought.is_ok() && start + len < sound_len) || sound_len > content.len() {
            assert!(read.as_deref() == Ok(&content[start..content.len().min(start + len)]));
        }
    }
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let (mut file, content, places) = frames(libraries, choices);
    let (is_damaged, mut sound_len) = (choices.one_in(3) && !places.is_empty(), usize::MAX);
    if is_damaged {
        let offset;
        (offset, sound_len) = choices.pick(&places);
        let mut rest = file.split_off(offset);
        choices.damage(&mut rest);
        file.extend(rest);
    }
    let lead = choices.raw(30);
    let is_pipe = !is_damaged && choices.one_in(5);
    let disk = Disk { is_pipe, at: lead.len().into(), ..Disk::new(&[lead, file].concat()) };
    let builds: Vec<_> = libraries.of_both_interfaces().collect();
    disk.with_reader(choices.pick(&builds), |reader| roam(reader, &content, sound_len, is_pipe, choices)).unwrap();
}
