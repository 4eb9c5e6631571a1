//! Frame calls in any order, with capacities right at each bound. A call succeeds with the room that
//! the header asks for, and with less it does as the reference does. A refused call changes nothing.

use super::frame_writing::with_context;
use crate::support::Libraries;
use crate::support::api::{Api, Handle, Preferences, is_error, ok};
use crate::support::choices::Choices;
use crate::support::data::{Kind, generate};
use crate::support::guarded::Guarded;

const BLOCK: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Compress,
    Store,
    Flush,
    End,
}

impl Call {
    /// `capacity` is what the library is told, whatever `dst` holds.
    fn make(self, api: &Api, context: Handle, src: &[u8], dst: &mut [u8], capacity: usize) -> Option<usize> {
        let (from, to, options) = (src.as_ptr(), dst.as_mut_ptr(), &[0; 4]);
        let result = match self {
            Self::Compress => unsafe { (api.LZ4F_compressUpdate)(context, to, capacity, from, src.len(), options) },
            Self::Store => unsafe { (api.LZ4F_uncompressedUpdate)(context, to, capacity, from, src.len(), options) },
            Self::Flush => unsafe { (api.LZ4F_flush)(context, to, capacity, options) },
            Self::End => unsafe { (api.LZ4F_compressEnd)(context, to, capacity, options) },
        };
        assert!(!is_error(result) || api.error_name(result) == "ERROR_dstMaxSize_tooSmall");
        (!is_error(result)).then_some(result)
    }
}

/// The reference, given the same calls for as long as its frame is sound.
struct Shadow<'a> {
    api: &'a Api,
    context: Option<Handle>,
    last_update: Call,
}

impl Shadow<'_> {
    /// Whether the reference takes the call, if that says anything.
    fn accepts(&mut self, call: Call, src: &[u8], capacity: usize) -> Option<bool> {
        // After a change of coding it can write past the capacity.
        let len = call.make(self.api, self.context?, src, &mut vec![0; capacity + 2 * BLOCK], capacity);
        let changes_coding = matches!(call, Call::Compress | Call::Store) && call != self.last_update;
        let overflows = len.is_some_and(|len| len > capacity);
        // These refusals can come after it has changed its state.
        if overflows || (len.is_none() && (changes_coding || call == Call::End)) {
            self.context = None;
        }
        if changes_coding {
            self.last_update = call;
        }
        (!overflows).then_some(len.is_some())
    }
}

struct Frame<'a> {
    api: &'a Api,
    context: Handle,
    preferences: Preferences,
    shadow: Shadow<'a>,
    content: Vec<u8>,
    bytes: Vec<u8>,
    /// About how much input waits for a block to fill.
    pending: usize,
    /// Whether all input is noise, so that blocks have the reference's sizes.
    is_noise: bool,
}

impl Frame<'_> {
    fn bound(&self, len: usize) -> usize {
        ok(unsafe { (self.api.LZ4F_compressBound)(len, &self.preferences) })
    }

    /// A capacity at the header's bound, or a few words from what the call comes to.
    fn capacity(&self, len: usize, choices: &mut Choices) -> usize {
        let whole_blocks = (self.pending + len) / BLOCK * BLOCK;
        let near = choices.pick(&[0, len, self.pending, self.pending + len, whole_blocks, self.bound(len) - 4]);
        if choices.flag() { self.bound(len) } else { (near + 4 * choices.up_to(6)).saturating_sub(choices.up_to(1)) }
    }

    fn call(&mut self, call: Call, src: &[u8], capacity: usize) -> bool {
        let mut dst = Guarded::new(capacity, true);
        let len = call.make(self.api, self.context, src, &mut dst, capacity);
        let what = format!("{call:?} of {} bytes after {} into {capacity}", src.len(), self.pending);
        assert!(len.is_some() || capacity < self.bound(src.len()), "{what} is refused");
        let changes_coding = call != self.shadow.last_update;
        if let Some(is_accepted) = self.shadow.accepts(call, src, capacity) {
            assert!(len.is_some() == is_accepted || (call == Call::End && !self.is_noise), "{what}");
        }
        let Some(len) = len else { return false };
        self.bytes.extend(&dst[..len]);
        self.content.extend(src);
        self.pending = (src.len() + if changes_coding { 0 } else { self.pending }) % BLOCK;
        true
    }

    fn write(&mut self, choices: &mut Choices) {
        for _ in 0..choices.up_to(8) {
            let call = choices.pick(&[Call::Compress, Call::Store, Call::Compress, Call::Store, Call::Flush]);
            let near = choices.pick(&[0, 100, BLOCK - self.pending, BLOCK, BLOCK, 2 * BLOCK]);
            let len = if choices.flag() { near } else { (near + choices.up_to(8)).saturating_sub(6) };
            let kind = if self.is_noise || choices.flag() { Kind::Noise } else { Kind::Words };
            let src = generate(kind, if call == Call::Flush { 0 } else { len }, &mut choices.rng());
            if call == Call::Store && self.preferences.info.independent == 0 {
                self.shadow.context = None;
            }
            self.call(call, &src, self.capacity(src.len(), choices));
        }
        if !self.call(Call::End, &[], self.capacity(0, choices)) {
            if choices.flag() {
                self.call(Call::Compress, &[7; 50], self.bound(50));
            }
            self.call(Call::End, &[], self.bound(0));
        }
    }
}

fn begin(api: &Api, context: Handle, preferences: &Preferences, dictionary: &[u8]) -> Vec<u8> {
    let mut header = vec![0; 19];
    let start = if dictionary.is_empty() { std::ptr::null() } else { dictionary.as_ptr() };
    let len = ok(unsafe {
        (api.LZ4F_compressBegin_usingDict)(context, header.as_mut_ptr(), 19, start, dictionary.len(), preferences)
    });
    header[..len].to_vec()
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    let mut preferences = Preferences { level: choices.pick(&[1, 1, 1, 2, 3]), ..choices.preferences(0) };
    preferences.info.block_size_id = 4;
    preferences.auto_flush = choices.one_in(8).into();
    let dictionary = generate(Kind::Words, choices.pick(&[0, 0, 3000]), &mut choices.rng());
    let (is_noise, reference) = (choices.flag(), &libraries.reference);
    let (content, bytes) = libraries.agreed(|api| {
        with_context(api, |context| {
            with_context(reference, |theirs| {
                begin(reference, theirs, &preferences, &dictionary);
                let shadow = Shadow { api: reference, context: Some(theirs), last_update: Call::Compress };
                let (content, bytes) = (Vec::new(), begin(api, context, &preferences, &dictionary));
                let mut frame = Frame { api, context, preferences, shadow, content, bytes, pending: 0, is_noise };
                frame.write(&mut choices.clone());
                (frame.content, frame.bytes)
            })
        })
    });
    assert!(reference.unframe(&bytes, &dictionary) == Ok(content));
}
