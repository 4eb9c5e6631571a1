//! Any bytes as a block: measuring agrees with the model, and a valid block decodes at its measured
//! size whatever follows it.

use crate::support::Libraries;
use crate::support::api::State;
use crate::support::choices::Choices;
use crate::support::guarded::Guarded;

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let (bits, level) = (choices.pick(&[6, 10, 16, 18]), choices.pick(&[1, 3]));
    let all = choices.content(bits);
    let (history, content) = all.split_at(if choices.flag() { choices.up_to(all.len()) } else { 0 });
    let (reference, mut state) = (&libraries.reference, State::new());
    reference.load_dictionary(state.handle(), level, history);
    let mut block = reference.compress_next(state.handle(), level, content, 2 * content.len() + 16).unwrap();
    let is_damaged = choices.flag();
    if is_damaged {
        choices.damage(&mut block);
    }
    let history = &history[if is_damaged && choices.one_in(4) { choices.up_to(history.len()) } else { 0 }..];
    let followed = [&block[..], &choices.raw(60)].concat();
    let (block, followed, history) = (choices.guarded(&block), choices.guarded(&followed), choices.guarded(history));
    let other_len = (content.len() + choices.up_to(40)).saturating_sub(20);

    for (_, extensions) in &libraries.ours {
        let measured = extensions.checked_measure(&block, history.len());
        assert!(is_damaged || measured == Ok(content.len()));
        if let Ok(len) = measured {
            let mut decoded = Guarded::new(len, true);
            assert_eq!(extensions.checked_decode(&followed, &mut decoded, &history), Some(block.len()));
            assert_eq!(extensions.decode_block(&block[..block.len() - 1], &mut decoded, &history), None);
            let mut joined = [&history[..], &vec![0; len]].concat();
            let (prefix, room) = joined.split_at_mut(history.len());
            assert_eq!(extensions.decode_block(&block, room, prefix), Some(block.len()));
        }
        extensions.checked_decode(&followed, &mut Guarded::new(other_len, true), &history);
    }
}
