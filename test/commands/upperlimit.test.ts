import { describe, expect, test } from 'vitest';
import { lnLikelihood } from '../../src/lib/inference/loudest-event.js';
import { logVolumeFit } from '../../src/lib/inference/loudest-lambda.js';
import { describeShared, failure, folderWith, records, sh, toNdjson } from '../support/run.js';
import { coincDocument, expectNear, expectedFamily } from '../support/searches.js';

const SPHERE = (4 / 3) * Math.PI * 100 ** 3;
const EVERYWHERE = '--distribution volume --max-param 100';

describeShared('expected values', () => {
  test.each(expectedFamily('upper_limit'))('the limit %# is $upper', async (expected) => {
    const { vt, lambda, mc_error, calibration_error, level, upper, tolerance } = expected;
    const input = toNdjson(vt.map((value, i) => ({ vt: value, lambda: lambda[i], vt_error: mc_error?.[i] })));
    const line = `gw-upperlimit --level ${level} --calibration-error ${calibration_error}`;
    expectNear(await records(line, { input }), [{ level, upper }], tolerance);
    if (calibration_error > 0) return;
    const searches = vt.map((value, i) => ({ vt: value, lambda: lambda[i], vtError: mc_error?.[i] ?? 0 }));
    const likelihood = lnLikelihood(searches, { calibrationError: 0 });
    const scale = lambda.reduce((product, value) => product * (1 + value), 1);
    expectNear(
      [0.5, 1, 2].map((rate) => scale * Math.exp(likelihood(rate))),
      expected['pylal_likelihood_at_mu_0.5_1_2'],
      tolerance,
    );
  });

  test('limits of a tabulated posterior', async () => {
    const [{ exact }] = expectedFamily('posterior_intervals');
    const table = Array.from(
      { length: 2001 },
      (_, i) => `${i / 100} ${(i / 100) ** 2 * Math.exp(-i / 100)}\n`,
    );
    const options = { cwd: folderWith({ 'p.txt': table.join('') }), input: 'vt,lambda\n0,0\n' };
    expectNear(
      await records('gw-upperlimit --prior-file p.txt --lower', options),
      [{ lower: exact.lower, upper: exact.upper }],
      { abs: 1e-4 },
    );
  });

  const [made, real] = expectedFamily('efficiency_volume');
  const table = (kind) =>
    toNdjson(
      made[`${kind}_distance`].map((distance, i) => ({ distance, mchirp: made[`${kind}_mchirp`][i] })),
    );
  const run = (line) =>
    records(`gw-upperlimit ${line} --missed m.ndjson`, {
      input: table('found'),
      cwd: folderWith({ 'm.ndjson': table('missed') }),
    });
  const pair = ([{ volume, volume_error }]) => [volume, volume_error];
  const expectEfficiency = (bins, expected) =>
    expectNear(
      bins,
      expected.efficiency.map((efficiency, i) => ({
        efficiency,
        efficiency_error: expected.efficiency_error[i],
      })),
      expected.tolerance,
    );

  test('binned efficiency and volume', async () => {
    const bins = `--distance-bins ${made.dbins}`;
    expectEfficiency(await run(`efficiency ${bins}`), made);
    expectNear(pair(await run(`volume ${bins}`)), made.volume_linear, made.tolerance);
    expectNear(pair(await run(`volume ${bins} --log-bins`)), made.volume_logbins, made.tolerance);
  });

  test.each(made.montecarlo)('$distribution in $distribution_param to $max_param', async (entry) => {
    const flags = ['distribution', 'distribution_param', 'limits_param', 'max_param']
      .filter((name) => entry[name])
      .map((name) => `--${name.replace('_', '-')} ${entry[name]}`);
    expectNear(pair(await run(`volume ${flags.join(' ')}`)), [entry.volume, entry.error], made.tolerance);
  });

  test("a real search's coinc links", async () => {
    const flags = `$SHARED/data/inference/${real.file} --threshold 15 --distance-bins ${real.dbins}`;
    expectEfficiency(await records(`gw-upperlimit efficiency ${flags}`), real);
    const volumes = await records(`gw-upperlimit volume ${flags}`);
    expect(volumes[0]).toMatchObject({ found: real.n_found, missed: real.n_missed });
    expectNear(pair(volumes), real.volume_linear, real.tolerance);
  });

  test.each(expectedFamily('log_volume_derivative'))(
    'the slope of $vols',
    ({ x, vols, slope_intercept, tolerance }) =>
      expectNear(Object.values(logVolumeFit(x, vols)), slope_intercept, tolerance),
  );
});

