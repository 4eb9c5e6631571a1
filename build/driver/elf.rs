//! Reads and writes relocatable ELF objects of either word size and byte order.

const SHT_SYMTAB: u32 = 2;
const SHT_STRTAB: u32 = 3;
const SHT_RELA: u32 = 4;
pub(crate) const SHT_NOTE: u32 = 7;
const SHT_NOBITS: u32 = 8;
const SHT_REL: u32 = 9;

pub(crate) const SHF_ALLOC: u64 = 0x2;
const SHF_INFO_LINK: u64 = 0x40;
pub(crate) const SHF_LINK_ORDER: u64 = 0x80;

pub(crate) const STB_LOCAL: u8 = 0;
pub(crate) const STB_GLOBAL: u8 = 1;
pub(crate) const STB_WEAK: u8 = 2;
pub(crate) const STT_SECTION: u8 = 3;
pub(crate) const STV_HIDDEN: u8 = 2;

const SHN_LORESERVE: usize = 0xFF00;

pub(crate) struct Object {
    pub(crate) format: Format,
    /// In a parsed object, as in the file. The tables are left out of one that is to be written.
    pub(crate) sections: Vec<Section>,
    /// The local ones come first.
    pub(crate) symbols: Vec<Symbol>,
}

#[derive(Clone, Copy)]
pub(crate) struct Format {
    identity: [u8; 16],
    pub(crate) machine: u16,
    flags: u32,
}

#[derive(Clone, Default)]
pub(crate) struct Section {
    pub(crate) name: String,
    pub(crate) kind: u32,
    pub(crate) flags: u64,
    pub(crate) link: usize,
    pub(crate) info: usize,
    pub(crate) alignment: u64,
    pub(crate) entry_size: u64,
    pub(crate) data: Vec<u8>,
    pub(crate) relocations: Vec<Relocation>,
}

#[derive(Clone, Default)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) binding: u8,
    pub(crate) kind: u8,
    pub(crate) other: u8,
    pub(crate) section: usize,
    pub(crate) value: u64,
    pub(crate) size: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Relocation {
    pub(crate) offset: u64,
    pub(crate) symbol: usize,
    pub(crate) kind: u64,
    /// `None` on the machines that keep it in the section's data.
    pub(crate) addend: Option<u64>,
}

impl Symbol {
    pub(crate) fn is_defined(&self) -> bool {
        (1..SHN_LORESERVE).contains(&self.section)
    }
}

impl Format {
    /// The size of an address.
    pub(crate) fn word(self) -> usize {
        4 * usize::from(self.identity[4])
    }

    fn is_big_endian(self) -> bool {
        self.identity[5] == 2
    }

    /// How many low bits of a relocation's info field are its type.
    fn relocation_kind_bits(self) -> u32 {
        if self.word() == 8 { 32 } else { 8 }
    }

    /// Reads consecutive numbers of these sizes.
    pub(crate) fn read<const N: usize>(self, mut bytes: &[u8], sizes: [usize; N]) -> [u64; N] {
        sizes.map(|size| {
            let field = bytes.split_off(..size).expect("the object is cut short").iter();
            let append = |value, &byte| value << 8 | u64::from(byte);
            if self.is_big_endian() { field.fold(0, append) } else { field.rfold(0, append) }
        })
    }

    pub(crate) fn write<const N: usize>(self, bytes: &mut Vec<u8>, sizes: [usize; N], values: [u64; N]) {
        for (size, value) in sizes.into_iter().zip(values) {
            match self.is_big_endian() {
                true => bytes.extend(&value.to_be_bytes()[8 - size..]),
                false => bytes.extend(&value.to_le_bytes()[..size]),
            }
        }
    }

    fn file_header(self) -> [usize; 13] {
        let word = self.word();
        [2, 2, 4, word, word, word, 4, 2, 2, 2, 2, 2, 2]
    }

    fn section_header(self) -> [usize; 10] {
        let word = self.word();
        [4, 4, word, word, word, word, 4, 4, word, word]
    }

    fn read_symbol(self, entry: &[u8], names: &[u8]) -> Symbol {
        let (name, info, other, section, value, size);
        match self.word() {
            8 => [name, info, other, section, value, size] = self.read(entry, [4, 1, 1, 2, 8, 8]),
            _ => [name, value, size, info, other, section] = self.read(entry, [4, 4, 4, 1, 1, 2]),
        }
        let (name, binding, kind) = (string_at(names, name), info as u8 >> 4, info as u8 & 0xF);
        Symbol { name, binding, kind, other: other as u8, section: section as usize, value, size }
    }

    fn write_symbol(self, table: &mut Vec<u8>, symbol: &Symbol, name: u64) {
        let (info, other) = (u64::from(symbol.binding << 4 | symbol.kind), u64::from(symbol.other));
        let (section, value, size) = (symbol.section as u64, symbol.value, symbol.size);
        match self.word() {
            8 => self.write(table, [4, 1, 1, 2, 8, 8], [name, info, other, section, value, size]),
            _ => self.write(table, [4, 4, 4, 1, 1, 2], [name, value, size, info, other, section]),
        }
    }

    fn read_relocation(self, entry: &[u8], has_addend: bool) -> Relocation {
        let (word, bits) = (self.word(), self.relocation_kind_bits());
        let [offset, info, addend] = self.read(entry, [word, word, if has_addend { word } else { 0 }]);
        let (symbol, kind) = ((info >> bits) as usize, info & ((1 << bits) - 1));
        Relocation { offset, symbol, kind, addend: has_addend.then_some(addend) }
    }

