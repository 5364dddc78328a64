// @module-tag long
import { join } from 'node:path';
import * as h5 from 'h5wasm/node';
import { expect, test } from 'vitest';
import { failure, folderWith, records, sh, toNdjson } from '../support/run.js';

await h5.ready;
const T = 1187000000;

/** A folder with a.h5, whose datasets are given by path. */
function folderWithHdf5(datasets, { attributes = {}, files = {}, finish = (file) => void file } = {}) {
  const cwd = folderWith(files);
  const file = new h5.File(join(cwd, 'a.h5'), 'w');
  for (const [path, values] of Object.entries<number[] | number[][]>(datasets)) {
    const names = path.split('/');
    const name = names.pop();
    const group = names.reduce((parent, each) => parent.get(each) ?? parent.create_group(each), file);
    const shape = Array.isArray(values[0]) ? [values.length, 2] : [values.length];
    group.create_dataset({ name, data: Float64Array.from(values.flat()), shape });
  }
  for (const [name, value] of Object.entries<number>(attributes))
    file.create_attribute(name, value, null, '<d');
  finish(file);
  file.close();
  return { cwd };
}

const VETO = { 'l1.csv': `flag,start,end\nL1:BAD:1,${T},${T + 50}\n` };
/** The re-weighted SNR of 8 at a reduced χ² of 2. */
const NEW_SNR = 8 / 4.5 ** (1 / 6);

test("offline triggers have their group's detector, an unreduced χ², and their searched time", async () => {
  const datasets = {
    'H1/snr': [8, 6],
    'H1/chisq': [60, 0],
    'H1/chisq_dof': [16, -49],
    'H1/end_time': [T + 1, T + 2],
  };
  const search = { 'H1/search/start_time': [T], 'H1/search/end_time': [T + 240] };
  const where = folderWithHdf5({ ...datasets, ...search }, { files: VETO });
  const rows = await records('gw-ligolw-cat a.h5 -t H1 | gw-ligolw-cat --veto l1.csv -c ifo,new_snr', where);
  expect(rows).toMatchObject([{ ifo: 'H1', new_snr: expect.closeTo(NEW_SNR, 9) }, { new_snr: 6 }]);
  expect(await records('gw-segments info a.h5', where)).toMatchObject([
    { flag: 'H1:SEARCHED', livetime: 240 },
  ]);
});

test("Live's χ² is reduced already, and its PSD is scaled", async () => {
  const where = folderWithHdf5(
    {
      'L1/snr': [8],
      'L1/chisq': [2],
      'L1/chisq_dof': [30],
      'L1/end_time': [T],
      'L1/psd': Array(65).fill(2 ** 138 * 1e-46),
    },
    {
      attributes: { num_live_detectors: 1 },
      finish: (file) => file.get('L1/psd').create_attribute('delta_f', 1),
    },
  );
  const [row] = await records('gw-ligolw-cat a.h5 --ifo L1 | gw-ligolw-cat -c new_snr', where);
  expect(row.new_snr).toBeCloseTo(NEW_SNR, 9);
  expect(
    (await records('gw-whiten --psd a.h5 --emit psd --to csv | gw-ligolw-cat', where))[9].psd / 1e-46,
  ).toBeCloseTo(1, 9);
});

test("in a document only PyCBC's χ² is reduced already, also after a merge and a sort", async () => {
  const document = (program, chisq) =>
    toNdjson([
      { _table: 'process', process_id: 0, program },
      { _table: 'sngl_inspiral', process_id: 0, snr: 8, chisq, chisq_dof: 16 },
    ]);
  const cwd = folderWith({ a: document('pycbc', 2), b: document('inspiral', 60) });
  const line =
    'gw-ligolw-cat a b -o ab.xml && gw-ligolw-cat ab.xml ab.xml -t sngl_inspiral --sort snr -c reduced_chisq';
  expect((await records(line, { cwd })).map((row) => row.reduced_chisq)).toEqual([2, 2, 2, 2]);
  expect((await sh('tail -1 a | gw-ligolw-cat -c new_snr', { cwd })).stderr).toContain(
    'may be reduced already',
  );
});

