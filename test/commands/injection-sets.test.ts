// @module-tag long
/** The LVK's injection sets, against closed forms: the same signals in each layout, found if z < 0.5 and a1 < 0.45. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { hdf5Content } from '../../src/lib/formats/hdf5/file.js';
import { failure, output, records, sh, toNdjson } from '../support/run.js';
import { expectNear } from '../support/searches.js';

const [TOTAL, YEAR, LIMIT] = [20000, 31557600, 0.9];
/** ∫ dVc/dz / (1+z) dz from 0 to 0.5 in Gpc³, by astropy's FlatLambdaCDM(67.4, 0.315). */
const SURVEYED = 22.9536;
const BASES = [5, 7, 2, 3, 11, 13, 17, 19, 23];
const halton = (index, base) =>
  index ? ((index % base) + halton(Math.floor(index / base), base)) / base : 0;

/** Quasi-random. Magnitudes are uniform, or with `slope` denser at the top. The hopeless ones are left out. */
function signals(slope) {
  return Array.from({ length: TOTAL }, (_, index) => {
    const u = BASES.map((base) => halton(index + 101, base));
    const m1 = 10 + 50 * u[0];
    const spins = [3, 6].map((at) => {
      const x = slope ? Math.sqrt(0.25 + 2 * u[at]) - 0.5 : u[at];
      const [a, tilt, azimuth] = [LIMIT * x, Math.acos(2 * u[at + 1] - 1), 2 * Math.PI * u[at + 2]];
      const density = (slope ? 0.5 + x : 1) / LIMIT;
      const parts = [Math.sin(tilt) * Math.cos(azimuth), Math.sin(tilt) * Math.sin(azimuth), Math.cos(tilt)];
      return {
        a,
        tilt,
        azimuth,
        density,
        xyz: parts.map((part) => a * part),
        cartesian: density / (4 * Math.PI * a * a),
      };
    });
    const far = u[2] < 0.5 && spins[0].a < LIMIT / 2 ? 0.5 : 3;
    const [first, second] = index % 58 < 29 ? [far, Infinity] : [40, far];
    return {
      index,
      m1,
      m2: 5 + (m1 - 5) * u[1],
      z: u[2],
      spins,
      far,
      first,
      second,
      pMasses: 1 / 50 / (m1 - 5),
    };
  }).filter(({ z }) => z < 0.8);
}

const perBody = ({ spins }, make) =>
  Object.assign({}, ...spins.map((spin, body) => make(spin, `spin${body + 1}`)));
const source = (s) => ({
  ...{ mass1_source: s.m1, mass2_source: s.m2, redshift: s.z },
  ...perBody(s, ({ xyz }, name) => ({ [`${name}x`]: xyz[0], [`${name}y`]: xyz[1], [`${name}z`]: xyz[2] })),
});
const joint = (s) => s.pMasses * s.spins[0].cartesian * s.spins[1].cartesian;
const JOINT = 'lnpdraw_mass1_source_mass2_source_redshift_spin1x_spin1y_spin1z_spin2x_spin2y_spin2z';
const isEarly = ({ index }) => index % 93 < 31;

const LAYOUTS = {
  o3: (s) => ({
    ...source(s),
    ...{
      sampling_pdf: joint(s),
      mass1_source_mass2_source_sampling_pdf: s.pMasses,
      redshift_sampling_pdf: 1,
    },
    ...perBody(s, ({ cartesian }, name) => ({ [`${name}x_${name}y_${name}z_sampling_pdf`]: cartesian })),
    ...{ far_gstlal: s.first, ifar_gstlal: 1 / s.first, far_mbta: s.second, optimal_snr_net: 30 },
  }),
  o3mixture: (s) => ({
    ...source(s),
    ...{ sampling_pdf: 2 * joint(s), mixture_weight: 2, name: isEarly(s) ? 'o2' : 'o3' },
    ...{ ifar_gstlal: isEarly(s) ? 0 : 1 / s.far, optimal_snr_net: isEarly(s) && s.far > 1 ? 9 : 11 },
  }),
  o4: (s) => ({
    ...{ mass1_source: s.m1, mass2_source: s.m2, z: s.z, lnpdraw_z: 0, lnpdraw_mass1_source: -Math.log(50) },
    ...{ lnpdraw_mass2_source_GIVEN_mass1_source: -Math.log(s.m1 - 5), weights: 1 },
    ...perBody(s, ({ a, tilt, azimuth, density }, name) => ({
      ...{ [`${name}_magnitude`]: a, [`${name}_polar_angle`]: tilt, [`${name}_azimuthal_angle`]: azimuth },
      [`lnpdraw_${name}_magnitude`]: Math.log(density),
      [`lnpdraw_${name}_polar_angle`]: Math.log(Math.sin(tilt) / 2),
      [`lnpdraw_${name}_azimuthal_angle`]: -Math.log(2 * Math.PI),
    })),
    ...{ gstlal_far: s.first, 'cwb-bbh_far': s.second },
  }),
  o4mixture: (s) => ({
    ...source(s),
    ...{ [JOINT]: Math.log(joint(s) / 2), weights: 0.5, o3_gstlal_far: isEarly(s) ? Infinity : s.far },
    semianalytic_observed_phase_maximized_snr_net: isEarly(s) ? (s.far > 1 ? 9 : 11) : 0,
  }),
};

