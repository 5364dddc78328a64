/** The raw chains of MCMC samplers in HDF5, with their burn-in cut. */
import { Failure } from '../../errors.js';
import { note } from '../../log.js';
import type { Column } from '../../tables/rows.js';
import { type Dataset, type Group, attribute, datasetAt, readNumbers } from '../hdf5/file.js';
import type { Input } from '../stream.js';

/** The columns of an array whose last axis runs over the names. */
export function splitColumns(values: Float64Array, names: readonly string[]): Column[] {
  const count = values.length / names.length;
  return names.map((name, index) => ({
    name,
    values: new Float64Array(count).map((_, row) => values[row * names.length + index]),
  }));
}

/** For samplers that do not store the names of the parameters. */
export const numberedNames = (count: number): string[] =>
  Array.from({ length: count }, (_, index) => `x${index}`);

export function isEmceeBackend(group: Group): boolean {
  return datasetAt(group, 'chain')?.shape?.length === 3 && attribute(group, 'iteration') !== undefined;
}

/** emcee's HDFBackend: steps × walkers × parameters, with room for steps that were never taken. */
export function emceeColumns(group: Group, { name, options }: Input): Column[] {
  const chain = datasetAt(group, 'chain')!;
  const steps = Math.min(Number(attribute(group, 'iteration')), chain.shape![0]);
  const start = options.burnIn ?? steps >> 1;
  if (start >= steps)
    throw new Failure(`the chain has ${steps} steps, and none after burn-in; run emcee for longer`);
  if (options.burnIn === undefined)
    note(
      `${name}: emcee records no burn-in, so the first ${start} of ${steps} steps are discarded (gw-credible has --burn-in)`,
    );
  const lnProbability = datasetAt(group, 'log_prob');
  return [
    ...splitColumns(readNumbers(chain, start, steps), numberedNames(chain.shape![2])),
    ...(lnProbability ? [{ name: 'log_prob', values: readNumbers(lnProbability, start, steps) }] : []),
  ];
}

/** One value for all chains, or one for each. */
function samplerInfo(file: Group, name: string): number[] | undefined {
  const value: unknown = datasetAt(file, `sampler_info/${name}`)?.value;
  if (value === undefined) return undefined;
  return Array.from((typeof value === 'object' ? value : [value]) as Iterable<unknown>, Number);
}

/**
 * PyCBC Inference: [temperatures ×] chains × stored steps. The samples are those of the coldest temperature, from the
 * recorded burn-in on, one in each autocorrelation time. Both are recorded in iterations, of which one in `thinned_by`
 * is stored.
 */
export function pycbcChainColumns(
  file: Group,
  datasets: [string, Dataset][],
  { name, options }: Input,
): Column[] {
  const [ends, passed, times] = ['burn_in_iteration', 'is_burned_in', 'act'].map((key) =>
    samplerInfo(file, key),
  );
  const [[, { path, shape }]] = datasets;
  if (options.burnIn === undefined && !(ends && passed?.some(Boolean)))
    throw new Failure(
      `${path} contains raw chains, burn-in included, and ${ends ? 'they have not burned in' : 'the end of burn-in is not recorded'}; run pycbc_inference_extract_samples on the file first, or give gw-credible --burn-in`,
    );
  const [chains, steps] = shape!.slice(-2);
  const thinning = Number(attribute(file, 'thinned_by') ?? 1);
  const kept: number[] = [];
  for (let chain = 0; chain < chains; chain++) {
    const own = (values: number[]): number => values[values.length > 1 ? chain : 0];
    if (options.burnIn === undefined && !own(passed!)) continue;
    const time = times ? own(times) : 1;
    // With no finite autocorrelation time, an ensemble keeps every step, and an independent chain only one.
    const stride = Number.isFinite(time)
      ? Math.max(1, Math.ceil(time / thinning))
      : times!.length > 1
        ? steps
        : 1;
    const start = Math.max(0, Math.floor((options.burnIn ?? own(ends!)) / thinning));
    for (let step = start; step < steps; step += stride) kept.push(chain * steps + step);
  }
  if (kept.length === 0)
    throw new Failure('the chains have no step after burn-in; run the sampler for longer');
  note(
    `${name}: taking ${kept.length} of ${chains * steps} points of the chains, after burn-in and thinning`,
  );
  return datasets.map(([parameter, dataset]) => {
    if (dataset.shape!.join() !== shape!.join())
      throw new Failure('the parameters have different numbers of samples; regenerate the file');
    const values = shape!.length > 2 ? readNumbers(dataset, 0, 1) : readNumbers(dataset);
    return { name: parameter, values: Float64Array.from(kept, (index) => values[index]) };
  });
}
