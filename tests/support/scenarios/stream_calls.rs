//! Any legal sequence of streaming calls gives blocks that decode against the stream so far, and
//! the same ones from every build.

use crate::support::api::{Api, NULL, State, bound};
use crate::support::choices::Choices;
use crate::support::guarded::Guarded;
use crate::support::{Libraries, model};

struct Stream<'a> {
    api: &'a Api,
    reference: &'a Api,
    state: State,
    level: i32,
    ring: Guarded,
    next: usize,
    /// Everything since the last reset, as a decoder has it.
    history: Vec<u8>,
    blocks: Vec<Vec<u8>>,
}

impl Stream<'_> {
    fn restart(&mut self, history: &[u8]) {
        self.history = history.to_vec();
    }

    /// Puts the content in the ring: right after the last block, after a gap, or back at the start.
    fn place(&mut self, content: &[u8], choices: &mut Choices) -> std::ops::Range<usize> {
        let len = content.len().min(self.ring.len() / 2);
        let start = self.next + if choices.one_in(5) { 1 + choices.size(6) } else { 0 };
        let start = if start + len > self.ring.len() { 0 } else { start };
        self.ring[start..start + len].copy_from_slice(&content[..len]);
        self.next = start + len;
        start..self.next
    }

    fn compress(&mut self, content: &[u8], choices: &mut Choices) {
        let range = self.place(content, choices);
        let (handle, mut src) = (self.state.handle(), &self.ring[range.clone()]);
        let capacity = if choices.one_in(8) { 1 + choices.size(14) } else { bound(src.len()) };
        let block = if self.level > 1 && choices.one_in(3) {
            let (mut block, mut consumed) = (Guarded::new(capacity, true), src.len() as i32);
            let len = unsafe {
                (self.api.LZ4_compress_HC_continue_destSize)(
                    handle,
                    src.as_ptr(),
                    block.as_mut_ptr(),
                    &mut consumed,
                    capacity as i32,
                )
            };
            src = &src[..consumed as usize];
            // The rest is in the ring too, where the stream cannot know of it.
            self.next = range.start + src.len();
            Some(block[..len as usize].to_vec())
        } else {
            self.api.compress_next(handle, self.level, src, capacity)
        };
        let Some(block) = block else {
            assert!(capacity < bound(src.len()));
            self.api.reset(handle, self.level);
            return self.restart(&[]);
        };
        assert!(model::keeps_end_rules(&block));
        assert!(self.reference.decode(&block, src.len(), &self.history).as_deref() == Some(src));
        self.history.extend(src);
        self.blocks.push(block);
    }

    fn save(&mut self, buffer: &mut Guarded) {
        let save = if self.level <= 1 { self.api.LZ4_saveDict } else { self.api.LZ4_saveDictHC };
        let len = unsafe { save(self.state.handle(), buffer.as_mut_ptr(), buffer.len() as i32) } as usize;
        assert!(self.history.ends_with(&buffer[..len]));
        self.ring.fill(0xEE);
    }
}

fn transcript(api: &Api, reference: &Api, mut choices: Choices) -> Vec<Vec<u8>> {
    let choices = &mut choices;
    let (level, source) = (choices.level(), choices.content(17));
    let excerpt = |choices: &mut Choices, bits| {
        let start = choices.up_to(source.len());
        &source[start..source.len().min(start + choices.size(bits))]
    };
    let dictionary = excerpt(choices, 17);
    let (dictionary, mut loaded) = (choices.guarded(dictionary), State::new());
    let dictionary_level = if level > 1 && choices.flag() { choices.pick(&[2, 9]) } else { level };
    api.load_dictionary(loaded.handle(), dictionary_level, &dictionary);
    let (ring, mut safe) =
        (Guarded::new(2 + choices.size(18), choices.flag()), Guarded::new(choices.size(17), choices.flag()));
    let mut stream =
        Stream { api, reference, state: State::new(), level, ring, next: 0, history: Vec::new(), blocks: Vec::new() };
    api.reset(stream.state.handle(), level);

    for _ in 0..choices.up_to(30) {
        let handle = stream.state.handle();
        match choices.up_to(19) {
            0 => {
                api.reset(handle, stream.level);
                stream.restart(&[]);
            }
            1 => {
                api.load_dictionary(handle, stream.level, &dictionary);
                stream.restart(&dictionary);
            }
            2 | 3 => {
                api.attach(handle, stream.level, loaded.handle());
                stream.restart(&dictionary);
            }
            4 => {
                api.attach(handle, stream.level, NULL);
                stream.restart(&[]);
            }
            5 => stream.save(&mut safe),
            6 => stream.state = stream.state.clone(),
            7 if level > 1 => {
                stream.level = 2 + choices.up_to(10) as i32;
                unsafe { (api.LZ4_setCompressionLevel)(handle, stream.level) };
                unsafe { (api.LZ4_favorDecompressionSpeed)(handle, choices.flag().into()) };
            }
            _ => stream.compress(excerpt(choices, 16), choices),
        }
    }
    stream.blocks
}

pub(super) fn run(libraries: &Libraries, choices: &mut Choices) {
    libraries.agreed(|api| transcript(api, &libraries.reference, choices.clone()));
}
