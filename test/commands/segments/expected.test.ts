/** Every case of expected/segments.json. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nameParts } from '../../../src/lib/segments/names.js';
import { SHARED, describeShared, folderWith, records, sh } from '../../support/run.js';
import { startServer } from '../../support/segment-server.mjs';
import { flagStream, flagsFrom, onlyFlag } from '../../support/segments.js';

/** Sorted and merged, with no use of the code under test. */
function merged(segments) {
  const result = [];
  for (const [start, end] of segments.toSorted((a, b) => a[0] - b[0])) {
    if (result.at(-1)?.[1] >= start) result.at(-1)[1] = Math.max(end, result.at(-1)[1]);
    else result.push([start, end]);
  }
  return result;
}

const within = (segments, known) =>
  merged(
    segments
      .flatMap(([a, b]) => known.map(([c, d]) => [Math.max(a, c), Math.min(b, d)]))
      .filter(([a, b]) => a < b),
  );

function expectList(segments, { rows, segments: count, livetime, first, last }) {
  const tidy = rows === undefined ? segments : merged(segments);
  expect([segments.length, tidy.length, tidy[0], tidy.at(-1)]).toEqual([rows ?? count, count, first, last]);
  expect(tidy.reduce((sum, [start, end]) => sum + (end - start), 0)).toBeCloseTo(livetime, 5);
}

