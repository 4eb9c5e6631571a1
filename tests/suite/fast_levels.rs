//! What the search of levels 1 and 2 finds: its steps, keys, strides and dictionaries.

use crate::support::api::{Api, Preferences, State, bound};
use crate::support::data::{Kind, sample};
use crate::support::guarded::{Arena, Side};
use crate::support::model;
use crate::{each_build, reference, release};

/// Twenty phrases of 30 bytes in any order, with three literals before each.
fn recurring_phrases() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let phrases = sample(Kind::Noise, 30 * 20);
    (0..20_000).flat_map(|_| [&[rng.u8(..); 3], &phrases[30 * rng.usize(..20)..][..30]].concat()).collect()
}

/// Only the loop for one offset never looks further back, where a table has the last value's match.
#[test]
fn a_sorted_column_is_written_at_one_offset_until_it_ends() {
    let content = [Kind::Timestamps, Kind::Seconds, Kind::Codes].map(|kind| sample(kind, 80_000)).concat();
    let (block, mut at) = (release().compress(1, &content), 0);
    let mut usual = [0; 3];
    for sequence in model::parse(&block).0 {
        at += sequence.literals.len() + sequence.len;
        let part = (at - 1) / 80_000;
        if [sequence.offset == 8, sequence.offset == 4, sequence.literals.is_empty()][part] {
            usual[part] += sequence.literals.len() + sequence.len;
        }
    }
    assert!(usual.iter().all(|&len| len > 76_000), "{usual:?}");
}

/// The search stops where its reach changes, which is elsewhere with a dictionary that touches the input.
#[test]
fn skipping_goes_on_after_a_stop_as_if_there_had_been_none() {
    let stream = sample(Kind::Hex, 80_000);
    for len in 8..1000 {
        let (touching, content) = stream.split_at(len);
        let elsewhere = touching.to_vec();
        let [joined, apart] = [touching, &elsewhere].map(|dictionary| {
            let mut state = State::new();
            release().load_dictionary(state.handle(), 1, dictionary);
            release().compress_next(state.handle(), 1, content, bound(content.len()))
        });
        assert!(joined.is_some() && joined == apart, "after {len} bytes");
    }
}

/// Hexadecimal text between real matches, after each of which the skipping starts over.
#[test]
fn chance_matches_are_passed_over_at_any_pace() {
    let content: Vec<u8> = sample(Kind::Hex, 1 << 20).chunks(900).flat_map(|hex| [hex, &[0; 100]].concat()).collect();
    for level in [1, 0, -1] {
        let is_late_and_short = |sequence: &&model::Sequence| sequence.literals.len() > 500 && sequence.len < 8;
        let count = |api: &Api| model::parse(&api.compress(level, &content)).0.iter().filter(is_late_and_short).count();
        let (ours, theirs) = (count(release()), count(reference()));
        assert!(ours * 10 < theirs, "level {level}: {ours} against {theirs}");
    }
}

#[test]
fn matches_of_five_bytes_end_the_skipping_where_they_are_common() {
    let noise = sample(Kind::Noise, 200_000);
    let column: Vec<u8> = noise[100_000..].chunks(4).flat_map(|low| [low, b"fixed"].concat()).collect();
    let [alone, after_noise] =
        [0, 100_000].map(|len| release().compress(1, &[&noise[..len], &column].concat()).len() - len);
    assert!(alone < column.len() * 4 / 5 && after_noise < alone + column.len() / 50, "{alone} and {after_noise}");
}

/// A frame's history is all the content so far. The builds with assertions check that only a window of it is entered anew.
#[test]
fn a_frame_whose_key_keeps_changing_enters_no_more_than_a_window_each_time() {
    let content = [Kind::Words, Kind::Noise].map(|kind| sample(kind, 1 << 16)).concat().repeat(4);
    each_build(|api| {
        assert!(reference().unframe(&api.frame(&content, &Preferences::default()), &[]).unwrap() == content)
    });
}

#[test]
fn a_stream_changes_its_key_with_its_content_and_keeps_its_history() {
    let [words, noise] = [Kind::Words, Kind::Noise].map(|kind| sample(kind, 100_000));
    // The last blocks repeat what the other key has entered.
    let content = [&words[..], &words[..30_000], &noise, &words[..25_000], &words[..25_000]].concat();
    each_build(|api| {
        let (mut state, mut at, mut sizes) = (State::new(), 0, Vec::new());
        api.reset(state.handle(), 1);
        for len in [100_000, 30_000, 100_000, 25_000, 24_900, 100] {
            let block = api.compress_next(state.handle(), 1, &content[at..][..len], bound(len)).unwrap();
            assert!(reference().decode(&block, len, &content[..at]).unwrap() == content[at..][..len]);
            sizes.push(block.len());
            at += len;
        }
        assert!(sizes[4] < 2000, "{sizes:?}");
    });
}

