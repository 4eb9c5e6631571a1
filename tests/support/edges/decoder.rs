//! Every way to decode a block.

use super::History;
use super::block::Block;
use crate::support::api::{Api, Extensions, Handle, is_error, ok};
use crate::support::frames::header;
use crate::support::guarded::{Arena, GuardedHeap, Side};
use crate::support::model::{self, Sequence};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Entry {
    Safe,
    Partial,
    /// `LZ4_decompress_fast` and its kin, which are not told the size of the input, and must read all of it.
    Trusting,
    /// `LZ4RS_decodeBlock`, the same with a bound on the input.
    Bounded,
    /// In a frame with a content checksum, which the decoder may compute as it goes.
    Framed,
}

pub(crate) struct Rig {
    api: &'static Api,
    extensions: Option<&'static Extensions>,
    history: History,
    side: Side,
    input: Arena,
    output: Arena,
    external: *const [u8],
    prefix: Vec<u8>,
    _dictionary: Arena,
    frame_decoder: Handle,
    _heap: GuardedHeap,
    frame_start: Vec<u8>,
    overflow: Vec<u8>,
}

impl Rig {
    /// Each buffer has its `side` against an unreadable page. The history is that of [`Block::new`].
    pub(crate) fn new(api: &'static Api, history: History, history_len: usize, side: Side) -> Self {
        let (external, prefix) = history.split(super::history(history_len));
        let (mut dictionary, heap) = (Arena::new(external.len()), GuardedHeap::new());
        let mut frame_start = header(&[if history == History::None { 0x64 } else { 0x44 }, 0x50]);
        if !prefix.is_empty() {
            frame_start.extend((prefix.len() as u32 | 1 << 31).to_le_bytes().iter().chain(prefix));
        }
        Self {
            api,
            extensions: None,
            history,
            side,
            input: Arena::new(1 << 18),
            output: Arena::new(1 << 19),
            external: dictionary.copy(external, side),
            prefix: prefix.to_vec(),
            _dictionary: dictionary,
            frame_decoder: unsafe { (api.LZ4F_createDecompressionContext_advanced)(heap.functions(), 100) },
            _heap: heap,
            frame_start,
            overflow: vec![0; 1 << 18],
        }
    }

    pub(crate) fn with_extensions(mut self, extensions: &'static Extensions) -> Self {
        self.extensions = Some(extensions);
        self
    }

    pub(crate) fn external_len(&self) -> usize {
        self.external.len()
    }

