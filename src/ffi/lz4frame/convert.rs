//! Between the C structures and the frame layer's.

use core::ffi::c_uint;

use super::aliases::LZ4F_blockSizeID_t;
use super::types::{LZ4F_frameInfo_t, LZ4F_preferences_t};
use crate::frame::{BlockSize, Descriptor, Error, Header, Level, Preferences};
use crate::sys::MAX_WORKERS;

pub(super) fn block_size(id: LZ4F_blockSizeID_t) -> Result<BlockSize, Error> {
    if id == 0 { Ok(BlockSize::SMALLEST) } else { BlockSize::from_id(id) }
}

/// # Safety
/// The pointer is null or valid.
pub(in crate::ffi) unsafe fn preferences(pointer: *const LZ4F_preferences_t) -> Result<Preferences, Error> {
    // SAFETY: the caller's promise.
    unsafe { pointer.as_ref() }.copied().unwrap_or_default().checked()
}

/// The preferences for a frame of `len` bytes that is written in one call. liblz4 replaces some
/// fields then, and so accepts any value in them.
///
/// # Safety
/// The pointer is null or valid.
pub(super) unsafe fn one_shot_preferences(
    pointer: *const LZ4F_preferences_t,
    len: usize,
) -> Result<Preferences, Error> {
    // SAFETY: the caller's promise.
    let mut given = unsafe { pointer.as_ref() }.copied().unwrap_or_default();
    let info = &mut given.frameInfo;
    if info.blockSizeID > 7 && len <= block_size(7)?.bytes() {
        info.blockSizeID = 7;
    }
    if len <= block_size(info.blockSizeID)?.bytes() {
        info.blockMode = 1;
    }
    given.checked()
}

impl LZ4F_preferences_t {
    /// An enum field out of its range is an error wherever liblz4 makes a broken frame of it.
    fn checked(self) -> Result<Preferences, Error> {
        let info = self.frameInfo;
        let is_odd_above_one = |value: c_uint| value > 1 && value % 2 == 1;
        if is_odd_above_one(info.blockMode) {
            return Err(Error::BlockMode);
        }
        if is_odd_above_one(info.contentChecksumFlag) || info.blockChecksumFlag > 1 {
            return Err(Error::Parameter);
        }
        Ok(Preferences {
            descriptor: info.descriptor(block_size(info.blockSizeID)?),
            level: Level { number: self.compressionLevel, favor_decoding: self.favorDecSpeed != 0 },
            auto_flush: self.autoFlush != 0,
            workers: self.nbWorkers.value().min(MAX_WORKERS as c_uint) as u8,
        })
    }
}

impl LZ4F_frameInfo_t {
    /// Takes only what reading a standard header can give.
    pub(super) fn as_read(self) -> Result<Descriptor, Error> {
        if self.frameType != 0 {
            return Err(Error::UnknownMagic(0));
        }
        let block_size = BlockSize::from_id(self.blockSizeID)?;
        match (self.blockMode, self.contentChecksumFlag | self.blockChecksumFlag) {
            (2.., _) => Err(Error::BlockMode),
            (_, 2..) => Err(Error::Parameter),
            _ => Ok(self.descriptor(block_size)),
        }
    }

    fn descriptor(self, block_size: BlockSize) -> Descriptor {
        Descriptor {
            content_size: self.contentSize,
            dictionary_id: self.dictID,
            block_size,
            independent: self.blockMode == 1,
            block_checksums: self.blockChecksumFlag == 1,
            content_checksum: self.contentChecksumFlag == 1,
        }
    }
}

impl From<Header> for LZ4F_frameInfo_t {
    fn from(header: Header) -> Self {
        match header {
            Header::Skippable(len) => Self { frameType: 1, contentSize: len.into(), ..Self::default() },
            Header::Standard(descriptor) => Self {
                blockSizeID: descriptor.block_size.id().into(),
                blockMode: descriptor.independent.into(),
                contentChecksumFlag: descriptor.content_checksum.into(),
                frameType: 0,
                contentSize: descriptor.content_size,
                dictID: descriptor.dictionary_id,
                blockChecksumFlag: descriptor.block_checksums.into(),
            },
        }
    }
}
