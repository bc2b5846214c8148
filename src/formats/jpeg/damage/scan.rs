//! Walking the codes of one scan, as annexes F and G of ITU-T T.81 lay them out.

use super::bits::{Bits, Huffman};
use super::sign::Damage;
use crate::base::zeroed;
use crate::formats::registry::jpeg::segments::marker;
use glam::UVec2;

const BLOCK_SIDE: u32 = 8;
const LAST_COEFFICIENT: u32 = 63;
/// With no size, this run stands for sixteen zeros. Any other ends the block.
const LONGEST_RUN: u8 = 15;

/// What the frame header says, and what the scans so far have coded.
pub(super) struct Frame {
    size: UVec2,
    is_progressive: bool,
    components: Vec<Component>,
}

struct Component {
    id: u8,
    /// Its blocks in a coding unit, across and down.
    sampling: UVec2,
    /// For each coefficient, the lowest bit that is coded so far.
    lowest_bits: [Option<u8>; 64],
    /// For each block of a progressive frame, a bit for each coefficient that is not 0.
    nonzero: Vec<u64>,
}

impl Frame {
    /// From the body of its header. `None` if that makes no sense, or memory is short.
    pub fn parse(body: &[u8], is_progressive: bool) -> Option<Self> {
        let (&[_, h0, h1, w0, w1, _], components) = body.split_first_chunk()?;
        let sides = [[w0, w1], [h0, h1]].map(|side| u16::from_be_bytes(side).into());
        let mut frame = Self {
            size: sides.into(),
            is_progressive,
            components: Vec::new(),
        };
        for &[id, sampling, _] in components.as_chunks().0 {
            frame.components.push(Component {
                id,
                sampling: UVec2::new((sampling >> 4).into(), (sampling & 15).into()),
                lowest_bits: [None; 64],
                nonzero: Vec::new(),
            });
        }
        for index in (0..frame.components.len()).filter(|_| is_progressive) {
            let blocks = frame.unit_count(frame.components[index].sampling);
            frame.components[index].nonzero = zeroed(blocks).ok()?;
        }
        Some(frame)
    }

    /// The blocks of a component with this sampling. For a sampling of 1, the coding units.
    fn unit_count(&self, sampling: UVec2) -> usize {
        let samplings = self.components.iter().map(|component| component.sampling);
        let unit = BLOCK_SIDE * samplings.fold(UVec2::ONE, UVec2::max);
        let counts = (self.size * sampling + unit - 1) / unit;
        counts.x as usize * counts.y as usize
    }
}

/// One block of each coding unit.
#[derive(Clone, Copy)]
enum Block<'a> {
    /// With its DC table and its AC table.
    Whole(&'a Huffman, &'a Huffman),
    DcFirst(&'a Huffman),
    DcRefined,
    AcFirst(&'a Huffman),
    AcRefined(&'a Huffman),
}

/// A scan that is ready to be walked.
pub(super) struct Scan<'a> {
    blocks: Vec<Block<'a>>,
    unit_count: usize,
    follows_on: bool,
    band: Band<'a>,
}

/// The AC coefficients that a progressive scan codes, all of one component.
struct Band<'a> {
    first: u32,
    last: u32,
    nonzero: &'a mut [u64],
    /// So many more blocks have nothing new.
    empty_blocks: u32,
}

impl<'a> Scan<'a> {
    /// From the body of its header. `None` if that makes no sense, or a table is missing.
    pub fn parse(
        body: &[u8],
        frame: &'a mut Frame,
        tables: &'a [Option<Huffman>; 8],
    ) -> Option<Self> {
        let [_, selectors @ .., first, last, bits] = body else {
            return None;
        };
        let (selectors, _) = selectors.as_chunks::<2>();
        let band = usize::from(*first)..=usize::from(*last);
        let is_refinement = bits >> 4 != 0;
        let mut blocks = Vec::new();
        let mut indices = Vec::new();
        let mut follows_on = true;
        for &[id, table_numbers] in selectors {
            // Some writers give all components the same ID.
            let is_next =
                |index: &usize| frame.components[*index].id == id && !indices.contains(index);
            let index = (0..frame.components.len()).find(is_next)?;
            indices.push(index);
            let dc = tables[usize::from(table_numbers >> 4 & 3)].as_ref();
            let ac = tables[usize::from(4 + (table_numbers & 3))].as_ref();
            let block = match (frame.is_progressive, first, is_refinement) {
                (false, ..) => Block::Whole(dc?, ac?),
                (true, 0, false) => Block::DcFirst(dc?),
                (true, 0, true) => Block::DcRefined,
                (true, ..) if selectors.len() > 1 => return None,
                (true, _, false) => Block::AcFirst(ac?),
                (true, _, true) => Block::AcRefined(ac?),
            };
            let component = &mut frame.components[index];
            let count = if selectors.len() == 1 {
                1
            } else {
                component.sampling.element_product()
            };
            blocks.extend((0..count).map(|_| block));
            if frame.is_progressive {
                follows_on &= *first == 0 || component.lowest_bits[0].is_some();
                for lowest in component.lowest_bits.get_mut(band.clone())? {
                    follows_on &= lowest.replace(bits & 15).unwrap_or(0) == bits >> 4;
                }
            }
        }
        let unit_count = match indices[..] {
            [only] => frame.unit_count(frame.components[only].sampling),
            _ => frame.unit_count(UVec2::ONE),
        };
        let band = Band {
            first: (*first).into(),
            last: (*last).into(),
            nonzero: &mut frame.components[*indices.first()?].nonzero,
            empty_blocks: 0,
        };
        Some(Self {
            blocks,
            unit_count,
            follows_on,
            band,
        })
    }

