//! Cuts the library's one optimised ELF object into the members of an archive.
//!
//! A linker takes a member whole or not at all. So sections go together exactly when the same
//! exported functions reach them, and a program gets no more than `--gc-sections` would leave it.
//!
//! Members refer to each other by hidden aliases, never by an exported name. A program with an
//! lz4.c of its own thus keeps its states apart from ours.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::ar::Member;
use crate::elf::{
    Object, SHF_ALLOC, SHF_LINK_ORDER, SHT_NOTE, STB_GLOBAL, STB_LOCAL, STB_WEAK, STT_SECTION, STV_HIDDEN, Section,
    Symbol,
};
use crate::unwind;

const EM_386: u16 = 3;
const EM_PPC64: u16 = 21;
const EM_S390: u16 = 22;
const EM_ARM: u16 = 40;
const EM_X86_64: u16 = 62;
const EM_AARCH64: u16 = 183;
const EM_RISCV: u16 = 243;

/// Where a relocation is known to mean the same for a hidden symbol as for a local one. The archive
/// of any other machine has one member.
const SPLITTABLE: [u16; 7] = [EM_386, EM_PPC64, EM_S390, EM_ARM, EM_X86_64, EM_AARCH64, EM_RISCV];

/// Indexes of symbols or of sections in the whole object.
type Indexes = BTreeSet<usize>;

/// A member to be. Its relocations still have the symbol indexes of the whole object.
struct Part {
    /// The sections by their old index. Those that it shares with every part have none.
    sections: Vec<(Option<usize>, Section)>,
    /// Whether a linker may load it for another export than one that it defines. The program may
    /// have its own of that one, so such a definition is weak.
    serves_several: bool,
}

pub(crate) fn is_export(symbol: &Symbol) -> bool {
    symbol.is_defined() && symbol.binding != STB_LOCAL && symbol.name.starts_with("LZ4")
}

pub(crate) fn split(whole: &Object) -> Vec<Member> {
    let mut groups = BTreeMap::<Indexes, Indexes>::new();
    for (section, users) in users_by_section(whole) {
        groups
            .entry(if SPLITTABLE.contains(&whole.format.machine) { users } else { Indexes::new() })
            .or_default()
            .insert(section);
    }
    let parts: Vec<_> = groups.iter().map(|(users, sections)| Part::new(whole, sections, users.len() != 1)).collect();
    let aliases = aliases(whole, &parts);
    parts.into_iter().map(|part| part.into_member(whole, &aliases)).collect()
}

/// The exports that reach each section.
fn users_by_section(whole: &Object) -> BTreeMap<usize, Indexes> {
    let mut needs = vec![Vec::new(); whole.sections.len()];
    for (index, section) in whole.sections.iter().enumerate() {
        let targets = section.relocations.iter().map(|relocation| &whole.symbols[relocation.symbol]);
        needs[index].extend(targets.filter(|symbol| symbol.is_defined()).map(|symbol| symbol.section));
        // Such as the unwind table of a function on ARM.
        if section.flags & SHF_LINK_ORDER != 0 && section.flags & SHF_ALLOC != 0 {
            needs[section.link].push(index);
        }
    }
    let mut users = BTreeMap::<usize, Indexes>::new();
    for (export, symbol) in whole.symbols.iter().enumerate().filter(|(_, symbol)| is_export(symbol)) {
        let mut pending = vec![symbol.section];
        while let Some(section) = pending.pop() {
            if users.entry(section).or_default().insert(export) {
                pending.extend(&needs[section]);
            }
        }
    }
    users
}

/// Names for the symbols that cannot be referred to as they are. The names differ from build to
/// build, so that the members of two archives never mix.
fn aliases(whole: &Object, parts: &[Part]) -> BTreeMap<usize, String> {
    let mut build = DefaultHasher::new();
    parts.iter().flat_map(|part| &part.sections).for_each(|(_, section)| section.data.hash(&mut build));
    let build = build.finish() as u32;

    let mut aliased = Indexes::new();
    for part in parts {
        aliased.extend(part.references().filter(|&index| {
            let symbol = &whole.symbols[index];
            is_export(symbol) || symbol.is_defined() && part.new_index(symbol.section).is_none()
        }));
    }
    let is_placed = |&index: &usize| parts.iter().any(|part| part.new_index(whole.symbols[index].section).is_some());
    assert!(aliased.iter().all(is_placed), "an unwind table needs more than its function: is the build optimised?");
    let name = |(number, index)| (index, format!("liblz4_rs.{build:08x}.{number}"));
    aliased.into_iter().enumerate().map(name).collect()
}

