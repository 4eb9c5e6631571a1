//! Any bytes as frames, in any pieces: each call gives what the reference's gives, down to the
//! hint, the error code and how much it takes.

use super::frame_writing::{Plan, with_context};
use crate::support::Libraries;
use crate::support::api::{Api, FrameInfo, is_error};
use crate::support::choices::Choices;
use crate::support::frames::{Decoder, Progress, has_disputed_block, skippable_frame};
use crate::support::guarded::Guarded;

#[derive(Debug, PartialEq)]
enum Event {
    Info(usize, usize, Option<FrameInfo>),
    Step(Progress),
}

fn transcript(api: &Api, mut stream: &[u8], dictionary: &[u8], mut choices: Choices) -> (Vec<Event>, Vec<u8>) {
    let (mut decoder, mut events, mut content) = (Decoder::new(api), Vec::new(), Vec::new());
    let (mut rng, bits) = (choices.rng(), [choices.up_to(20), choices.up_to(20)]);
    let (is_stable, skips_checksums, asks_info) = (choices.one_in(3), choices.one_in(8), choices.one_in(4));
    let (mut earlier_outputs, mut hint) = (Vec::new(), 7);
    for call in 0.. {
        // Small pieces grow after a while, so that a large stream still ends soon.
        let [len, capacity] = bits.map(|bits| rng.usize(..=1 << (bits + call / 40).min(20)));
        let len = if rng.u8(..4) == 0 { hint } else { len };
        let src = choices.guarded(&stream[..len.min(stream.len())]);
        // Asking twice would start the frame before it has its dictionary.
        if asks_info && rng.u8(..4) == 0 && !matches!(events.last(), Some(Event::Info(..))) {
            let (mut info, mut taken) = (FrameInfo::default(), src.len());
            let result = unsafe { (api.LZ4F_getFrameInfo)(decoder.1, &mut info, src.as_ptr(), &mut taken) };
            events.push(Event::Info(result, taken, (!is_error(result)).then_some(info)));
            stream = &stream[taken..];
            continue;
        }
        let mut dst = Guarded::new(capacity, true);
        let (result, taken, made) =
            decoder.step(&src, &mut dst, dictionary, [is_stable.into(), skips_checksums.into(), 0, 0]);
        events.push(Event::Step((result, taken, made)));
        content.extend(&dst[..made]);
        (stream, hint) = (&stream[taken..], result);
        if is_error(result) || (stream.is_empty() && capacity > 0 && made == 0) {
            break;
        }
        if is_stable {
            earlier_outputs.push(dst);
        }
    }
    (events, content)
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let reference = &libraries.reference;
    let dictionary = if choices.one_in(3) { choices.content(17) } else { Vec::new() };
    let (mut stream, mut expected) = (Vec::new(), Vec::new());
    for _ in 0..=choices.up_to(1) {
        if choices.one_in(6) {
            stream.extend(skippable_frame(choices.up_to(15) as u32, &choices.raw(30)));
        }
        let content = [&dictionary[dictionary.len() / 2..], &choices.content(19)].concat();
        let mut preferences = choices.preferences(content.len());
        preferences.level = preferences.level.min(3);
        let plan = Plan { content: &content, dictionary: &dictionary, preferences };
        stream.extend(with_context(reference, |context| plan.write(reference, context, false, choices.clone())));
        expected.extend(content);
    }
    let is_damaged = choices.flag();
    match choices.up_to(7) {
        _ if !is_damaged => {}
        0 => drop(stream.splice(stream.len().min(7).., choices.raw(1000))),
        _ => choices.damage(&mut stream),
    }

    let dictionary = choices.guarded(&dictionary);
    let ours = libraries.agreed(|api| transcript(api, &stream, &dictionary, choices.clone()));
    assert!(is_damaged || ours.1 == expected);
    if !is_damaged || !has_disputed_block(reference, &stream) {
        let theirs = transcript(reference, &stream, &dictionary, choices.clone());
        for (call, (ours, theirs)) in ours.0.iter().zip(&theirs.0).enumerate() {
            assert_eq!(ours, theirs, "at call {call}");
        }
        assert!(ours == theirs);
    }
}