    /// Those of `entries` that can be given this kind of history.
    pub(crate) fn usable<'a>(&self, entries: &'a [Entry]) -> impl Iterator<Item = Entry> + use<'a> {
        let is_split = self.history == History::Both;
        entries.iter().copied().filter(move |&entry| !is_split || !matches!(entry, Entry::Partial | Entry::Bounded))
    }

    /// Decodes the first `input_len` bytes of the block. Returns the size of the output, having
    /// checked that it is the front of the block's content.
    pub(crate) fn decode(&mut self, entry: Entry, block: &Block, input_len: usize, capacity: usize) -> Option<usize> {
        let len = match entry {
            Entry::Framed => self.decode_frame(block, input_len, capacity),
            _ => self.decode_block(entry, &block.bytes[..input_len], capacity),
        };
        let output = self.output(capacity);
        len.inspect(|&len| assert!(output[..len] == block.content()[..len], "wrong bytes"))
    }

    /// Decodes any bytes, through an entry other than `Framed`.
    pub(crate) fn decode_bytes(&mut self, entry: Entry, block: &[u8], capacity: usize) -> Option<&[u8]> {
        let len = self.decode_block(entry, block, capacity);
        let output = self.output(capacity);
        Some(&output[..len?])
    }

    fn output(&mut self, capacity: usize) -> &[u8] {
        let (prefix, output) = self.output.place(self.prefix.len() + capacity, self.side).split_at(self.prefix.len());
        assert!(prefix == self.prefix, "the history is damaged");
        output
    }

    fn decode_block(&mut self, entry: Entry, block: &[u8], capacity: usize) -> Option<usize> {
        let (api, prefix_len) = (self.api, self.prefix.len());
        let (src, len, room) = (self.input.copy(block, self.side).as_ptr(), block.len() as i32, capacity as i32);
        let buffer = self.output.place(prefix_len + capacity, self.side);
        buffer.fill(0);
        buffer[..prefix_len].copy_from_slice(&self.prefix);
        let (prefix, dst) = (buffer.as_mut_ptr(), buffer[prefix_len..].as_mut_ptr());
        let (dict, dict_len) = match self.history {
            History::Prefix => (prefix.cast_const(), prefix_len as i32),
            _ => (self.external.cast(), self.external.len() as i32),
        };
        let mut state = [0u64; 4];
        let stream = state.as_mut_ptr().cast();
        let result = unsafe {
            if self.history == History::Both {
                let mut stored = Vec::new();
                model::write(&mut stored, &Sequence { literals: &self.prefix, offset: 0, len: 0 });
                (api.LZ4_setStreamDecode)(stream, dict, dict_len);
                (api.LZ4_decompress_safe_continue)(
                    stream,
                    stored.as_ptr(),
                    prefix,
                    stored.len() as i32,
                    prefix_len as i32,
                );
            }
            match (entry, self.history) {
                (Entry::Safe, History::None) => (api.LZ4_decompress_safe)(src, dst, len, room),
                (Entry::Safe, History::Both) => (api.LZ4_decompress_safe_continue)(stream, src, dst, len, room),
                (Entry::Safe, _) => (api.LZ4_decompress_safe_usingDict)(src, dst, len, room, dict, dict_len),
                (Entry::Trusting, History::None) => (api.LZ4_decompress_fast)(src, dst, room),
                (Entry::Trusting, History::Both) => (api.LZ4_decompress_fast_continue)(stream, src, dst, room),
                (Entry::Trusting, _) => (api.LZ4_decompress_fast_usingDict)(src, dst, room, dict, dict_len),
                (Entry::Bounded, _) => {
                    let decode = self.extensions.unwrap().LZ4RS_decodeBlock;
                    decode(dst, capacity, src, block.len(), dict, dict_len as usize) as i32
                }
                (_, History::None) => (api.LZ4_decompress_safe_partial)(src, dst, len, room, room),
                (_, _) => (api.LZ4_decompress_safe_partial_usingDict)(src, dst, len, room, room, dict, dict_len),
            }
        };
        let result = usize::try_from(result).ok()?;
        if matches!(entry, Entry::Trusting | Entry::Bounded) {
            (result == block.len()).then_some(capacity)
        } else {
            Some(result)
        }
    }

    /// The prefix is a stored block. The rest of the frame goes in a second call, with more room.
    fn decode_frame(&mut self, block: &Block, input_len: usize, capacity: usize) -> Option<usize> {
        let (api, context, external) = (self.api, self.frame_decoder, self.external);
        let call = |src: &[u8], dst: &mut [u8]| {
            let (mut taken, mut made, (dict, dict_len)) = (src.len(), dst.len(), (external.cast(), external.len()));
            let (from, to) = (src.as_ptr(), dst.as_mut_ptr());
            let result = unsafe {
                (api.LZ4F_decompress_usingDict)(context, to, &mut made, from, &mut taken, dict, dict_len, &[0; 4])
            };
            (!is_error(result)).then_some((result, taken, made))
        };
        unsafe { (api.LZ4F_resetDecompressionContext)(context) };
        let frame = [&self.frame_start, &(input_len as u32).to_le_bytes()[..], &block.bytes[..input_len]].concat();
        let output = self.output.place(self.prefix.len() + capacity, self.side);
        output.fill(0);
        let (_, taken, made) = call(self.input.copy(&frame, self.side), output)?;
        let len = made - self.prefix.len();
        if input_len == block.bytes.len() {
            let checksum = block.checksum(external.len());
            let (hint, _, made) =
                call(&[&frame[taken..], &[0; 4], &checksum.to_le_bytes()].concat(), &mut self.overflow)?;
            assert!(hint == 0 && self.overflow[..made] == block.content()[len..], "wrong bytes after the first call");
        }
        Some(len)
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        ok(unsafe { (self.api.LZ4F_freeDecompressionContext)(self.frame_decoder) });
    }
}