describeShared('gw-segments on real files', () => {
  const expected = JSON.parse(readFileSync(join(SHARED, 'expected/segments.json'), 'utf8'));
  const there = { cwd: join(SHARED, 'data/segments') };

  test.each(Object.entries(expected.files))('reads %s', async (file, wanted) => {
    const flags = await flagsFrom(`gw-segments cat ${file}`, there);
    const infos = await records(`gw-segments info ${file}`, there);
    if (!wanted.flags) {
      expectList(flags[''].active, wanted);
      return expect(infos).toMatchObject([
        { flag: null, segments: wanted.segments, livetime: wanted.livetime },
      ]);
    }
    expect(Object.keys(flags)).toEqual(wanted.flags.map(({ name }) => name));
    const coalesced = await records(`gw-segments coalesce ${file} | gw-segments info`, there);
    wanted.flags.forEach(({ name, known, active, regular, livetime_inside_known: inside }, index) => {
      expectList(flags[name].known, known);
      expectList(flags[name].active, active);
      expect(infos[index]).toMatchObject({ regular, livetime: active.livetime, known_time: known.livetime });
      // gwpy erases a flag with no known time.
      expect(coalesced[index].livetime).toBe(known.rows > 0 ? inside : active.livetime);
    });
  });

  const [H1, L1, V1] = Object.values(expected.o3a.inputs);
  const calls = {
    'H1 & L1': `intersect ${H1} ${L1}`,
    'H1 | L1': `union ${H1} ${L1}`,
    'H1 - L1': `subtract ${H1} ${L1}`,
    'L1 - H1': `subtract ${L1} ${H1}`,
    'H1 ^ L1': `xor ${H1} ${L1}`,
    'H1 & L1 & V1': `intersect ${H1} ${L1} ${V1}`,
    'H1 | L1 | V1': `union ${H1} ${L1} ${V1}`,
    'at least two of H1, L1, V1': `union --at-least 2 ${H1} ${L1} ${V1}`,
    'run - H1': `invert ${H1} -s ${expected.o3a.run[0]} -e ${expected.o3a.run[1]}`,
    'H1 protracted by 100': `protract ${H1} --by 100`,
    'H1 contracted by 100, vanished segments dropped': `contract ${H1} --by 100`,
    'H1 padded by (-8, 4)': `pad ${H1} --start-pad -8 --end-pad 4 | gw-segments coalesce`,
    'H1 segments of at least 2048 s': `select ${H1} --min-duration 2048`,
    'H1 clipped to [1240000000, 1241000000)': `clip ${H1} -s 1240000000 -e 1241000000`,
  };
  test.each(Object.entries(expected.o3a.results))('O3a: %s', async (name, wanted) =>
    expectList((await onlyFlag(`gw-segments ${calls[name]}`, there)).active, wanted),
  );

  test('rounds, and warns of a veto of 37 years', async () => {
    const { input, clipped_first_to: span, clipped, round, round_contract: inwards } = expected.rounding;
    const clip = `gw-segments clip ${input} -s ${span[0]} -e ${span[1]}`;
    for (const [more, wanted] of [
      ['', clipped],
      ['| gw-segments round', round],
      ['| gw-segments round --contract', inwards],
    ])
      expectList((await onlyFlag(`${clip} ${more}`, there)).active, wanted);
    expect((await sh(clip, there)).stderr).toMatch(/veto.txt:1: warning: .* lasts 37 years/);
  });

  test.each(expected.flag_algebra)('flag algebra %#', async (wanted) => {
    const input = flagStream({ a: wanted.a, b: wanted.b });
    for (const [key, verb] of Object.entries({
      'a & b': 'intersect',
      'a | b': 'union',
      'a - b': 'subtract',
      'a ^ b': 'xor',
      '~a': 'invert -f a',
    })) {
      // gwpy's ^ leaves active time where it is not known.
      const { known, active } = wanted[key];
      expect(await onlyFlag(`gw-segments ${verb}`, { input }), key).toEqual({
        known,
        active: verb === 'xor' ? within(active, known) : active,
      });
    }
  });

  test.each(expected.flag_methods)(
    'flag methods %#',
    async ({ flag, regular, livetime, extent, ...wanted }) => {
      const input = flagStream({ a: flag });
      const verbs = {
        'pad(-0.5, 1)': 'pad --start-pad -0.5 --end-pad 1',
        'pad(-0.5, 1) then coalesce': 'pad --start-pad -0.5 --end-pad 1 | gw-segments coalesce',
        'contract(0.1)': 'contract --by 0.1',
        'protract(0.1)': 'protract --by 0.1',
        'round(contract)': 'round --contract',
      };
      for (const [key, { known, active }] of Object.entries(wanted)) {
        // So does its protract, against its own manual.
        const clipped = key.startsWith('protract') ? within(active, known) : active;
        expect(await onlyFlag(`gw-segments ${verbs[key] ?? key}`, { input }), key).toEqual({
          known,
          active: clipped,
        });
      }
      if (extent)
        expect(await records('gw-segments info', { input })).toMatchObject([
          { regular, livetime, extent_start: extent[0], extent_end: extent[1] },
        ]);
    },
  );

  test.each(expected.names)('the parts of $name', ({ name, ...wanted }) => {
    const { ifo = null, tag = null, version = null } = nameParts(name);
    expect({ ifo, tag, version }).toEqual(wanted);
  });

  test.each(Object.entries(expected.veto_definers))('lists %s', async (file, wanted) => {
    const rows = (await records(`gw-segments definer ${file}`, there)).map((row) => ({
      ...row,
      end_time: row.end_time === 'inf' ? 0 : row.end_time,
    }));
    const counts = {};
    const settings = {};
    for (const { flag, ifo, category, start_pad, end_pad } of rows) {
      (counts[ifo] ??= {})[category] = (counts[ifo][category] ?? 0) + 1;
      (settings[flag] ??= new Set()).add(`${category} ${start_pad} ${end_pad}`);
    }
    expect(wanted).toMatchObject({
      rows: rows.length,
      distinct_flags: Object.keys(settings).length,
      open_ended_rows: rows.filter((row) => row.end_time === 0).length,
      flags_with_differing_category_or_pads: Object.values(settings).filter((set) => set.size > 1).length,
    });
    expect(counts).toEqual(wanted.rows_by_ifo_and_category);
    expect(rows.slice(0, wanted.first_rows.length)).toMatchObject(wanted.first_rows);
    const ofOne = wanted.all_rows_of_one_flag;
    if (ofOne) expect(rows.filter(({ flag }) => flag === ofOne[0].flag)).toMatchObject(ofOne);
    if (!wanted.window) return;
    const { ifo, start, end, flags } = wanted.window;
    const inWindow = await records(`gw-segments definer ${file} --ifo ${ifo} -s ${start} -e ${end}`, there);
    expect(inWindow.map(({ flag }) => flag).sort()).toEqual(flags);
  });

  test.each(expected.veto_application)('applies $definer', async (wanted) => {
    const input = flagStream(
      Object.fromEntries(
        Object.entries(wanted.made_up_active ?? {}).map(([name, active]) => [name, { active }]),
      ),
    );
    const sources =
      wanted.sources?.map((file) => `--source ${file}`).join(' ') ?? '--source - --on-error ignore';
    for (const [key, option, suffix] of [
      ['category', '', ''],
      ['cumulative', '--cumulative', '_CUMULATIVE'],
    ]) {
      const flags = await flagsFrom(`gw-segments vetoes ${wanted.definer} ${sources} ${option}`, {
        ...there,
        input,
      });
      for (const [category, active] of Object.entries(wanted[key] ?? {}))
        expect(flags[`H1:VETO_CAT${category}${suffix}:1`].active).toEqual(active);
    }
  });

  test.each(expected.gwosc_published)(
    'passes on the published timeline from $start',
    async ({ flag, start, end, segments }) => {
      const results = segments.map(([start, stop]) => ({ start, stop }));
      const server = await startServer(() => [200, { results, next: null }]);
      const line = `gw-segments query ${flag} -s ${start} -e ${end} --host ${server.address}`;
      const flags = await flagsFrom(line, { cwd: folderWith() }).finally(server.stop);
      expect(server.requests[0].path).toBe(`/api/v2/timelines/H1_DATA/segments?start=${start}&stop=${end}`);
      expect(flags).toEqual({ 'H1:DATA': { known: [[start, end]], active: segments } });
    },
  );

  test("reads gwpy's files, and warns that a query's answer is under RESULT", async () => {
    expect(await records('gw-segments info derived/gwpy-flags.h5', there)).toMatchObject([
      { flag: 'H1:DATA:1', livetime: 11218675, description: 'O3a data present' },
      {
        flag: 'L1:OMICRON_VETO:1',
        livetime: 12916138.859376,
        category: 2,
        isgood: false,
        start_pad: -0.5,
        end_pad: 1,
      },
      { flag: 'V1:EMPTY:1', segments: 0 },
    ]);
    expect(await records('gw-segments info derived/gwpy-flag.json', there)).toMatchObject([
      { flag: 'H1:DATA:1', livetime: 11218675, known_time: 15811200 },
    ]);
    expect((await sh('gw-segments cat H1-SCIENCE_SEGMENTS.xml -f H1:DMT-SCIENCE', there)).stderr).toContain(
      '--flag H1:RESULT:1',
    );
  });
});
