//! What can go wrong with a frame.

use core::fmt;

use crate::sys::OutOfMemory;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Error {
    UnknownMagic(u32),
    /// With their first word, or 0 if they are fewer.
    TrailingBytes(u32),
    IncompleteHeader,
    Version(u8),
    ReservedFlag(u8),
    ReservedBlockBits(u8),
    BlockSizeId(u32),
    HeaderChecksum,
    BlockTooLarge(u32),
    LegacyBlockSize(u32),
    CorruptBlock,
    /// A block does not decode, in a frame whose dictionary was not given.
    CorruptWithoutDictionary(u32),
    BlockChecksum,
    ContentChecksum,
    ContentSize,
    Cut,
    OutputLimit,
    DictionaryRefused(u32),
    SkippableRefused,
    TableCut,
    TableFlags(u8),
    TableLength,
    TableCompressedSize,
    TableDecodedSize,

    HeaderAlreadyStarted,
    NoFrameBegun,
    OutputTooSmall,
    InputTooLarge,
    BlockMode,
    Parameter,
    NullParameter,
    NullInput,
    OutOfMemory,
    Read,
    Write,
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

/// Names a format that is often taken for ours, from its first four bytes.
pub(super) fn other_format(magic: u32) -> Option<&'static str> {
    Some(match &magic.to_le_bytes() {
        [0x1F, 0x8B, 8, ..32] => "gzip",
        [0x28, 0xB5, 0x2F, 0xFD] => "zstd",
        b"\xFD7zX" => "xz",
        [b'B', b'Z', b'h', b'1'..=b'9'] => "bzip2",
        b"mozL" => "Firefox's mozLz40",
        _ => return None,
    })
}

/// With `write!`, a string would bring in 2 KB of code that pads it.
fn write_format(f: &mut fmt::Formatter, lead: &str, name: &str) -> fmt::Result {
    [lead, "in ", name, " format"].into_iter().try_for_each(|part| f.write_str(part))
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match *self {
            Self::UnknownMagic(magic) => {
                return match other_format(magic) {
                    Some(name) => write_format(f, "not an LZ4 frame: it is ", name),
                    None => write!(f, "not LZ4 data: unknown magic number {magic:#010X}"),
                };
            }
            Self::TrailingBytes(magic) => {
                f.write_str("trailing bytes after the last frame")?;
                return other_format(magic).map_or(Ok(()), |name| write_format(f, ", ", name));
            }
            Self::Version(version) => return write!(f, "unsupported frame version {version}"),
            Self::ReservedFlag(byte) => {
                return write!(f, "unsupported frame flags {byte:#04X}: a reserved bit is set");
            }
            Self::ReservedBlockBits(byte) => {
                return write!(f, "unsupported block descriptor {byte:#04X}: a reserved bit is set");
            }
            Self::BlockSizeId(id) => return write!(f, "unsupported block size ID {id}"),
            Self::BlockTooLarge(len) => {
                return write!(f, "block size {len} is above the frame's maximum");
            }
            Self::LegacyBlockSize(len) => {
                return write!(f, "legacy block size {len} is out of range");
            }
            Self::CorruptWithoutDictionary(id) => {
                return write!(f, "corrupt block, or it needs the dictionary with ID {id}");
            }
            Self::DictionaryRefused(id) => {
                return write!(f, "no dictionary for dictionary ID {id}");
            }
            Self::TableFlags(byte) => {
                return write!(f, "unsupported seek table descriptor {byte:#04X}: a reserved bit is set");
            }
            Self::TableCut => "truncated input: it is cut short inside the seek table",
            Self::TableLength => "the seek table's length does not match its number of frames",
            Self::TableCompressedSize => "the seek table's compressed sizes do not match the frames",
            Self::TableDecodedSize => "the seek table's decoded sizes do not match the frames",
            Self::IncompleteHeader => "incomplete frame header",
            Self::HeaderChecksum => "header checksum mismatch",
            Self::CorruptBlock => "corrupt block",
            Self::BlockChecksum => "block checksum mismatch",
            Self::ContentChecksum => "content checksum mismatch",
            Self::ContentSize => "content size differs from the one in the frame header",
            Self::Cut => "truncated input: it is cut short inside a frame",
            Self::OutputLimit => "output exceeds the limit",
            Self::SkippableRefused => "skippable frame refused by the caller",
            Self::HeaderAlreadyStarted => "part of the frame header is already consumed",
            Self::NoFrameBegun => "no frame has been begun",
            Self::OutputTooSmall => "output buffer too small",
            Self::InputTooLarge => "input too large",
            Self::BlockMode => "invalid block mode",
            Self::Parameter => "invalid parameter",
            Self::NullParameter | Self::NullInput => "null pointer",
            Self::OutOfMemory => "out of memory",
            Self::Read => "read error",
            Self::Write => "write error",
        })
    }
}

#[test]
fn a_callers_mistake_or_a_failed_call_is_named() {
    for (error, word) in [
        (Error::IncompleteHeader, "incomplete"),
        (Error::HeaderAlreadyStarted, "already consumed"),
        (Error::NoFrameBegun, "begun"),
        (Error::OutputTooSmall, "too small"),
        (Error::InputTooLarge, "too large"),
        (Error::BlockMode, "block mode"),
        (Error::Parameter, "parameter"),
        (Error::NullParameter, "null"),
        (Error::NullInput, "null"),
        (Error::OutOfMemory, "memory"),
        (Error::Read, "read"),
        (Error::Write, "write"),
    ] {
        assert!(std::format!("{error}").contains(word), "{error:?}");
    }
}
