import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { gammaP } from '../support/gamma.js';
import { coincDocument, expectNear, expectedFamily, rankingStatPdf } from '../support/searches.js';
import { ROOT, describeShared, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';

const candidates = (ratios) => ({ input: toNdjson(ratios.map((f_over_b) => ({ f_over_b }))) });
const SURE = candidates(['inf', 'inf', 'inf', 0, 0]);
const FIVE = candidates([0.1, 0.5, 2, 30, 1e4]);
const mean = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0) / rows.length;

describeShared('expected values', () => {
  const cases = expectedFamily('rate_posterior');
  const figures = ({ mean, variance, median, lower, upper }) => ({
    mean,
    variance,
    median,
    q05: lower,
    q95: upper,
  });

  test.each(cases)('posterior and p_astro: $name', async (expected) => {
    const given = candidates(expected.f_over_b);
    const { tolerance } = expected;
    const [signal, background] = await records('gw-rate posterior', given);
    expectNear(figures(signal), expected.signal, tolerance);
    expectNear(figures(background), expected.background, tolerance);
    expectNear(
      (await records('gw-rate pastro', given)).map((row) => row.p_astro),
      expected.p_astro,
      tolerance,
    );
    const peak = expectedFamily('rate_joint_peak').find((entry) => entry.case === expected.name);
    if (peak)
      expectNear([signal.joint_peak, background.joint_peak], [peak.signal, peak.background], peak.tolerance);
    if (expected.p_number_of_signals) {
      const chances = await records('gw-rate posterior --emit signals', given);
      expectNear(
        chances.map((row) => row.probability),
        expected.p_number_of_signals,
        tolerance,
      );
    }
    if (expected.signal_hpd90) {
      const [{ mode, lower, upper }] = await records('gw-rate posterior --interval narrowest', given);
      expectNear({ mode, low: lower, high: upper }, expected.signal_hpd90, tolerance);
    }
    const gridded = await records('gw-rate posterior --emit pdf | gw-credible --level 0.9', given);
    const { median, q05, q95 } = expected.signal;
    expectNear(gridded, [{ median, lower: q05, upper: q95 }], { rel: 3e-5 });
  });

  test('the alphabet soup', async () => {
    const [expected] = expectedFamily('alphabet_soup');
    const [first, second, sum, background] = await records(
      'gw-rate posterior --alphabet-soup',
      candidates(expected.f_over_b),
    );
    const { Rf1_mean, Rf2_mean, Rf12, Rb, tolerance } = expected;
    expectNear(
      [first.mean, second.mean, figures(sum), figures(background)],
      [Rf1_mean, Rf2_mean, Rf12, Rb],
      tolerance,
    );
  });

  test.each(expectedFamily('ln_double_fac_table'))(
    'the double factorials weigh $N candidates',
    async ({ N, table, tolerance }) => {
      const rows = await records('gw-rate posterior --emit signals', candidates(Array(N).fill(1)));
      let ways = 1;
      const lnWeights = rows.map(({ probability }, m) =>
        Math.log(probability / (ways *= m > 0 ? (N - m + 1) / m : 1)),
      );
      expectNear(
        lnWeights.map((value) => value - lnWeights[0] + table[0]),
        table,
        tolerance,
      );
    },
  );

  test('f/b from a RankingStatPDF', async () => {
    const [expected] = expectedFamily('f_over_b');
    const pdf = rankingStatPdf('atanbins', expected.atanbins, expected.signal_counts, expected.noise_counts);
    const line = 'gw-rate pastro --ranking-stat-pdf pdf.xml --no-extinction --threshold -inf';
    const input = toNdjson(expected.ln_lr.map((likelihood) => ({ likelihood })));
    const rows = await records(line, { input, cwd: folderWith({ 'pdf.xml': pdf }) });
    expectNear(
      rows.map((row) => Math.exp(row.ln_f_over_b)),
      expected.f_over_b,
      expected.tolerance,
    );
  });

  test("event rates are gwpy's", async () => {
    const { file, event_rate, binned_event_rates } = expectedFamily('derived', 'tables').find(
      (entry) => entry.event_rate,
    );
    const line = `gw-rate events $SHARED/data/tables/${file} --start ${event_rate.start} --end ${event_rate.end} --stride 1`;
    expect((await records(line)).map((row) => row.rate)).toEqual(event_rate.hz);
    const binned = await records(`${line} --column snr --bins 2,3,5`);
    expect(binned.map((row) => row.rate)).toEqual(Object.values(binned_event_rates.hz).flat());
  });
});

