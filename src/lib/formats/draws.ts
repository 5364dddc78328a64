/** Mixture draws: a row for each in the stream, or FIGARO's file, which is a JSON string that holds JSON. */
import { Failure, locate } from '../errors.js';
import { concatenate } from '../io/chunks.js';
import { checkLimit } from '../limits.js';
import { sumOf } from '../numeric/arrays.js';
import { isCovariance, nestedMatrix } from '../population/covariance.js';
import { type Draws, type Mixture, normaliseWeights } from '../population/mixture.js';
import { defaultNames, flattenNumbers } from '../population/parameters.js';
import type { AxisRange, Space } from '../population/space.js';
import { type Fields, cellToText, isFields } from '../tables/cell.js';
import { type Rows, recordAt, rowsFromRecords } from '../tables/rows.js';
import { containerOf, readContainer } from './containers.js';
import { type PlacedRecord, readNestedRecords } from './ndjson/nested.js';
import { type Input, type Layout, onlyRows } from './stream.js';

const FIGARO_OPENING = /^\s*("\s*\[\s*\[|\[\s*\[\s*\{)/;

async function openingOf(input: Input): Promise<string> {
  if (containerOf(input).magic) return '';
  return (await input.peekText((head) => head.length >= 4096)).toString('utf8', 0, 4096);
}

async function holdsDraws(input: Input): Promise<boolean> {
  const opening = await openingOf(input);
  return FIGARO_OPENING.test(opening) || /"(n_cl|covs)"\s*:/.test(opening);
}

const damaged = (what: string): Failure => new Failure(`${what}; regenerate the draws`);

function field(record: Fields, name: string, length?: number): number[] {
  const numbers = flattenNumbers(record[name]);
  if (numbers && numbers.length > 0 && numbers.length === (length ?? numbers.length)) return numbers;
  throw damaged(`a draw's ${name} is missing, of the wrong size or not finite`);
}

function spaceOf(record: Fields): Space {
  const ends = field(record, 'bounds');
  const bounds = Array.from({ length: Math.ceil(ends.length / 2) }, (_, axis): AxisRange => [
    ends[2 * axis],
    ends[2 * axis + 1],
  ]);
  const names = Array.isArray(record.names) ? record.names.map(cellToText) : defaultNames(bounds.length);
  const isNamed = names.length === bounds.length && new Set(names).size === names.length;
  if (!isNamed || !bounds.every(([low, high]) => low < high))
    throw damaged('a draw does not have a name and increasing bounds for each parameter');
  return {
    names,
    bounds,
    probit: typeof record.probit === 'boolean' ? record.probit : field(record, 'probit', 1)[0] !== 0,
  };
}

function mixtureOf(record: Fields, size: number): Mixture {
  const weights = field(record, 'w');
  const means = field(record, 'means', weights.length * size);
  const covariances = field(record, 'covs', weights.length * size * size);
  const components = weights.map((weight, index) => ({
    weight,
    mean: Float64Array.from(means.slice(index * size, (index + 1) * size)),
    covariance: Float64Array.from(covariances.slice(index * size * size, (index + 1) * size * size)),
  }));
  if (weights.some((weight) => weight < 0) || Math.abs(sumOf(weights) - 1) > 1e-3)
    throw damaged("a draw's weights are negative or do not sum to 1");
  if (!components.every(({ covariance }) => isCovariance(covariance, size)))
    throw damaged('a covariance is not symmetric and positive definite');
  const scalar = (name: string, ifAbsent: number): number =>
    (record[name] ?? null) === null ? ifAbsent : field(record, name, 1)[0];
  return {
    components: normaliseWeights(components),
    pointCount: scalar('n_pts', 0),
    concentration: scalar('alpha', 1),
    alphaFactor: scalar('alpha_factor', 1),
  };
}

async function* figaroRecords(input: Input): AsyncGenerator<PlacedRecord> {
  const bytes = await concatenate(input.text());
  checkLimit('ARRAY', bytes.length, input.name);
  let densities: unknown;
  try {
    const text = bytes.toString();
    const inner = /^\s*"/.test(text) ? (JSON.parse(text) as string) : text;
    // Python writes the logarithm of a weight of 0 as -Infinity, which is not JSON.
    densities = JSON.parse(inner.replace(/(?<=[[,:]\s?)(-?Infinity|NaN)(?=[,\]}])/g, 'null'));
  } catch {
    throw new Failure('the draws file is damaged or truncated; download or regenerate it', input.name);
  }
  if (!Array.isArray(densities) || !densities.every((list) => Array.isArray(list) && list.every(isFields)))
    throw locate(damaged('is not a list of lists of draws'), input.name);
  for (const [index, list] of (densities as Fields[][]).entries()) {
    const label = densities.length > 1 ? `density_${index}` : null;
    for (const record of list) yield { record: { label, ...record }, where: input.name };
  }
}

