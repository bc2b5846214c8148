//! The items of a HEIF file (ISO/IEC 23008-12): their types, data, properties and references.

use crate::error::{Error, Result};
use crate::formats::isobmff::{Fields, FourCc};
use std::collections::BTreeMap;

// What an item's offsets count from.
const IN_FILE: u16 = 0;
const IN_ITEM_DATA_BOX: u16 = 1;

/// The number by which a file's boxes name an item.
pub(super) type ItemId = u32;

/// A box that describes an item.
#[derive(Clone, Copy)]
pub(super) struct Property<'a> {
    pub kind: FourCc,
    pub body: Fields<'a>,
    /// A reader that does not know it must not show the item.
    pub is_essential: bool,
}

/// A picture, a recipe for one, or metadata.
#[derive(Default)]
pub(super) struct Item<'a> {
    pub id: ItemId,
    pub kind: FourCc,
    /// In the order in which they apply.
    pub properties: Vec<Property<'a>>,
    references: Vec<(FourCc, ItemId)>,
    location: Option<Location<'a>>,
}

impl Item<'_> {
    /// The items that it has a reference of this type to, in order.
    pub fn targets(&self, kind: &FourCc) -> impl Iterator<Item = ItemId> {
        let references = self.references.iter();
        references.filter_map(move |(other, target)| (other == kind).then_some(*target))
    }

    /// Whether it has a reference of this type to an item.
    pub fn refers_to(&self, kind: &FourCc, target: ItemId) -> bool {
        self.references.contains(&(*kind, target))
    }
}

/// Where an item's data is. The extents are parsed only when the data is wanted.
#[derive(Clone, Copy)]
struct Location<'a> {
    construction_method: u16,
    base_offset: u64,
    extent_count: u16,
    extents: Fields<'a>,
    /// The bytes in an extent's index, offset and length.
    field_bytes: [u8; 3],
}

/// What a file's `meta` box says.
#[derive(Default)]
pub(super) struct Container<'a> {
    file: &'a [u8],
    item_data: &'a [u8],
    items: BTreeMap<ItemId, Item<'a>>,
    primary: Option<ItemId>,
    /// The file has a track of frames too.
    pub is_animated: bool,
}

impl<'a> Container<'a> {
    /// Reads the list of items.
    pub fn parse(file: &'a [u8]) -> Result<Self> {
        let mut container = Self {
            file,
            is_animated: matches!(Fields(file).find_box(b"moov"), Ok(Some(_))),
            ..Self::default()
        };
        let Some(mut meta) = Fields(file).find_box(b"meta")? else {
            return Err(container.no_picture());
        };
        meta.version_and_flags()?;
        while let Some((kind, mut body)) = meta.next_box()? {
            match &kind {
                b"pitm" => {
                    let (version, _) = body.version_and_flags()?;
                    container.primary = Some(short_or_long(&mut body, version >= 1)?);
                }
                b"iinf" => container.parse_types(body)?,
                b"iloc" => container.parse_locations(body)?,
                b"iref" => container.parse_references(body)?,
                b"iprp" => container.parse_properties(body)?,
                b"idat" => container.item_data = body.0,
                _ => {}
            }
        }
        Ok(container)
    }

