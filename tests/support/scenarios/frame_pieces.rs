//! Frames under the rules of 1.11, with workers or without. Any room for a flush and an end gives
//! the frame that ample room does, and so do any number of workers and any cuts of their input.

use crate::support::Libraries;
use crate::support::api::{Api, Preferences, errors};
use crate::support::choices::Choices;
use crate::support::encoder::Encoder;

/// Input of one coding, and whether a flush follows.
struct Run<'a> {
    bytes: &'a [u8],
    is_stored: bool,
    is_flushed: bool,
}

struct Script<'a> {
    runs: Vec<Run<'a>>,
    dictionary: &'a [u8],
    is_prepared: bool,
}

/// Repeats a flush or an end in rooms of any size, until it is done or has had `most_calls`.
fn in_pieces(most_calls: usize, choices: &mut Choices, mut call: impl FnMut(usize) -> Result<usize, usize>) {
    for calls in 0..most_calls {
        // Small rooms grow after a while, so that a large frame still ends soon.
        let room = choices.size(18) + (1 << (calls / 2).min(22)) - 1;
        match call(room) {
            Ok(len) if len < room || room == 0 => return,
            Ok(_) => {}
            Err(error) => assert_eq!((error, room), (errors::NO_ROOM, 0)),
        }
    }
}

impl Script<'_> {
    fn write(&self, encoder: &mut Encoder, mut body: impl FnMut(&mut Encoder, &Run)) {
        if self.is_prepared { encoder.begin_prepared(self.dictionary) } else { encoder.begin(19, self.dictionary) }
            .unwrap();
        self.runs.iter().for_each(|run| body(encoder, run));
    }

    /// Returns the frame, and how much each update has written.
    fn with_ample_room(&self, api: &Api, preferences: Preferences) -> (Vec<u8>, Vec<usize>) {
        let (mut encoder, mut lengths) = (Encoder::new(api, preferences), Vec::new());
        self.write(&mut encoder, |encoder, run| {
            let room = encoder.bound(run.bytes.len()) + (16 << 20);
            lengths.push(encoder.update(room, run.bytes, [0, run.is_stored.into(), 0, 0]).unwrap());
            assert!(!run.is_flushed || encoder.flush(room).unwrap() < room);
        });
        (encoder.finish(), lengths)
    }

    fn with_any_room(&self, encoder: &mut Encoder, choices: &mut Choices) -> Vec<u8> {
        let Preferences { workers, auto_flush, info, .. } = encoder.preferences;
        let may_cut = auto_flush == 0 && (workers > 0 || info.independent == 1);
        self.write(encoder, |encoder, run| {
            let mut rest = run.bytes;
            for cuts_left in (0..=if may_cut { choices.up_to(4) } else { 0 }).rev() {
                let len = if cuts_left == 0 { rest.len() } else { choices.size(21).min(rest.len()) };
                let piece = rest.split_off(..len).unwrap();
                // Input that is not stable is gone when the next call comes.
                let (stability, copy) = (if may_cut { choices.up_to(2) } else { 0 }, choices.guarded(piece));
                let options = [stability as u32, run.is_stored.into(), 0, 0];
                encoder.write(if stability == 0 { &copy } else { piece }, options);
            }
            if run.is_flushed {
                let room = 1 + choices.size(17);
                encoder.flush(room).unwrap();
                in_pieces(choices.pick(&[0, 2, usize::MAX]), choices, |room| encoder.flush(room));
            }
        });
        in_pieces(usize::MAX, choices, |room| encoder.end(room));
        assert_eq!(encoder.end(100), Err(errors::NO_FRAME));
        std::mem::take(&mut encoder.frame)
    }

    /// Without workers an update needs just the room for what it writes, and with less ends the frame.
    fn with_exact_room(&self, api: &Api, preferences: Preferences, lengths: &[usize], short: usize) {
        let (mut encoder, mut index, mut is_open) = (Encoder::new(api, preferences), 0, true);
        self.write(&mut encoder, |encoder, run| {
            let (len, options) = (lengths[index], [0, run.is_stored.into(), 0, 0]);
            let room = if index == short { len.saturating_sub(1) } else { len };
            let expected = if room < len { Err(errors::NO_ROOM) } else { Ok(len) };
            assert_eq!(
                encoder.update(room, run.bytes, options),
                if is_open { expected } else { Err(errors::NO_FRAME) }
            );
            (index, is_open) = (index + 1, is_open && room == len);
            assert!(!run.is_flushed || encoder.flush(encoder.bound(0)).is_ok() == is_open);
        });
        assert_eq!(encoder.end(100).is_ok(), is_open);
    }
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let mut content = choices.content(18);
    let mut preferences = choices.preferences(0);
    if choices.one_in(6) {
        content = content.repeat(choices.pick(&[1 << 20, 2 << 20, 7 << 20]) / content.len().max(1));
        preferences.level = preferences.level.min(2);
    }
    preferences.info.content_size = choices.pick(&[0, content.len() as u64]);
    let dictionary_len = choices.pick(&[0, 0, 5, 3000, 70_000]).min(content.len());
    let dictionary = &*choices.guarded(&content[..dictionary_len]);
    let (mut rest, mut runs, is_prepared) = (&content[..], Vec::new(), choices.flag());
    for runs_left in (0..=choices.up_to(4)).rev() {
        let len = if runs_left == 0 { rest.len() } else { choices.size(21).min(rest.len()) };
        let is_flushed = choices.one_in(3);
        runs.push(Run { bytes: rest.split_off(..len).unwrap(), is_stored: choices.one_in(5), is_flushed });
    }
    let script = Script { runs, dictionary, is_prepared };

    let builds: Vec<_> = libraries.of_both_interfaces().map(|(api, _)| api).collect();
    let api = choices.pick(&builds);
    let has_workers = !api.is_1_11() || choices.flag();
    preferences.workers = has_workers.into();
    let (frame, lengths) = script.with_ample_room(choices.pick(&builds), preferences);
    assert!(libraries.reference.unframe(&frame, dictionary).as_ref() == Ok(&content));

    let mut encoder = Encoder::new(api, Preferences { workers: choices.up_to(2) as u32, ..choices.preferences(0) });
    if choices.flag() {
        encoder.begin(19, &content[content.len() / 2..]).unwrap();
        encoder.write(&content[..content.len().min(9000)], [0; 4]);
        _ = encoder.end(7);
        encoder.frame.clear();
    }
    let workers = if has_workers { choices.pick(&[1, 2, 2, 5, u32::MAX]) } else { 0 };
    encoder.preferences = Preferences { workers, ..preferences };
    assert!(script.with_any_room(&mut encoder, choices) == frame);

    if !has_workers {
        script.with_exact_room(api, preferences, &lengths, choices.up_to(lengths.len()));
    } else if preferences.info.independent == 1 {
        assert!(script.with_ample_room(api, Preferences { workers: 0, ..preferences }).0 == frame);
    }
}
