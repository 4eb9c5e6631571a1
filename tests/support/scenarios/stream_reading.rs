//! Any bytes as a whole stream: the reader's content and verdict depend neither on the pieces nor
//! on the workers, and are right for a stream that is whole.

use crate::support::Libraries;
use crate::support::api::ReadOptions;
use crate::support::choices::Choices;
use crate::support::frames::{Reading, skippable_frame};

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let (mut stream, mut expected) = (Vec::new(), Vec::new());
    for _ in 0..=choices.up_to(3) {
        let bits = choices.pick(&[10, 10, 14, 20]);
        let content = choices.content(bits);
        match choices.up_to(3) {
            0 => stream.extend(skippable_frame(choices.up_to(15) as u32, &content)),
            1 => {
                stream.extend(
                    libraries.reference.legacy_frame(&content.chunks(1 + content.len() / 3).collect::<Vec<_>>()),
                );
                expected.extend(content);
            }
            _ => {
                let mut preferences = choices.preferences(content.len());
                preferences.level = 1;
                stream.extend(libraries.reference.frame(&content, &preferences));
                expected.extend(content);
            }
        }
    }
    let is_damaged = choices.flag();
    if is_damaged {
        choices.damage(&mut stream);
    }
    let stream = choices.guarded(&stream);
    let max_output = if choices.one_in(5) { expected.len().saturating_sub(choices.size(12)) } else { 0 };
    let options = ReadOptions { max_output: max_output as u64, ..ReadOptions::default() };
    let smallest = 1 + stream.len().max(expected.len()) / 2000;
    let (pieces, workers) = ([choices.size(22), choices.size(25)].map(|len| len + smallest), choices.up_to(3) as u32);

    let plain = libraries.ours[0].1.read(&stream, options, [usize::MAX, 1 << 16]);
    for (_, extensions) in &libraries.ours {
        let other = extensions.read(&stream, ReadOptions { workers, ..options }, pieces);
        assert!(other.content == plain.content);
        // How far the input has got when the output reaches its limit does depend on the pieces.
        let verdict = |reading: &Reading| {
            reading.fault.clone().map(|(offset, message)| {
                (max_output > 0 || offset == plain.fault.as_ref().map_or(0, |fault| fault.0), message)
            })
        };
        assert_eq!(verdict(&other), verdict(&plain), "{:?} against {:?}", other.fault, plain.fault);
    }
    if !is_damaged {
        let is_capped = (1..expected.len()).contains(&max_output);
        assert!(plain.content == expected[..if is_capped { max_output } else { expected.len() }]);
        assert_eq!(plain.fault.map(|(_, message)| message), is_capped.then(|| "output exceeds the limit".into()));
    }
}
