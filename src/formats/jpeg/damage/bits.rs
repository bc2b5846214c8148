//! The bits of a scan, and the Huffman codes that they spell.

use super::sign::Damage;

const LONGEST_CODE: usize = 16;
/// Codes of up to so many bits are found in one step.
const LOOKUP_BITS: usize = 10;

/// A table of Huffman codes.
pub(super) struct Huffman {
    /// For each way that the bits can start: a code's length, or 0 for a longer one, and its symbol.
    lookup: Box<[[u8; 2]; 1 << LOOKUP_BITS]>,
    /// How many codes have each length, from 1 up.
    counts: [u8; LONGEST_CODE],
    symbols: Vec<u8>,
}

impl Huffman {
    /// From a table's counts and symbols. Also gives what follows them.
    pub fn parse(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (&counts, rest) = bytes.split_first_chunk()?;
        let total = counts.iter().copied().map(usize::from).sum();
        let (symbols, rest) = rest.split_at_checked(total)?;
        let mut table = Self {
            lookup: Box::new([[0; 2]; 1 << LOOKUP_BITS]),
            counts,
            symbols: symbols.to_vec(),
        };
        for start in 0..1 << LOOKUP_BITS {
            let found = table.search(start << (LONGEST_CODE - LOOKUP_BITS));
            let short = found.filter(|&[length, _]| usize::from(length) <= LOOKUP_BITS);
            table.lookup[start] = short.unwrap_or_default();
        }
        Some((table, rest))
    }

    /// The length and the symbol of the code that sixteen bits start with.
    #[cold]
    fn search(&self, bits: usize) -> Option<[u8; 2]> {
        let mut first_code = 0;
        let mut first_symbol = 0;
        for (length, &count) in (1..).zip(&self.counts) {
            let count = usize::from(count);
            let index = (bits >> (LONGEST_CODE - length)).checked_sub(first_code)?;
            if index < count {
                return Some([length as u8, self.symbols[first_symbol + index]]);
            }
            first_code = 2 * (first_code + count);
            first_symbol += count;
        }
        None
    }
}

/// Coded data, which ends at the next marker. Beyond that it reads as zeros.
pub(super) struct Bits<'a> {
    rest: &'a [u8],
    /// The next bit is the highest.
    buffer: u64,
    count: u32,
    /// So many of the bits that were put into the buffer are those zeros.
    made_up: u32,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self {
            rest: data,
            buffer: 0,
            count: 0,
            made_up: 0,
        }
    }

    /// Makes sure that the buffer has 32 bits: enough for a code and the number after it.
    #[inline(always)]
    fn fill(&mut self) {
        if self.count >= 32 {
            return;
        }
        match self.rest.split_first_chunk::<4>() {
            Some((word, rest)) if !word.contains(&0xff) => {
                self.buffer |= u64::from(u32::from_be_bytes(*word)) << (32 - self.count);
                self.count += 32;
                self.rest = rest;
            }
            _ => self.fill_byte_by_byte(),
        }
    }

    #[inline(always)]
    fn fill_byte_by_byte(&mut self) {
        while self.count < 32 {
            let byte;
            (byte, self.rest) = match self.rest {
                // A zero after it says that this byte is no marker.
                [0xff, 0, rest @ ..] => (0xff, rest),
                [] | [0xff, ..] => {
                    self.made_up += 8;
                    (0, self.rest)
                }
                [byte, rest @ ..] => (*byte, rest),
            };
            self.buffer |= u64::from(byte) << (56 - self.count);
            self.count += 8;
        }
    }

    /// Goes past up to 16 bits, right after [`Self::symbol`].
    #[inline(always)]
    pub fn skip_number(&mut self, count: u8) {
        self.buffer <<= count;
        self.count -= u32::from(count);
    }

    /// Goes past any number of bits.
    #[inline(always)]
    pub fn skip(&mut self, mut count: u32) {
        while count > 0 {
            let step = count.min(16);
            self.fill();
            self.skip_number(step as u8);
            count -= step;
        }
    }

    /// A number of up to 16 bits, right after [`Self::symbol`].
    #[inline(always)]
    pub fn number(&mut self, count: u8) -> u32 {
        let value = self.buffer.unbounded_shr(64 - u32::from(count));
        self.skip_number(count);
        value as u32
    }

    /// The symbol of the next code.
    #[inline(always)]
    pub fn symbol(&mut self, table: &Huffman) -> Result<u8, Damage> {
        self.fill();
        let [length, symbol] = match table.lookup[(self.buffer >> (64 - LOOKUP_BITS)) as usize] {
            [0, _] => {
                let found = table.search((self.buffer >> (64 - LONGEST_CODE)) as usize);
                found.ok_or(Damage::UnknownCode)?
            }
            found => found,
        };
        self.skip_number(length);
        Ok(symbol)
    }

    /// Fails if more bits were read than there are.
    #[inline(always)]
    pub fn check(&self) -> Result<(), Damage> {
        if self.count < self.made_up {
            return Err(Damage::EndsEarly);
        }
        Ok(())
    }

    /// The file from the next marker on. Fails unless all whole bytes before that were read.
    pub fn finish(mut self) -> Result<&'a [u8], Damage> {
        self.fill_byte_by_byte();
        self.check()?;
        if self.count - self.made_up >= 8 {
            return Err(Damage::BytesLeftOver);
        }
        Ok(self.rest)
    }
}