    /// The table of the relocations of section number `index`, if it has any.
    fn relocation_table(self, section: &Section, index: usize, symbol_table: usize) -> Option<Section> {
        let word = self.word();
        let (prefix, kind, addend_size) = match section.relocations.first()?.addend {
            Some(_) => (".rela", SHT_RELA, word),
            None => (".rel", SHT_REL, 0),
        };
        let mut data = Vec::new();
        for entry in &section.relocations {
            let info = (entry.symbol as u64) << self.relocation_kind_bits() | entry.kind;
            self.write(&mut data, [word, word, addend_size], [entry.offset, info, entry.addend.unwrap_or(0)]);
        }
        Some(Section {
            name: format!("{prefix}{}", section.name),
            kind,
            flags: SHF_INFO_LINK,
            link: symbol_table,
            info: index,
            alignment: word as u64,
            entry_size: (2 * word + addend_size) as u64,
            data,
            relocations: Vec::new(),
        })
    }
}

fn string_at(table: &[u8], offset: u64) -> String {
    table[offset as usize..].iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

fn add_string(table: &mut Vec<u8>, text: &str) -> u64 {
    if text.is_empty() {
        return 0;
    }
    let offset = table.len();
    table.extend(text.bytes().chain([0]));
    offset as u64
}

impl Object {
    /// `None` if the file is not ELF.
    pub(crate) fn parse(file: &[u8]) -> Option<Self> {
        let (&identity, header) = file.split_first_chunk().filter(|_| file.starts_with(b"\x7FELF"))?;
        let mut format = Format { identity, machine: 0, flags: 0 };
        let [_, machine, _, _, _, table, flags, _, _, _, header_size, count, names] =
            format.read(header, format.file_header());
        (format.machine, format.flags) = (machine as u16, flags as u32);

        let header = |index| format.read(&file[(table + index * header_size) as usize..], format.section_header());
        let [_, _, _, _, names, ..] = header(names);
        let section = |index| {
            let [name, kind, flags, _, offset, size, link, info, alignment, entry_size] = header(index);
            let data = match kind as u32 {
                SHT_NOBITS => vec![0; size as usize],
                _ => file[offset as usize..][..size as usize].to_vec(),
            };
            let (name, kind) = (string_at(&file[names as usize..], name), kind as u32);
            let (link, info) = (link as usize, info as usize);
            Section { name, kind, flags, link, info, alignment, entry_size, data, relocations: Vec::new() }
        };
        let mut sections: Vec<_> = (0..count).map(section).collect();

        let mut symbols = Vec::new();
        for index in 0..sections.len() {
            let Section { kind, link, info, entry_size, ref data, .. } = sections[index];
            let entries = || data.chunks(entry_size as usize);
            match kind {
                SHT_SYMTAB => symbols.extend(entries().map(|entry| format.read_symbol(entry, &sections[link].data))),
                SHT_REL | SHT_RELA => {
                    let relocations = entries().map(|entry| format.read_relocation(entry, kind == SHT_RELA));
                    sections[info].relocations = relocations.collect();
                }
                _ => {}
            }
        }
        Some(Self { format, sections, symbols })
    }

    /// Appends the tables of symbols, relocations and names. Returns where each section's name is.
    fn add_tables(&mut self) -> Vec<u64> {
        let (format, symbol_table) = (self.format, self.sections.len());
        let sections = self.sections.iter().enumerate();
        let relocations: Vec<_> =
            sections.filter_map(|(index, section)| format.relocation_table(section, index, symbol_table)).collect();

        let (mut data, mut strings) = (Vec::new(), vec![0]);
        for symbol in &self.symbols {
            format.write_symbol(&mut data, symbol, add_string(&mut strings, &symbol.name));
        }
        self.sections.push(Section {
            name: ".symtab".into(),
            kind: SHT_SYMTAB,
            link: symbol_table + relocations.len() + 1,
            info: self.symbols.partition_point(|symbol| symbol.binding == STB_LOCAL),
            alignment: format.word() as u64,
            entry_size: (data.len() / self.symbols.len()) as u64,
            data,
            ..Section::default()
        });
        self.sections.extend(relocations);
        self.sections.push(Section { name: ".strtab".into(), kind: SHT_STRTAB, alignment: 1, ..Section::default() });
        let names = self.sections.iter().map(|section| add_string(&mut strings, &section.name)).collect();
        self.sections.last_mut().unwrap().data = strings;
        names
    }

    pub(crate) fn into_bytes(mut self) -> Vec<u8> {
        const ET_REL: u64 = 1;
        let (format, names) = (self.format, self.add_tables());
        let header_size = format.identity.len() + format.file_header().iter().sum::<usize>();

        let (mut file, mut headers) = (vec![0; header_size], Vec::new());
        for (section, name) in self.sections.iter().zip(names) {
            let &Section { kind, flags, link, info, alignment, entry_size, ref data, .. } = section;
            file.resize(file.len().next_multiple_of(alignment.max(1) as usize), 0);
            let offset = if kind == 0 { 0 } else { file.len() as u64 };
            let size = data.len() as u64;
            let fields = [name, kind.into(), flags, 0, offset, size, link as u64, info as u64, alignment, entry_size];
            format.write(&mut headers, format.section_header(), fields);
            if kind != SHT_NOBITS {
                file.extend(data);
            }
        }
        file.resize(file.len().next_multiple_of(format.word()), 0);

        let (machine, flags, count) = (format.machine.into(), format.flags.into(), self.sections.len() as u64);
        let (table, entry_size) = (file.len() as u64, headers.len() as u64 / count);
        let fields = [ET_REL, machine, 1, 0, 0, table, flags, header_size as u64, 0, 0, entry_size, count, count - 1];
        let mut header = format.identity.to_vec();
        format.write(&mut header, format.file_header(), fields);
        file[..header_size].copy_from_slice(&header);
        [file, headers].concat()
    }
}
