/** The density that an injection set was drawn from, in the parameters of a population. docs/methods/populations.md has the formula. */
import { Failure } from '../errors.js';
import { warn } from '../log.js';
import { type DensityFactor, densityFactors, factorsOf, productOf } from '../quantities/draw-density.js';
import { findQuantity, quantityNumbers, resolveAlias } from '../quantities/names.js';
import type { QuantityName } from '../quantities/vocabulary.js';
import { findColumn } from '../tables/fields.js';
import type { Rows } from '../tables/rows.js';
import { chirpMass, symmetricMassRatio } from '../waveforms/binary.js';
import { type Cosmology, luminosityDistanceMpc, luminositySlopeMpc } from './cosmology.js';
import {
  DRAWN_SPIN_FORMS,
  spinCoordinates,
  spinFormOfRows,
  injectedSpins,
  isSpin,
} from './injected-spins.js';
import { rowsToPoints } from './parameters.js';
import { type PointSet, interleave } from './space.js';

interface MassParameter {
  of(mass1: number, mass2: number): number;
  /** ∂ ln(value) / ∂ ln(mass1). That for mass2 is `degree` less this. */
  slope(mass1: number, mass2: number): number;
  /** The power of 1 + z that it gains in the detector frame. */
  degree: 0 | 1;
}

const MASSES: Record<string, MassParameter | undefined> = {
  mass1: { of: (m1) => m1, slope: () => 1, degree: 1 },
  mass2: { of: (_, m2) => m2, slope: () => 0, degree: 1 },
  mtotal: { of: (m1, m2) => m1 + m2, slope: (m1, m2) => m1 / (m1 + m2), degree: 1 },
  mchirp: {
    of: (mass1, mass2) => chirpMass({ mass1, mass2 }),
    slope: (m1, m2) => 0.6 - (0.2 * m1) / (m1 + m2),
    degree: 1,
  },
  mass_ratio: { of: (m1, m2) => m2 / m1, slope: () => -1, degree: 0 },
  eta: {
    of: (mass1, mass2) => symmetricMassRatio({ mass1, mass2 }),
    slope: (m1, m2) => (m2 - m1) / (m1 + m2),
    degree: 0,
  },
};
const massParameter = (name: string): MassParameter | undefined => MASSES[name.replace(/_source$/, '')];
const isRedshifted = (name: string): boolean =>
  massParameter(name)?.degree === 1 && !name.endsWith('_source');

const BOTH_MASSES: QuantityName[] = ['mass1_source', 'mass2_source'];
const ADVICE = 'give the density of the parameters with --injection-density';

/** The named factors, and the bare sampling_pdf, which in these sets covers masses, redshift and spins. */
function allFactors(rows: Rows): DensityFactor[] {
  const named = densityFactors(rows);
  const column = findColumn(rows, 'sampling_pdf');
  if (!column) return named;
  const of = [
    ...[...BOTH_MASSES, 'redshift' as const].filter((name) => findQuantity(rows, name)),
    ...spinCoordinates(spinFormOfRows(rows)),
  ];
  const whole = { column, isLog: false, of, given: [] };
  const parts = factorsOf(named, of);
  if (!parts) return [...named, whole];
  const product = productOf(rows, parts);
  if (productOf(rows, [whole]).every((value, row) => Math.abs(value / product[row] - 1) < 1e-3)) return named;
  warn('sampling_pdf is not the product of its factors, as in a mixture of sets; using sampling_pdf alone');
  return [whole];
}

/** The factors of these quantities and, if possible, of the spins, with the form that those have. */
function factorsWithSpins(
  factors: DensityFactor[],
  wanted: QuantityName[],
  needsSpins: boolean,
): { chosen: DensityFactor[]; form: string } | undefined {
  for (const form of [...DRAWN_SPIN_FORMS, ...(needsSpins ? [] : [''])]) {
    const chosen = factorsOf(factors, [...wanted, ...spinCoordinates(form)]);
    if (chosen) return { chosen, form };
  }
  return undefined;
}

export interface DrawDensity {
  points: PointSet;
  /** The density of the points, with what the population leaves out reweighted to `assumptions`. */
  densities: Float64Array;
  assumptions: string[];
}