test('a coincidence is one row, and is vetoed at the time of each detector that took part', async () => {
  const where = folderWithHdf5(
    {
      'background/stat': [5, 6, 7],
      'background/timeslide_id': [1, 2, 3],
      'background/H1/time': [T + 10, T + 20, T + 90],
      'background/L1/time': [T + 60, -1, T + 30],
      'segments/H1L1/start': [T],
      'segments/H1L1/end': [T + 100],
      'segments/foreground_veto/start': [T + 200],
      'segments/foreground_veto/end': [T + 201],
    },
    { files: VETO },
  );
  expect(await records('gw-ligolw-cat a.h5 -t background --veto l1.csv', where)).toMatchObject([
    { stat: 5, ifos: 'H1,L1', L1_time: T + 60 },
    { stat: 6, ifos: 'H1', L1_time: null, time: T + 20 },
  ]);
  expect(await records('gw-segments info a.h5', where)).toMatchObject([{ livetime: 100 }]);
});

test("a statmap's thinned background counts as its rows repeated, with its own livetime", async () => {
  const stat = Array.from({ length: 60 }, (_, row) => 6 + row / 15);
  const factors = stat.map((value) => (value < 8 ? 10 : 1));
  const table = (values) => `stat\n${values.join('\n')}\n`;
  const candidates = [6.1, 6.3, 6.9, 7.5, 8.5, 9.3];
  const found = stat.map((_, row) => `${4 + 400 / (row + 30)},${row + 1},1`);
  const where = folderWithHdf5(
    {
      'foreground/stat': candidates,
      'foreground/ifar': candidates,
      'background/stat': stat,
      'background/decimation_factor': factors,
    },
    {
      attributes: { background_time: 5000 },
      files: {
        'fg.csv': table(candidates),
        'bg.csv': table(stat.flatMap((value, row) => Array(factors[row]).fill(value))),
        'found.csv': `stat,distance,found\n${found.join('\n')}\n`,
      },
    },
  );
  // Ten copies of a row give f/b a smaller error than one row of weight ten, so only the estimates are compared.
  const rate = 'gw-rate posterior --statistic stat --injections found.csv --exact-ratios';
  const limit =
    'gw-upperlimit loudest --statistic stat --injections found.csv --distribution uniform --livetime 100 --far-span 2';
  const [weighted, repeated, own, given] = await Promise.all(
    [
      `${rate} a.h5 -t foreground --background a.h5`,
      `${rate} fg.csv --background bg.csv`,
      `${limit} a.h5 --background a.h5`,
      `${limit} fg.csv --background bg.csv --background-livetime 5000`,
    ].map((line) => records(line, where)),
  );
  expect(weighted).toEqual(repeated);
  expect(own[0].lambda).toBeGreaterThan(0);
  expect(own).toEqual(given);
});

test('injections outside the analysed time are neither found nor missed', async () => {
  const where = folderWithHdf5({
    'injections/distance': [10, 20, 30, 40],
    'found_after_vetoes/injection_index': [2, 0],
    'found_after_vetoes/ifar_exc': [0.5, 100],
    'missed/all': [1, 3],
    'missed/after_vetoes': [3],
  });
  const line = 'gw-upperlimit volume a.h5 --statistic ifar_exc --threshold 1 --distribution uniform';
  expect(await records(line, where)).toMatchObject([{ found: 1, missed: 2 }]);
});

const firstBin = async (psd, where) => {
  const { stdout, stderr } = await sh(`gw-whiten --psd ${psd} --emit psd --to csv`, where);
  return { value: Number(stdout.split('\n')[1].split(',')[1]) / 1e-46, stderr };
};

test("of PSDs for several times the one for the data's time is taken", async () => {
  const flat = (level) => Array(65).fill(level * 1e-46);
  const where = folderWithHdf5(
    {
      'H1/psds/0': flat(1),
      'H1/psds/1': flat(9),
      'H1/start_time': [T, T + 100],
      'H1/end_time': [T + 100, T + 200],
    },
    {
      finish: (file) =>
        [0, 1].forEach((index) => file.get(`H1/psds/${index}`).create_attribute('delta_f', 1)),
    },
  );
  const [inside, before, timeless] = await Promise.all(
    [`--start ${T + 99}`, `--start ${T - 5}`, ''].map((start) => firstBin(`a.h5 ${start}`, where)),
  );
  expect(inside).toEqual({ value: expect.closeTo(1), stderr: expect.not.stringContaining('warning') });
  expect(before).toEqual({ value: expect.closeTo(1), stderr: expect.stringContaining('the nearest') });
  expect(timeless).toEqual({ value: expect.closeTo(9), stderr: expect.stringContaining('the last') });
});

