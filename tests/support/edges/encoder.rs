//! Every way to compress a block.

use super::{History, NOISE};
use crate::support::api::{Api, Handle, bound};
use crate::support::guarded::{Arena, Side};
use crate::support::{Libraries, model};

pub(crate) fn forgotten() -> &'static [u8] {
    &NOISE[90_000..][..40]
}

/// How the encoder comes by its history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Start {
    /// A one-shot call.
    Alone,
    /// The history is a loaded dictionary, or with `Both` a dictionary and a block.
    Stream(History),
    /// The history is an earlier block.
    Running(History),
    /// The same, but the block started with [`forgotten`] bytes, which the tables still name.
    Saved(History),
    Attached,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setup {
    /// As for [`Api::compress_into`].
    pub(crate) level: i32,
    pub(crate) start: Start,
    pub(crate) input_side: Side,
    pub(crate) external_side: Side,
}

impl Setup {
    pub(crate) fn history(self) -> History {
        match self.start {
            Start::Alone => History::None,
            Start::Stream(history) | Start::Running(history) | Start::Saved(history) => history,
            Start::Attached => History::External,
        }
    }

    /// Whether there is a function that compresses as much as fits.
    pub(crate) fn can_cut(self) -> bool {
        self.start == Start::Alone || self.level > 1
    }
}

/// One build's states.
struct Encoder {
    api: &'static Api,
    state: Arena,
    dictionary_state: Arena,
    /// The state as it is before the block.
    saved: Vec<u8>,
}

impl Encoder {
    /// The two parts of the history stay where they are.
    fn prepare(&mut self, Setup { level, start, .. }: Setup, external: &mut [u8], prefix: &mut [u8]) {
        let (api, len) = (self.api, self.saved.len());
        let [state, dictionary] = [&mut self.state, &mut self.dictionary_state].map(|arena| {
            arena.place(len, Side::End).fill(0);
            arena.place(len, Side::End).as_mut_ptr().cast()
        });
        // Some short cuts need tables that an earlier stream has left in order.
        api.reset(state, level);
        api.compress_next(state, level, &NOISE[..5000], bound(5000)).unwrap();
        match start {
            Start::Running(_) => {
                api.reset(state, level);
                for block in [&*external, prefix].into_iter().filter(|block| !block.is_empty()) {
                    api.compress_next(state, level, block, bound(block.len())).unwrap();
                }
            }
            Start::Saved(_) => {
                let (kept, save) = (
                    if prefix.is_empty() { external } else { prefix },
                    if level <= 1 { api.LZ4_saveDict } else { api.LZ4_saveDictHC },
                );
                let block = [forgotten(), kept].concat();
                api.reset(state, level);
                api.compress_next(state, level, &block, bound(block.len())).unwrap();
                unsafe { save(state, kept.as_mut_ptr(), kept.len() as i32) };
            }
            Start::Alone | Start::Stream(History::None) => api.reset(state, level),
            Start::Stream(History::Prefix) => _ = api.load_dictionary(state, level, prefix),
            Start::Stream(History::External) => _ = api.load_dictionary(state, level, external),
            Start::Stream(History::Both) => {
                api.load_dictionary(state, level, external);
                api.compress_next(state, level, prefix, bound(prefix.len())).unwrap();
            }
            Start::Attached => {
                api.load_dictionary(dictionary, level, external);
                api.attach(state, level, dictionary);
            }
        }
        self.saved.copy_from_slice(self.state.place(len, Side::End));
    }

    /// Returns how many bytes it took and wrote.
    fn compress(&mut self, Setup { level, start, .. }: Setup, src: &[u8], dst: &mut [u8], cuts: bool) -> [usize; 2] {
        let state = self.state.place(self.saved.len(), Side::End);
        if start != Start::Alone {
            state.copy_from_slice(&self.saved);
        }
        let (api, state, acceleration): (_, Handle, _) = (self.api, state.as_mut_ptr().cast(), 2 - level);
        let (from, to, mut len, room) = (src.as_ptr(), dst.as_mut_ptr(), src.len() as i32, dst.len() as i32);
        let size = unsafe {
            match (level <= 1, start == Start::Alone, cuts) {
                (true, true, false) => (api.LZ4_compress_fast)(from, to, len, room, acceleration),
                (true, true, true) => {
                    (api.LZ4_compress_destSize_extState)(state, from, to, &mut len, room, acceleration)
                }
                (true, false, _) => (api.LZ4_compress_fast_continue)(state, from, to, len, room, acceleration),
                (false, true, false) => (api.LZ4_compress_HC_extStateHC_fastReset)(state, from, to, len, room, level),
                (false, true, true) => (api.LZ4_compress_HC_destSize)(state, from, to, &mut len, room, level),
                (false, false, false) => (api.LZ4_compress_HC_continue)(state, from, to, len, room),
                (false, false, true) => (api.LZ4_compress_HC_continue_destSize)(state, from, to, &mut len, room),
            }
        };
        [len, size].map(|number| number.try_into().unwrap())
    }
}

pub(crate) struct Rig {
    pub(crate) setup: Setup,
    pub(crate) history: Vec<u8>,
    encoders: Vec<Encoder>,
    reference: &'static Api,
    input: Arena,
    external: Arena,
    output: Arena,
    /// Where the prefix was when the states were saved.
    prepared_for: Option<*const u8>,
}

impl Rig {
    pub(crate) fn new(libraries: &'static Libraries, setup: Setup, history: &[u8]) -> Self {
        let state_len = if setup.level <= 1 { 16_416 } else { 262_200 };
        let encoder = |api| {
            let [state, dictionary_state] = [(); 2].map(|()| Arena::new(state_len));
            Encoder { api, state, dictionary_state, saved: vec![0; state_len] }
        };
        let [input, external, output] = [(); 3].map(|()| Arena::new(1 << 19));
        let history = if setup.history() == History::None { Vec::new() } else { history.to_vec() };
        Self {
            setup,
            history,
            encoders: libraries.each().map(encoder).collect(),
            reference: &libraries.reference,
            input,
            external,
            output,
            prepared_for: None,
        }
    }

    /// Compresses on every build. Returns the size of the valid block that they agree on, or 0.
    pub(crate) fn compress(&mut self, content: &[u8], capacity: usize, cuts: bool) -> usize {
        let (setup, history) = (self.setup, &self.history);
        let (external, prefix) = setup.history().split(history);
        let (placed_prefix, src) =
            self.input.place(prefix.len() + content.len(), setup.input_side).split_at_mut(prefix.len());
        src.copy_from_slice(content);
        let place = Some(if prefix.is_empty() { prefix.as_ptr() } else { placed_prefix.as_ptr() });
        if std::mem::replace(&mut self.prepared_for, place) != place {
            placed_prefix.copy_from_slice(prefix);
            let external = self.external.copy(external, setup.external_side);
            self.encoders.iter_mut().for_each(|encoder| encoder.prepare(setup, external, placed_prefix));
        }
        let dst = self.output.place(capacity, Side::End);
        let [taken, size] = self.encoders[0].compress(setup, src, dst, cuts);
        let block = dst[..size].to_vec();
        for encoder in &mut self.encoders[1..] {
            dst[..size].fill(0);
            assert!(
                encoder.compress(setup, src, dst, cuts) == [taken, size] && dst[..size] == block,
                "builds disagree"
            );
        }
        if size > 0 {
            assert!(
                self.reference.decode(&block, taken, history).as_deref() == Some(&content[..taken]),
                "a wrong block"
            );
            assert!(model::keeps_end_rules(&block));
        }
        size
    }
}
