import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { DETECTORS } from '../../src/lib/sky/detectors.js';
import { ROOT, SHARED, describeShared, failure, folderWith, records, sh, toNdjson } from '../support/run.js';

const EXAMPLES = { cwd: `${ROOT}/examples/data` };
const asText = (segments) => segments.map((segment) => `${segment.join(' ')}\n`).join('');
const spans = (rows) => rows.map(({ start, end }) => [start, end]);
const where = (rows, field) => rows.filter((row) => row[field]).map(({ trial }) => trial);
const pairs = (values) => Object.entries(values).map((pair) => pair.join('='));

describe('gw-grb', () => {
  it.each([
    ['UT', '2017-08-17 12:41:06'],
    ['Date,Time [UT]', '2017-08-17,12:41:06'],
    ['Date,Trigger time (UTC)', '2017-08-17,12:41:06'],
  ])('reads the time of a trigger under %s', async (header, time) => {
    const input = `${header},ra,dec\n${time},1,0.2\n`;
    expect(await records('gw-grb triggers', { input })).toEqual([{ time: 1187008884, ra: 1, dec: 0.2 }]);
  });

  it('does not read decimal hours under UT as GPS seconds', async () => {
    const input = 'UT,ra,dec\n12.685,1,0.2\n';
    expect(await failure('gw-grb triggers', { input })).toContain('UT is a number, not a UTC time');
  });

  it('sees a source over the pole as a closed form says', async () => {
    const [row] = await records('gw-grb antenna --time 0 --ra 10 --dec 90 --degrees --ifo L1');
    expect(row.delay).toBeCloseTo(-3224257.01744 / 299792458, 12);
    const { xArm: x, yArm: y } = DETECTORS.L1;
    const plus = (x[0] ** 2 - x[1] ** 2 - y[0] ** 2 + y[1] ** 2) / 2;
    expect(row.response).toBeCloseTo(Math.hypot(plus, x[0] * x[1] - y[0] * y[1]), 12);
  });

  it('reads external triggers in degrees or radians, and never mistakes one for the other', async () => {
    const trigger = (event_ra, event_dec) => ({
      input: toNdjson([
        {
          _table: 'external_trigger',
          event_number_grb: '070201',
          start_time: 9,
          start_time_ns: 5e8,
          event_ra,
          event_dec,
        },
      ]),
    });
    expect(await records('gw-grb triggers', trigger(180, -90))).toEqual([
      { grb: '070201', time: 9.5, ra: Math.PI, dec: -Math.PI / 2 },
    ]);
    const small = await sh('gw-grb triggers', trigger(3, 1));
    expect([JSON.parse(small.stdout).ra, small.stderr]).toEqual([3, expect.stringContaining('as radians')]);
    expect((await records('gw-grb triggers --degrees', trigger(3, 1)))[0].ra).toBeCloseTo(Math.PI / 60, 12);
    const [named] = await records('gw-grb triggers --degrees', {
      input: 'time,ra_deg,declination\n0,90,45\n',
    });
    expect([named.ra, named.dec]).toEqual([expect.closeTo(Math.PI / 2, 12), expect.closeTo(Math.PI / 4, 12)]);
    expect(await failure('gw-grb horizon', { input: 'time,ra,dec\n0,197,-23\n' })).toMatch(
      /stdin:2: .*--degrees/,
    );
  });

  it.each(['triggers', 'thresholds --min-threshold 4', 'trials'])(
    'keeps the zeros of a name in %s',
    async (verb) => {
      const header = 'grb,time,ra,dec,ifo,horizon,on_source_start,on_source_end,start,end\n';
      const names = ['070201', '080916.010'];
      const input = header + names.map((name) => `${name},3,1,1,H1,9,0,6,0,6\n`).join('');
      expect((await records(`gw-grb ${verb}`, { input })).map(({ grb }) => grb)).toEqual(names);
    },
  );

  it('takes a window from a JSON array of pairs', async () => {
    const rows = await records('gw-grb trials --on-source-file - --off-source 0,66', { input: '[[30, 36]]' });
    expect([rows.length, where(rows, 'on_source')]).toEqual([11, [5]]);
  });

  it('sets thresholds trigger by trigger', async () => {
    const input = 'grb,ifo,horizon\na,H1,10\na,L1,8\nb,H1,0\nb,L1,3\n';
    const rows = await records('gw-grb thresholds --min-threshold 4', { input });
    expect(rows.map(({ threshold }) => threshold)).toEqual([5, 4, 4, 7.5]);
  });

  it('has no off-source segment where the padding is longer than the data', async () => {
    const line = 'gw-grb offsource --on-source 47,53 --padding-time 72';
    expect(await sh(line, { input: '0 100\n' })).toEqual({
      stdout: '',
      code: 0,
      stderr: expect.stringContaining('too short'),
    });
    await failure(`${line} --strict`, { input: '0 100\n' });
  });

  it('unpads its own segments for trials, and applies only the vetoes of the network', async () => {
    const cwd = folderWith({
      'H1.txt': '0 100\n',
      b: '0 90\n',
      'V1.txt': '0 10\n',
      one: '43 44\n',
      two: '0 100\n',
    });
    const line = 'gw-grb offsource H1.txt L1=b V1.txt --time 55 --padding-time 7 --max-trials 4';
    expect(await records(line, { cwd })).toMatchObject([{ start: 31, end: 75, ifos: 'H1,L1', trials: 4 }]);
    const rows = await records(`${line} | gw-grb trials --veto L1=one --veto V1=two`, { cwd });
    expect([rows.length, rows[0].start, where(rows, 'on_source'), where(rows, 'vetoed')]).toEqual([
      5,
      38,
      [2],
      [0],
    ]);
    expect(await failure('gw-grb offsource H1.txt b --time 55', { cwd })).toContain('H1=FILE');
  });

  it("makes trials from a search's documents, and vetoes gaps", async () => {
    const summary = (...segments) =>
      toNdjson(
        segments.map(([out_start_time, out_end_time]) => ({
          _table: 'search_summary',
          out_start_time,
          out_end_time,
        })),
      );
    const cwd = folderWith({ on: summary([30, 36], [30, 36]), off: summary([0, 7], [12, 30], [36, 48]) });
    const rows = await records('gw-grb trials --on-source-file on --off-source-file off', { cwd });
    expect([rows.length, where(rows, 'on_source'), where(rows, 'vetoed')]).toEqual([8, [5], [1]]);
  });

  it('reads searched time, rings, slides and coincidences', async () => {
    const run = (verb) => records(`gw-grb ${verb} grb-thinca.xml`, EXAMPLES);
    expect(spans(await run('segments'))).toEqual([[1187008217, 1187009543]]);
    expect(spans(await run('rings')).flat()).toEqual([1187008277, 1187008883, 1187008883, 1187009483]);
    expect(await run('slides')).toMatchObject([{ num_slides: 50 }]);
    expect(await run('mean-mchirp')).toMatchObject([
      { mean_mchirp: 1.1875 },
      { mean_mchirp: 1.375, ifos: 'H1,L1' },
    ]);
    expect(
      await failure(
        'sed s/,1187008883,1187009483/,1187008880,1187009483/ grb-thinca.xml | gw-grb rings',
        EXAMPLES,
      ),
    ).toContain('overlap');
  });

  it.each([
    ['gw-grb horizon grb-thinca.xml', 1],
    ['gw-grb slides grb-triggers.csv', 1],
    ['gw-grb offsource absent --time 5', 1],
    ['head -c 900 grb-thinca.xml | gw-grb slides', 1],
    ['gw-grb horizon --time 0 --ra 1', 2],
    ['gw-grb horizon --time 0 --ra 1 --dec 1 --ifo X9', 2],
    ['gw-grb horizon --time 0 --ra 1 --dec 1 --ifo H1,L1 --horizons H1=5', 2],
    ['gw-grb thresholds --min-threshold 8 --horizons H1=1', 2],
    ['gw-grb offsource grb-H1.txt --on-source 6,5', 2],
  ])('refuses %s', async (line, code) => {
    await failure(line, { ...EXAMPLES, code });
  });
});