describe('limit', () => {
  test('searches in different units are combined', async () => {
    const input = 'vt,lambda,vt_unit\n1,0,Gpc^3 yr\n365.25e9,0,Mpc^3 day\n';
    expect(await records('gw-upperlimit --lower', { input })).toEqual([
      { level: 0.9, lower: 0.05268025783, upper: 1.151292546, unit: 'Gpc^-3 yr^-1' },
    ]);
  });

  test('searches whose labels only read alike get a limit each', async () => {
    const input = 'a,b,vt,lambda\n1,,1,0\n,1,2,0\n';
    expectNear(
      await records('gw-upperlimit --by a,b', { input }),
      [
        { a: 1, upper: Math.LN10 },
        { b: 1, upper: Math.LN10 / 2 },
      ],
      { rel: 1e-9 },
    );
  });

  test('a prior that changes its unit is refused', async () => {
    const cwd = folderWith({ 'p.csv': 'rate,density,unit\n0,1,Gpc^-3 yr^-1\n9,1,Mpc^-3 yr^-1\n' });
    expect(await failure('gw-upperlimit --prior-file p.csv', { cwd, input: 'vt,lambda\n1,0\n' })).toContain(
      'p.csv:3: the rates have mixed units',
    );
  });

  test("one run's posterior is the next one's prior, bin by bin", async () => {
    const header = 'mass_bin,vt,vt_error,lambda,vt_unit\n';
    const cwd = folderWith({
      'a.csv': `${header}light,2,0.5,0.5,Gpc^3 yr\nheavy,30,0,inf,Gpc^3 yr\n`,
      'b.csv': `${header}light,3,0,4,Gpc^3 yr\nheavy,1,0.9,0,Gpc^3 yr\n`,
    });
    const together = await records('gw-upperlimit a.csv b.csv --prior jeffreys', { cwd });
    const expected = together.map(({ upper }) => ({ upper }));
    expect(together.map((row) => row.mass_bin)).toEqual(['light', 'heavy']);
    const chained = 'gw-upperlimit a.csv --prior jeffreys --emit pdf | gw-upperlimit b.csv --prior-file -';
    expectNear(await records(chained, { cwd }), expected, { rel: 3e-5 });
    const gridded =
      'gw-upperlimit a.csv b.csv --prior jeffreys --emit pdf | gw-credible --level 0.9 --interval upper';
    expectNear(await records(gridded, { cwd }), expected, { rel: 3e-5 });
  });

  test.each([
    ['', 'contains no searches'],
    ['{"vt":1}\n', 'no column lambda'],
    ['{"vt":1,"lambda":0}\n{"vt":-1,"lambda":0}\n', 'stdin:2: vt is -1'],
    ['{"vt":1,"lambda":0,"vt_error":1.5,"mass_bin":"BNS"}\n', 'BNS: the posterior is improper'],
    ['{"volume":1}\n', '--livetime'],
    ['vt,lambda\n1e308,0\n1e308,0\n', 'stdin:2: vt is 1e+308'],
  ])('%j is refused', async (input, message) =>
    expect(await failure('gw-upperlimit', { input })).toContain(message),
  );
});