let cwd;
beforeAll(async () => {
  cwd = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
  for (const [name, layout] of Object.entries(LAYOUTS)) {
    const isO4 = name.startsWith('o4');
    const rows = signals(isO4).map(layout);
    await hdf5Content((file) => {
      const group = file.create_group(isO4 ? 'events' : 'injections');
      for (const column of Object.keys(rows[0])) {
        const values = rows.map((row) => row[column]);
        group.create_dataset({ name: column, data: column === 'name' ? values : Float64Array.from(values) });
      }
      (isO4 ? file : group).create_attribute('total_generated', TOTAL);
      (isO4 ? file : group).create_attribute(isO4 ? 'total_analysis_time' : 'analysis_time_s', 2 * YEAR);
    })(join(cwd, `${name}.h5`));
  }
});
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

/** Independent Gaussians, each [mean, width]. */
function population(parameters) {
  const pairs: number[][] = Object.values(parameters);
  const covariance = pairs.map(([, width], i) => pairs.map((_, j) => (i === j ? width ** 2 : 0)));
  const bounds = pairs.map(([mean, width]) => [mean - 9 * width, mean + 9 * width]);
  const names = Object.keys(parameters);
  const draw = { names, dim: names.length, n_cl: 1, n_pts: 5, alpha: 1, probit: false, bounds, w: [1] };
  return toNdjson([{ ...draw, means: [pairs.map(([mean]) => mean)], covs: [covariance] }]);
}
const [MASSES, Z] = [{ mass1_source: [42, 5], mass2_source: [18, 4] }, { redshift: [0.5, 0.08] }];
const usual = () => ({ cwd, input: population({ ...MASSES, ...Z }) });

test.each([
  ...Object.keys(LAYOUTS).map((file) => [file, { ...MASSES, ...Z }, 0.25]),
  ['o3', { mass_1_source: [42, 5], mass_ratio: [0.6, 0.1], ...Z }, 0.25],
  ['o3', { chirp_mass_source: [22, 2.5], q: [0.6, 0.1], ...Z }, 0.25],
  ['o3', { total_mass_source: [54, 8], eta: [0.205, 0.016], ...Z }, 0.25],
  // 2927 Mpc is z = 0.5.
  ['o3', { mass1: [62, 6], mass2: [27, 5], luminosity_distance: [2927, 500] }, 0.25],
  ['o3', Z, 0.25],
  ['o4', { mass1_source: [35, 7], ...Z }, 0.25],
  ['o4mixture', { mass1_source: [35, 7], ...Z }, 0.25],
  ['o4', { ...Z, a_1: [0.3, 0.05] }, 0.5],
  ['o4', { ...Z, cos_tilt_1: [0, 0.3], spin2z: [0.1, 0.2] }, 0.25],
])('%s with %j detects %d', async (file, parameters, fraction) => {
  const [result] = await records(`gw-rate vt --each --volume 1 --injections ${file}.h5`, {
    cwd,
    input: population(parameters),
  });
  expectNear(result.vt, fraction, { rel: 0.04 });
  expectNear(result.n_eff, (result.vt / result.vt_error) ** 2, { rel: 1e-9 });
});

test.each([[{ chi_eff: [0.1, 0.12] }], [{ chi_eff: [0, 0.1], chi_p: [0.45, 0.1] }]])(
  'effective spins %j',
  async (spins) => {
    const input = population({ ...Z, ...spins });
    const [{ vt }] = await records("gw-rate vt --each --volume 1 --injections o4.h5 --found 'z < 0.5'", {
      cwd,
      input,
    });
    expectNear(vt, 0.5, { rel: 0.04 });
  },
);

