//! Raw blocks of which one size is not known.

use core::ffi::{CStr, c_char, c_uint, c_void};
use core::ptr;

use crate::block::{self, Breach, Extent, History, Rule, WINDOW};
use crate::ffi::buffers;
use crate::ffi::lz4frame::results::{coded, source};
use crate::frame::Error;
use crate::raw::{Input, Output};

/// The first rule of the format that a block breaks.
#[repr(C)]
struct LZ4RS_blockFault_t {
    /// Static text that says what is wrong, or NULL if no rule is broken.
    message: *const c_char,
    /// Where the sequence that breaks the rule starts in the block.
    offset: usize,
    /// What the sequences before that decode to. For LZ4RS_RULE_LAST_LITERALS and
    /// LZ4RS_RULE_LAST_MATCH, which a decoder with room to spare may overlook, it is the whole block's size.
    decodedSize: usize,
    /// One of the LZ4RS_RULE values, or 0.
    rule: c_uint,
}

fn describe(rule: Rule) -> (c_uint, &'static CStr) {
    match rule {
        Rule::WholeSequences => (1, c"the block is cut short inside a sequence"),
        Rule::NonzeroOffset => (2, c"a match has offset 0"),
        Rule::OffsetInRange => (3, c"a match starts before the history"),
        Rule::LastSequence => (4, c"the block ends with a match"),
        Rule::LastLiterals => (5, c"the block ends with fewer than 5 literals"),
        Rule::LastMatch => (6, c"the last match starts fewer than 12 bytes before the end"),
    }
}

/// Returns the decoded size of the block that is all of `src`, and follows `historySize` bytes of
/// dictionary or of earlier blocks. It needs no output and allocates nothing. A block that passes
/// decodes into exactly that much room. The size can be 255 times `srcSize`: check it before allocating.
///
/// Returns ERROR_decompressionFailed if the block breaks a rule of the format, or
/// ERROR_srcSize_tooLarge if its size is above PTRDIFF_MAX. Unless `faultPtr` is NULL, stores there
/// which rule is broken, or all zeros.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_measureBlock(
    src: *const c_void,
    srcSize: usize,
    historySize: usize,
    faultPtr: *mut LZ4RS_blockFault_t,
) -> usize {
    let size = |len: u64| isize::try_from(len).map(|len| len as usize).map_err(|_| Error::InputTooLarge);
    let mut fault = LZ4RS_blockFault_t { message: ptr::null(), offset: 0, decodedSize: 0, rule: 0 };
    // SAFETY: the caller's contract.
    let result = coded(|| match block::measure(unsafe { source(src, srcSize) }?, historySize) {
        Ok(len) => size(len),
        Err(Breach { rule, at, decoded_len }) => {
            let (rule, message) = describe(rule);
            fault = LZ4RS_blockFault_t { message: message.as_ptr(), offset: at, decodedSize: size(decoded_len)?, rule };
            Err(Error::CorruptBlock)
        }
    });
    if !faultPtr.is_null() {
        // SAFETY: the caller's contract.
        unsafe { faultPtr.write(fault) };
    }
    result
}

/// Decodes the block that `src` starts with, which decodes to exactly `dstSize` bytes, and returns
/// its compressed size. This is the safe form of LZ4_decompress_fast_usingDict(): any of the `srcBound`
/// bytes at `src` may be read, and no others. `dict` is the history, which may lie right before `dst`,
/// or NULL with a size of 0.
///
/// Returns ERROR_decompressionFailed if the block is malformed, does not end within the bound, or
/// does not end at that size. Any of `dst` may then have been overwritten.
#[unsafe(no_mangle)]
unsafe extern "C" fn LZ4RS_decodeBlock(
    dst: *mut c_void,
    dstSize: usize,
    src: *const c_void,
    srcBound: usize,
    dict: *const c_void,
    dictSize: usize,
) -> usize {
    // SAFETY: the caller's contract. A dictionary right before the output is only read through it.
    coded(|| unsafe {
        let input = source(src, srcBound)?;
        let dictionary = Input::from(source(dict, dictSize)?).last(WINDOW);
        let mut room = buffers::output(dst, dstSize).ok_or(Error::NullParameter)?;
        let history = match dictionary.end() == room.cursor() {
            true => History { external: Input::EMPTY, prefix_len: dictionary.len() },
            false => History { external: dictionary, prefix_len: 0 },
        };
        // No block is longer, and the decoder prepares for as much input as it is shown.
        let input = Input::from(input).first(block::bound(room.room()));
        let prefix_len = history.prefix_len;
        let mut output = Output::from_raw(room.cursor().wrapping_sub(prefix_len), prefix_len, prefix_len + room.room());
        block::decode(input, &mut output, history, Extent::FillsOutput).map_err(|_| Error::CorruptBlock)
    })
}
