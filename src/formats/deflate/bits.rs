//! Writing bits into bytes, the lowest first.

use super::huffman::Code;

/// A writer into a buffer that has eight bytes more than will be written.
pub(super) struct BitWriter<'a> {
    buffer: &'a mut [u8],
    position: usize,
    /// What is not yet a whole byte.
    pending: u64,
    pending_count: u32,
}

impl<'a> BitWriter<'a> {
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self {
            buffer,
            position: 0,
            pending: 0,
            pending_count: 0,
        }
    }

    /// The whole bytes so far.
    pub fn bytes_written(&self) -> usize {
        self.position
    }

    /// Writes up to 56 bits.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, count: u32) {
        self.pending |= bits << self.pending_count;
        self.pending_count += count;
        self.buffer[self.position..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.position += self.pending_count as usize / 8;
        self.pending >>= self.pending_count & 56;
        self.pending_count %= 8;
    }

    /// Writes one symbol.
    #[inline(always)]
    pub fn put_code(&mut self, code: Code) {
        self.put(code.bits.into(), code.length.into());
    }

    /// Writes bytes, whose codes have at most 14 bits.
    pub fn put_literals<const SYMBOLS: usize>(&mut self, bytes: &[u8], codes: &[Code; SYMBOLS]) {
        // A copy of the writer stays in registers.
        let mut writer = BitWriter {
            buffer: &mut *self.buffer,
            ..*self
        };
        let (groups, rest) = bytes.as_chunks::<4>();
        for group in groups {
            let (mut bits, mut count) = (0, 0);
            for &byte in group {
                let code = codes[usize::from(byte)];
                bits |= u64::from(code.bits) << count;
                count += u32::from(code.length);
            }
            writer.put(bits, count);
        }
        for &byte in rest {
            writer.put_code(codes[usize::from(byte)]);
        }
        (self.position, self.pending, self.pending_count) =
            (writer.position, writer.pending, writer.pending_count);
    }

    /// Fills the byte that is begun with zeros.
    pub fn pad_to_byte(&mut self) {
        self.put(0, (8 - self.pending_count) % 8);
    }
}
