// The inner loop of XXH64, the checksum of zstd. See io/checksums.ts.

/** Mixes each of `count` stripes of 32 bytes into the four 64-bit accumulators at `state`. */
export function addStripes(state: usize, data: usize, count: usize): void {
  for (let at: usize = 0; at < 32 * count; at += 8) {
    const lane = state + (at & 31);
    store<u64>(lane, rotl<u64>(load<u64>(lane) + load<u64>(data + at) * 0xc2b2ae3d27d4eb4f, 31) * 0x9e3779b185ebca87);
  }
}