#[test]
fn flags_are_a_tenth_smaller_than_the_references() {
    for len in [4096, 1 << 16, 1 << 20] {
        let content = sample(Kind::Flags, len);
        let alone = [release(), reference()].map(|api| api.compress(1, &content).len());
        let first = [release(), reference()].map(|api| {
            let mut state = State::new();
            api.reset(state.handle(), 1);
            api.compress_next(state.handle(), 1, &content, bound(len)).unwrap().len()
        });
        assert!([alone, first].iter().all(|[ours, theirs]| ours * 10 < theirs * 9), "{len}: {alone:?}, {first:?}");
    }
}

/// Only a short key finds the repeats of five bytes. The stream may also serve another as its dictionary.
#[test]
fn the_key_for_flags_ends_with_the_first_block_of_another_kind() {
    let (flags, noise) = (sample(Kind::Flags, 5000), sample(Kind::Noise, 100));
    let other: Vec<u8> = noise.chunks(2).flat_map(|fresh| [fresh, b"fixed"].concat()).collect();
    each_build(|api| {
        for len in 0..other.len() {
            let (mut running, mut attached, mut input) = (State::new(), State::new(), Arena::new(len));
            let block = input.copy(&other[..len], Side::End);
            api.compress_next(running.handle(), 1, &flags, bound(flags.len())).unwrap();
            api.attach(attached.handle(), 1, running.handle());
            for state in [&mut attached, &mut running] {
                let packed = api.compress_next(state.handle(), 1, block, bound(len)).unwrap();
                assert!(reference().decode(&packed, len, &flags).unwrap() == other[..len]);
                assert!(len < 60 || packed.len() < len, "{len} bytes took {}", packed.len());
            }
        }
    });
}

/// Each copy is one match, so only positions inside those can name it once the first has left the window.
#[test]
fn a_document_that_recurs_is_not_written_again() {
    for document in [2300, 11_000].map(|len| sample(Kind::Words, len)) {
        let content: Vec<u8> =
            sample(Kind::Noise, 300 * 8).chunks(8).flat_map(|name| [name, &document].concat()).collect();
        let literals = |content: &[u8]| {
            let block = release().compress(1, content);
            // With little room another step takes the matches, and must enter the same positions.
            let mut exact = vec![0; block.len()];
            assert!(release().compress_into(1, content, &mut exact) == block.len() && exact == block);
            model::parse(&block).0.iter().map(|sequence| sequence.literals.len()).sum::<usize>()
        };
        let (all, first) = (literals(&content), literals(&document));
        assert!(all < 2 * first + 300 * 8, "{all} literals, and {first} in the first copy");
    }
}

/// Most matches are then found a step late, among literals that were never probed.
#[test]
fn long_steps_cost_no_more_size_than_in_the_reference() {
    let content = recurring_phrases();
    for (content, len) in [(content, 4096), (sample(Kind::Words, 1 << 20), 1 << 16)] {
        for level in [-3, -8, -10, -15, -28] {
            let size = |api: &Api| content.chunks(len).map(|block| api.compress(level, block).len()).sum::<usize>();
            let (ours, theirs) = (size(release()), size(reference()));
            assert!(ours * 100 <= theirs * 102, "level {level}, {len} bytes each: {ours} against {theirs}");
        }
    }
}

/// Each phrase is met up to a step late, after only a few literals.
#[test]
fn a_short_step_extends_a_match_as_far_as_the_reference_does() {
    let content = recurring_phrases();
    for (level, len) in [-3, -6].into_iter().flat_map(|level| [(level, 1000), (level, 4096)]) {
        let size = |api: &Api| content.chunks(len).map(|block| api.compress(level, block).len()).sum::<usize>();
        let (ours, theirs) = (size(release()), size(reference()));
        assert!(ours * 1000 <= theirs * 1002, "level {level}, {len} bytes each: {ours} against {theirs}");
    }
}

/// A longer block would lose the oldest bytes from its window, and so gets a copy of the table.
#[test]
fn the_fast_levels_find_all_but_the_first_kibibyte_of_a_full_dictionary() {
    let (phrase, words) = (sample(Kind::Noise, 600), sample(Kind::Words, 5000));
    let mut dictionary = vec![0; 1 << 16];
    dictionary[1100..][..phrase.len()].copy_from_slice(&phrase);
    each_build(|api| {
        let (mut attached, mut shared, mut loaded) = (State::new(), State::new(), State::new());
        for (level, len) in [1, -1, 2].into_iter().flat_map(|level| [700, 1024, 1025, 4096].map(|len| (level, len))) {
            let content = [&phrase, &[0; 50][..], &words].concat();
            api.load_dictionary(shared.handle(), level, &dictionary);
            api.load_dictionary(loaded.handle(), level, &dictionary);
            api.attach(attached.handle(), level, shared.handle());
            let [ours, expected] = [&mut attached, &mut loaded]
                .map(|state| api.compress_next(state.handle(), level, &content[..len], bound(len)).unwrap());
            assert!(ours == expected, "level {level}, {len} bytes");
            assert!(reference().decode(&ours, len, &dictionary).unwrap() == content[..len]);
            assert!(ours.len() + 500 < api.compress(level, &content[..len]).len(), "level {level}, {len} bytes");
        }
    });
}

