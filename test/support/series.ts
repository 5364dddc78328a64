/** Series records, to and from plain arrays. */
import { seededRandom } from '../../src/lib/numeric/random.js';

export const START = 1000000000;

export function valuesOf(blocks) {
  return blocks.flatMap(({ data, dtype }) => {
    const { buffer } = new Uint8Array(Buffer.from(data, 'base64'));
    return [...new (dtype === 'float32' ? Float32Array : Float64Array)(buffer)];
  });
}

/** NDJSON of these samples, cut into blocks of the sizes given, in turn. */
export function seriesText(samples, { rate = 256, start = START, sizes = [Infinity], ...fields } = {}) {
  let text = '';
  for (let at = 0, turn = 0; at < samples.length; at += sizes[turn++ % sizes.length]) {
    const piece = Float64Array.from(samples.slice(at, at + sizes[turn % sizes.length]));
    const data = Buffer.from(piece.buffer).toString('base64');
    const record = JSON.stringify({ _kind: 'series', ...fields, sample_rate: rate, data });
    text += `${record.slice(0, -1)},"start":${(start + at / rate).toFixed(9)}}\n`;
  }
  return text;
}

/** Noise that is 40 times louder at low frequencies than at high ones, on a large offset. */
export function redNoise(count, seed = 0) {
  const random = seededRandom(seed);
  let last = 0;
  return Array.from({ length: count }, () => 1e-18 + (last = 0.95 * last + 1e-21 * random.normal()));
}

export const meanSquare = (values) => values.reduce((sum, value) => sum + value * value, 0) / values.length;

/** [start, end] in seconds from START of each run of blocks that has this mark. */
export function markedSpans(blocks, mark) {
  const spans = [];
  for (const block of blocks.filter((each) => each[mark])) {
    const start = block.start - START;
    const end = start + valuesOf([block]).length / block.sample_rate;
    if (spans.at(-1)?.[1] === start) spans.at(-1)[1] = end;
    else spans.push([start, end]);
  }
  return spans;
}
