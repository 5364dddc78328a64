import { describe, expect, test } from 'vitest';
import { onlyRows } from '../../../src/lib/formats/stream.js';
import {
  chooseParts,
  deleteElements,
  elementNamed,
  inRanges,
} from '../../../src/lib/pipeline/tables/choose.js';
import { joinInputs } from '../../../src/lib/pipeline/tables/inputs.js';
import { checkDocument, listContents } from '../../../src/lib/pipeline/tables/inspect.js';
import { answerQuery } from '../../../src/lib/pipeline/tables/metadata.js';
import { clustering, reorder, sorting } from '../../../src/lib/pipeline/tables/reorder.js';
import { applyStep } from '../../../src/lib/pipeline/tables/steps.js';
import { requireColumn } from '../../../src/lib/tables/fields.js';
import { recordAt, rowsFromRecords } from '../../../src/lib/tables/rows.js';
import { inputOf } from '../../support/input.js';
import { toNdjson } from '../../support/run.js';

async function recordsOf(items) {
  const all = [];
  for await (const rows of onlyRows(items))
    for (let row = 0; row < rows.length; row++) all.push({ ...recordAt(rows, row) });
  return all;
}
const valuesOf = async (items, name) => (await recordsOf(items)).map((record) => record[name]);

const PROCESS = rowsFromRecords([{ process_id: 0, program: 'a' }], 'process');
const BURSTS = rowsFromRecords(
  [7, 5, 9].map((snr, index) => ({ event_id: index, process_id: 0, peak_time: 100 + index, snr })),
  'sngl_burst',
);

describe('choosing and deleting', () => {
  test('a table is chosen by name, and a wrong name is refused', async () => {
    const choose = (name) =>
      chooseParts([PROCESS, BURSTS], { tables: [name], arrays: [], params: [] }, false);
    expect(await valuesOf(choose('sngl_burst'), 'snr')).toEqual([7, 5, 9]);
    await expect(recordsOf(choose('proces'))).rejects.toThrow('did you mean process?');
  });

  test('ranges count on across batches', async () => {
    expect(await valuesOf(inRanges([BURSTS, BURSTS], [[2, 4]]), 'snr')).toEqual([9, 7]);
  });

  test('tables and columns are deleted', async () => {
    const patterns = [elementNamed('Table', 'sngl_burst'), elementNamed('Column', 'program')];
    expect(await recordsOf(deleteElements([PROCESS, BURSTS], patterns))).toEqual([{ process_id: 0 }]);
  });

  test('a step that suits no table reports the nearest miss', async () => {
    const step = { flag: '--where', apply: (rows) => (requireColumn(rows, 'snt'), rows) };
    await expect(recordsOf(applyStep([PROCESS, BURSTS], step, false))).rejects.toThrow('did you mean snr?');
  });
});

describe('reordering', () => {
  const cluster = async (items, rankBy = 'snr') =>
    reorder(items, await clustering(1_000_000_000n, { rankBy, clusterBy: [] }), false);
  const pair = (name, first, second) => [
    rowsFromRecords([
      { time: 10, snr: 6, [name]: first },
      { time: 10.5, snr: 8, [name]: second },
    ]),
  ];

  test.each(['ifo', 'detector', 'instrument'])(
    'detectors are clustered apart under the name %s',
    async (name) => {
      expect(await valuesOf(await cluster(pair(name, 'H1', 'L1')), 'snr')).toEqual([6, 8]);
      expect(await valuesOf(await cluster(pair(name, 'H1', 'H1')), 'snr')).toEqual([8]);
    },
  );

  test('coincidences compete whatever their detectors', async () => {
    expect(await valuesOf(await cluster(pair('ifos', 'H1,L1', 'H1,L1,V1')), 'snr')).toEqual([8]);
  });

  test.each(['far', 'far_gstlal'])('the smallest %s is loudest', async (name) => {
    expect(await valuesOf(await cluster(pair(name, 1e-9, 1e-3), name), name)).toEqual([1e-9]);
  });

  test('a table of events without the statistic passes through', async () => {
    const injections = rowsFromRecords(
      [{ geocent_end_time: 100 }, { geocent_end_time: 100 }],
      'sim_inspiral',
    );
    const kept = await valuesOf(await cluster([injections, BURSTS]), 'snr');
    expect(kept).toEqual([undefined, undefined, 7, 9]);
  });

  test('sorting spans batches', async () => {
    const sorted = reorder([BURSTS, BURSTS], await sorting(['-snr']), true);
    expect(await valuesOf(sorted, 'snr')).toEqual([9, 9, 7, 7, 5, 5]);
  });
});

test('merged inputs get new IDs, and references follow', async () => {
  const text = toNdjson([
    { _table: 'process', process_id: 4 },
    { _table: 'sngl_burst', event_id: 0, process_id: 4 },
  ]);
  const ids = async (merging?) =>
    valuesOf(joinInputs([await inputOf(text), await inputOf(text)], {}, merging), 'process_id');
  expect(await ids()).toEqual([4, 4, 4, 4]);
  expect(await ids({ renumbers: true })).toEqual([0, 1, 0, 1]);
});

test('a document is listed and checked', async () => {
  const document = { name: 'a', items: [BURSTS, BURSTS] };
  expect(await listContents(document)).toMatchObject([{ name: 'sngl_burst', rows: 6, columns: 4 }]);
  expect(await checkDocument(document)).toMatchObject([
    { column: 'event_id', fault: 'repeated_id', count: 3 },
    { column: 'process_id', fault: 'dangling_reference', count: 6 },
  ]);
});

test('time slides become a row each', async () => {
  const slides = rowsFromRecords(
    ['L1', 'H1'].map((instrument, offset) => ({ time_slide_id: 3, instrument, offset })),
    'time_slide',
  );
  const answer = answerQuery([slides], { timeSlides: true, find: [] });
  expect(await recordsOf(answer)).toEqual([{ time_slide_id: 3, H1: 1, L1: 0 }]);
});
