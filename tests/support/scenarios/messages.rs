//! Many short streams on one state, each after a reset or an attached dictionary, give the same blocks as
//! a new state with a loaded dictionary does, in an output with room for the bound or for just the block.

use std::ops::Range;

use crate::support::api::{Api, State, bound};
use crate::support::choices::Choices;
use crate::support::{Libraries, model};

/// The blocks of one stream. Most follow the last in memory, and the others start a new run.
fn blocks(choices: &mut Choices, source_len: usize, bits: usize) -> Vec<Range<usize>> {
    let (count, mut next) = (1 + if choices.flag() { choices.size(6) } else { 0 }, choices.up_to(source_len));
    let block = |_| {
        let start = if choices.one_in(12) { choices.up_to(source_len) } else { next };
        let bits = if choices.one_in(16) { 15 } else { bits };
        next = source_len.min(start + choices.size(bits));
        start..next
    };
    (0..count).map(block).collect()
}

fn transcript(api: &Api, reference: &Api, mut choices: Choices) -> Vec<Vec<u8>> {
    let choices = &mut choices;
    let (level, source, bits) =
        (choices.pick(&[1, 1, 1, 0, 2, 3, 4, 9, 12]), choices.content(17), 4 + choices.up_to(8));
    let start = choices.up_to(source.len());
    let dictionary = &source[start..source.len().min(start + choices.size(17))];
    let (dictionary, source) = (choices.guarded(dictionary), choices.guarded(&source));
    let (mut used, mut shared, mut all) = (State::new(), State::new(), Vec::new());
    api.load_dictionary(shared.handle(), level, &dictionary);

    for _ in 0..choices.up_to(if level <= 2 { 60 } else { 12 }) {
        let (mut new, mut history) = (State::new(), Vec::new());
        if choices.flag() {
            api.attach(used.handle(), level, shared.handle());
            api.load_dictionary(new.handle(), level, &dictionary);
            history.extend(dictionary.iter());
        } else {
            api.reset(used.handle(), level);
            api.reset(new.handle(), level);
        }
        for src in blocks(choices, source.len(), bits).into_iter().map(|range| &source[range]) {
            let block = api.compress_next(used.handle(), level, src, bound(src.len())).unwrap();
            assert!(api.compress_next(new.handle(), level, src, block.len()).as_ref() == Some(&block));
            assert!(model::keeps_end_rules(&block));
            assert!(reference.decode(&block, src.len(), &history).as_deref() == Some(src));
            history.extend(src);
            all.push(block);
        }
    }
    all
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    libraries.agreed(|api| transcript(api, &libraries.reference, choices.clone()));
}