describe('posterior', () => {
  test('a prior, a level and a volume-time with units', async () => {
    const line =
      "gw-rate posterior --prior flat --level 0.5,0.99 --interval upper --class signal --vt '0.5 Gpc^3 yr'";
    const [half, most] = await records(line, SURE);
    expect(half).toMatchObject({
      mean: 4,
      variance: 4,
      mode: 3,
      joint_peak: 3,
      rate_mean: 8,
      unit: 'Gpc^-3 yr^-1',
    });
    expect(gammaP(4, most.rate_upper / 2)).toBeCloseTo(0.99, 9);
  });

  test('the uncertainty of the volume-time, however it is given', async () => {
    const cwd = folderWith({ 'vt.csv': 'vt,vt_error,vt_unit\n2,0.4,Gpc^3 yr\n' });
    for (const flags of [
      "--vt '2 Gpc^3 yr' --vt-error '4e8 Mpc^3 yr'",
      '--vt 2 --vt-error 20%',
      '--vt-file vt.csv',
    ]) {
      const [signal] = await records(`gw-rate posterior ${flags}`, { ...SURE, cwd });
      expect(signal.rate_mean).toBeCloseTo(1.75 * Math.exp(0.02), 8);
    }
  });

  test('pastro keeps the rows, their order and their digits', async () => {
    const input = '{"t":1126259462.123456789,"ln_f_over_b":2000}\n{"t":1,"ln_f_over_b":"-inf"}\n';
    expect(await output('gw-rate pastro', { input })).toBe(
      '{"t":1126259462.123456789,"ln_f_over_b":2000,"p_astro":1}\n{"t":1,"ln_f_over_b":"-inf","p_astro":0}\n',
    );
  });

  test.each([
    ['{"f_over_b":1}\n{"f_over_b":-2}\n', 'stdin:2: the ratio f/b is -2'],
    ['{"f_over_b":"nan"}\n', 'is NaN'],
    ['{"snr":8}\n', 'no column f_over_b'],
    ['{"f_over_b":1}\n{"f_over', 'stdin:2'],
    ['<LIGO_LW></LIGO_LW>', 'no standard trigger table'],
    ['{"f_over_b":1}\n{"_table":"coinc_inspiral","f_over_b":9}\n', 'several tables'],
    ['{"_table":"coinc_inspiral","f_over_b":9}\n{"f_over_b":1}\n', 'several tables'],
  ])('bad input %j leaves no file', async (input, message) => {
    const cwd = folderWith();
    expect(await failure('gw-rate posterior -o out.ndjson', { input, cwd })).toContain(message);
    expect(existsSync(join(cwd, 'out.ndjson'))).toBe(false);
  });

  test.each(['--threshold 3', "--vt '1 Gpc yr'", '--vt 1e-320', '--prior -1,0', '--background b.csv'])(
    '%s is bad usage',
    (flags) => failure(`gw-rate posterior ${flags}`, { code: 2 }),
  );
});