/** `rows` is the whole set, since the limits of its spins and masses are measured on it. */
export function drawDensityIn(
  rows: Rows,
  names: readonly string[],
  cosmology: Cosmology,
  advice = `use two mass parameters and the redshift, or ${ADVICE}`,
): DrawDensity {
  const quantities = names.map((name) => {
    const alias = resolveAlias(name);
    if (alias?.size === 1) return alias.quantity;
    throw new Failure(
      `cannot determine the draw density of ${name}; name the parameters as gwkit(7) does, or ${ADVICE}`,
    );
  });
  const [masses, spins] = [quantities.filter(massParameter), quantities.filter(isSpin)];
  const others = quantities
    .filter((name) => !masses.includes(name) && !spins.includes(name))
    .map((name) => (name === 'distance' ? 'redshift' : name));
  const isPrimaryOnly = masses.length === 1 && masses[0].startsWith('mass1');
  const factors = allFactors(rows);
  const options =
    masses.length === 0
      ? [[]]
      : isPrimaryOnly
        ? [[BOTH_MASSES[0]], BOTH_MASSES]
        : masses.length === 2
          ? [BOTH_MASSES]
          : [];
  const drawn = options
    .map((own) => factorsWithSpins(factors, [...own, ...others], spins.length > 0))
    .find(Boolean);
  if (!drawn || new Set(others).size < others.length) {
    throw new Failure(`the injections' draw density cannot be reduced to ${names.join(', ')}; ${advice}`);
  }

  const densities = productOf(rows, drawn.chosen);
  const divide = (by: (row: number) => number): void =>
    densities.forEach((_, row) => (densities[row] /= by(row)));
  const values: Partial<Record<QuantityName, Float64Array>> = {};
  const assumptions: string[] = [];
  const covered = drawn.chosen.flatMap(({ of }) => of);
  const needsRedshift = others.includes('redshift') || masses.some(isRedshifted);
  const z = (values.redshift = quantityNumbers(rows, 'redshift', needsRedshift ? undefined : 0));
  if (quantities.includes('distance')) {
    values.distance = z.map((redshift) => luminosityDistanceMpc(cosmology, redshift));
    divide((row) => luminositySlopeMpc(cosmology, z[row]));
  }
  if (masses.length > 0) {
    const m1 = quantityNumbers(rows, 'mass1_source');
    const m2 = quantityNumbers(rows, 'mass2_source', covered.includes('mass2_source') ? undefined : NaN);
    const [first, second] = masses.map((name) => {
      const { of, slope, degree } = massParameter(name)!;
      if (isRedshifted(name))
        warn(
          `${names[quantities.indexOf(name)]} is read as a detector-frame mass; for the source frame, use ${name}_source`,
        );
      const own = (values[name] = m1.map(
        (mass, row) => of(mass, m2[row]) * (isRedshifted(name) ? 1 + z[row] : 1),
      ));
      return (row: number): number[] => {
        const share = slope(m1[row], m2[row]);
        return [(own[row] * share) / m1[row], (own[row] * (degree - share)) / m2[row]];
      };
    });
    divide((row) => {
      const [[a, b], [c, d] = []] = [first(row), second?.(row)];
      return masses.length > 1 ? Math.abs(a * d - b * c) : a;
    });
    if (densities.every((density) => density === Infinity))
      throw new Failure(`${masses.join(' and ')} do not determine both masses; ${ADVICE}`);
    if (isPrimaryOnly && covered.includes('mass2_source')) {
      const least = m2.reduce((low, mass) => Math.min(low, mass));
      divide((row) => 1 / (m1[row] - least));
      assumptions.push(`mass2_source is uniform from ${least.toPrecision(3)} to mass1_source`);
    }
  }
  if (drawn.form) {
    const own = injectedSpins(rows, factors, drawn.form, spins);
    Object.assign(values, own.values);
    divide((row) => own.conditional[row]);
    const otherwise = spins.length > 0 ? 'otherwise ' : '';
    assumptions.push(`spins are ${otherwise}isotropic, with magnitudes uniform up to ${own.limits}`);
  }
  const asInjected = [...BOTH_MASSES, 'redshift' as const].filter(
    (name) => !covered.includes(name) && findQuantity(rows, name),
  );
  const rest = [...asInjected, ...(drawn.form ? [] : ['spins']), 'sky position and orientation'];
  assumptions.push(`${rest.join(', ')} are as injected`);
  const points = interleave(
    quantities.map((name, axis) => values[name] ?? rowsToPoints(rows, [names[axis]])),
  );
  return { points, densities, assumptions };
}