describe('volume', () => {
  const input =
    'distance,mass1,mass2,found\n10,1.4,1.2,true\n20,1.3,8,yes\n30,9,1.5,0\n40,9,7,1\n99,2,2,false\n';

  test.each([
    ['Chirp_Mass', '1,2,8', ['1/1', '2/1']],
    ['Total_Mass', '2,4,16', ['1/0', '1/2']],
    ['Component_Mass', '1,2,10', ['2/0', '1/2']],
    ['Mass1_Mass2', '1,2,10', ['1/0', '1/1', '1/1']],
    ['BNS_BBH', '1,2,5,10', ['1/0', '1/1', '1/0']],
  ])('%s bins', async (kind, edges, expected) => {
    const rows = await records(`gw-upperlimit volume ${EVERYWHERE} --bin-type ${kind} --mass-bins ${edges}`, {
      input,
    });
    expect(rows.map(({ found, missed }) => `${found}/${missed}`)).toEqual(expected);
  });

  test('it pipes into the limit, per mass bin', async () => {
    const line = `gw-upperlimit volume ${EVERYWHERE} --bin-type Component_Mass --mass-bins 1,2,10 --livetime 31557600 --vt-unit 'Mpc^3 yr'`;
    const [light, heavy] = await records(`${line} | gw-upperlimit`, { input });
    expectNear(light, { mass_low: 1, mass_high: 2, upper: Math.LN10 / SPHERE }, { rel: 1e-9 });
    // One found of three gives a Gamma shape of 1.5.
    expectNear(heavy.upper, (1.5 * 99) / (SPHERE / 3), { rel: 1e-8 });
  });

  test('injections are matched to triggers to the nanosecond, within the segments', async () => {
    const cwd = folderWith({
      'sim.csv':
        'geocent_end_time,geocent_end_time_ns,distance\n1000000300,0,30\n1000000100,5,10\n1000000200,0,20\n1000000900,0,40\n',
      'triggers.csv':
        'time,snr\n1000000100.100000005,9\n1000000100,7\n1000000200.100000001,20\n1000000299.95,6\n',
      'on.txt': '1000000000 1000000400\n',
    });
    const flags = 'sim.csv --triggers triggers.csv --window 0.1 --segments on.txt --threshold 8';
    const rows = await records(`gw-upperlimit match ${flags}`, { cwd });
    expect(rows.map(({ found, snr }) => [found, snr])).toEqual([
      [0, 6],
      [1, 9],
      [0, null],
    ]);
    const [volume] = await records(`gw-upperlimit volume ${flags} ${EVERYWHERE} --vt-unit 'Mpc^3 s'`, {
      cwd,
    });
    expectNear(volume, { livetime: 400, vt: (400 * SPHERE) / 3, lambda: 0 }, { rel: 1e-12 });
  });

  test('a file of triggers names its own table, or follows -t if it has that table', async () => {
    const cwd = folderWith({
      'sim.csv': 'time,distance\n100,10\n',
      'plain.csv': 'time,snr\n100,5\n',
      two: toNdjson([
        { _table: 'a', time: 100, snr: 7 },
        { _table: 'b', time: 100, snr: 9 },
      ]),
    });
    const match = async (words) => {
      const { stdout, stderr } = await sh(`gw-upperlimit match sim.csv --triggers ${words}`, { cwd });
      return [JSON.parse(stdout).snr, stderr];
    };
    expect(await match('two::b -t a')).toEqual([9, '']);
    expect(await match('two -t a')).toEqual([7, expect.stringContaining('using the table a')]);
    expect(await match('plain.csv -t a')).toEqual([5, expect.stringContaining('using its only table')]);
    expect(await failure('gw-upperlimit match sim.csv --triggers two -t c', { cwd })).toContain('no table c');
    expect(await failure('gw-upperlimit match sim.csv --triggers two::c', { cwd })).toContain('no table c');
  });

  test('injection runs that come end to end, and so reuse IDs, are refused', async () => {
    const cwd = folderWith({ run: coincDocument([{ injection: 0 }], [10, 20]) });
    const line = '(gw-ligolw-cat run; gw-ligolw-cat run) | gw-upperlimit volume';
    expect(await failure(line, { cwd })).toContain('appears twice');
  });

  test("the file's weights are used, with a warning, unless --weight is none", async () => {
    const input = 'm1,m2,luminosity_distance,found,log_weight\n1,1,50,1,0\n1,1,50,0,1.0986122886681098\n';
    const line = 'gw-upperlimit efficiency --distance-bins 0,100 --mass-bins 0,1';
    const { stdout, stderr } = await sh(line, { input });
    expect(stderr).toContain('weighted by their column log_weight');
    const wanted = { efficiency: 0.25, efficiency_error: (0.75 * Math.SQRT2) / 4, found: 1, missed: 1 };
    expectNear(JSON.parse(stdout), wanted, { rel: 1e-12 });
    expect(await records(`${line} --weight none`, { input })).toMatchObject([{ efficiency: 0.5 }]);
  });

  test('bins that leave out the nearest space get a warning', async () => {
    const input = 'distance,found\n50,1\n150,1\n250,0\n';
    const hollow = await sh('gw-upperlimit volume --distance-bins 100,200,300', { input });
    expectNear(JSON.parse(hollow.stdout).volume, 4 * Math.PI * 150 ** 2 * 100, { rel: 1e-12 });
    expect(hollow.stderr).toContain('lower the first edge');
    expect((await sh('gw-upperlimit volume --distance-bins 1,100,200,300', { input })).stderr).toBe('');
  });

  test('injections that do not reach far enough get a warning', async () => {
    const { stderr } = await sh('gw-upperlimit volume --distance-bins 2', {
      input: 'distance,found\n10,1\n30,1\n',
    });
    expect(stderr).toContain('inject farther out');
  });

  test.each([
    ['distance\n10\n', 'cannot tell which'],
    ['distance,found\n10,maybe\n', "stdin:2: found is 'maybe'"],
    ['distance,found\n-10,1\n', 'stdin:2: distance is -10'],
  ])('%j is refused', async (input, message) =>
    expect(await failure('gw-upperlimit volume', { input })).toContain(message),
  );
});