describeShared('gw-grb against expected/grb.json', () => {
  const expected = JSON.parse(readFileSync(`${SHARED}/expected/grb.json`, 'utf8'));
  const flagsOf = ({ on_source, options }) =>
    Object.entries({ on_source, ...options })
      .map(([name, value]) =>
        name === 'symmetric' ? '--asymmetric' : `--${name.replace('_', '-')} ${value}`,
      )
      .join(' ');

  it.each(expected.offsource)('finds off-source segment %#', async (one) => {
    const rows = await records(`gw-grb offsource ${flagsOf(one)}`, { input: asText(one.analyzable) });
    expect(spans(rows)).toEqual(one.result ? [one.result] : []);
  });

  it.each(expected.multi_ifo)('finds network %#', async (one) => {
    const isReal = one.analyzable === 'o3a';
    const lists = isReal ? [] : Object.entries(one.analyzable).map(([ifo, list]) => [ifo, asText(list)]);
    const files = isReal ? '$SHARED/data/segments/o3a_*_times.dat' : '*';
    const rows = await records(`gw-grb offsource ${files} ${flagsOf(one)}`, {
      cwd: folderWith(Object.fromEntries(lists)),
    });
    expect(rows.map(({ start, end, ifos }) => [start, end, ifos])).toEqual(
      one.result ? [[...one.result, one.ifos.join()]] : [],
    );
  });

  it.each(expected.thresholds)('sets thresholds %#', async (one) => {
    const limits = `--min-threshold ${one.min_threshold} --max-threshold ${one.max_threshold}`;
    const rows = await records(`gw-grb thresholds ${limits} --horizons ${pairs(one.horizons)}`);
    expect(Object.fromEntries(rows.map(({ ifo, threshold }) => [ifo, threshold]))).toEqual(one.result);
  });

  it.each(expected.trials)('makes trials %#', async (one) => {
    const line = `gw-grb trials --on-source ${one.on_source} --off-source ${one.off_source} --veto -`;
    if (one.error)
      return expect(await failure(line)).toMatch(/multiple/.test(one.error) ? 'multiple' : 'exactly one');
    const { stdout, stderr } = await sh(line, { input: asText(one.vetoes) });
    const rows = stdout
      .trimEnd()
      .split('\n')
      .map((text) => JSON.parse(text));
    expect([rows.length, where(rows, 'on_source'), where(rows, 'vetoed'), stderr !== '']).toEqual([
      one.bins,
      [one.on_source_index],
      one.vetoed,
      one.warns,
    ]);
  });

  it('knows the detectors and their order', async () => {
    for (const [ifo, { vertex_m, x_arm, y_arm }] of Object.entries(expected.detectors)) {
      expect(DETECTORS[ifo]).toEqual({ vertexM: vertex_m, xArm: x_arm, yArm: y_arm });
    }
    const rows = await records(`gw-grb order ${expected.sensitivity_order.toSorted()}`);
    expect(rows.map(({ ifo }) => ifo)).toEqual(expected.sensitivity_order);
  });

  it.each(expected.antenna)('gives antenna patterns at $gps', async (one) => {
    const source = `--time ${one.gps} --ra ${one.ra_rad} --dec ${one.dec_rad} --psi ${one.psi_rad}`;
    const rows = await records(`gw-grb antenna ${source} --ifo ${Object.keys(one.detectors)}`);
    for (const [index, { fplus, fcross, q, delay_s }] of Object.values(one.detectors).entries()) {
      const row = rows[index];
      expect(Math.hypot(row.fplus - fplus, row.fcross - fcross, row.response - q)).toBeLessThan(
        expected.antenna_tolerance,
      );
      expect(row.delay).toBeCloseTo(delay_s, 9);
    }
  });

  it.each(expected.directional_horizon)('gives horizons %#', async (one) => {
    const horizons = one.horizons ? `--horizons ${pairs(one.horizons)}` : '';
    const rows = await records(
      `gw-grb horizon --time ${one.gps} --ra ${one.ra_rad} --dec ${one.dec_rad} --ifo H1,L1,V1 ${horizons}`,
    );
    expect(rows.map(({ ifo }) => ifo)).toEqual(Object.keys(one.result));
    for (const { ifo, horizon } of rows)
      expect(Math.abs(horizon / one.result[ifo] - 1)).toBeLessThan(expected.antenna_tolerance);
  });
});
