/** LALInference's raw output: nested samples in HDF5, and the text that its MCMC sampler writes. */
import { Failure } from '../../errors.js';
import { nestedLnWeights } from '../../inference/sampler-output.js';
import { sourceFromChunks } from '../../io/source.js';
import { warn } from '../../log.js';
import { joinNumbers } from '../../numeric/arrays.js';
import { findColumn, numbersOf, requireColumn } from '../../tables/fields.js';
import { type Rows, withColumn } from '../../tables/rows.js';
import type { Item, Layout } from '../stream.js';

export function weightedNestedRows(batches: readonly Rows[], livePoints: unknown): Rows[] {
  const live = Number(livePoints);
  if (!(live > 1))
    throw new Failure(
      'contains nested samples, but not number_live_points, which their weights need; give the output of lalinference_nest2pos',
    );
  const lnLikelihoods = joinNumbers(batches.map((rows) => numbersOf(rows, requireColumn(rows, 'logL'))));
  const lnWeights = nestedLnWeights(lnLikelihoods, live);
  let start = 0;
  return batches.map((rows) =>
    withColumn(rows, { name: 'log_weight', values: lnWeights.subarray(start, (start += rows.length)) }),
  );
}

/** The samplers work in the logarithm of the distance; LALInference's own reader calls the distance `dist`. */
export function withDistance(rows: Rows): Rows {
  const logarithm = findColumn(rows, 'dist', 'distance') ? undefined : findColumn(rows, 'logdistance');
  return logarithm
    ? withColumn(rows, { name: 'dist', values: numbersOf(rows, logarithm).map(Math.exp) })
    : rows;
}

const HEADER = /^[ \t]*cycle[ \t].*\r?\n/im;
const LONGEST_PREAMBLE = 1 << 20;

/** Counted from the end of the line, since some versions write more values than names before it. */
function temperatureIn(preamble: string): number {
  const [, names = '', values = ''] = /\bTchain\b(.*)\r?\n(.*)/.exec(preamble) ?? [];
  const after = names.replace(/Network SNR|pN order/g, 'name').match(/\S+/g) ?? [];
  return Number(values.match(/\S+/g)?.at(-1 - after.length) ?? 1);
}

/** Its versions part cells by any mix of tabs and spaces. */
const spaced = (bytes: Buffer): Buffer => Buffer.from(bytes.map((byte) => (byte === 9 ? 32 : byte)));

/** The chain follows the settings of the run, under a header that begins with `cycle`. */
export const layout: Layout<Item> = {
  recognises: ({ head }) => /^\s*LALInference v/.test(head.toString('latin1', 0, 64)),
  async *read(input, readItems) {
    const peeked = await input.peekText(
      (head) => head.length > LONGEST_PREAMBLE || HEADER.test(head.toString('latin1')),
    );
    const text = peeked.toString('latin1');
    const header = HEADER.exec(text);
    if (!header)
      throw new Failure('has no header line that begins with cycle; regenerate the file', input.name);
    const preamble = text.slice(0, header.index);
    const temperature = temperatureIn(preamble);
    if (temperature > 1)
      warn(`the chain has the temperature ${temperature}, so it does not sample the posterior`, input.name);
    let left = header.index + header[0].length;
    async function* table(): AsyncGenerator<Buffer> {
      // Blank lines keep the line numbers in messages right.
      yield spaced(Buffer.from(preamble.replace(/[^\n]/g, '') + header![0], 'latin1'));
      for await (const chunk of input.text()) {
        if (left < chunk.length) yield spaced(chunk.subarray(left));
        left = Math.max(0, left - chunk.length);
      }
    }
    const source = await sourceFromChunks(table(), input.name);
    for await (const item of readItems({ ...input, ...source }))
      yield item.kind === 'rows' ? withDistance(item) : item;
  },
};
