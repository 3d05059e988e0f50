//! A test of eight bytes at once, in one machine word.

/// A bit for each byte of a `word`, from the lowest on, which is set if that byte is not zero.
#[inline(always)]
pub(crate) fn nonzero_bytes(word: u64) -> u8 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    let top_bits = (((word & LOW) + LOW) | word) & !LOW;
    // The product moves the top bit of each byte into the top byte.
    ((top_bits >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_byte_is_found_whichever_of_its_bits_are_set() {
        for (set, byte) in (0..=u8::MAX).flat_map(|set| [1, 0x7f, 0x80, 0xff].map(|byte| (set, byte))) {
            let word = u64::from_le_bytes(std::array::from_fn(|at| byte * (set >> at & 1)));
            assert_eq!(super::nonzero_bytes(word), set);
        }
    }
}
