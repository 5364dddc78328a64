/** A stable sort by several arrays of doubles, which moves only row numbers and 32 bits of a key at a time. */

/** Fewer rows are sorted by insertion. */
const FEW = 24;
const SIGN = 0x80000000;

/** The order of the rows by the first level, then by the next, and so on: smallest first, -0 as 0, and NaN last. */
export function radixOrder(levels: readonly Float64Array[], count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let row = 0; row < count; row++) order[row] = row;
  const halves = levels.map((level) => new Int32Array(level.buffer, level.byteOffset, 2 * count));
  const [words, spareWords, spareOrder] = [0, 1, 2].map(() => new Uint32Array(count));
  const starts = new Int32Array(1 << 11);

  /** Takes half of each row's key, as a word that sorts as the double does. Returns the bits in which they differ. */
  function loadWords(depth: number, first: number, end: number): number {
    const [level, both, half] = [levels[depth >> 1], halves[depth >> 1], 1 - (depth & 1)];
    let differences = 0;
    for (let at = first; at < end; at++) {
      const row = order[at];
      const word = both[2 * row + half];
      words[at] = level[row] >= 0 ? word | (half * SIGN) : level[row] < 0 ? ~word : -1;
      differences |= words[at] ^ words[first];
    }
    return differences;
  }

  function sortByInsertion(first: number, end: number): void {
    for (let next = first + 1; next < end; next++) {
      const word = words[next];
      const row = order[next];
      let at = next;
      for (; at > first && words[at - 1] > word; at--) {
        words[at] = words[at - 1];
        order[at] = order[at - 1];
      }
      words[at] = word;
      order[at] = row;
    }
  }

  function sortByDigit(first: number, end: number, shift: number, mask: number): void {
    starts.fill(0, 0, mask + 1);
    for (let at = first; at < end; at++) starts[(words[at] >>> shift) & mask]++;
    for (let digit = 0, start = first; digit <= mask; digit++) {
      const size = starts[digit];
      starts[digit] = start;
      start += size;
    }
    for (let at = first; at < end; at++) {
      const to = starts[(words[at] >>> shift) & mask]++;
      spareWords[to] = words[at];
      spareOrder[to] = order[at];
    }
    words.set(spareWords.subarray(first, end), first);
    order.set(spareOrder.subarray(first, end), first);
  }

  /** Sorts rows that are equal in all the halves before this one. */
  function sortRange(depth: number, first: number, end: number): void {
    const differences = loadWords(depth, first, end);
    if (differences !== 0 && end - first < FEW) sortByInsertion(first, end);
    else if (differences !== 0) {
      const bits = end - first < 256 ? 6 : end - first < 4096 ? 8 : 11;
      for (let shift = 0; shift < 32 - Math.clz32(differences); shift += bits)
        sortByDigit(first, end, shift, (1 << bits) - 1);
    }
    if (depth + 1 === 2 * levels.length) return;
    for (let start = first, stop: number; start < end; start = stop) {
      for (stop = start + 1; stop < end && words[stop] === words[start];) stop++;
      if (stop - start > 1) sortRange(depth + 1, start, stop);
    }
  }

  if (levels.length > 0) sortRange(0, 0, count);
  return order;
}
