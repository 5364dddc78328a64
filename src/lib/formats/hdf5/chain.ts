/** Chain files in gstlal's layout: datasets `chain/%08d`, named for their first step, of steps × walkers × dimensions. */
import { Failure } from '../../errors.js';
import type { Chain } from '../../inference/chain.js';
import type { FileMaker } from '../../io/target.js';
import { looksWrittenAs, wrongKindError } from '../containers.js';
import type { Input } from '../stream.js';
import { attribute, datasetAt, groupAt, hdf5Content, readHdf5, readNumbers } from './file.js';

async function readChain(input: Input): Promise<Chain> {
  if (!looksWrittenAs(input, 'hdf5')) throw wrongKindError(input, 'a chain');
  return readHdf5(input, (file) => {
    const group = groupAt(file, 'chain');
    if (!group) throw new Failure('contains no chain; name a new file');
    const [names, target, walkers] = ['parameters', 'target', 'walkers'].map((name) =>
      attribute(group, name),
    );
    if (typeof names !== 'string' || typeof target !== 'string' || typeof walkers !== 'number')
      throw new Failure(
        "is not a gwkit chain (gstlal's chains sample a tempered density and cannot be continued); name a new file",
      );
    const parameters = names.split(',');
    let step = 0;
    const blocks = group
      .keys()
      .sort()
      .map((name) => {
        const dataset = datasetAt(group, name);
        const shape = dataset?.shape ?? [];
        if (
          !dataset ||
          Number(name) !== step ||
          shape.slice(1).join() !== [walkers, parameters.length].join()
        )
          throw new Failure(`chain/${name} does not follow on from step ${step}; name a new file`);
        step += shape[0];
        return readNumbers(dataset);
      });
    return { parameters, walkers, target, blocks };
  });
}

/** The chain in a file, which must be of the same density and as many walkers as `wanted`. */
export async function readChainLike(input: Input, wanted: Chain): Promise<Chain> {
  const chain = await readChain(input);
  const { target, parameters, walkers } = chain;
  if (target !== wanted.target || parameters.join() !== wanted.parameters.join())
    throw new Failure(
      'is a chain for a different density or different candidates; name a new file',
      input.name,
    );
  if (walkers === wanted.walkers) return chain;
  throw new Failure(`the chain has ${walkers} walkers; pass --walkers ${walkers}`, input.name);
}

export function chainContent({ parameters, walkers, target, blocks }: Chain): FileMaker {
  return hdf5Content((file) => {
    const group = file.create_group('chain');
    group.create_attribute('parameters', parameters.join(','));
    group.create_attribute('target', target);
    group.create_attribute('walkers', walkers, null, '<i');
    let step = 0;
    for (const data of blocks) {
      const steps = data.length / (walkers * parameters.length);
      group.create_dataset({
        name: String(step).padStart(8, '0'),
        data,
        shape: [steps, walkers, parameters.length],
      });
      step += steps;
    }
  });
}
