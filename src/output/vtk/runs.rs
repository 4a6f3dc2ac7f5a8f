//! A zlib encoder that shortens runs of one value, and stores all else as it is.
//!
//! A field is mostly runs, where the mould is dry or uniform, and digits that nothing can compress.
//! A general encoder gains little on those, and takes longer than the disk would. The formats are
//! RFC 1950 and RFC 1951.

/// Deflate with a window of 32 KiB, at the fastest level.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// How many bytes are compared at once. A shorter run would hardly pay for its two block headers.
const WORD: usize = 16;
const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;
const END_OF_BLOCK: usize = 256;

/// Appends a zlib stream of `bytes`, in which each value is `period` bytes long.
pub(super) fn compress(bytes: &[u8], period: usize, out: &mut Vec<u8>) {
    out.extend(ZLIB_HEADER);
    let mut deflate = Deflate { out, bits: 0, count: 0 };
    let word_at = |at: usize| bytes.get(at..)?.first_chunk::<WORD>();
    let word_repeats = |at: usize| word_at(at).is_some_and(|w| Some(w) == word_at(at - period));
    let (mut done, mut at) = (0, period);
    while at < bytes.len() {
        let mut start = at;
        while word_repeats(at) {
            at += WORD;
        }
        if at > start {
            while start > done.max(period) && bytes[start - 1] == bytes[start - 1 - period] {
                start -= 1;
            }
            while bytes.get(at) == Some(&bytes[at - period]) {
                at += 1;
            }
            deflate.store(&bytes[done..start]);
            deflate.repeat(at - start, period);
            done = at;
        }
        at += WORD;
    }
    deflate.store(&bytes[done..]);
    deflate.stored_block(&[], true);
    let mut checksum = simd_adler32::Adler32::new();
    checksum.write(bytes);
    out.extend(checksum.finish().to_be_bytes());
}

struct Deflate<'a> {
    out: &'a mut Vec<u8>,
    /// The `count` bits that don't yet fill a byte.
    bits: usize,
    count: u32,
}

impl Deflate<'_> {
    fn store(&mut self, bytes: &[u8]) {
        bytes.chunks(u16::MAX.into()).for_each(|chunk| self.stored_block(chunk, false));
    }

    fn stored_block(&mut self, bytes: &[u8], is_last: bool) {
        self.put(usize::from(is_last), 3);
        self.put(0, (8 - self.count) % 8);
        let length = bytes.len() as u16;
        self.out.extend_from_slice([length.to_le_bytes(), (!length).to_le_bytes()].as_flattened());
        self.out.extend_from_slice(bytes);
    }

    /// A block, in the fixed Huffman code, that copies `length` bytes from `distance` back.
    fn repeat(&mut self, mut length: usize, distance: usize) {
        self.put(0b010, 3);
        while length > 0 {
            let part = match length {
                ..=LONGEST_MATCH => length,
                _ => LONGEST_MATCH.min(length - SHORTEST_MATCH),
            };
            if part == LONGEST_MATCH {
                self.symbol(285);
            } else {
                let (class, extra) = classify(part - SHORTEST_MATCH, 2);
                self.symbol(257 + class);
                self.put(part - SHORTEST_MATCH, extra);
            }
            let (class, extra) = classify(distance - 1, 1);
            self.code(class, 5);
            self.put(distance - 1, extra);
            length -= part;
        }
        self.symbol(END_OF_BLOCK);
    }

    /// A symbol that is no literal.
    fn symbol(&mut self, symbol: usize) {
        match symbol {
            ..280 => self.code(symbol - END_OF_BLOCK, 7),
            _ => self.code(0b1100_0000 + symbol - 280, 8),
        }
    }

    /// A Huffman code goes in from its highest bit.
    fn code(&mut self, code: usize, count: u32) {
        self.put(code.reverse_bits() >> (usize::BITS - count), count);
    }

    /// The lowest `count` bits of `value`.
    fn put(&mut self, value: usize, count: u32) {
        self.bits |= (value & ((1 << count) - 1)) << self.count;
        self.count += count;
        while self.count >= 8 {
            self.out.push(self.bits as u8);
            (self.bits, self.count) = (self.bits >> 8, self.count - 8);
        }
    }
}

/// Deflate writes a number as a class, which gives its size and the `kept` bits after its first,
/// and then the rest of its bits. This is the class, and how many those are.
fn classify(number: usize, kept: u32) -> (usize, u32) {
    let extra = number.max(1).ilog2().saturating_sub(kept);
    (((extra as usize) << kept) + (number >> extra), extra)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use rand::{RngExt, SeedableRng};

    use super::*;

    /// The size of the stream, which another decoder must read back as it was.
    fn round_trip(bytes: &[u8], period: usize) -> usize {
        let (mut stream, mut read) = (Vec::new(), Vec::new());
        compress(bytes, period, &mut stream);
        flate2::read::ZlibDecoder::new(&stream[..]).read_to_end(&mut read).unwrap();
        assert!(read == bytes, "{} bytes in values of {period}", bytes.len());
        stream.len()
    }

    #[test]
    fn runs_of_every_length_come_back() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for period in [1, 4, 8, 12, 24] {
            let mut bytes = Vec::new();
            for length in 0..600 {
                let value = Vec::from_iter((0..period).map(|_| random.random::<u8>()));
                let run = Vec::from_iter(value.iter().copied().cycle().take(length));
                round_trip(&run, period);
                bytes.extend(run);
                bytes.extend((0..random.random_range(0..40)).map(|_| random.random::<u8>()));
            }
            assert!(round_trip(&bytes, period) < bytes.len() / 4);
        }
    }

    #[test]
    fn noise_hardly_grows_and_a_dry_field_all_but_vanishes() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(2);
        let noise = Vec::from_iter((0..200_000).map(|_| random.random::<u8>()));
        assert!(round_trip(&noise, 8) < 200_040);
        assert!(round_trip(&f64::NAN.to_le_bytes().repeat(25_000), 8) < 1600);
    }
}