    /// Goes through its coded data, and gives the file from the marker after that.
    pub fn walk<'f>(
        mut self,
        mut bits: Bits<'f>,
        restart_interval: u16,
    ) -> Result<&'f [u8], Damage> {
        if !self.follows_on {
            return Err(Damage::ScansOutOfOrder);
        }
        let interval = match restart_interval {
            0 => self.unit_count.max(1),
            units => units.into(),
        };
        for (number, start) in (0..self.unit_count).step_by(interval).enumerate() {
            if number > 0 {
                bits = after_restart(bits, number - 1)?;
                self.band.empty_blocks = 0;
            }
            for unit in start..self.unit_count.min(start + interval) {
                for &block in &self.blocks {
                    match block {
                        Block::Whole(dc, ac) => walk_whole(&mut bits, dc, ac)?,
                        Block::DcFirst(dc) => walk_dc(&mut bits, dc)?,
                        Block::DcRefined => bits.skip(1),
                        Block::AcFirst(ac) => self.band.walk_first(&mut bits, ac, unit)?,
                        Block::AcRefined(ac) => self.band.walk_refined(&mut bits, ac, unit)?,
                    }
                }
                bits.check()?;
            }
        }
        bits.finish()
    }
}

/// The bits after the restart marker that has so many before it. The eight of them take turns.
fn after_restart(bits: Bits<'_>, count: usize) -> Result<Bits<'_>, Damage> {
    let mut rest = bits.finish()?;
    while let [0xff, 0xff, ..] = rest {
        rest = &rest[1..];
    }
    let expected = [0xff, marker::FIRST_RESTART + (count % 8) as u8];
    let data = rest.strip_prefix(&expected).ok_or(Damage::WrongRestart)?;
    Ok(Bits::new(data))
}

/// The zeros before an AC coefficient, and the bits in its value.
#[inline(always)]
fn run_and_size(bits: &mut Bits<'_>, table: &Huffman) -> Result<(u8, u8), Damage> {
    let symbol = bits.symbol(table)?;
    Ok((symbol >> 4, symbol & 15))
}

#[inline(always)]
fn walk_dc(bits: &mut Bits<'_>, table: &Huffman) -> Result<(), Damage> {
    let size = bits.symbol(table)?;
    bits.skip_number(size & 15);
    Ok(())
}

#[inline(always)]
fn walk_whole(bits: &mut Bits<'_>, dc: &Huffman, ac: &Huffman) -> Result<(), Damage> {
    walk_dc(bits, dc)?;
    let mut coefficient = 0;
    while coefficient < LAST_COEFFICIENT {
        let (run, size) = run_and_size(bits, ac)?;
        if size == 0 && run != LONGEST_RUN {
            return Ok(());
        }
        bits.skip_number(size);
        coefficient += u32::from(run) + 1;
    }
    if coefficient > LAST_COEFFICIENT {
        return Err(Damage::UnknownCode);
    }
    Ok(())
}

impl Band<'_> {
    /// A bit for each coefficient from this one to the last.
    fn rest_from(&self, coefficient: u32) -> u64 {
        u64::MAX.unbounded_shl(coefficient) & u64::MAX >> (LAST_COEFFICIENT - self.last)
    }

    /// The run and size that come at a coefficient. `None` once the block has nothing more.
    #[inline(always)]
    fn next_code(
        &mut self,
        bits: &mut Bits<'_>,
        ac: &Huffman,
        coefficient: u32,
    ) -> Result<Option<(u8, u8)>, Damage> {
        if self.empty_blocks > 0 || coefficient > self.last {
            return Ok(None);
        }
        let (run, size) = run_and_size(bits, ac)?;
        if size == 0 && run != LONGEST_RUN {
            self.empty_blocks = (1 << run) + bits.number(run);
            return Ok(None);
        }
        Ok(Some((run, size)))
    }

    fn walk_first(
        &mut self,
        bits: &mut Bits<'_>,
        ac: &Huffman,
        block: usize,
    ) -> Result<(), Damage> {
        let mut coefficient = self.first;
        while let Some((run, size)) = self.next_code(bits, ac, coefficient)? {
            bits.skip_number(size);
            coefficient += u32::from(run);
            if coefficient > self.last {
                return Err(Damage::UnknownCode);
            }
            self.nonzero[block] |= u64::from(size != 0) << coefficient;
            coefficient += 1;
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Ok(())
    }

    /// A run counts only coefficients that are still 0. Each other one that it passes has a bit.
    fn walk_refined(
        &mut self,
        bits: &mut Bits<'_>,
        ac: &Huffman,
        block: usize,
    ) -> Result<(), Damage> {
        let mut coefficient = self.first;
        while let Some((run, size)) = self.next_code(bits, ac, coefficient)? {
            let mut zeros = !self.nonzero[block] & self.rest_from(coefficient);
            for _ in 0..run {
                zeros &= zeros.wrapping_sub(1);
            }
            if zeros == 0 || size > 1 {
                return Err(Damage::UnknownCode);
            }
            let reached = zeros.trailing_zeros();
            let passed = reached - coefficient - u32::from(run);
            bits.skip(u32::from(size) + passed);
            self.nonzero[block] |= u64::from(size) << reached;
            coefficient = reached + 1;
        }
        if self.empty_blocks > 0 {
            bits.skip((self.nonzero[block] & self.rest_from(coefficient)).count_ones());
            self.empty_blocks -= 1;
        }
        Ok(())
    }
}