test("the time is the file's, and the assumptions are stated", async () => {
  const [exact] = await records("gw-rate vt --each -T 2 --selection '(redshift < 0.5) / 2'", usual());
  const { stdout, stderr } = await sh('gw-rate vt --each --injections o3.h5', usual());
  expectNear(JSON.parse(stdout).vt, exact.vt, { rel: 0.04 });
  expect(stderr).toMatch(
    /below 1 per year by far_gstlal or far_mbta\n.*isotropic.*up to 0.9;.*\n.*effective injections/,
  );
});

test('thresholds, also of a set that was converted to CSV', async () => {
  const vt = async (flags) => (await records(`gw-rate vt --each --volume 1 ${flags}`, usual()))[0].vt;
  await output('gw-ligolw-cat o3.h5 -t injections -o o3.csv', { cwd });
  expectNear(await vt(`--injections o3.csv --total-injections ${TOTAL} --far-threshold 5`), 1, { rel: 0.04 });
  expectNear(await vt('--injections o3mixture.h5 --snr-threshold 12'), 0.25 * (2 / 3), { rel: 0.05 });
});

test.each([
  [
    'gw-rate vt --each --injections o3.h5 --far-threshold 5 --injection-density sampling_pdf',
    1,
    'detectable fraction',
  ],
  ['gw-rate vt --each --injections o3.h5 --total-injections 100', 1, 'more than --total-injections'],
  ['gw-rate vt --each --injections o3.h5 --names mchirp_source,chi_p,z', 1, 'cannot be reduced'],
  ['gw-rate vt --each --injections o3.h5 --far-threshold 0.1', 1, 'no injection was found'],
  ['gw-upperlimit volume o4mixture.h5', 1, '--bin-type Mass1_Mass2'],
  ['gw-upperlimit volume o3.h5 --weight 20', 1, 'detectable fraction'],
  ['gw-upperlimit volume o3.h5 --statistic optimal_snr_net', 2, 'requires --threshold'],
])('refuses %s', async (line, code, message) => {
  expect(await failure(`${line} -q`, { ...usual(), code })).toContain(message);
});

test.each([
  ['o3.h5', 2],
  ['o3.h5 o4.h5', 4],
  ['o4mixture.h5 --mass-bins 15,35,55 --bin-type Mass1_Mass2', 2],
])('the comoving volume of %s', async (flags, years) => {
  for (const result of await records(`gw-upperlimit volume ${flags}`, { cwd })) {
    expectNear(result.vt, (years * SURVEYED) / 2, { rel: 0.04 });
    expect(result).toMatchObject({
      livetime: years * YEAR,
      statistic: 'far',
      threshold: 1,
      threshold_unit: 'yr^-1',
    });
  }
});

test('the efficiency counts the injections that the file leaves out', async () => {
  const bins = await records('gw-upperlimit efficiency o3.h5 --threshold 5 --distance-bins 0,2927,5000', {
    cwd,
  });
  expectNear(
    bins.map(({ efficiency }) => efficiency),
    [1, 1],
    { rel: 0.02 },
  );
  // The file stops at z = 0.8, or 5172 Mpc.
  const [far] = await records('gw-upperlimit efficiency o3.h5 --threshold 5 --distance-bins 5000,6800', {
    cwd,
  });
  expect(far.efficiency).toBeLessThan(0.12);
});

test.each([
  ['far', 1 / YEAR, '', 1],
  ['far', 1, '--far-unit per-year', 1],
  ['far_mbta', 1, '', 0.5],
  ['far_mbta', 1 / YEAR, '--far-unit Hz', 0.5],
])("a candidate's %s of %d %s meets the set's rates per year", async (name, far, flags, share) => {
  const line = `gw-upperlimit loudest --statistic ${name} --injections o3.h5 ${flags}`;
  const [result] = await records(line, { cwd, input: toNdjson([{ [name]: far }, { [name]: 9 * far }]) });
  expectNear(result.vt, share * SURVEYED, { rel: 0.04 });
});

test("a population's volume-time sets a limit", async () => {
  const line = 'gw-rate vt --each --volume 2 --selection 0.5 | gw-upperlimit --lambda 0';
  expectNear((await records(line, usual()))[0].upper, Math.LN10, { rel: 1e-6 });
});

test('a fit takes its selection from a set', async () => {
  const input = toNdjson(Array.from({ length: 12 }, (_, event) => ({ event, redshift: 0.2 + 0.02 * event })));
  const line =
    'gw-population fit --hierarchical --by event -c redshift -b 0,0.5 --injections o3.h5 --draws 4 --mc-draws 60';
  const fractions = (await records(line, { cwd, input })).map((draw) => draw.alpha_factor);
  expectNear(fractions, [0.5, 0.5, 0.5, 0.5], { rel: 0.04 });
});
