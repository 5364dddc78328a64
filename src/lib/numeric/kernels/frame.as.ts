// The inner loops of frame files: their checksum and zero suppression.

/**
 * Shortens a message without changing its CRC. The polynomial 0x04c11db7 divides x^300 + x^155 + x^117 + x^89 + 1,
 * and so also that with x^32 for x. Each 32-bit word can therefore be taken out and added to the words 145, 183, 211
 * and 300 places on. This does so for the first `count` bytes, a multiple of 16, and leaves the `rest` after them,
 * 1200 bytes or more, with the CRC of the whole. The 1200 bytes before `data` must be zero.
 */
export function foldMessage(data: usize, count: usize, rest: usize): void {
  const end = data + count;
  for (let at = data - 1200; at < end - 1200; at += 16) {
    const far = v128.xor(v128.load(at), v128.load(at, 356));
    const near = v128.xor(v128.load(at, 468), v128.load(at, 620));
    v128.store(at, v128.xor(v128.xor(far, near), v128.load(at, 1200)), 1200);
  }
  for (let at = end; at < end + min<usize>(rest, 1200); at += 4) {
    let word = load<u32>(at) ^ load<u32>(at - 1200);
    if (at - 844 < end) word ^= load<u32>(at - 844);
    if (at - 732 < end) word ^= load<u32>(at - 732);
    if (at - 580 < end) word ^= load<u32>(at - 580);
    store<u32>(at, word);
  }
}

// @ts-ignore: decorator
@inline
function bitsAt(input: usize, bit: u32, count: u32): u64 {
  const at = input + (bit >> 3);
  const shift = <u64>(bit & 7);
  const bits = (load<u64>(at) >> shift) | ((<u64>load<u8>(at, 8) << 1) << (63 - shift));
  return bits & (<u64>-1 >> <u64>(64 - count));
}

/**
 * Decodes `count` zero-suppressed words of `wordBytes` each, from bit `bit` of `input`, and returns the bit after them.
 * `state` carries a u64 and two u32 between calls: the last word, the words left in the block, and their width.
 * `out` needs 8 spare bytes.
 */
export function expandWords(
  input: usize,
  bit: u32,
  state: usize,
  blockSize: u32,
  wordBytes: u32,
  count: u32,
  out: usize,
): u32 {
  const widthBits = 3 + ctz(wordBytes);
  let word = load<u64>(state);
  let left = load<u32>(state, 8);
  let width = load<u32>(state, 12);
  for (const end = out + count * wordBytes; out < end; out += wordBytes, left--) {
    if (left == 0) {
      width = 1 + <u32>bitsAt(input, bit, widthBits);
      bit += widthBits;
      left = blockSize;
    }
    // A width of 1 stands for a block of zero differences, which takes no bits.
    if (width > 1) {
      word += bitsAt(input, bit, width) - ((<u64>1 << <u64>(width - 1)) - 1);
      bit += width;
    }
    store<u64>(out, word);
  }
  store<u64>(state, word);
  store<u32>(state, left, 8);
  store<u32>(state, width, 12);
  return bit;
}
