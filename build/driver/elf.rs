//! Readies the library's ELF object for the archive.
//!
//! Its exports become weak, so that a program may have its own lz4.c. The library's own calls must not follow them
//! there. So each symbol becomes a hidden one under another name, and the export is a new symbol for the same
//! place. No relocation changes.

use std::ffi::CStr;
use std::ops::Range;

const SHT_SYMTAB: usize = 2;
const SHF_EXCLUDE: usize = 1 << 31;
const SHN_UNDEF: usize = 0;
const STB_LOCAL: usize = 0;
const STB_WEAK: usize = 2;
const STV_HIDDEN: usize = 2;

/// A number's offset and size in its record: in a 32-bit object, and in a 64-bit one.
type Field = [(usize, usize); 2];

const SECTION_TABLE: Field = [(32, 4), (40, 8)];
const SECTION_HEADER_SIZE: Field = [(46, 2), (58, 2)];
const SECTION_COUNT: Field = [(48, 2), (60, 2)];
const SECTION_NAMES: Field = [(50, 2), (62, 2)];

const SECTION_NAME: Field = [(0, 4), (0, 4)];
const SECTION_TYPE: Field = [(4, 4), (4, 4)];
const SECTION_FLAGS: Field = [(8, 4), (8, 8)];
const SECTION_OFFSET: Field = [(16, 4), (24, 8)];
const SECTION_SIZE: Field = [(20, 4), (32, 8)];
const SECTION_LINK: Field = [(24, 4), (40, 4)];
const SECTION_ENTRY_SIZE: Field = [(36, 4), (56, 8)];

const SYMBOL_NAME: Field = [(0, 4), (0, 4)];
const SYMBOL_SIZE: Field = [(8, 4), (16, 8)];
const SYMBOL_BINDING_AND_TYPE: Field = [(12, 1), (4, 1)];
const SYMBOL_VISIBILITY: Field = [(13, 1), (5, 1)];
const SYMBOL_SECTION: Field = [(14, 2), (6, 2)];

#[derive(Clone, Copy)]
struct Format {
    is_64_bit: bool,
    is_big_endian: bool,
}

impl Format {
    /// Where the field's bytes are, the least significant first.
    fn places(self, field: Field) -> impl Iterator<Item = usize> {
        let (offset, size) = field[usize::from(self.is_64_bit)];
        (0..size).map(move |index| offset + if self.is_big_endian { size - 1 - index } else { index })
    }

    fn get(self, record: &[u8], field: Field) -> usize {
        self.places(field).zip(0..).map(|(place, index)| (u64::from(record[place]) << (8 * index)) as usize).sum()
    }

    fn set(self, record: &mut [u8], field: Field, value: usize) {
        self.places(field).zip((value as u64).to_le_bytes()).for_each(|(place, byte)| record[place] = byte);
    }

    fn contents(self, section: &[u8]) -> Range<usize> {
        let start = self.get(section, SECTION_OFFSET);
        start..start + self.get(section, SECTION_SIZE)
    }

    /// Where each section's header is.
    fn sections(self, object: &[u8]) -> Vec<usize> {
        let header = |index| self.get(object, SECTION_TABLE) + index * self.get(object, SECTION_HEADER_SIZE);
        (0..self.get(object, SECTION_COUNT)).map(header).collect()
    }

    /// The prebuilt `core` always brings some, which would be a quarter of a decoder. Cargo drops it only where it links.
    fn exclude_debug_information_unless_ours(self, object: &mut [u8]) {
        let mut sections = self.sections(object);
        let names = &object[self.contents(&object[sections[self.get(object, SECTION_NAMES)]..])];
        sections.retain(|&header| names[self.get(&object[header..], SECTION_NAME)..].starts_with(b".debug_"));
        let names_our_source =
            |&header: &usize| object[self.contents(&object[header..])].windows(8).any(|text| text == b"lz4frame");
        if !sections.iter().any(names_our_source) {
            for header in sections {
                let flags = self.get(&object[header..], SECTION_FLAGS);
                self.set(&mut object[header..], SECTION_FLAGS, flags | SHF_EXCLUDE);
            }
        }
    }
}

/// Returns the new object and its exports, or `None` if this is not the library.
pub(crate) fn finish(object: &[u8]) -> Option<(Vec<u8>, Vec<String>)> {
    let &[0x7F, b'E', b'L', b'F', class, byte_order, ..] = object else { return None };
    let format = Format { is_64_bit: class == 2, is_big_endian: byte_order == 2 };
    let sections = format.sections(object);
    let symbol_table = *sections.iter().find(|&&header| format.get(&object[header..], SECTION_TYPE) == SHT_SYMTAB)?;
    let name_table = sections[format.get(&object[symbol_table..], SECTION_LINK)];
    let [mut symbols, mut names] =
        [symbol_table, name_table].map(|header| object[format.contents(&object[header..])].to_vec());

    let (mut exports, mut export_names) = (Vec::new(), Vec::new());
    for symbol in symbols.chunks_mut(format.get(&object[symbol_table..], SECTION_ENTRY_SIZE)) {
        let binding_and_type = format.get(symbol, SYMBOL_BINDING_AND_TYPE);
        if binding_and_type >> 4 == STB_LOCAL || format.get(symbol, SYMBOL_SECTION) == SHN_UNDEF {
            continue;
        }
        let name =
            CStr::from_bytes_until_nul(&names[format.get(symbol, SYMBOL_NAME)..]).ok()?.to_str().ok()?.to_owned();
        format.set(symbol, SYMBOL_BINDING_AND_TYPE, STB_WEAK << 4 | binding_and_type & 0xF);
        if name.starts_with("LZ4") {
            exports.extend_from_slice(symbol);
            export_names.push(name.clone());
            // Debuggers and profilers prefer the name that has a size.
            format.set(symbol, SYMBOL_SIZE, 0);
        }
        format.set(symbol, SYMBOL_VISIBILITY, format.get(symbol, SYMBOL_VISIBILITY) & !0b11 | STV_HIDDEN);
        format.set(symbol, SYMBOL_NAME, names.len());
        names.extend(format!("liblz4_rs.{name}\0").bytes());
    }
    symbols.extend(exports);

    let mut object = object.to_vec();
    format.exclude_debug_information_unless_ours(&mut object);
    // Both tables have grown, so they move to the end.
    for (header, table) in [(symbol_table, symbols), (name_table, names)] {
        let start = object.len().next_multiple_of(8);
        format.set(&mut object[header..], SECTION_OFFSET, start);
        format.set(&mut object[header..], SECTION_SIZE, table.len());
        object.resize(start, 0);
        object.extend(table);
    }
    (!export_names.is_empty()).then_some((object, export_names))
}