impl Part {
    fn new(whole: &Object, own: &Indexes, serves_several: bool) -> Self {
        const SHF_MERGE_STRINGS_GROUP: u64 = 0x10 | 0x20 | 0x200;
        // A linker that merges constants would move them away from under an alias.
        let plain = |section: &Section| Section {
            flags: section.flags & !SHF_MERGE_STRINGS_GROUP,
            entry_size: 0,
            ..section.clone()
        };
        let describes_all =
            |section: &&Section| section.name.starts_with(".note") || section.name.ends_with("attributes");

        let mut sections = vec![(None, Section::default())];
        sections.extend(own.iter().map(|&index| (Some(index), plain(&whole.sections[index]))));
        let mut extras: Vec<_> = whole.sections.iter().filter(describes_all).cloned().collect();
        extras.extend(shadow_stack_note(whole));
        extras.extend(unwind::table_for(whole, |section| own.contains(&section)));
        sections.extend(extras.into_iter().map(|section| (None, section)));
        Self { sections, serves_several }
    }

    fn new_index(&self, section: usize) -> Option<usize> {
        self.sections.iter().position(|&(old_index, _)| old_index == Some(section))
    }

    fn references(&self) -> impl Iterator<Item = usize> {
        self.sections.iter().flat_map(|(_, section)| &section.relocations).map(|relocation| relocation.symbol)
    }

    /// Its symbols, each with the old index of the references that it stands for.
    fn symbols(&self, whole: &Object, aliases: &BTreeMap<usize, String>) -> Vec<(Option<usize>, Symbol)> {
        let references: Indexes = self.references().collect();
        let mut symbols = vec![(Some(0), Symbol::default())];
        for (index, symbol) in whole.symbols.iter().enumerate().skip(1) {
            let alias = aliases.get(&index).map(|name| alias_of(symbol, name));
            if let Some(section) = self.new_index(symbol.section) {
                let binding = match is_export(symbol) {
                    true if self.serves_several => STB_WEAK,
                    true => STB_GLOBAL,
                    false => STB_LOCAL,
                };
                symbols.push((alias.is_none().then_some(index), Symbol { section, binding, ..symbol.clone() }));
                symbols.extend(alias.map(|alias| (Some(index), Symbol { section, ..alias })));
            } else if references.contains(&index) {
                let import = alias.map(|alias| Symbol { section: 0, value: 0, ..alias });
                symbols.push((Some(index), import.unwrap_or_else(|| symbol.clone())));
            }
        }
        symbols.sort_by_key(|(_, symbol)| symbol.binding != STB_LOCAL);
        symbols
    }

    fn into_member(self, whole: &Object, aliases: &BTreeMap<usize, String>) -> Member {
        let (old_indexes, symbols): (Vec<_>, Vec<_>) = self.symbols(whole, aliases).into_iter().unzip();
        let new_symbol: HashMap<_, _> = old_indexes.into_iter().zip(0..).collect();
        let renumbered = |(_, section): &(_, Section)| {
            let mut section = Section { link: self.new_index(section.link).unwrap_or(0), ..section.clone() };
            section.relocations.iter_mut().for_each(|entry| entry.symbol = new_symbol[&Some(entry.symbol)]);
            section
        };
        let sections = self.sections.iter().map(renumbered).collect();
        let globals = symbols.iter().filter(|symbol| symbol.is_defined() && symbol.binding != STB_LOCAL);
        let defines = globals.map(|symbol| symbol.name.clone()).collect();
        Member { contents: Object { format: whole.format, sections, symbols }.into_bytes(), defines }
    }
}

/// It has no size, so that debuggers and profilers prefer the real name.
fn alias_of(symbol: &Symbol, name: &str) -> Symbol {
    const VISIBILITY: u8 = 0b11;
    Symbol {
        name: name.into(),
        binding: STB_GLOBAL,
        kind: if symbol.kind == STT_SECTION { 0 } else { symbol.kind },
        other: symbol.other & !VISIBILITY | STV_HIDDEN,
        size: 0,
        ..*symbol
    }
}

/// Says that every return goes to where its call came from, which stable Rust keeps but does not
/// state. A note from the compiler is left as it is.
fn shadow_stack_note(whole: &Object) -> Option<Section> {
    const NAME: &str = ".note.gnu.property";
    const NT_GNU_PROPERTY_TYPE_0: u64 = 5;
    const X86_FEATURE_1_AND: u64 = 0xC000_0002;
    const SHSTK: u64 = 2;
    let format = whole.format;
    if format.machine != EM_X86_64 || format.word() != 8 || whole.sections.iter().any(|section| section.name == NAME) {
        return None;
    }
    let mut data = Vec::new();
    format.write(&mut data, [4; 3], [4, 16, NT_GNU_PROPERTY_TYPE_0]);
    data.extend(b"GNU\0");
    format.write(&mut data, [4; 4], [X86_FEATURE_1_AND, 4, SHSTK, 0]);
    Some(Section { name: NAME.into(), kind: SHT_NOTE, flags: SHF_ALLOC, alignment: 8, data, ..Section::default() })
}