describe('loudest', () => {
  test.each(['xml', 'sqlite'])('in %s, by instruments and datatype', async (suffix) => {
    const document = coincDocument([
      { far: 3, datatype: 'exclude_play' },
      { far: 2, datatype: 'exclude_play' },
      { far: 1, datatype: 'playground' },
      { far: 0.5, datatype: 'slide', slide: 1 },
      { far: 7, datatype: 'exclude_play', instruments: 'H1,L1,V1' },
    ]);
    const cwd = folderWith({ 'in.xml': document });
    expect(
      await records(`gw-ligolw-cat in.xml -o db.${suffix} && gw-upperlimit loudest db.${suffix}`, { cwd }),
    ).toEqual([
      { instruments: 'H1,L1', combined_far: 2, coinc_event_id: 1 },
      { instruments: 'H1,L1,V1', combined_far: 7, coinc_event_id: 4 },
    ]);
    expect(
      (await records(`gw-upperlimit loudest db.${suffix} --datatype playground`, { cwd }))[0].combined_far,
    ).toBe(1);
    expect(await failure(`gw-upperlimit loudest db.${suffix} --datatype "x' OR 1 --"`, { cwd })).toContain(
      'has no datatype',
    );
  });

  test('lambda, where the volume goes as FAR^0.2', async () => {
    const injected = Array.from({ length: 2000 }, (_, injection) => ({
      injection,
      far: ((injection + 0.5) / 2000) ** 5,
    }));
    const cwd = folderWith({
      'zero.xml': coincDocument([{ far: 0.5 ** 5 }, { far: 1e-9, slide: 1 }]),
      'injections.xml': coincDocument(
        injected,
        injected.map(() => 50),
      ),
    });
    const line = `gw-upperlimit loudest zero.xml --injections injections.xml ${EVERYWHERE} --livetime 16`;
    const [search] = await records(line, { cwd });
    expectNear(search, { found: 1000, volume: SPHERE / 2, slope: 0.2, lambda: 0.4 }, { rel: 1e-3 });
    const [yearly] = await records(`${line} --far-unit per-year`, { cwd });
    expectNear(yearly.lambda, 0.4 * 31557600, { rel: 1e-3 });
  });

  test('another statistic needs background, or lambda is infinite', async () => {
    const cwd = folderWith({
      'i.csv': `distance,found,snr\n${Array.from({ length: 2000 }, (_, i) => `50,1,${2000 / (i + 0.5)}\n`).join('')}`,
      'b.csv': `snr\n${Array.from({ length: 2000 }, (_, i) => `${(2000 / (i + 1)) ** 0.25}\n`).join('')}`,
    });
    const line = `gw-upperlimit loudest --statistic snr --injections i.csv ${EVERYWHERE} --livetime 1`;
    const input = 'snr\n1.5\n2\n';
    expect((await records(line, { cwd, input }))[0]).toMatchObject({ snr: 2, found: 1000, lambda: 'inf' });
    const [search] = await records(`${line} --background b.csv --background-livetime 250`, { cwd, input });
    expectNear(search, { slope: 0.25, lambda: 0.5 }, { rel: 2e-3 });
  });

  test('the slope of volumes from elsewhere', async () => {
    const fit = await records("gw-upperlimit slope --against 'log(far)'", {
      input: 'far,volume\n1,3\n4,6\n16,12\n',
    });
    expectNear(fit, [{ slope: 0.5, intercept: Math.log(3) }], { rel: 1e-12 });
  });
});
