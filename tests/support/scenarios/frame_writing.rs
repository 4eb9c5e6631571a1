//! A frame with any options, from any pieces: the reference's header and bounds, and content that
//! the reference and lz4_flex decode. A context's earlier frames change nothing.

use std::io::Read;

use crate::support::Libraries;
use crate::support::api::{Api, Handle, NULL, Preferences, ok};
use crate::support::choices::Choices;
use crate::support::guarded::Guarded;

pub(super) struct Plan<'a> {
    pub(super) content: &'a [u8],
    pub(super) dictionary: &'a [u8],
    pub(super) preferences: Preferences,
}

impl Plan<'_> {
    /// `stores` allows stored blocks. With those the reference can write past the room that it asks for.
    pub(super) fn write(&self, api: &Api, context: Handle, stores: bool, mut choices: Choices) -> Vec<u8> {
        let (preferences, mut frame) = (&self.preferences, Vec::new());
        let mut emit = |capacity: usize, call: &dyn Fn(*mut u8) -> usize| {
            let mut room = Guarded::new(capacity, true);
            let len = ok(call(room.as_mut_ptr()));
            frame.extend(&room[..len]);
        };
        let (dictionary, dictionary_len) = (self.dictionary.as_ptr(), self.dictionary.len());
        let prepared = if dictionary_len > 0 && choices.flag() {
            unsafe { (api.LZ4F_createCDict)(dictionary, dictionary_len) }
        } else {
            NULL
        };
        let bound = |len| ok(unsafe { (api.LZ4F_compressBound)(len, preferences) });

        if choices.one_in(5) {
            let (src, len) = (self.content.as_ptr(), self.content.len());
            let capacity = ok(unsafe { (api.LZ4F_compressFrameBound)(len, preferences) });
            emit(capacity, &|dst| unsafe {
                (api.LZ4F_compressFrame_usingCDict)(context, dst, capacity, src, len, prepared, preferences)
            });
        } else {
            emit(19, &|dst| match prepared.is_null() && dictionary_len > 0 {
                true => unsafe {
                    (api.LZ4F_compressBegin_usingDict)(context, dst, 19, dictionary, dictionary_len, preferences)
                },
                false => unsafe { (api.LZ4F_compressBegin_usingCDict)(context, dst, 19, prepared, preferences) },
            });
            let (mut rest, may_store) = (self.content, choices.one_in(3) && stores);
            for calls_left in (0..12).rev() {
                let piece = rest
                    .split_off(..if calls_left == 0 { rest.len() } else { choices.size(18).min(rest.len()) })
                    .unwrap();
                // Input that is not stable is gone when the next call comes.
                let (is_stable, copy) = (choices.flag(), choices.guarded(piece));
                let src = if is_stable { piece.as_ptr() } else { copy.as_ptr() };
                let update =
                    if may_store && choices.flag() { api.LZ4F_uncompressedUpdate } else { api.LZ4F_compressUpdate };
                let capacity = bound(piece.len());
                emit(capacity, &|dst| unsafe {
                    update(context, dst, capacity, src, piece.len(), &[is_stable.into(), 0, 0, 0])
                });
                if choices.one_in(4) {
                    emit(bound(0), &|dst| unsafe { (api.LZ4F_flush)(context, dst, bound(0), &[0; 4]) });
                }
            }
            emit(bound(0), &|dst| unsafe { (api.LZ4F_compressEnd)(context, dst, bound(0), &[0; 4]) });
        }
        unsafe { (api.LZ4F_freeCDict)(prepared) };
        frame
    }
}

pub(super) fn with_context<T>(api: &Api, work: impl FnOnce(Handle) -> T) -> T {
    let mut context = NULL;
    ok(unsafe { (api.LZ4F_createCompressionContext)(&mut context, 100) });
    let outcome = work(context);
    unsafe { (api.LZ4F_freeCompressionContext)(context) };
    outcome
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let content = choices.content(19);
    let dictionary = if choices.flag() { &content[content.len().saturating_sub(choices.size(17))..] } else { &[] };
    let (dictionary, content) = (choices.guarded(dictionary), choices.guarded(&content));
    let plan = Plan { content: &content, dictionary: &dictionary, preferences: choices.preferences(content.len()) };
    let earlier = &content[..content.len().min(9000)];
    let earlier = Plan { content: earlier, preferences: choices.preferences(earlier.len()), ..plan };
    let is_reused = choices.flag();

    let frame = libraries.agreed(|api| with_context(api, |context| plan.write(api, context, true, choices.clone())));
    let api = libraries.each().last().unwrap();
    if is_reused {
        with_context(api, |context| {
            earlier.write(api, context, true, choices.clone());
            assert!(plan.write(api, context, true, choices.clone()) == frame, "an earlier frame shows");
        });
    }
    assert!(libraries.reference.unframe(&frame, &dictionary).as_deref() == Ok(&*content));
    assert!(api.unframe(&frame, &dictionary).as_deref() == Ok(&*content));
    if dictionary.is_empty() && plan.preferences.info.dictionary_id == 0 {
        let mut decoded = Vec::new();
        lz4_flex::frame::FrameDecoder::new(&frame[..]).read_to_end(&mut decoded).unwrap();
        assert!(decoded == *content);
    }

    let quick = Plan { preferences: Preferences { level: -9, ..plan.preferences }, dictionary: &[], ..plan };
    let [ours, theirs] = [api, &libraries.reference]
        .map(|api| with_context(api, |context| quick.write(api, context, false, choices.clone())));
    let header_len = ok(unsafe { (libraries.reference.LZ4F_headerSize)(theirs.as_ptr(), theirs.len()) });
    assert_eq!(ours[..header_len], theirs[..header_len]);
}
