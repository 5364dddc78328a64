// @module-tag long
/** Every kind, written in every container that accepts it, reads back the same. A new writer joins by itself. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { FORMATS, openInput, readAll } from '../../../src/lib/formats/registry.js';
import { cellToText } from '../../../src/lib/tables/cell.js';
import { recordAt } from '../../../src/lib/tables/rows.js';
import { folderWith, sh, toNdjson } from '../../support/run.js';
import { seriesText } from '../../support/series.js';

// SQLite's source loads only as the build bundles it.
vi.mock('../../../src/vendor/sqlite.js', () =>
  createRequire(import.meta.url)('../../../dist/vendor/sqlite.cjs'),
);

const WRITTEN = FORMATS.filter(({ writer }) => writer).map(({ name }) => name);
const allBut = (...names) => WRITTEN.filter((name) => !names.includes(name));
const DOCUMENTS = ['ndjson', 'json', 'xml', 'hdf5'];

const SAMPLES = Array.from({ length: 512 }, (_, at) => Math.sin(at) * 1e-21);
const PSD = Array.from({ length: 129 }, (_, bin) => (1 + bin / 7) * 1e-46);
const ROWS = [
  { mass1: 30.25, name: 'a b', id: 7 },
  { mass1: 1e-7, name: 'c,"d"', id: -2 },
];

const recordsOf = (items) =>
  items
    .filter(({ kind }) => kind === 'rows')
    .flatMap((rows) => Array.from({ length: rows.length }, (_, row) => ({ ...recordAt(rows, row) })));
const spans = ({ starts, ends }) => Array.from(starts, (start, at) => [start, ends[at]]);
const flagsOf = (flags) => flags.map(({ name, active, known }) => [name, spans(active), spans(known)]);
const strainOf = (blocks) => ({
  start: blocks[0].start,
  rateHz: blocks[0].rateHz,
  samples: blocks.flatMap(({ samples }) => [...samples]),
});

const STRAIN = {
  kind: 'strain',
  source: seriesText(SAMPLES, { start: 1000000000.5, ifo: 'H1', sizes: [300, 212] }),
  view: strainOf,
  expected: { start: 1000000000_500000000n, rateHz: 256, samples: SAMPLES },
};
const FLAG = {
  kind: 'flags',
  source: toNdjson([
    { flag: 'H1:A:1', list: 'known', start: 0, end: 100 },
    { flag: 'H1:A:1', list: 'active', start: 1.5, end: 10 },
  ]),
  view: flagsOf,
  expected: [['H1:A:1', [[1_500000000n, 10_000000000n]], [[0n, 100_000000000n]]]],
};
const plainList = (source, segments) => ({
  kind: 'flags',
  source,
  write: 'gw-segments cat in',
  view: flagsOf,
  expected: [[undefined, segments, []]],
});

/** `refused` lists the containers that must say no; all others must give back `expected`, or the stream's values. */
const CASES = {
  // The text of gw-ligolw-cat is that of ligolw_print, which has neither names nor quotes.
  table: {
    only: allBut('txt'),
    kind: 'table',
    source: toNdjson(ROWS),
    write: 'gw-ligolw-cat in',
    view: recordsOf,
    expected: ROWS,
  },
  strain: { ...STRAIN, write: 'gw-whiten in --emit strain' },
  'strain by way of gw-ligolw-cat': { ...STRAIN, write: 'gw-ligolw-cat in', only: ['xml', 'hdf5'] },
  'whitened strain, with its marks': {
    kind: 'strain',
    source: seriesText(SAMPLES, { ifo: 'H1', whitened: true, unreliable: true }),
    write: 'gw-ligolw-cat in',
    only: ['json', 'xml'],
    view: ([{ fields }]) => [fields.ifo, fields.whitened, fields.unreliable],
    expected: ['H1', true, true],
  },
  PSD: {
    kind: 'psd',
    source: toNdjson(PSD.map((psd, frequency) => ({ frequency, psd }))),
    write: 'gw-whiten --psd in --ifo H1 --emit psd --sample-rate 256 --fft-length 1',
    view: ([{ f0Hz, deltaFHz, values }]) => [f0Hz, deltaFHz, [...values]],
    expected: [0, 1, PSD],
  },
  // Segwizard's text has only the active time.
  flag: { ...FLAG, write: 'gw-segments cat in', only: allBut('txt') },
  'flag by way of gw-ligolw-cat': { ...FLAG, write: 'gw-ligolw-cat in', only: ['xml', 'hdf5', 'sqlite'] },
  'flag in a converted document': {
    ...FLAG,
    write: 'gw-segments cat in --to xml | gw-ligolw-cat',
    only: ['hdf5', 'hdf5-columns'],
  },
  // A dataset of doubles rounds the nanosecond, with a warning.
  'segments with no name': {
    ...plainList('-5 1000000000.000000001\n', [[-5_000000000n, 1000000000_000000001n]]),
    only: allBut('hdf5-columns'),
  },
  'no segments': {
    ...plainList('', []),
    only: allBut('cache', 'ffl'),
    view: (flags) => flags.flatMap(({ active }) => spans(active)),
    expected: [],
  },
  injections: {
    kind: 'table',
    source: '',
    write: 'gw-simulate injections --start 1000000000 --end 1000000300',
    view: (items) =>
      recordsOf(items.filter(({ table }) => !/^process/.test(table))).map(
        ({ mass1, distance, geocent_end_time_ns }) => [mass1, distance, geocent_end_time_ns].map(cellToText),
      ),
  },
  bank: {
    kind: 'bank',
    source: 'mass1,mass2\n30,30\n31,30\n',
    write: 'gw-svd-bank build in --psd aLIGO --flow 40',
    refused: allBut(...DOCUMENTS),
    view: ([{ subBanks }]) => subBanks.map(({ slices }) => slices),
  },
};

async function read(kind, path) {
  const input = await openInput(path);
  try {
    return await readAll(kind, input);
  } finally {
    await input.close();
  }
}

test.each(Object.entries(CASES))(
  '%s',
  async (_, { kind, source, write, view, expected, refused = [], only }) => {
    const cwd = folderWith({ in: source });
    const formats = only ?? WRITTEN;
    const results = await Promise.all(
      formats.map((format) => sh(`${write} -q --to ${format} -o ${format}.out`, { cwd })),
    );
    const readBack = (format) => read(kind, join(cwd, `${format}.out`)).then(view, ({ message }) => message);
    const wanted = expected ?? (await readBack('ndjson'));
    if (!expected) expect(wanted[0]).toBeInstanceOf(Array);
    for (const [at, format] of formats.entries()) {
      const { code, stderr } = results[at];
      // A cache holds nothing but a list of files.
      if (['cache', 'ffl'].includes(format) || refused.includes(format))
        expect.soft(code, format).not.toBe(0);
      else expect.soft(code === 0 ? await readBack(format) : stderr, format).toEqual(wanted);
    }
  },
);
