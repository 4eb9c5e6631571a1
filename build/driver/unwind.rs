//! Takes the entries for some functions out of an object's `.eh_frame`.
//!
//! The section is a list of records, each with its length in front. A CIE has a zero next. An FDE
//! has the distance back to its CIE there, and then the address of the function that it describes.

use std::collections::HashMap;
use std::ops::Range;

use crate::elf::{Object, Relocation, Section};

const CIE_POINTER: usize = 4;
const FUNCTION_ADDRESS: usize = 8;

/// The unwind table for the sections that `is_wanted` accepts, unless they have no entries.
pub(crate) fn table_for(object: &Object, is_wanted: impl Fn(usize) -> bool) -> Option<Section> {
    let whole = object.sections.iter().find(|section| section.name == ".eh_frame")?;
    let record_at = |start: usize| start..start + 4 + object.format.read(&whole.data[start..], [4])[0] as usize;
    let mut table = Section { data: Vec::new(), relocations: Vec::new(), ..whole.clone() };
    let mut copied_cies = HashMap::new();

    let mut record = 0..0;
    while record.end < whole.data.len() {
        record = record_at(record.end);
        let [_, cie_distance] = object.format.read(&whole.data[record.clone()], [4, 4]);
        let address = relocations_in(whole, &record).find(|entry| entry.offset == FUNCTION_ADDRESS as u64);
        if cie_distance == 0 || !address.is_some_and(|address| is_wanted(object.symbols[address.symbol].section)) {
            continue;
        }
        let cie = record.start + CIE_POINTER - cie_distance as usize;
        let cie = *copied_cies.entry(cie).or_insert_with(|| append(&mut table, whole, record_at(cie)));
        let pointer = append(&mut table, whole, record.clone()) + CIE_POINTER;
        let mut distance = Vec::new();
        object.format.write(&mut distance, [4], [(pointer - cie) as u64]);
        table.data[pointer..][..4].copy_from_slice(&distance);
    }
    // Padding between the tables of two objects would read as the end of the list.
    table.alignment = 4;
    (!table.data.is_empty()).then_some(table)
}

/// Their offsets count from the start of the record.
fn relocations_in(section: &Section, record: &Range<usize>) -> impl Iterator<Item = Relocation> {
    let inside = section.relocations.iter().filter(|entry| record.contains(&(entry.offset as usize)));
    inside.map(|&entry| Relocation { offset: entry.offset - record.start as u64, ..entry })
}

/// Returns where the copy of the record starts.
fn append(table: &mut Section, whole: &Section, record: Range<usize>) -> usize {
    let start = table.data.len();
    let moved = |entry: Relocation| Relocation { offset: entry.offset + start as u64, ..entry };
    table.relocations.extend(relocations_in(whole, &record).map(moved));
    table.data.extend(&whole.data[record]);
    start
}
