//! The ways of using a library that are raced.

use std::ptr::null;

use crate::support::api::{Api, FrameInfo, Preferences, State, ok};
use crate::support::frames::Decoder;

const DICTIONARY_LEN: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Way {
    Blocks,
    Frames,
    /// One frame, decoded from and to pieces of the chunk size.
    FramePieces,
    Linked,
    /// Messages with the file's start as their dictionary.
    Attached,
    ResetEach,
    /// As much as fits in the chunk size.
    Filled,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Timed {
    Compressing,
    /// Both libraries decode what the reference wrote.
    Decoding,
    /// The reference decodes what each library wrote.
    DecodingEach,
}

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub(crate) way: Way,
    pub(crate) timed: Timed,
    /// Levels below 1 are accelerations: -6 is 8.
    pub(crate) level: i32,
    pub(crate) chunk: usize,
    /// Whether each piece has from half to one and a half times the chunk size. Pieces of one size are too easy to predict.
    pub(crate) varies: bool,
}

/// Compressed pieces one after another, with each one's compressed and decoded length.
pub(crate) struct Packed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) pieces: Vec<(usize, usize)>,
}

impl Packed {
    pub(crate) fn for_content(content: &[u8]) -> Self {
        Self { bytes: vec![0; 3 * content.len() + (1 << 16)], pieces: Vec::new() }
    }

    pub(crate) fn len(&self) -> usize {
        self.pieces.iter().map(|piece| piece.0).sum()
    }
}

impl Case {
    /// A letter, a level, and optionally the chunk size after a colon, or after a tilde if it varies.
    pub(crate) fn parse(name: &str) -> Self {
        use {Timed::*, Way::*};
        let (level, chunk) = name[1..].split_once([':', '~']).unwrap_or((&name[1..], "4194304"));
        let (way, timed) = match &name[..1] {
            "c" => (Blocks, Compressing),
            "d" => (Blocks, Decoding),
            "o" => (Blocks, DecodingEach),
            "C" => (Frames, Compressing),
            "D" => (Frames, Decoding),
            "P" => (FramePieces, Decoding),
            "s" => (Linked, Compressing),
            "S" => (Linked, Decoding),
            "m" => (Attached, Compressing),
            "M" => (Attached, Decoding),
            "r" => (ResetEach, Compressing),
            "f" => (Filled, Compressing),
            _ => panic!("no such case: {name}"),
        };
        Self {
            way,
            timed,
            level: level.parse().expect("a level"),
            chunk: chunk.parse().expect("a chunk size"),
            varies: name.contains('~'),
        }
    }

    /// The size of each piece in turn.
    pub(crate) fn chunks(self) -> impl Iterator<Item = usize> {
        let (mut rng, spread) = (fastrand::Rng::with_seed(1), if self.varies { self.chunk / 2 } else { 0 });
        std::iter::repeat_with(move || rng.usize(self.chunk - spread..=self.chunk + spread))
    }

    /// The dictionary, and the content that is compressed.
    pub(crate) fn split(self, file: &[u8]) -> (&[u8], &[u8]) {
        file.split_at(if self.way == Way::Attached { DICTIONARY_LEN.min(file.len() / 2) } else { 0 })
    }
}

/// A library, with what it has prepared before the clock starts.
pub(crate) struct Contestant<'a> {
    api: &'a Api,
    case: Case,
    dictionary: &'a [u8],
    loaded: State,
    stream: State,
    decoder: Decoder<'a>,
}

impl<'a> Contestant<'a> {
    pub(crate) fn new(api: &'a Api, case: Case, dictionary: &'a [u8]) -> Self {
        let mut loaded = State::new();
        api.load_dictionary(loaded.handle(), case.level, dictionary);
        Self { api, case, dictionary, loaded, stream: State::new(), decoder: Decoder::new(api) }
    }

