/**
 * The spins of an injection set. Whatever a population leaves open is isotropic, with magnitudes uniform up to the
 * largest injected. That is the usual prior of an event's samples, and so what a fit without spins assumes.
 */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { type DensityFactor, factorsOf, productOf } from '../quantities/draw-density.js';
import { findQuantity, quantityNumbers } from '../quantities/names.js';
import type { QuantityName } from '../quantities/vocabulary.js';
import type { Rows } from '../tables/rows.js';
import { type Spin, chiEffOf, chiPOf, spinPriors } from './spin-prior.js';

const BODIES = [1, 2] as const;
type Body = (typeof BODIES)[number];

/** The density of the aligned part of an isotropic spin. */
const alignedDensity = ({ magnitude, cosTilt }: Spin, limit: number): number =>
  -Math.log(Math.min(1 - 1e-12, Math.abs(magnitude * cosTilt) / limit)) / (2 * limit);
const sineOf = ({ cosTilt }: Spin): number => Math.sqrt(1 - cosTilt ** 2);

/** Sets of a body's coordinates (`#` is its number), each with the density that isotropic spins have in it. */
const ISOTROPIC: Record<string, (spin: Spin, limit: number) => number> = {
  'spin#x spin#y spin#z': ({ magnitude }, limit) => 1 / (4 * Math.PI * magnitude ** 2 * limit),
  'a# tilt# azimuth#': (spin, limit) => sineOf(spin) / (4 * Math.PI * limit),
  'a# tilt#': (spin, limit) => sineOf(spin) / (2 * limit),
  'a# cos_tilt#': (_, limit) => 1 / (2 * limit),
  'spin#z': alignedDensity,
  'a#': (_, limit) => 1 / limit,
  'tilt#': (spin) => sineOf(spin) / 2,
  'cos_tilt#': () => 1 / 2,
  '': () => 1,
};
const FORMS = Object.keys(ISOTROPIC);
/** Those that fix a spin as far as a search can tell, and so can be what a set was drawn in. */
export const DRAWN_SPIN_FORMS = FORMS.slice(0, 5);
const [CARTESIAN, ALIGNED] = [FORMS[0], FORMS[4]];

export const spinCoordinates = (form: string, bodies: readonly Body[] = BODIES): QuantityName[] =>
  bodies.flatMap((body) => form.replaceAll('#', `${body}`).split(' ').filter(Boolean) as QuantityName[]);

export const isSpin = (name: string): boolean =>
  /^(spin\d[xyz]|(a|tilt|cos_tilt|azimuth)\d|chi_eff|chi_p)$/.test(name);

/** The form of the spins that a bare sampling_pdf covers: those that the rows have. */
export function spinFormOfRows(rows: Rows): string {
  const varies = (name: QuantityName): boolean => quantityNumbers(rows, name, 0).some((value) => value !== 0);
  return varies('spin1x') ? CARTESIAN : varies('spin1z') ? ALIGNED : '';
}

function spinsOf(rows: Rows, body: Body): Spin[] {
  const numbers = (name: string, ifAbsent?: number): Float64Array =>
    quantityNumbers(rows, name.replace('#', `${body}`) as QuantityName, ifAbsent);
  if (findQuantity(rows, `a${body}`) && !findQuantity(rows, `spin${body}x`)) {
    const cosines = findQuantity(rows, `tilt${body}`) ? numbers('tilt#').map(Math.cos) : numbers('cos_tilt#');
    return Array.from(numbers('a#'), (magnitude, row) => ({ magnitude, cosTilt: cosines[row] }));
  }
  const [x, y] = [numbers('spin#x', 0), numbers('spin#y', 0)];
  return Array.from(numbers('spin#z'), (z, row) => {
    const magnitude = Math.hypot(x[row], y[row], z);
    return { magnitude, cosTilt: z / magnitude };
  });
}

/** Below this mass the sets have only neutron stars, whose spins may stop at a lower limit. */
const LIGHTEST_BLACK_HOLE = 2;

