import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { ROOT, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';
import { EPOCH_S, noiseTriggers, triggerCsv } from '../support/triggers.js';

const span = (start, end) => `${EPOCH_S + start} ${EPOCH_S + end}\n`;
const at = (ifo, time, snr, template = 0) => ({ ifo, time, template, snr });
const QUADSUM = 'gw-coinc --statistic quadsum --cluster-window 1';

// One coincidence at zero lag, of statistic 10. Slid, H1 at 30.2 meets both of L1's (13 and 9.4), and H1 at 10 one (13.4).
const FEW = [
  at('H1', 10, 6),
  at('L1', 10.004, 8),
  at('H1', 30.2, 5),
  at('L1', 50.001, 12),
  at('L1', 70.05, 9),
];
const few = (files = {}) => folderWith({ 't.csv': triggerCsv(FEW), 's.txt': span(0, 100), ...files });

test('a candidate and its FAR, worked out by hand', async () => {
  const cwd = few();
  const [candidate, ...others] = await records(
    `${QUADSUM} --segments s.txt --output-background b.json < t.csv`,
    { cwd },
  );
  expect(others).toEqual([]);
  expect(candidate).toMatchObject({
    time: EPOCH_S + 10.002,
    ifos: 'H1,L1',
    template_id: 0,
    stat: 10,
    louder: 2,
    far: 3 / 1e5,
    far_is_bound: false,
    livetime: 100,
    H1_snr: 6,
    L1_time: EPOCH_S + 10.004,
  });
  expect(candidate.ifar).toBeCloseTo(1e5 / 3 / 31557600, 12);
  expect(candidate.fap).toBeCloseTo(1 - Math.exp(-0.003), 12);
  const background = JSON.parse(readFileSync(join(cwd, 'b.json'), 'utf8'));
  expect(background.map(({ timeslide_id, stat }) => [timeslide_id, Math.round(stat ** 2)])).toEqual([
    [-400, 180],
    [-198, 169],
    [202, 89],
  ]);
});

test('vetoes take out triggers and livetime, of the detector that they name', async () => {
  const flags = toNdjson([
    { flag: 'L1:BAD:1', start: EPOCH_S + 50, end: EPOCH_S + 60 },
    { flag: 'V1:BAD:1', start: EPOCH_S, end: EPOCH_S + 20 },
  ]);
  const cwd = few({ 'v.txt': span(50, 60), 'flags.ndjson': flags });
  for (const veto of ['L1=v.txt', 'flags.ndjson'])
    expect(await records(`${QUADSUM} t.csv --segments s.txt --veto ${veto}`, { cwd })).toMatchObject([
      { livetime: 90, louder: 0, far_is_bound: true, far: 1 / 81000 },
    ]);
  const [cut] = await records(`${QUADSUM} t.csv --segments s.txt --trigger-cuts snr:12:upper`, { cwd });
  expect(cut).toMatchObject({ livetime: 100, louder: 0 });
});

test('with no candidate, a table still has its header', async () => {
  const text = await output(`${QUADSUM} t.csv --segments s.txt --veto v.txt --to csv`, {
    cwd: few({ 'v.txt': span(9, 11) }),
  });
  expect(text).toMatch(/^time,ifos,template_id,stat,far,ifar,louder,[^\n]*\n$/);
});

test('a loud trigger with no partner is a candidate only on request, with an IFAR under the livetime', async () => {
  const found = await records(`${QUADSUM} t.csv --segments s.txt --singles`, { cwd: few() });
  expect(found.map(({ ifos, stat, far }) => [ifos, stat, Number(far.toPrecision(9))])).toEqual([
    ['H1,L1', 10, 9e-5],
    ['L1', 12, 0.03],
    ['L1', 9, 0.06],
    ['H1', 5, 0.06],
  ]);
  expect(found[1]).toMatchObject({ H1_time: null, far_is_bound: true });
});

const MASSES = 'ifo,end_time,template_id,mass1,mass2,snr\n';
const PAIR = `${MASSES}H1,${EPOCH_S + 5},1,10,8,6\nL1,${EPOCH_S + 5},2,10,8,6\n`;

test.each([
  ['t.csv', {}, 2, /livetime of H1 is unknown; pass --segments H1=FILE/],
  ['t.csv --segments H1=s.txt', {}, 2, /livetime of L1 is unknown/],
  ['t.csv --segments s.txt --ifos H1', {}, 1, /only H1's triggers/],
  [
    't.csv --segments H1=s.txt --segments L1=o.txt',
    { 'o.txt': span(200, 300) },
    1,
    /no searched time in common/,
  ],
  [
    't.csv --segments s.txt --timeslide-interval 0.02',
    {},
    2,
    /must exceed twice the coincidence window, 0.0240 s/,
  ],
  [
    't.csv --segments s.txt --template-bank b.csv',
    { 'b.csv': 'template_id,mass1,mass2\n1,10,8\n' },
    1,
    /t.csv:2: template 0 is not in b.csv/,
  ],
  [
    'a.csv b.csv --segments s.txt',
    { 'a.csv': PAIR, 'b.csv': `${MASSES}L1,${EPOCH_S + 9},1,11,8,6\n` },
    1,
    /b.csv:2: template 1 has masses and spins 11, 8, 0, 0, but 10, 8, 0, 0 in a.csv; the banks differ/,
  ],
  ['a.csv --segments s.txt', { 'a.csv': 'ifo,end_time,snr\nH1,1000000001,5\n' }, 1, /has no template_id/],
  [
    'a.csv --segments s.txt',
    { 'a.csv': 'end_time,template_id,snr\n1000000001,0,5\n' },
    1,
    /have no detector name/,
  ],
  [
    'a.csv --segments s.txt',
    { 'a.csv': PAIR.replace(/6\n$/, 'nan\n') },
    1,
    /a.csv:3: snr is not a finite number/,
  ],
  ['t.csv --segments s.txt --background t.csv', {}, 1, /is not a background from gw-coinc/],
])('refuses %s (%#)', async (line, files, code, message) => {
  expect(await failure(`${QUADSUM} -q ${line}`, { cwd: few(files), code })).toMatch(message);
});

test('templates can be matched by their masses', async () => {
  const cwd = few({ 'a.csv': PAIR });
  expect(await records(`${QUADSUM} a.csv --segments s.txt`, { cwd })).toEqual([]);
  expect(await records(`${QUADSUM} a.csv --segments s.txt --match-by parameters`, { cwd })).toMatchObject([
    { mass1: 10 },
  ]);
});

test('templates that one detector never searched get a warning', async () => {
  const triggers = noiseTriggers(1, { templates: 20, count: 300 });
  const cwd = few({
    'a.csv': triggerCsv(triggers),
    'b.csv': triggerCsv(triggers.filter(({ ifo, template }) => ifo === 'H1' || template < 15)),
  });
  expect((await sh(`${QUADSUM} a.csv --segments s.txt`, { cwd })).stderr).not.toMatch(/banks/);
  expect((await sh(`${QUADSUM} b.csv --segments s.txt`, { cwd })).stderr).toMatch(
    /L1 has no triggers of templates 15 to 1\d, where H1 has many; the banks may differ/,
  );
});

test.each(['quadsum', 'exp_fit'])(
  'jobs split by template merge to the same bytes, with %s',
  { tags: 'long' },
  async (statistic) => {
    const ifos = ['H1', 'L1', 'V1'];
    const signal = ifos.flatMap((ifo) =>
      [0, 1, 2, 3, 4].map((template) => at(ifo, 40, 15 + template, template)),
    );
    const cwd = few({
      't.csv': triggerCsv([...noiseTriggers(2, { ifos, templates: 5, count: 250 }), ...signal]),
    });
    const line = `gw-coinc t.csv --segments s.txt --statistic ${statistic} --cluster-window 1 --loudest-keep 100`;
    const parts = ['p0.csv', 'p1.ndjson', 'p2.h5'];
    await output(
      parts.map((name, index) => `${line} --template-fraction-range ${index}/3 -o ${name}`).join(' && '),
      { cwd },
    );
    const whole = await output(`${line} --output-background whole.csv`, { cwd });
    expect(
      await output(
        `${line} --coinc-files ${parts.toReversed()} --output-background merged.csv && cmp whole.csv merged.csv`,
        { cwd },
      ),
    ).toBe(whole);
    expect(await records('gw-ligolw-cat whole.csv --where "thinning > 50"', { cwd })).not.toEqual([]);
    if (statistic !== 'quadsum') return;
    expect(await failure(`${line} --coinc-files p0.csv,p1.ndjson`, { cwd })).toMatch(/part 2\/3 is missing/);
    expect(await failure(`${line} --coinc-files p0.csv,p0.csv`, { cwd })).toMatch(/contains the same part/);
    expect(await failure(`${line} --coinc-files p0.csv p1.ndjson`, { cwd })).toMatch(
      /contains time slides, not triggers/,
    );
    expect(await failure(`${line} --coinc-threshold 0.003 --coinc-files ${parts}`, { cwd })).toMatch(
      /other triggers, segments or options/,
    );
  },
);

test.each(['b.csv', 'b.h5', 'b.xml'])(
  'the background saved in %s ranks the same triggers the same',
  async (file) => {
    const cwd = few({
      't.csv': triggerCsv(noiseTriggers(5, { ifos: ['H1', 'L1', 'V1'], count: 400 })),
      'v.txt': span(0, 30),
    });
    const line = `${QUADSUM} t.csv --segments s.txt --veto V1=v.txt`;
    const first = await output(`${line} --removal exclusive --loudest-keep 200 --output-background ${file}`, {
      cwd,
    });
    expect(first.split('\n').length).toBeGreaterThan(10);
    expect(await output(`${line} --background ${file}`, { cwd })).toBe(first);
    if (file !== 'b.csv') return;
    expect(await failure(`${line} --background b.csv --sngl-ranking snr`, { cwd })).toMatch(
      /was ranked by quadsum, but/,
    );
    expect(await failure(`${line} --background b.csv --coinc-threshold 0.01`, { cwd })).toMatch(
      /made with --coinc-threshold 0.002, not 0.01/,
    );
    const warnings = async (more) => (await sh(`${more} --background b.csv`, { cwd })).stderr;
    expect(await warnings(`${line} --veto V1=v.txt`)).not.toMatch(/was made with/);
    expect(await warnings(`${line} --cluster-window 0.7`)).toMatch(/was made with --cluster-window/);
    for (const other of [`${line} --trigger-cuts snr:4.1:lower`, line.replace('V1=', 'L1=')])
      expect(await warnings(other)).toMatch(/was made with other --trigger-cuts or --veto/);
    // A background without the last two columns, which record those settings, still serves.
    await output("sed -E '/^#/!s/(,[^,]*){2}$//' b.csv > old.csv; ! grep -q cluster_window old.csv", { cwd });
    expect(await output(`${line} --background old.csv`, { cwd })).toBe(first);
    expect((await sh(`${line} --background old.csv`, { cwd })).stderr).toMatch(/does not record its cuts/);
    // The weights of all combinations together predict each one's zero lag.
    const weight = (await records('gw-ligolw-cat b.csv', { cwd })).reduce(
      (sum, row) => sum + row.weight / row.background_time,
      0,
    );
    const times = await records(`${line} --background b.csv --emit livetimes`, { cwd });
    const { livetime } = times.pop();
    expect(weight * livetime).toBeCloseTo(
      times.reduce((sum, row) => sum + (row.background * row.livetime) / row.background_time, 0),
      6,
    );
  },
);

test('gw-upperlimit and gw-rate take the outputs, with a threshold on FAR', { tags: 'long' }, async () => {
  const random = seededRandom(9);
  const noise = noiseTriggers(6, { templates: 4, duration: 2000, count: 1500 });
  const injections = Array.from({ length: 390 }, (_, index) => ({
    geocent_end_time: EPOCH_S + 5 * index + 2.5,
    distance: 400 * Math.cbrt(random.uniform()),
  }));
  // In a template of their own, where no noise trigger can join them.
  const heard = injections
    .filter(({ distance }) => distance < 325)
    .flatMap(({ geocent_end_time, distance }) =>
      ['H1', 'L1'].map((ifo) => at(ifo, geocent_end_time - EPOCH_S, 1300 / distance, 4)),
    );
  const cwd = folderWith({
    'noise.csv': triggerCsv(noise),
    'with.csv': triggerCsv([...noise, ...heard]),
    'injections.ndjson': toNdjson(injections),
    's.txt': span(0, 2000),
  });
  const line = `${QUADSUM} --segments s.txt --veto <(echo ${span(0, 100).trim()})`;
  const candidates = await records(
    `${line} noise.csv --loudest-keep 2000 --output-background b.h5 --output-segments on.txt | tee c.ndjson`,
    { cwd },
  );
  await output(`${line} with.csv --background b.h5 -o found.csv`, { cwd });
  const FAR = '--statistic far --threshold 0.002';
  const matched = await records(
    'gw-upperlimit match injections.ndjson --triggers found.csv --segments on.txt --statistic far --window 0.1 | tee m.ndjson',
    { cwd },
  );
  expect(matched).toHaveLength(370);

  // Found means a statistic above that of the loudest slide which fails the threshold.
  const least = Math.max(
    ...(await records('gw-ligolw-cat b.h5 --where "far > 0.002" -c stat', { cwd })).map(({ stat }) => stat),
  );
  const found = matched.filter(({ distance }) => (Math.SQRT2 * 1300) / distance > least).length;
  const [volume] = await records(
    `gw-upperlimit volume m.ndjson --segments on.txt ${FAR} --distribution volume --max-param 400 | tee vt.ndjson`,
    { cwd },
  );
  expect(volume).toMatchObject({ found, missed: 370 - found, livetime: 1900 });

  const [signal, background] = await records(
    `gw-rate posterior c.ndjson --background b.h5 --injections m.ndjson ${FAR} --vt-file vt.ndjson`,
    { cwd },
  );
  const count = candidates.filter(({ far }) => far <= 0.002).length;
  expect(signal.candidates).toBe(count);
  expect(background.mean).toBeGreaterThan(0.7 * count);

  const loudest =
    'gw-upperlimit loudest c.ndjson --injections injections.ndjson --triggers found.csv --window 0.1 --segments on.txt --distribution volume --max-param 400';
  const [byFar] = await records(`${loudest} --statistic far`, { cwd });
  const [byStat] = await records(`${loudest} --statistic stat --background b.h5`, { cwd });
  expect([byFar.far, byStat.stat]).toEqual([candidates[0].far, candidates[0].stat]);
  expect(byFar.found).toBe(byStat.found);
  expect(byFar.lambda).toBeGreaterThan(0);
  expect(byStat.lambda / byFar.lambda).toBeCloseTo(1, 0);
});

test("gw-filter's triggers bring their own livetime", { tags: 'long' }, async () => {
  const cwd = folderWith({
    'signal.csv': `geocent_end_time,mass1,mass2,distance,waveform,ra,dec\n${EPOCH_S + 25},30,25,400,IMRPhenomD,1,0.5\n`,
  });
  const psd = join(ROOT, 'examples/data/psd.txt');
  const filter = (ifo, seed, file) =>
    `gw-simulate noise --psd ${psd} --ifo ${ifo} --seed ${seed} --start ${EPOCH_S} --duration 40 --sample-rate 1024 | gw-simulate inject --injections signal.csv | gw-whiten --psd ${psd} | gw-filter --bank svd.h5 --snr-threshold 4 --record-segments -o ${file}`;
  await output(
    `printf 'mass1,mass2\\n30,25\\n20,15\\n' | gw-svd-bank build --reference-psd ${psd} --flow 30 --approximant IMRPhenomD -o svd.h5 && ${filter('H1', 1, 'H1.xml.gz')} && ${filter('L1', 2, 'L1.csv')}`,
    { cwd },
  );
  const [top] = await records('gw-coinc H1.xml.gz L1.csv --cluster-window 1', { cwd });
  const [{ livetime }] = await records('gw-segments intersect H1.xml.gz L1.csv | gw-segments info', { cwd });
  expect(top).toMatchObject({ ifos: 'H1,L1', mass1: 30, livetime, louder: 0 });
  expect(Math.abs(top.time - EPOCH_S - 25)).toBeLessThan(0.03);
});
