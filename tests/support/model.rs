//! The block format, as plainly as it can be put: an oracle that shares nothing with the library.

pub(crate) struct Sequence<'a> {
    pub(crate) literals: &'a [u8],
    pub(crate) offset: usize,
    /// 0 in the last sequence.
    pub(crate) len: usize,
}

/// The sequences up to the first that is cut, and whether the block is whole.
pub(crate) fn parse(mut block: &[u8]) -> (Vec<Sequence<'_>>, bool) {
    fn length(field: u8, block: &mut &[u8]) -> Option<usize> {
        let (mut len, mut more) = (field.into(), field == 15);
        while more {
            let byte = *block.split_off_first()?;
            (len, more) = (len + usize::from(byte), byte == 255);
        }
        Some(len)
    }
    let mut sequences = Vec::new();
    let mut all = || loop {
        let token = *block.split_off_first()?;
        let literal_len = length(token >> 4, &mut block)?;
        let literals = block.split_off(..literal_len)?;
        if block.is_empty() {
            sequences.push(Sequence { literals, offset: 0, len: 0 });
            return Some(());
        }
        let offset = u16::from_le_bytes(block.split_off(..2)?.try_into().unwrap()).into();
        sequences.push(Sequence { literals, offset, len: 4 });
        sequences.last_mut().unwrap().len += length(token & 15, &mut block)?;
    };
    let is_whole = all().is_some();
    (sequences, is_whole)
}

pub(crate) fn write(block: &mut Vec<u8>, sequence: &Sequence) {
    let extend = |block: &mut Vec<u8>, len: usize| {
        if let Some(rest) = len.checked_sub(15) {
            block.extend(std::iter::repeat_n(255, rest / 255).chain([(rest % 255) as u8]));
        }
    };
    let extra = sequence.len.saturating_sub(4);
    block.push((sequence.literals.len().min(15) << 4 | extra.min(15)) as u8);
    extend(block, sequence.literals.len());
    block.extend(sequence.literals);
    if sequence.len > 0 {
        block.extend((sequence.offset as u16).to_le_bytes());
        extend(block, extra);
    }
}

pub(crate) fn decode(block: &[u8], history: &[u8]) -> Option<Vec<u8>> {
    let (sequences, true) = parse(block) else { return None };
    let mut content = history.to_vec();
    for sequence in sequences {
        content.extend(sequence.literals);
        for _ in 0..sequence.len {
            content.push(*content.get(content.len().checked_sub(sequence.offset)?)?);
        }
    }
    Some(content.split_off(history.len()))
}

pub(crate) fn has_offset_zero(block: &[u8]) -> bool {
    parse(block).0.iter().any(|sequence| sequence.len > 0 && sequence.offset == 0)
}

/// The last 5 bytes are literals, and the last match starts at least 12 before the end.
pub(crate) fn keeps_end_rules(block: &[u8]) -> bool {
    let (sequences, is_whole) = parse(block);
    is_whole
        && match &sequences[..] {
            [.., last_match, last] => last.literals.len() >= 5 && last_match.len + last.literals.len() >= 12,
            _ => true,
        }
}
