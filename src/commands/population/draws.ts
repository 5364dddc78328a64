/** Reading and writing draws, and finding their parameters by name. */
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { defaultNames, drawRows, figaroFile, readDraws } from '../../lib/formats/draws.js';
import { noSuchLabel } from '../../lib/formats/samples/label.js';
import { note } from '../../lib/log.js';
import { type Draws, marginalise } from '../../lib/population/mixture.js';
import type { Range, Space } from '../../lib/population/space.js';
import { looseName, suggest } from '../../lib/tables/fields.js';
import { type DrawsOptions, perAxis } from './options.js';

/** Among several files, each one's name sets its densities apart. */
export function labelAmong(job: Job, file: string, label: string | undefined): string | undefined {
  if (job.operands.length < 2) return label;
  const stem = (path: string): string => path.replace(/^.*\/|(\.[a-z]\w*)+$/gi, '');
  const name = job.operands.filter((path) => stem(path) === stem(file)).length > 1 ? file : stem(file);
  return label === undefined || label === name ? name : `${name}/${label}`;
}

export function requireDistinct(names: readonly string[]): void {
  const twice = names.find((name, index) => names.indexOf(name) !== index);
  if (twice !== undefined) throw new UsageError(`${twice} is named twice; drop one`);
}

export function renamed(draws: Draws, names: readonly string[]): Draws {
  requireDistinct(names);
  return {
    ...draws,
    space: { ...draws.space, names: perAxis('--names', names, draws.space.names) ?? draws.space.names },
  };
}

export async function densitiesOf(job: Job, { names, label }: DrawsOptions): Promise<Draws[]> {
  const densities: Draws[] = [];
  const seen: (string | undefined)[] = [];
  for await (const input of job.inputs()) {
    for (const draws of await readDraws(input)) {
      const full = labelAmong(job, input.name, draws.label);
      seen.push(full);
      if (label === undefined || label === full || label === draws.label)
        densities.push({ ...renamed(draws, names), label: full });
    }
  }
  if (densities.length === 0) throw noSuchLabel(label!, seen);
  return densities;
}

export async function onlyDensityOf(job: Job, options: DrawsOptions): Promise<Draws> {
  const densities = await densitiesOf(job, options);
  if (densities.length === 1) return densities[0];
  throw new Failure(
    `there are ${densities.length} densities, the first ${densities[0].label}; choose one with --label`,
  );
}

/** Refuses a format that cannot hold draws, before the work; the function that it returns writes them. */
export function drawsWriter(job: Job): (densities: readonly Draws[]) => Promise<void> {
  const format = job.outputFormat({ writers: { figaro: () => [], pkl: () => [] } });
  if (format === 'pkl')
    throw new UsageError('pickles are not written; name a .json file, which FIGARO loads too');
  if (format === 'json' || format === 'figaro') return (densities) => job.print(figaroFile(densities));
  if (format === 'ndjson') return (densities) => job.write(drawRows(densities));
  throw new UsageError(`cannot write draws as ${format}; --to takes ndjson, or json for FIGARO's file`);
}

export function axisNamed(names: readonly string[], name: string): number {
  const axis = names.includes(name) ? names.indexOf(name) : names.map(looseName).indexOf(looseName(name));
  if (axis < 0) throw new Failure(`no parameter ${name} in the draws; ${suggest(name, names)}`);
  return axis;
}

/** The density of these parameters alone; of all, if none is named. */
export function marginalOf(draws: Draws, columns: readonly string[]): Draws {
  const axes = columns.map((name) => axisNamed(draws.space.names, name));
  return axes.length === 0 ? draws : marginalise(draws, axes);
}

/** The space of -c and --bounds, where no input gives one. */
export function spaceOfOptions(
  { columns, bounds }: { columns: readonly string[]; bounds: readonly Range[] },
  probit: boolean,
): Space {
  requireDistinct(columns);
  const names = columns.length > 0 ? columns : defaultNames(bounds.length);
  return { names, bounds: perAxis('--bounds', bounds, names)!, probit };
}

/** Where the parameters have no names of their own, it is the last, as in FIGARO. */
export function redshiftAxis(names: readonly string[], name: string | undefined): number {
  if (name !== undefined) return axisNamed(names, name);
  const axis = names.findIndex((each) => ['redshift', 'z'].includes(looseName(each)));
  if (axis >= 0) return axis;
  if (names.join() !== defaultNames(names.length).join())
    throw new Failure(
      `none of ${names.join(', ')} is a redshift; name it with --redshift-name, or for a rate give --volume`,
    );
  note(`taking ${names.at(-1)} for the redshift; --redshift-name chooses`);
  return names.length - 1;
}

/** One field cannot hold both a parameter and a result. */
export function refuseResultNames(parameters: readonly string[], results: readonly string[]): void {
  const taken = parameters.find((name) => results.includes(name));
  if (taken) throw new Failure(`a parameter is called ${taken}, as a result is; rename it with --names`);
}
