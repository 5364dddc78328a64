import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readItems } from '../../../src/lib/formats/registry.js';
import { onlyRows } from '../../../src/lib/formats/stream.js';
import { cellToText } from '../../../src/lib/tables/cell.js';
import { recordAt } from '../../../src/lib/tables/rows.js';
import { parseSeconds } from '../../../src/lib/time/gps.js';
import { inputOf } from '../../support/input.js';
import { SHARED, describeShared, records } from '../../support/run.js';

async function read(content, options = {}, chunkBytes = 7) {
  const all = [];
  for await (const rows of onlyRows(readItems(await inputOf(content, chunkBytes, options))))
    for (let row = 0; row < rows.length; row++) all.push(recordAt(rows, row));
  return all;
}

const OMEGA = `% time [GPS seconds]
% frequency [Hz]
% duration [seconds]
% bandwidth [Hz]
% normalizedEnergy []
0900000000.000000001 100 0.5 8 32
`;
const CWB = `# correlation threshold = 0
#  1 - effective correlated amplitude rho
#  2 - time for L1 detector
#  3 - time for H1 detector
#  4 - sSNR for L1 detector
#  5 - sSNR for H1 detector
9 100.25 100.5 16 25
8 200.25 200.5 36 49
`;

test('an Omega tile borrows from the second before, to the nanosecond', async () => {
  expect(await read(OMEGA)).toMatchObject([
    { peak_time_ns: 1, start_time: 899999999, start_time_ns: 750000001, flow: 96, fhigh: 104, snr: 8 },
  ]);
  expect(await read(OMEGA.replace(/^0.*\n/m, ''))).toEqual([]);
});

test('cWB gives a row for each detector, or for the one asked for', async () => {
  const brief = (rows) =>
    rows.map(({ ifo, peak_time, peak_time_ns, snr }) => [ifo, peak_time + peak_time_ns / 1e9, snr]);
  expect(brief(await read(CWB, {}, 1000))).toEqual([
    ['L1', 100.25, 4],
    ['H1', 100.5, 5],
    ['L1', 200.25, 6],
    ['H1', 200.5, 7],
  ]);
  expect(brief(await read(CWB, { ifo: 'H1' }))).toEqual([
    ['H1', 100.5, 5],
    ['H1', 200.5, 7],
  ]);
  await expect(read(CWB, { ifo: 'V1' })).rejects.toThrow('it has L1, H1');
});

test('a short row and a word for a number are refused, with their lines', async () => {
  await expect(read(`${OMEGA}900000001 100 0.5\n`)).rejects.toMatchObject({ where: 'test:7' });
  await expect(read(`${CWB}7 300 300 loud 1\n`)).rejects.toMatchObject({ where: 'test:9' });
});

test.each(['inf 100 0.5 8 32', '9 100 inf 8 32', '9 100 nan 8 32'])('the tile %s has no time', (line) =>
  expect(read(`${OMEGA}${line}\n`)).rejects.toMatchObject({
    where: 'test:7',
    message: expect.stringContaining('not finite'),
  }),
);

test('triggers pass through XML', async () => {
  expect(
    await records('gw-ligolw-cat --to xml | gw-ligolw-cat -t sngl_burst', { input: OMEGA }),
  ).toMatchObject([{ snr: 8 }]);
});

describeShared('real trigger files', () => {
  const { files } = JSON.parse(readFileSync(join(SHARED, 'expected/tables.json'), 'utf8'));

  test.each([
    ['omega.txt', 'omega'],
    ['omegadq.txt', 'omegadq'],
    ['cwb-EVENTS.txt', 'cwb'],
  ])('%s', async (name, format) => {
    const expected = files[name];
    const content = readFileSync(join(SHARED, 'data/tables', name));
    const fields = (await read(content, { tables: [format] }, 4096)).map((row) =>
      Object.values(row).map(cellToText),
    );
    expect([fields.length, fields[0].length]).toEqual([expected.rows, expected.fields]);
    for (const { field, first, last, sum } of Object.values(expected.columns)) {
      const texts = fields.map((row) => row[field - 1]);
      expect([texts[0], texts.at(-1)].map(Number)).toEqual([first, last].map(Number));
      if (typeof sum === 'number')
        expect(texts.reduce((all, text) => all + Number(text), 0) / sum).toBeCloseTo(1, 13);
      else {
        const [seconds, fraction] = sum.split('.');
        expect(texts.reduce((all, text) => all + parseSeconds(text), 0n)).toBe(
          BigInt(seconds + fraction.padEnd(9, '0')),
        );
      }
    }
    const [burst] = await read(content, { ifo: 'H1' }, 4096);
    for (const [key, value] of Object.entries(
      expected.first_as_sngl_burst ?? expected.first_as_sngl_burst_H1,
    )) {
      if (typeof value === 'string')
        expect(`${burst[`${key}_time`]}.${String(burst[`${key}_time_ns`]).padStart(9, '0')}`).toBe(value);
      else if (Number.isInteger(value)) expect(burst[key]).toBe(value);
      else expect(burst[key] / value).toBeCloseTo(1, 13);
    }
  });
});