describe('ratios from densities', () => {
  // Bins of width 1 from 0. Half of bin 41 is lost in clustering, and the zero-lag density peaks there all the same.
  const counts = (...last) => [...Array(40).fill(1), ...last];
  const pdf = rankingStatPdf(
    'linbins',
    '0,44,44',
    counts(1, 2, 3, 4),
    counts(4000, 800, 100, 2),
    counts(40, 400, 100, 2),
  );
  const document = coincDocument([
    { likelihood: 42.5 },
    { likelihood: 43.5, slide: 1 },
    { likelihood: 41.2 },
    { likelihood: 99 },
  ]);

  test.each(['xml', 'sqlite'])(
    'zero-lag candidates in %s, with extinction and the default threshold',
    async (suffix) => {
      const cwd = folderWith({ 'pdf.xml': pdf, 'in.xml': document });
      const line = `gw-ligolw-cat in.xml -o db.${suffix} && gw-rate pastro db.${suffix} --ranking-stat-pdf pdf.xml --ranking-stat-pdf pdf.xml`;
      const rows = await records(line, { cwd });
      expect(rows.map((row) => row.likelihood)).toEqual([42.5, 41.2, 99]);
      expect(rows[1].p_astro).toBe(null);
      const [signal, noise] = [2 / 2 + 3 + 4, 800 / 2 + 100 + 2];
      expectNear(
        [rows[0].ln_f_over_b, rows[2].ln_f_over_b],
        [3 / 100, 4 / 2].map((ratio) => Math.log((ratio * noise) / signal)),
        { abs: 1e-12 },
      );
    },
  );

  test('documents that reuse IDs are joined each by itself, and refused if they come end to end', async () => {
    const cwd = folderWith({
      a: coincDocument([{ likelihood: 100 }]),
      b: coincDocument([{ likelihood: 0.01 }]),
    });
    const line = 'gw-rate pastro --f-over-b likelihood';
    expect(await records(`${line} a b`, { cwd })).toMatchObject([{ likelihood: 100 }, { likelihood: 0.01 }]);
    expect(await failure(`(gw-ligolw-cat a; gw-ligolw-cat b) | ${line}`, { cwd })).toContain(
      'stdin: the coincidence 0 appears twice',
    );
    const alike = await records(`(gw-ligolw-cat a; gw-ligolw-cat a) | ${line}`, { cwd });
    expect(alike).toMatchObject([{ likelihood: 100 }, { likelihood: 100 }]);
  });

  test('a file that contains no RankingStatPDF is refused', async () => {
    const cwd = folderWith({ 'in.xml': document });
    expect(await failure('gw-rate posterior in.xml --ranking-stat-pdf in.xml', { cwd })).toContain(
      'contains no RankingStatPDF',
    );
  });

  test('from matched injections, with an expression as the statistic and weights', async () => {
    const cwd = folderWith({
      'sim.csv': 'time,distance\n1000000010,3\n1000000020,1\n1000000030,9\n',
      'found.csv': 'time,snr\n1000000010,2\n1000000020,9\n',
      'b.csv': 'snr\n1\n3\n4\n5\n6\n7\n',
    });
    const match = "gw-upperlimit match sim.csv --triggers found.csv --statistic 'snr^2' -o i.ndjson";
    const rate =
      "gw-rate pastro --statistic 'snr^2' --background b.csv --injections i.ndjson --weight distance";
    const rows = await records(`${match} && ${rate}`, { cwd, input: 'snr\n10\n4\n' });
    // The weights are 1.5 and 0.5; the extra injection and noise trigger make the totals 3 and 7.
    expectNear(
      rows.map((row) => Math.exp(row.ln_f_over_b)),
      [0.5 / 3 / (1 / 7), 2.5 / 3 / (6 / 7)],
      { rel: 1e-12 },
    );
  });

  test('from background and injections, with a false-alarm rate as the statistic', async () => {
    const cwd = folderWith({ 'b.csv': 'far\n4\n5\n6\n70\n', 'i.csv': 'found,far\n1,1\n1,2\n0,\n1,3\n' });
    const line = 'gw-rate pastro --statistic far --threshold 10 --background b.csv --injections i.csv';
    const rows = await records(line, { cwd, input: 'far\n0.1\n5\n11\n' });
    expectNear(
      rows.slice(0, 2).map((row) => row.ln_f_over_b),
      [Math.log(3), -Math.log(3)],
      { abs: 1e-12 },
    );
    expect(rows[2].p_astro).toBe(null);
  });
});

describe('sample', () => {
  test.each(['', '--alphabet-soup', '--prior 1,0'])(
    'exact draws and walkers both agree with the exact forms %s',
    async (flags) => {
      const exact = await records(`gw-rate posterior ${flags}`, FIVE);
      for (const method of ['--samples 8000', '--steps 6000 --thin 30']) {
        const rows = await records(`gw-rate sample ${flags} ${method}`, FIVE);
        expect(rows.length).toBe(8000);
        for (const { class: name, mean: expected, variance, upper } of exact) {
          expect(Math.abs(mean(rows, name) - expected)).toBeLessThan(5 * Math.sqrt(variance / 8000));
          expect(Math.abs(rows.filter((row) => row[name] > upper).length / 8000 - 0.05)).toBeLessThan(0.012);
        }
      }
    },
  );

  test('a continued chain is the chain of one long run, and only of its own density', async () => {
    const options = { ...FIVE, cwd: folderWith() };
    const line = 'gw-rate sample --burn 20 --walkers 8 --seed 3';
    await output(`${line} --steps 10 --chain-file c.h5`, options);
    expect(await output(`${line} --steps 25 --chain-file c.h5`, options)).toBe(
      await output(`${line} --steps 25`, options),
    );
    const kept = readFileSync(join(options.cwd, 'c.h5'));
    expect(await failure(`${line} --prior flat --chain-file c.h5`, options)).toContain('a different density');
    expect(readFileSync(join(options.cwd, 'c.h5'))).toEqual(kept);
  });

  test('an expression is sampled', async () => {
    const rows = await records(
      "gw-rate sample --ln-density '-(x - 3)^2/2 - (y - x)^2/2' --start x=0,y=0 --steps 3000 --thin 30",
    );
    expect(Math.abs(mean(rows, 'y') - 3)).toBeLessThan(0.1);
    expect(
      Math.abs(
        mean(
          rows.map(({ y }) => ({ square: (y - 3) ** 2 })),
          'square',
        ) - 2,
      ),
    ).toBeLessThan(0.2);
  });

  test('walkers that start together are refused', async () => {
    expect(await failure("gw-rate sample --ln-density '-x^2'", { input: 'x\n1\n1\n1\n1\n' })).toContain(
      'scatter their starting points',
    );
  });
});

