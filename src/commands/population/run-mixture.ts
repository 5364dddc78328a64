import type { Job } from '../../lib/cli/job.js';
import { refuse } from '../../lib/cli/refuse.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { numbersIn } from '../../lib/formats/draws.js';
import { diagonalMatrix, isCovariance } from '../../lib/population/covariance.js';
import { type Component, gaussianMapper, normaliseWeights } from '../../lib/population/mixture.js';
import { type Cell, cellToText } from '../../lib/tables/cell.js';
import { findColumn } from '../../lib/tables/fields.js';
import { cellAt } from '../../lib/tables/rows.js';
import { drawsWriter, spaceOfOptions } from './draws.js';
import type { MixtureOptions } from './mixture.js';

/** A component as it was given, not yet checked. */
interface Given {
  label?: string;
  weight?: Cell;
  mean?: Cell;
  std?: Cell;
  cov?: Cell;
  fault(message: string): Failure;
}

function givenInOptions({ means, stds, covariances }: MixtureOptions): Given[] {
  if (![1, means.length].includes(stds.length + covariances.length) || stds.length * covariances.length > 0)
    throw new UsageError('give --std or else --cov, once or for each --mean');
  return means.map((mean, index) => ({
    mean,
    std: stds[index] ?? stds[0],
    cov: covariances[index] ?? covariances[0],
    fault: (message) => new UsageError(message),
  }));
}

async function givenInRows(job: Job, names: readonly string[]): Promise<Given[]> {
  const given: Given[] = [];
  for await (const rows of job.rows()) {
    for (let row = 0; row < rows.length; row++) {
      const cell = (...known: string[]): Cell | undefined => {
        const column = findColumn(rows, ...known);
        return (column && cellAt(column, row)) ?? undefined;
      };
      const flat = (stem: string): Cell => names.map((name) => cell(`${stem}_${name}`) ?? null);
      given.push({
        label: cellToText(cell('label', 'event')) || undefined,
        weight: cell('weight'),
        mean: cell('mean') ?? flat('mean'),
        std: cell('std') ?? flat('std'),
        cov: cell('cov', 'covariance'),
        fault: (message) => new Failure(message, rows.place?.(row)),
      });
    }
  }
  if (given.length === 0)
    throw new Failure('there are no components; give rows with mean and std, or --mean');
  return given;
}

function componentOf(given: Given, size: number): Component {
  const [mean, std, cov, weight] = [given.mean, given.std, given.cov, given.weight ?? 1].map(numbersIn);
  if (mean?.length !== size)
    throw given.fault(`a mean is missing or not ${size} finite numbers; give one for each parameter`);
  if (weight?.length !== 1 || weight[0] <= 0)
    throw given.fault('a weight is not a positive number; correct it');
  const widths = std?.every((width) => width > 0) ? (std.length === 1 ? mean.map(() => std[0]) : std) : [];
  const covariance =
    given.cov === undefined
      ? diagonalMatrix(widths.map((width) => width * width))
      : Float64Array.from(cov ?? []);
  if (covariance.length !== size * size || !isCovariance(covariance, size))
    throw given.fault(
      `a component has no width; give a positive std for each parameter, or a symmetric positive-definite ${size} by ${size} cov`,
    );
  return { weight: weight[0], mean: Float64Array.from(mean), covariance };
}

export async function runMixture(job: Job, options: MixtureOptions): Promise<void> {
  const write = drawsWriter(job);
  const { means, alphaFactor } = options;
  const space = spaceOfOptions(options, !options.noProbit);
  const { names } = space;
  if (means.length === 0) refuse('needs --mean', { '--std': options.stds, '--cov': options.covariances });
  else refuse('cannot go with --mean; drop one', { 'a file': job.operands });
  const map = gaussianMapper(space);
  const densities = new Map<string | undefined, Component[]>();
  for (const given of means.length > 0 ? givenInOptions(options) : await givenInRows(job, names)) {
    const component = componentOf(given, names.length);
    const mapped = map(component);
    if (!mapped) throw given.fault('a component lies almost wholly outside the bounds; widen --bounds');
    densities.set(given.label, [...(densities.get(given.label) ?? []), { ...component, ...mapped }]);
  }
  await write(
    [...densities].map(([label, components]) => ({
      label,
      space,
      mixtures: [{ components: normaliseWeights(components), pointCount: 0, concentration: 1, alphaFactor }],
    })),
  );
}
