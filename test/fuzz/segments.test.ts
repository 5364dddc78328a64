/** Segment text, sound and damaged. FUZZ_ROUNDS sets the length of the run. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Failure } from '../../src/lib/errors.js';
import { readFlags } from '../../src/lib/formats/segments/read.js';
import { configureLog } from '../../src/lib/log.js';
import { segmentsOf } from '../../src/lib/segments/list.js';
import { inputOf } from '../support/input.js';

configureLog('fuzz', 'quiet');
const settings = { seed: 7, numRuns: Number(process.env.FUZZ_ROUNDS ?? 200) };
const timeout = 30_000 + 50 * settings.numRuns;

const nanoseconds = (top) =>
  fc.oneof(
    fc.bigInt(0n, top).map((seconds) => seconds * 10n ** 9n),
    fc.bigInt(0n, top * 10n ** 9n),
  );
const spell = (time) =>
  `${time / 10n ** 9n}.${String(time % 10n ** 9n).padStart(9, '0')}`.replace(/\.?0+$/, '');

const samples = fc
  .record({
    segments: fc.array(
      fc
        .tuple(nanoseconds(2_000_000_000n), nanoseconds(100_000n))
        .map(([start, length]) => [start, start + length]),
      { minLength: 1, maxLength: 8 },
    ),
    width: fc.constantFrom(2, 3, 4),
    gap: fc.constantFrom(' ', '\t', '   ', ' \t'),
    ending: fc.constantFrom('\n', '\r\n', '\n\n', ' # a remark\n', '\n; a remark\n'),
    top: fc.constantFrom(
      '',
      '\ufeff',
      '# made by hand, 2020\n',
      '# science segments\n',
      '# seg start stop duration\n',
    ),
    chunkBytes: fc.constantFrom(3, 1 << 16),
  })
  .map(({ segments, width, gap, ending, top, chunkBytes }) => {
    const cells = ([start, end], index) =>
      [index, spell(start), spell(end), spell(end - start)].slice(width === 4 ? 0 : 1, width + 1);
    return {
      segments,
      chunkBytes,
      text: top + segments.map((segment, index) => cells(segment, index).join(gap) + ending).join(''),
    };
  });

test('sound text is read to the nanosecond', { timeout }, () =>
  fc.assert(
    fc.asyncProperty(samples, async ({ segments, text, chunkBytes }) => {
      const flags = await readFlags(await inputOf(text, chunkBytes));
      expect(flags.map(({ active }) => segmentsOf(active))).toEqual([segments]);
    }),
    settings,
  ),
);

const splinters = fc.constantFrom(
  '',
  ' ',
  '\n',
  '-',
  '.',
  ',',
  '"',
  '#',
  'e400',
  'nan',
  'inf',
  '9'.repeat(30),
  '\0',
  'é',
  '[[',
  '{',
  '<',
  'start,duration\n',
  'start_time start_time_ns end\n',
);

test('damaged text gives a clear failure, or segments that run forwards', { timeout }, () =>
  fc.assert(
    fc.asyncProperty(
      samples,
      fc.array(fc.tuple(fc.nat(), fc.nat(6), splinters), { minLength: 1, maxLength: 4 }),
      async ({ text, chunkBytes }, edits) => {
        for (const [place, cut, splinter] of edits) {
          const at = place % (text.length + 1);
          text = text.slice(0, at) + splinter + text.slice(at + cut);
        }
        const flags = await inputOf(text, chunkBytes)
          .then(readFlags)
          .catch((error) => {
            if (error instanceof Failure && error.where) return [];
            throw error;
          });
        for (const { active } of flags)
          expect(segmentsOf(active).filter(([start, end]) => start > end)).toEqual([]);
      },
    ),
    settings,
  ),
);
