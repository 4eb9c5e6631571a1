//! Magic numbers, and the header of a standard frame.

use super::{Error, checksum};
use crate::raw::Output;

pub(super) const MAGIC: u32 = 0x184D_2204;
pub(super) const LEGACY_MAGIC: u32 = 0x184C_2102;
/// The first of 16.
pub(super) const SKIPPABLE_MAGIC: u32 = 0x184D_2A50;

pub(super) const MIN_HEADER_LEN: usize = 7;
pub(super) const MAX_HEADER_LEN: usize = 19;
pub(super) const SKIPPABLE_HEADER_LEN: usize = 8;
/// A magic number, a block's size, the end mark and a checksum are each this long.
pub(super) const WORD: usize = 4;
/// Set in a block's size if the block is not compressed.
pub(super) const STORED: u32 = 1 << 31;
pub(super) const END_MARK: u32 = 0;

const VERSION: u8 = 1;

mod flag {
    pub(super) const DICTIONARY_ID: u8 = 1 << 0;
    pub(super) const RESERVED: u8 = 1 << 1;
    pub(super) const CONTENT_CHECKSUM: u8 = 1 << 2;
    pub(super) const CONTENT_SIZE: u8 = 1 << 3;
    pub(super) const BLOCK_CHECKSUMS: u8 = 1 << 4;
    pub(super) const INDEPENDENT: u8 = 1 << 5;
}

pub(super) fn word_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

pub(super) fn is_skippable(magic: u32) -> bool {
    magic & !0xF == SKIPPABLE_MAGIC
}

/// The most that a frame's blocks decode to: 64 KiB, 256 KiB, 1 MiB or 4 MiB.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct BlockSize(u8);

impl BlockSize {
    pub(crate) const SMALLEST: Self = Self(4);

    pub(crate) fn from_id(id: u32) -> Result<Self, Error> {
        if (4..=7).contains(&id) { Ok(Self(id as u8)) } else { Err(Error::BlockSizeId(id)) }
    }

    pub(crate) fn id(self) -> u8 {
        self.0
    }

    pub(crate) fn bytes(self) -> usize {
        1 << (8 + 2 * self.0)
    }