describe('events', () => {
  const input = 'time,snr\n1000000000,5\n1000000001.999999999,6\n1000000002,7\n1000000004,8\n';
  const counts = async (flags) =>
    (await records(`gw-rate events --stride 2 ${flags}`, { input })).map((row) => row.count);

  test.each([
    ['', [2, 2]],
    ['--start 1000000001 --end 1000000001.5', [2]],
    ["-c snr --bins 6 --operator '<'", [1, 0]],
    ["-c snr --bins 6 --operator '<='", [2, 0]],
    ["-c snr --bins 6 --operator '>'", [0, 2]],
    ['-c snr --bins 6', [1, 2]],
    ['-c snr --bins 7 --operator ==', [0, 1]],
    ["-c snr --bins 7 --operator '!='", [2, 1]],
    ['-c snr --bins 5,6,8 --operator in', [1, 0, 1, 1]],
    ['-c snr --bins 6:inf', [1, 2]],
  ])('%s', async (flags, expected) => expect(await counts(flags)).toEqual(expected));

  test('livetime', async () => {
    const cwd = folderWith({ 'on.txt': '1000000000 1000000000.5\n1000000004 1000000005\n' });
    const { stdout } = await sh('gw-rate events --stride 2 --segments on.txt --to csv', { input, cwd });
    expect(stdout).toBe('time,rate,count,livetime\n1000000000,2,1,0.5\n1000000002,,0,0\n1000000004,1,1,1\n');
  });
});

test.each([
  ['-n 2', '--thin 5 --burn 3', '--burn, --thin'],
  ['--steps 2', '--scatter 2', '--scatter'],
  ['--ln-density -x^2 --start x=0 --steps 2', '--prior flat --threshold 3', '--threshold, --prior'],
])('sample %s warns of %s, and draws the same', async (words, unused, named) => {
  const plain = await sh(`gw-rate sample ${words}`, FIVE);
  expect(plain.stderr).toBe('');
  const { stdout, stderr, code } = await sh(`gw-rate sample ${words} ${unused}`, FIVE);
  expect([stdout, code]).toEqual([plain.stdout, 0]);
  expect(stderr.match(/\S+(?= has no effect)/g).join(', ')).toBe(named);
});

test("injections' own weights count as --weight would, unless it is none", async () => {
  const column = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n') + '\n';
  const cwd = folderWith({
    'noise.csv': `snr\n${column(60, (i) => 5 + i / 30)}`,
    'signals.csv': `snr,log_weight\n${column(60, (i) => `${5 + i / 10},${-i / 20}`)}`,
  });
  const line = 'gw-rate pastro -q --statistic snr --background noise.csv --injections signals.csv';
  const chance = async (more) => (await records(`${line} ${more}`, { cwd, input: 'snr\n6\n' }))[0].p_astro;
  const own = await chance('');
  expect(own).toBeCloseTo(await chance("--weight 'exp(log_weight)'"), 9);
  expect(own).toBeGreaterThan((await chance('--weight none')) + 0.01);
});

test('estimated ratios widen the interval, and --exact-ratios gives that of the release', async () => {
  const line =
    'gw-rate posterior rate-candidates.ndjson --statistic snr --background rate-background.csv --injections limit-injections.csv --weight distance^2';
  const cwd = `${ROOT}/test/compat/inputs`;
  const [[carried], [exact]] = await Promise.all(
    [line, `${line} --exact-ratios`].map((each) => records(each, { cwd })),
  );
  expect(exact).toMatchObject({ mean: 6.439685978, lower: 1.235692506, upper: 13.89906502 });
  expect(carried.lower).toBeLessThan(exact.lower);
  expect(carried.upper).toBeGreaterThan(exact.upper);
});