/** The largest magnitude that each injection could have had. */
function limitsOf(
  rows: Rows,
  factors: DensityFactor[],
  form: string,
  body: Body,
  spins: Spin[],
): Float64Array {
  // Where the body's own factor is isotropic and uniform, that gives the limit exactly.
  const own = form === ALIGNED ? undefined : factorsOf(factors, spinCoordinates(form, [body]));
  const implied = own && productOf(rows, own).map((density, row) => ISOTROPIC[form](spins[row], 1) / density);
  if (implied?.every((limit) => Math.abs(limit / implied[0] - 1) < 1e-3)) return implied;
  const masses = quantityNumbers(rows, `mass${body}_source`, Infinity);
  const limitAmong = (sample: Spin[]): number => {
    const largest = sample.reduce((most, { magnitude }) => Math.max(most, magnitude), 0);
    // The largest of n falls short of the limit by about 1/n, and an aligned part by about the root of 2/n.
    const gap = form === ALIGNED ? Math.sqrt(Math.PI / 2 / sample.length) : 1 / sample.length;
    return Math.min(1, largest * (1 + gap));
  };
  const light = spins.filter((_, row) => masses[row] < LIGHTEST_BLACK_HOLE);
  const ofAll = limitAmong(spins);
  const ofLight = light.length >= 30 && limitAmong(light) < 0.8 * ofAll ? limitAmong(light) : ofAll;
  return masses.map((mass) => (mass < LIGHTEST_BLACK_HOLE ? ofLight : ofAll));
}

export interface InjectedSpins {
  /** Of the population's spin parameters that a file need not store. */
  values: Partial<Record<QuantityName, Float64Array>>;
  /** The density assumed for the rest of the spin coordinates, given those parameters. */
  conditional: Float64Array;
  /** The distinct limits, for a message. */
  limits: string;
}

/** `form` is that of the draw density, and `wanted` are the population's spin parameters. */
export function injectedSpins(
  rows: Rows,
  factors: DensityFactor[],
  form: string,
  wanted: readonly QuantityName[],
): InjectedSpins {
  const spins = BODIES.map((body) => spinsOf(rows, body));
  let limits = BODIES.map((body) => limitsOf(rows, factors, form, body, spins[body - 1]));
  const each = (value: (row: number) => number): Float64Array =>
    new Float64Array(rows.length).map((_, row) => value(row));
  const isotropic = (forms: string[]): Float64Array =>
    each(
      (row) =>
        ISOTROPIC[forms[0]](spins[0][row], limits[0][row]) *
        ISOTROPIC[forms[1]](spins[1][row], limits[1][row]),
    );
  const refusal = new Failure(
    `cannot convert the injections' draw density to a density in ${wanted.join(', ')}; supply it with --injection-density`,
  );
  if (form === ALIGNED && wanted.some((name) => !/z$|chi_eff/.test(name))) throw refusal;

  const values: InjectedSpins['values'] = {};
  let marginal: Float64Array;
  if (wanted.includes('chi_eff')) {
    const hasChiP = wanted.includes('chi_p');
    if (wanted.length > (hasChiP ? 2 : 1)) throw refusal;
    const [heavy, light] = BODIES.map((body) => quantityNumbers(rows, `mass${body}_source`));
    const q = each((row) => light[row] / heavy[row]);
    const chiEff = (values.chi_eff = each((row) => chiEffOf(spins[0][row], spins[1][row], q[row])));
    const chiP = (values.chi_p = each((row) => chiPOf(spins[0][row], spins[1][row], q[row])));
    const common = each((row) => Math.max(limits[0][row], limits[1][row]));
    if (common.some((limit, row) => Math.min(limits[0][row], limits[1][row]) < 0.9 * limit))
      warn(
        'the two spins were injected up to different limits; spins between the two limits count as undetectable',
      );
    limits = [common, common];
    marginal = each(
      (row) =>
        spinPriors(hasChiP ? chiP[row] : Infinity, chiEff[row], q[row], common[row])[
          hasChiP ? 'joint' : 'chiEff'
        ],
    );
  } else {
    const forms = BODIES.map((body) => {
      const own = wanted.filter((name) => name.includes(`${body}`) || name === 'chi_p').sort();
      const known = FORMS.find((other) => spinCoordinates(other, [body]).sort().join() === own.join());
      if (known === undefined) throw refusal;
      const ofBody = spins[body - 1];
      values[`a${body}`] = each((row) => ofBody[row].magnitude);
      values[`cos_tilt${body}`] = each((row) => ofBody[row].cosTilt);
      values[`tilt${body}`] = each((row) => Math.acos(ofBody[row].cosTilt));
      values[`spin${body}z`] = each((row) => ofBody[row].magnitude * ofBody[row].cosTilt);
      return known;
    });
    marginal = isotropic(forms);
  }
  const rounded = limits.flatMap((ofBody) => [...new Set(ofBody.map((limit) => Math.round(100 * limit)))]);
  return {
    values,
    conditional: isotropic([form, form]).map((whole, row) => (marginal[row] > 0 ? whole / marginal[row] : 0)),
    limits: [...new Set(rounded)]
      .map((percent) => percent / 100)
      .sort()
      .join(' or '),
  };
}