    /// The smallest size, up to this one, that takes `len` bytes in one block.
    pub(super) fn shrunk_to(self, len: usize) -> Self {
        (4..self.0).map(Self).find(|size| len <= size.bytes()).unwrap_or(self)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Descriptor {
    /// 0 if the frame does not say.
    pub(crate) content_size: u64,
    /// 0 if the frame does not say.
    pub(crate) dictionary_id: u32,
    pub(crate) block_size: BlockSize,
    pub(crate) independent: bool,
    pub(crate) block_checksums: bool,
    pub(crate) content_checksum: bool,
}

impl Default for Descriptor {
    fn default() -> Self {
        Self {
            content_size: 0,
            dictionary_id: 0,
            block_size: BlockSize::SMALLEST,
            independent: false,
            block_checksums: false,
            content_checksum: false,
        }
    }
}

/// The length of the standard or skippable header that `bytes` starts with.
pub(crate) fn header_len(bytes: &[u8]) -> Result<usize, Error> {
    let flags = *bytes.get(WORD).ok_or(Error::IncompleteHeader)?;
    match word_at(bytes, 0) {
        MAGIC => Ok(MIN_HEADER_LEN
            + 8 * usize::from(flags & flag::CONTENT_SIZE != 0)
            + WORD * usize::from(flags & flag::DICTIONARY_ID != 0)),
        magic if is_skippable(magic) => Ok(SKIPPABLE_HEADER_LEN),
        magic => Err(Error::UnknownMagic(magic)),
    }
}

fn header_checksum(descriptor: &[u8]) -> u8 {
    (checksum::of(descriptor) >> 8) as u8
}

impl Descriptor {
    /// Parses the standard header that `bytes`, at least [`MIN_HEADER_LEN`] of them, start with.
    /// Gives its length too, or `None` if it is longer than they are and no fault shows yet.
    #[inline(always)]
    pub(super) fn parse(bytes: &[u8]) -> Result<Option<(Self, usize)>, Error> {
        let (len, flags, block_byte) = (header_len(bytes)?, bytes[WORD], bytes[WORD + 1]);
        if flags & flag::RESERVED != 0 {
            return Err(Error::ReservedFlag(flags));
        }
        if flags >> 6 != VERSION {
            return Err(Error::Version(flags >> 6));
        }
        let Some((&stated_checksum, header)) = bytes.get(..len).and_then(<[u8]>::split_last) else {
            return Ok(None);
        };
        let block_size = match BlockSize::from_id((block_byte >> 4).into()) {
            Err(error) if block_byte < 0x80 => return Err(error),
            Ok(size) if block_byte & 0xF == 0 => size,
            _ => return Err(Error::ReservedBlockBits(block_byte)),
        };
        if stated_checksum != header_checksum(&header[WORD..]) {
            return Err(Error::HeaderChecksum);
        }
        let has = |flag: u8| flags & flag != 0;
        let descriptor = Self {
            content_size: if has(flag::CONTENT_SIZE) {
                u64::from(word_at(header, 6)) | u64::from(word_at(header, 10)) << 32
            } else {
                0
            },
            dictionary_id: if has(flag::DICTIONARY_ID) { word_at(header, header.len() - WORD) } else { 0 },
            block_size,
            independent: has(flag::INDEPENDENT),
            block_checksums: has(flag::BLOCK_CHECKSUMS),
            content_checksum: has(flag::CONTENT_CHECKSUM),
        };
        Ok(Some((descriptor, len)))
    }

    pub(super) fn header_len(&self) -> usize {
        MIN_HEADER_LEN + 8 * usize::from(self.content_size != 0) + WORD * usize::from(self.dictionary_id != 0)
    }

    /// Needs room for [`Self::header_len`].
    pub(super) fn write(&self, output: &mut Output) {
        let set = |flag: u8, wanted: bool| if wanted { flag } else { 0 };
        let flags = VERSION << 6
            | set(flag::INDEPENDENT, self.independent)
            | set(flag::BLOCK_CHECKSUMS, self.block_checksums)
            | set(flag::CONTENT_SIZE, self.content_size != 0)
            | set(flag::CONTENT_CHECKSUM, self.content_checksum)
            | set(flag::DICTIONARY_ID, self.dictionary_id != 0);
        output.push(&MAGIC.to_le_bytes());
        let start = output.len();
        output.push(&[flags, self.block_size.id() << 4]);
        if self.content_size != 0 {
            output.push(&self.content_size.to_le_bytes());
        }
        if self.dictionary_id != 0 {
            output.push(&self.dictionary_id.to_le_bytes());
        }
        output.push(&[header_checksum(&output.written()[start..])]);
    }

    pub(super) fn block_checksum_len(&self) -> usize {
        WORD * usize::from(self.block_checksums)
    }

    /// The length of the block after a size word other than the end mark, with its checksum.
    pub(super) fn block_extent(&self, size: u32) -> Result<usize, Error> {
        match (size & !STORED) as usize {
            len if len > self.block_size.bytes() => Err(Error::BlockTooLarge(len as u32)),
            len => Ok(len + self.block_checksum_len()),
        }
    }

    /// Splits a block from its checksum, if the frame has them, and checks that.
    pub(super) fn verified<'b>(&self, block: &'b [u8]) -> Result<&'b [u8], Error> {
        let (data, stated) = block.split_at(block.len() - self.block_checksum_len());
        if stated.is_empty() || word_at(stated, 0) == checksum::of(data) { Ok(data) } else { Err(Error::BlockChecksum) }
    }

    /// The most that `len` bytes take as blocks.
    pub(super) fn blocks_bound(&self, len: usize) -> usize {
        len.saturating_add(len.div_ceil(self.block_size.bytes()) * (WORD + self.block_checksum_len()))
    }

    /// The end mark and the content checksum.
    pub(super) fn ending_len(&self) -> usize {
        WORD + WORD * usize::from(self.content_checksum)
    }

    pub(super) fn check_content_size(&self, len: u64) -> Result<(), Error> {
        if self.content_size == 0 || self.content_size == len { Ok(()) } else { Err(Error::ContentSize) }
    }
}

/// The length and the checksum of a frame's content so far.
#[derive(Clone, Default)]
pub(super) struct Content {
    pub(super) len: u64,
    pub(super) checksum: checksum::Running,
}

impl Content {
    pub(super) fn add(&mut self, bytes: &[u8], with_checksum: bool) {
        // A resumed frame starts wherever its caller says.
        self.len = self.len.wrapping_add(bytes.len() as u64);
        if with_checksum {
            self.checksum.add(bytes);
        }
    }

    /// Needs room for [`Descriptor::ending_len`].
    pub(super) fn write_ending(&self, descriptor: &Descriptor, output: &mut Output) -> Result<(), Error> {
        output.push(&END_MARK.to_le_bytes());
        if descriptor.content_checksum {
            output.push(&self.checksum.value().to_le_bytes());
        }
        descriptor.check_content_size(self.len)
    }
}