    pub(crate) fn pack(&mut self, mut content: &[u8], packed: &mut Packed) {
        let mut room = &mut packed.bytes[..];
        packed.pieces.clear();
        self.api.reset(self.stream.handle(), self.case.level);
        let mut chunks = self.case.chunks();
        while !content.is_empty() {
            let piece = self.pack_piece(content, chunks.next().unwrap(), room);
            assert!(piece.0 > 0);
            (room, content) = (&mut room[piece.0..], &content[piece.1..]);
            packed.pieces.push(piece);
        }
    }

    fn pack_piece(&mut self, rest: &[u8], chunk: usize, room: &mut [u8]) -> (usize, usize) {
        let (api, Case { way, level, .. }, stream) = (self.api, self.case, self.stream.handle());
        let piece = if matches!(way, Way::FramePieces | Way::Filled) { rest } else { &rest[..rest.len().min(chunk)] };
        let (src, dst, mut len, capacity) = (piece.as_ptr(), room.as_mut_ptr(), piece.len() as i32, room.len() as i32);
        match way {
            Way::Attached => api.attach(stream, level, self.loaded.handle()),
            Way::ResetEach => api.reset(stream, level),
            _ => {}
        }
        let preferences = Preferences {
            info: FrameInfo { content_checksum: 1, ..FrameInfo::default() },
            level,
            ..Preferences::default()
        };
        let size = unsafe {
            match way {
                Way::Blocks => api.compress_into(level, piece, room),
                Way::Frames | Way::FramePieces => {
                    ok((api.LZ4F_compressFrame)(dst, room.len(), src, piece.len(), &preferences))
                }
                Way::Filled if level <= 1 => (api.LZ4_compress_destSize)(src, dst, &mut len, chunk as i32) as usize,
                Way::Filled => (api.LZ4_compress_HC_destSize)(stream, src, dst, &mut len, chunk as i32, level) as usize,
                _ if level <= 1 => {
                    (api.LZ4_compress_fast_continue)(stream, src, dst, len, capacity, 2 - level) as usize
                }
                _ => (api.LZ4_compress_HC_continue)(stream, src, dst, len, capacity) as usize,
            }
        };
        (size, len as usize)
    }

    pub(crate) fn unpack(&mut self, packed: &Packed, mut content: &mut [u8]) {
        let (api, mut bytes, mut stream) = (self.api, &packed.bytes[..], [0u64; 4]);
        let (dictionary, dictionary_len) = (self.dictionary.as_ptr(), self.dictionary.len() as i32);
        for &(size, len) in &packed.pieces {
            let (piece, room) = (bytes.split_off(..size).unwrap(), content.split_off_mut(..len).unwrap());
            let (src, dst, size, len) = (piece.as_ptr(), room.as_mut_ptr(), size as i32, len as i32);
            let decoded = match self.case.way {
                Way::Frames => self.unframe(piece, room, usize::MAX),
                Way::FramePieces => self.unframe(piece, room, self.case.chunk),
                Way::Linked => unsafe {
                    (api.LZ4_decompress_safe_continue)(stream.as_mut_ptr().cast(), src, dst, size, len)
                },
                Way::Attached => unsafe {
                    (api.LZ4_decompress_safe_usingDict)(src, dst, size, len, dictionary, dictionary_len)
                },
                _ => unsafe { (api.LZ4_decompress_safe)(src, dst, size, len) },
            };
            assert_eq!(decoded, len);
        }
    }

    fn unframe(&mut self, mut frame: &[u8], room: &mut [u8], most: usize) -> i32 {
        let (mut done, mut hint) = (0, 1);
        while hint != 0 {
            let (mut taken, mut made) = (frame.len().min(most), most.min(room.len() - done));
            hint = ok(unsafe {
                (self.api.LZ4F_decompress)(
                    self.decoder.1,
                    room[done..].as_mut_ptr(),
                    &mut made,
                    frame.as_ptr(),
                    &mut taken,
                    null(),
                )
            });
            (frame, done) = (&frame[taken..], done + made);
        }
        done as i32
    }
}