async function* streamRecords(input: Input): AsyncGenerator<PlacedRecord> {
  // A label that is a number may have more digits than a double holds.
  const isDraw = ({ covs, label }: Fields): boolean => covs !== undefined && typeof label !== 'number';
  const rest = containerOf(input).isJson ? yield* readNestedRecords(input, isDraw) : input;
  for await (const rows of onlyRows(readContainer(rest))) {
    if (!rows.columns.some(({ name }) => name === 'covs'))
      throw new Failure(
        'these are not mixture draws; create them with gw-population fit',
        rows.place?.(0) ?? input.name,
      );
    for (let row = 0; row < rows.length; row++)
      yield { record: recordAt(rows, row), where: rows.place?.(row) ?? input.name };
  }
}

/** The densities of a file, which its labels set apart. */
export async function readDraws(input: Input): Promise<Draws[]> {
  const densities = new Map<string, Draws & { mixtures: Mixture[] }>();
  const records = FIGARO_OPENING.test(await openingOf(input)) ? figaroRecords(input) : streamRecords(input);
  for await (const { record, where } of records) {
    try {
      const [label, space] = [cellToText(record.label), spaceOf(record)];
      const includesDvdz = typeof record.includes_dvdz === 'boolean' ? record.includes_dvdz : undefined;
      const draws = densities.get(label) ?? { label: label || undefined, space, includesDvdz, mixtures: [] };
      if (JSON.stringify(space) !== JSON.stringify(draws.space) || includesDvdz !== draws.includesDvdz)
        throw new Failure(
          'this draw has different parameters or bounds from the earlier draws; give each density its own label',
        );
      draws.mixtures.push(mixtureOf(record, space.names.length));
      densities.set(label, draws);
    } catch (error) {
      throw locate(error, where);
    }
  }
  if (densities.size === 0)
    throw new Failure('contains no draws; create them with gw-population fit', input.name);
  return [...densities.values()];
}

export const layout: Layout<Draws> = {
  recognises: holdsDraws,
  async *read(input) {
    yield* await readDraws(input);
  },
};

/** FIGARO's fields, after three of our own that it passes over. */
function recordOf({ label, space, includesDvdz }: Draws, mixture: Mixture): Fields {
  const { components } = mixture;
  const size = space.names.length;
  return {
    label,
    names: [...space.names],
    includes_dvdz: includesDvdz,
    dim: size,
    n_cl: components.length,
    n_pts: mixture.pointCount,
    alpha: mixture.concentration,
    alpha_factor: mixture.alphaFactor,
    probit: space.probit,
    bounds: space.bounds.map((range) => [...range]),
    w: components.map(({ weight }) => weight),
    means: components.map(({ mean }) => [...mean]),
    covs: components.map(({ covariance }) => nestedMatrix(covariance, size)),
  };
}

export function* drawRows(densities: readonly Draws[]): Generator<Rows> {
  for (const draws of densities)
    yield rowsFromRecords(draws.mixtures.map((mixture) => recordOf(draws, mixture)));
}

export function* figaroFile(densities: readonly Draws[]): Generator<string> {
  yield '"[';
  for (const [index, draws] of densities.entries()) {
    const records = draws.mixtures.map((mixture) => ({
      ...recordOf(draws, mixture),
      log_w: mixture.components.map(({ weight }) => Math.log(weight)),
    }));
    yield (index > 0 ? ',' : '') + JSON.stringify(JSON.stringify(records)).slice(1, -1);
  }
  yield ']"\n';
}

/** Among several files, each one's name sets its densities apart. */
export function labelWithFileName(
  files: readonly string[],
  file: string,
  label: string | undefined,
): string | undefined {
  if (files.length < 2) return label;
  const stem = (path: string): string => path.replace(/^.*\/|(\.[a-z]\w*)+$/gi, '');
  const name = files.filter((path) => stem(path) === stem(file)).length > 1 ? file : stem(file);
  return label === undefined || label === name ? name : `${name}/${label}`;
}