    /// The picture that the file is about.
    pub fn primary(&self) -> Result<&Item<'a>> {
        self.item(self.primary.ok_or_else(|| self.no_picture())?)
    }

    /// An item that another names.
    pub fn item(&self, id: ItemId) -> Result<&Item<'a>> {
        let missing = || Error::invalid(format!("damaged AVIF: there is no item {id}"));
        self.items.get(&id).ok_or_else(missing)
    }

    /// Every item.
    pub fn items(&self) -> impl Iterator<Item = &Item<'a>> {
        self.items.values()
    }

    /// An item's bytes, joined from its extents.
    pub fn data(&self, item: &Item<'_>) -> Result<Vec<u8>> {
        let Some(mut location) = item.location else {
            let id = item.id;
            return Err(Error::invalid(format!(
                "damaged AVIF: item {id} has no data"
            )));
        };
        let source = match location.construction_method {
            IN_FILE => self.file,
            IN_ITEM_DATA_BOX => self.item_data,
            _ => return Err(Error::unsupported("this AVIF has an item inside another")),
        };
        let [index_bytes, offset_bytes, length_bytes] = location.field_bytes;
        let mut data = Vec::new();
        for _ in 0..location.extent_count {
            location.extents.number(index_bytes)?;
            let offset = location.extents.number(offset_bytes)?;
            let length = location.extents.number(length_bytes)?;
            let start = location.base_offset.saturating_add(offset);
            let extent = extent(source, start, length).ok_or_else(Error::cut_off)?;
            if data.len() + extent.len() > source.len() {
                return Err(Error::invalid("damaged AVIF: an item outgrows the file"));
            }
            data.extend_from_slice(extent);
        }
        Ok(data)
    }

    fn no_picture(&self) -> Error {
        if self.is_animated {
            Error::unsupported("this AVIF sequence has no still picture, and its track is not read")
        } else {
            Error::invalid("damaged AVIF: it names no picture")
        }
    }

    fn entry(&mut self, id: ItemId) -> &mut Item<'a> {
        self.items.entry(id).or_insert_with(|| Item {
            id,
            ..Item::default()
        })
    }

    fn parse_types(&mut self, mut iinf: Fields<'a>) -> Result<()> {
        let (version, _) = iinf.version_and_flags()?;
        let _count = short_or_long(&mut iinf, version >= 1)?;
        while let Some((kind, mut entry)) = iinf.next_box()? {
            let (version, _) = entry.version_and_flags()?;
            // Entries before version 2 have no type, and so are no pictures.
            if kind == *b"infe" && version >= 2 {
                let id = short_or_long(&mut entry, version >= 3)?;
                let _protection = entry.u16()?;
                self.entry(id).kind = entry.four_cc()?;
            }
        }
        Ok(())
    }

    fn parse_locations(&mut self, mut iloc: Fields<'a>) -> Result<()> {
        let (version, _) = iloc.version_and_flags()?;
        let [offset_bytes, length_bytes] = nibbles(iloc.u8()?);
        let [base_offset_bytes, mut index_bytes] = nibbles(iloc.u8()?);
        if version == 0 {
            index_bytes = 0;
        }
        let extent_bytes = u64::from(index_bytes + offset_bytes + length_bytes);
        for _ in 0..short_or_long(&mut iloc, version >= 2)? {
            let id = short_or_long(&mut iloc, version >= 2)?;
            let construction_method = match version {
                0 => IN_FILE,
                _ => iloc.u16()? & 0xf,
            };
            let _data_reference = iloc.u16()?;
            let base_offset = iloc.number(base_offset_bytes)?;
            let extent_count = iloc.u16()?;
            self.entry(id).location = Some(Location {
                construction_method,
                base_offset,
                extent_count,
                extents: Fields(iloc.take(u64::from(extent_count) * extent_bytes)?),
                field_bytes: [index_bytes, offset_bytes, length_bytes],
            });
        }
        Ok(())
    }

    fn parse_references(&mut self, mut iref: Fields<'a>) -> Result<()> {
        let (version, _) = iref.version_and_flags()?;
        while let Some((kind, mut list)) = iref.next_box()? {
            let item = self.entry(short_or_long(&mut list, version >= 1)?);
            for _ in 0..list.u16()? {
                let target = short_or_long(&mut list, version >= 1)?;
                item.references.push((kind, target));
            }
        }
        Ok(())
    }

    fn parse_properties(&mut self, mut iprp: Fields<'a>) -> Result<()> {
        let mut boxes = Vec::new();
        while let Some((kind, mut body)) = iprp.next_box()? {
            match &kind {
                b"ipco" => {
                    while let Some(property) = body.next_box()? {
                        boxes.push(property);
                    }
                }
                b"ipma" => self.parse_associations(body, &boxes)?,
                _ => {}
            }
        }
        Ok(())
    }

    fn parse_associations(
        &mut self,
        mut ipma: Fields<'a>,
        boxes: &[(FourCc, Fields<'a>)],
    ) -> Result<()> {
        let (version, flags) = ipma.version_and_flags()?;
        let entry_bytes = if flags & 1 == 0 { 1 } else { 2 };
        let essential_bit = 1 << (8 * entry_bytes - 1);
        for _ in 0..ipma.u32()? {
            let item = self.entry(short_or_long(&mut ipma, version >= 1)?);
            for _ in 0..ipma.u8()? {
                let entry = ipma.number(entry_bytes)? as usize;
                // Properties count from 1, and 0 is none.
                let Some(index) = (entry & !essential_bit).checked_sub(1) else {
                    continue;
                };
                let Some(&(kind, body)) = boxes.get(index) else {
                    return Err(Error::invalid("damaged AVIF: a property is missing"));
                };
                item.properties.push(Property {
                    kind,
                    body,
                    is_essential: entry & essential_bit != 0,
                });
            }
        }
        Ok(())
    }
}

/// An ID or a count, which later versions of a box have in 32 bits rather than 16.
fn short_or_long(fields: &mut Fields<'_>, is_long: bool) -> Result<u32> {
    if is_long {
        fields.u32()
    } else {
        fields.u16().map(u32::from)
    }
}

fn nibbles(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 0xf]
}

/// A length of 0 means all that follows.
fn extent(source: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    let rest = source.get(usize::try_from(start).ok()?..)?;
    match length {
        0 => Some(rest),
        _ => rest.get(..usize::try_from(length).ok()?),
    }
}