test("of several curves the total or the detector's is taken, and an unclear choice is refused", async () => {
  const pairs = (level) => [20, 21, 22].map((hz) => [hz, level * 1e-46]);
  const text = (header, cells) => header + [20, 21, 22].map((hz) => `${hz} ${cells}\n`).join('');
  const files = {
    named: text('# frequency(Hz) quantum strain(/rtHz)\n', '1e-23 2e-23'),
    summed: text('', '3e-23 5e-23 4e-23'),
    detectors: text('freq H1 L1\n', '1e-46 7e-46'),
    lower: text('freq h1_psd l1_psd\n', '1e-46 8e-46'),
    lone: text('freq H1\n', '1e-46'),
    unclear: text('', '1e-23 2e-23'),
    'a.json': JSON.stringify({ one: { psds: { L1: pairs(2) } }, two: { psds: { L1: pairs(3) } } }),
  };
  const where = folderWithHdf5({ 'C01:X/psds/H1': pairs(1), 'C01:X/psds/L1': pairs(6) }, { files });
  const expected = {
    named: 4,
    summed: 25,
    'detectors --ifo L1': 7,
    'lower --ifo L1': 8,
    'unclear::col3': 4,
    'a.json::one': 2,
    'a.h5::C01:X --ifo L1': 6,
  };
  for (const [psd, level] of Object.entries(expected))
    expect((await firstBin(psd, where)).value, psd).toBeCloseTo(level);
  expect((await firstBin('lone --ifo L1', where)).stderr).toContain('labelled H1, but is used for L1');
  await failure('gw-whiten --psd unclear --emit horizon', where);
});

test('coincidences that no statmap has split are split by their slide, in the old layout too', async () => {
  const coincs = { stat: [5, 9], timeslide_id: [0, 3] };
  const old = folderWithHdf5(
    { ...coincs, time1: [T, T + 9], time2: [T + 1, T] },
    {
      finish: (file) =>
        ['H1', 'L1'].forEach((ifo, index) => file.create_attribute(`detector_${index + 1}`, ifo)),
    },
  );
  for (const where of [old, folderWithHdf5({ ...coincs, 'H1/time': [T, T + 9], 'L1/time': [T + 1, T] })]) {
    expect(await records('gw-upperlimit loudest a.h5 --statistic stat', where)).toEqual([{ stat: 5 }]);
    expect((await records('gw-ligolw-cat a.h5 -t / -c time', where)).map(({ time }) => time)).toEqual([
      T + 0.5,
      T + 9,
    ]);
  }
});

test("Omicron's file gives its segments, and its name gives the detector", async () => {
  const compound = (file, name, record) =>
    file.create_dataset({
      name,
      data: new Map(
        Object.entries(record).map(([field, value]) => [field, Float64Array.of(value as number)]),
      ),
      shape: [1],
    });
  const finish = (file) => {
    compound(file, 'segments', { start: T, end: T + 60 });
    compound(file, 'triggers', {
      time: T + 1,
      tstart: T,
      tend: T + 2,
      frequency: 9,
      fstart: 8,
      fend: 10,
      snr: 7,
    });
  };
  const where = folderWithHdf5({}, { files: VETO, finish });
  const name = `H1-X_OMICRON-${T}-60.h5`;
  expect(await records(`mv a.h5 ${name}; gw-segments info ${name}`, where)).toMatchObject([
    { ifo: 'H1', livetime: 60 },
  ]);
  expect(await records(`gw-ligolw-cat ${name} -t triggers --veto l1.csv`, where)).toHaveLength(1);
});

test('links repeat no rows, a colon stays in a path, and a user block is passed over', async () => {
  const finish = (file) => {
    file.create_soft_link('/L1:X', 'A');
    file.create_hard_link('/L1:X', 'Z');
    file.get('L1:X').create_soft_link('/', 'up');
  };
  const where = folderWithHdf5({ 'L1:X/snr': [5], 'H1:X/snr': [6] }, { finish });
  const rows = [
    { _table: 'H1:X', snr: 6 },
    { _table: 'L1:X', snr: 5 },
  ];
  expect(await records('gw-ligolw-cat a.h5', where)).toEqual(rows);
  const blocked = (bytes) => `{ echo note; head -c ${bytes - 5} /dev/zero; cat a.h5; }`;
  expect(await records(`${blocked(512)} > b && cat b | gw-ligolw-cat -t L1:X`, where)).toEqual([rows[1]]);
  expect(await records(`${blocked(2 ** 22)} > b && gw-ligolw-cat b -t L1:X`, where)).toEqual([rows[1]]);
});
