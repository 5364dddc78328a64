import type { FlagFile } from '../../segments/flag-files.js';
import { containerOf } from '../registry.js';
import type { InputProvider } from '../strain/read.js';
import type { Input, ReadOptions } from '../stream.js';
import { readFlags } from './read.js';

/**
 * The flags of each input. Frame files give their state vectors, joined in time. So does a cache if `state` names a
 * channel or bits; otherwise it gives the spans of its entries.
 */
export async function readSegmentFiles(
  source: InputProvider,
  inputs: AsyncIterable<Input>,
  options: ReadOptions,
  state: ReadOptions,
): Promise<{ files: FlagFile[]; hasFrames: boolean }> {
  let files: FlagFile[] = [];
  const framed = new Set<FlagFile>();
  for await (const input of inputs) {
    const { holdsRawChannels, listsFiles } = containerOf(input);
    if (holdsRawChannels || (listsFiles && (state.channel ?? state.bits))) {
      const { readStateFlags } = await import('./read-states.js');
      files.push({ name: input.name, flags: await readStateFlags(source, input, state) });
      framed.add(files.at(-1)!);
    } else files.push({ name: input.name, flags: await readFlags(input, options) });
  }
  if (framed.size > 1) files = (await import('../../segments/state-vector.js')).joinStateFiles(files, framed);
  return { files, hasFrames: framed.size > 0 };
}