/// A young stream reads an attached dictionary's table in place, and later merges it into its own.
#[test]
fn a_stream_that_outgrows_its_attached_dictionary_equals_one_that_loaded_it() {
    let content = sample(Kind::Words, 50_000);
    let (dictionary, content) = (content[..20_000].to_vec(), &content[20_000..]);
    each_build(|api| {
        let (mut attached, mut shared, mut loaded) = (State::new(), State::new(), State::new());
        api.load_dictionary(shared.handle(), 2, &dictionary);
        api.load_dictionary(loaded.handle(), 2, &dictionary);
        api.attach(attached.handle(), 2, shared.handle());
        for block in content.chunks(3000) {
            let [ours, expected] =
                [&mut attached, &mut loaded].map(|state| api.compress_next(state.handle(), 2, block, 4000).unwrap());
            assert!(ours == expected);
        }
    });
}

#[test]
fn a_stream_after_a_message_wraps_its_positions_as_a_fresh_one_does() {
    let content = sample(Kind::Words, 80_000);
    each_build(|api| {
        let (mut used, mut fresh) = (State::new(), State::new());
        api.compress_next(used.handle(), 1, &content[..5000], 6000).unwrap();
        api.reset(used.handle(), 1);
        for block in content.chunks(5000) {
            let [ours, expected] =
                [&mut used, &mut fresh].map(|state| api.compress_next(state.handle(), 1, block, 6000).unwrap());
            assert!(ours == expected);
        }
    });
}

#[test]
fn a_block_that_may_be_cut_is_searched_like_a_whole_one() {
    let (api, mut state) = (release(), State::new());
    for (kind, len) in [Kind::Words, Kind::Integers, Kind::Flags]
        .into_iter()
        .flat_map(|kind| [700, 4096, 30_000, 200_000].map(|len| (kind, len)))
    {
        let content = sample(kind, len);
        for acceleration in [1, 8, 64] {
            let whole = api.compress(2 - acceleration, &content);
            let mut cut = |room: usize| {
                let (mut block, mut taken) = (vec![0; room], len as i32);
                let (from, to) = (content.as_ptr(), block.as_mut_ptr());
                let size = unsafe {
                    (api.LZ4_compress_destSize_extState)(
                        state.handle(),
                        from,
                        to,
                        &mut taken,
                        room as i32,
                        acceleration,
                    )
                };
                block.truncate(size as usize);
                (block, taken as usize)
            };
            assert!(cut(whole.len()) == (whole.clone(), len), "{kind:?}, {len} bytes, acceleration {acceleration}");
            assert!(cut(whole.len() - 1).1 < len, "{kind:?}, {len} bytes, acceleration {acceleration}");
        }
    }
}

/// The first kind is taken for a short front, with another key. In the second, the match is found well after the place
/// where literals would have filled the output.
#[test]
fn dest_size_takes_all_that_fits_as_a_whole_block() {
    let (api, mut state, mut rng) = (release(), State::new(), fastrand::Rng::with_seed(1));
    let (words, noise) = (sample(Kind::Words, 20_000), sample(Kind::Noise, 400_000));
    for round in 0..200 {
        let mut content = Vec::new();
        if round % 2 == 0 {
            while content.len() < 140_000 {
                content.extend(&words[200 * rng.usize(..20)..][..200]);
            }
        } else {
            content.extend(&noise[..rng.usize(60_000..400_000)]);
            content.extend_from_within(content.len() - rng.usize(3000..60_000)..);
        }
        for acceleration in [1, 64] {
            let (mut block, mut taken) = (api.compress(2 - acceleration, &content), content.len() as i32);
            let (from, to, room) = (content.as_ptr(), block.as_mut_ptr(), block.len() as i32);
            let size = unsafe {
                (api.LZ4_compress_destSize_extState)(state.handle(), from, to, &mut taken, room, acceleration)
            };
            assert_eq!(taken as usize, content.len(), "round {round}, acceleration {acceleration}");
            assert!(reference().decode(&block[..size as usize], content.len(), &[]).unwrap() == content);
        }
    }
}

/// Such as airports, in a column. They look like words, but a match of five bytes is a good one.
#[test]
fn codes_of_three_letters_are_as_small_as_the_references() {
    let mut rng = fastrand::Rng::with_seed(1);
    let codes: Vec<[u8; 3]> = (0..100).map(|_| [0; 3].map(|_| rng.u8(b'A'..=b'Z'))).collect();
    let content: Vec<u8> = (0..300_000).flat_map(|_| codes[rng.usize(..100) * rng.usize(..100) / 100]).collect();
    assert!(release().compress(1, &content).len() <= reference().compress(1, &content).len());
}
