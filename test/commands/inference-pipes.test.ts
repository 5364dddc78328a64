// @module-tag long
import { describe, expect, test } from 'vitest';
import { failure, folderWith, output, records, sh } from '../support/run.js';

const GAUSSIAN = 'gw-population mixture -c mass --bounds 0,60 --no-probit --mean 30 --std 4';

describe("one command's output in another", () => {
  test('a differential rate is a density, whose integral is the rate', async () => {
    const [found] = await records(`${GAUSSIAN} | gw-rate differential --rate 20 | gw-credible`);
    expect(found.parameter).toBe('mass');
    expect(found.upper).toBeCloseTo(30 + 4 * 1.644854, 2);
    expect(found.integral).toBeCloseTo(20, 3);
  });

  test('a differential rate that was measured has a unit', async () => {
    const [{ unit }] = await records(`${GAUSSIAN} | gw-rate differential --volume 1 --events 9 --at 30`);
    expect(unit).toBe('Gpc^-3 yr^-1');
  });

  test('sampled rates keep their unit', async () => {
    const rates = `gw-rate sample --vt '2 Mpc^3 yr' --samples 9 <<< '{"f_over_b":3}'`;
    const [{ unit }] = await records(`${rates} | gw-rate differential <(${GAUSSIAN}) --rate-file - --at 30`);
    expect(unit).toBe('Mpc^-3 yr^-1');
  });

  test("a document's catalogue is the table that has positions", async () => {
    const input = '{"_table":"process","id":1}\n{"_table":"sim_inspiral","longitude":3.4,"latitude":-0.4}\n';
    const found = await records('gw-credible examples/data/skymap.fits.gz --catalogue -', { input });
    expect(found).toMatchObject([{ longitude: 3.4, searched_prob: expect.any(Number) }]);
  });

  test.each([
    [
      `gw-rate differential <(${GAUSSIAN}) --rate-file -`,
      'rate,density\n1,1\n2,1\n',
      'not samples of a rate',
    ],
    ['gw-credible', '{"level":0.5,"upper":1}\n{"level":0.9,"upper":2}\n', 'intervals or regions'],
    ['gw-credible', '{"n_cl":1,"means":[[0]],"covs":[[[1]]]}\n', 'gw-population eval'],
    ['gw-population fit -c mass', 'mass,density\n1,1\n2,3\n3,1\n', 'looks like a density'],
    ['gw-segments definer examples/data/segments-definer.xml | gw-segments info', '', 'gw-segments vetoes'],
    ['gw-upperlimit --lambda 0', 'vt,draw\n1,0\n2,1\n', 'samples of one volume-time'],
    ['gw-rate posterior /dev/null --vt-file -', 'vt,draw\n1,0\n2,1\n', 'samples of one volume-time'],
  ])('%s refuses results that only look like its input', async (line, input, says) => {
    expect(await failure(line, { input })).toContain(says);
  });

  test('limits are samples if their column is named', async () => {
    const input = 'level,upper\n0.9,1\n0.9,2\n0.9,6\n';
    expect(await records('gw-credible -c upper', { input })).toMatchObject([{ median: 2 }]);
  });

  test('lists that were joined into one are not intersected silently', async () => {
    const { stderr } = await sh('gw-segments intersect', { input: '0 10\n5 20\n' });
    expect(stderr).toContain('nothing to combine');
  });
});

const onTerminal = (line, table) =>
  output(`script -qec 'stty cols 80 rows 24; ${line} table' /dev/null`, {
    cwd: folderWith({ table }),
    env: { TERM: 'xterm', NO_COLOR: '1', CI: undefined },
  });

test('a fixed parameter has its records on a terminal, though there is nothing to draw', async () => {
  expect(await onTerminal('gw-credible', 'x\n7\n7\n7\n')).toMatch(/median[^]*7/);
});

// With one sure signal and a flat prior, x e^-x has these quantiles; with no signal, e^-x has ln 2 and ln 10.
test.each([
  ['gw-rate posterior --prior flat', 'f_over_b\ninf\n', 'signal count: median 1.678, 90% in 0.3554 to 4.744'],
  [
    'gw-upperlimit',
    'vt,lambda,vt_unit\n1,0,Gpc^3 yr\n',
    'rate in Gpc^-3 yr^-1: median 0.6931, 90% in 0 to 2.303',
  ],
  ['gw-credible', 'm_low,m_high,density\n0,1,1\n1,2,1\n', 'm: median 1, 90% in 0.1 to 1.9'],
])('%s draws its posterior on a terminal', async (line, table, caption) => {
  const shown = await onTerminal(line, table);
  expect(shown).toContain(caption);
  expect(shown).toMatch(/█[^]*━/);
});
