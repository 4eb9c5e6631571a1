//! The seek table of the Zstandard seekable format.
//!
//! It is a skippable frame at the end of the file. Its payload has an entry for each frame before
//! it, with the frame's compressed and decoded size, and then a footer: the number of entries, a
//! byte of flags, and a magic number.

use crate::frame::Error;
use crate::frame::descriptor::{SKIPPABLE_HEADER_LEN, SKIPPABLE_MAGIC, WORD, word_at};
use crate::sys::Buffer;

/// Which of the skippable frames' magic numbers it has.
pub(super) const VARIANT: u32 = 0xE;
pub(super) const FOOTER_LEN: usize = 9;
/// The format's limits.
pub(super) const MAX_FRAME_LEN: usize = 1 << 30;
const MAX_FRAMES: usize = 1 << 27;

const FOOTER_MAGIC: u32 = 0x8F92_EAB1;
const ENTRY_LEN: usize = 2 * WORD;
/// Set if each entry also has a checksum.
const WITH_CHECKSUMS: u8 = 1 << 7;
const RESERVED_FLAGS: u8 = 0x1F << 2;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) compressed_len: u32,
    pub(super) decoded_len: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Footer {
    pub(super) entries: u32,
    flags: u8,
}

impl Footer {
    /// Finds it in a file's last bytes.
    pub(super) fn ending(bytes: &[u8]) -> Option<Self> {
        let footer: &[u8; FOOTER_LEN] = bytes.last_chunk()?;
        (word_at(footer, WORD + 1) == FOOTER_MAGIC).then(|| Self { entries: word_at(footer, 0), flags: footer[WORD] })
    }

    fn entry_len(self) -> usize {
        ENTRY_LEN + if self.flags & WITH_CHECKSUMS != 0 { WORD } else { 0 }
    }

    /// The length of the whole skippable frame.
    pub(super) fn table_len(self) -> Result<u64, Error> {
        if self.flags & RESERVED_FLAGS != 0 {
            return Err(Error::TableFlags(self.flags));
        }
        Ok((SKIPPABLE_HEADER_LEN + FOOTER_LEN) as u64 + u64::from(self.entries) * self.entry_len() as u64)
    }

    /// The entries of a whole table.
    pub(super) fn entries(self, table: &[u8]) -> impl Iterator<Item = Entry> {
        table[SKIPPABLE_HEADER_LEN..table.len() - FOOTER_LEN]
            .chunks_exact(self.entry_len())
            .map(|entry| Entry { compressed_len: word_at(entry, 0), decoded_len: word_at(entry, WORD) })
    }
}

/// The first bytes of a table of this length, if there can be one.
pub(super) fn header(table_len: u64) -> Option<[u8; SKIPPABLE_HEADER_LEN]> {
    let payload_len = u32::try_from(table_len - SKIPPABLE_HEADER_LEN as u64).ok()?;
    Some((u64::from(payload_len) << 32 | u64::from(SKIPPABLE_MAGIC + VARIANT)).to_le_bytes())
}

/// A table that is being written.
pub(super) struct Builder {
    /// A place for the header, and the entries.
    bytes: Buffer,
}

impl Builder {
    pub(super) fn new() -> Result<Self, Error> {
        let mut bytes = Buffer::EMPTY;
        bytes.grow(SKIPPABLE_HEADER_LEN + FOOTER_LEN)?;
        bytes.append(|bytes| bytes.push(&[0; SKIPPABLE_HEADER_LEN]));
        Ok(Self { bytes })
    }

    fn entries(&self) -> usize {
        (self.bytes.len() - SKIPPABLE_HEADER_LEN) / ENTRY_LEN
    }

    /// Makes room for more entries.
    pub(super) fn reserve(&mut self, entries: usize) -> Result<(), Error> {
        if self.entries() + entries > MAX_FRAMES {
            return Err(Error::InputTooLarge);
        }
        Ok(self
            .bytes
            .grow((self.entries() + entries).next_power_of_two() * ENTRY_LEN + SKIPPABLE_HEADER_LEN + FOOTER_LEN)?)
    }

    pub(super) fn add(&mut self, entry: Entry) {
        self.bytes.append(|bytes| {
            bytes.push(&entry.compressed_len.to_le_bytes());
            bytes.push(&entry.decoded_len.to_le_bytes());
        });
    }

    pub(super) fn finish(mut self) -> Buffer {
        let entries = self.entries() as u32;
        let header = header((self.bytes.len() + FOOTER_LEN) as u64).expect("the entries are limited");
        self.bytes.append(|bytes| {
            bytes.written_mut()[..SKIPPABLE_HEADER_LEN].copy_from_slice(&header);
            bytes.push(&entries.to_le_bytes());
            bytes.push(&[0]);
            bytes.push(&FOOTER_MAGIC.to_le_bytes());
        });
        self.bytes
    }
}

#[test]
fn a_table_refuses_more_frames_than_readers_take() {
    assert_eq!(Builder::new().unwrap().reserve(MAX_FRAMES + 1), Err(Error::InputTooLarge));
}
