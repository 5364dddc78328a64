import { Failure } from '../../errors.js';
import type { Flag } from '../../segments/flag.js';
import { joinStateFlags } from '../../segments/state-vector.js';
import { containerOf, readAll } from '../registry.js';
import { type InputProvider, listedInputs } from '../strain/read.js';
import type { Input, ReadOptions } from '../stream.js';

/** The flags in the state vectors of a frame file, or of those that a cache lists, joined in time. */
export async function readStateFlags(
  source: InputProvider,
  input: Input,
  options: ReadOptions,
): Promise<Flag[]> {
  const parts: Flag[] = [];
  for await (const file of listedInputs(source, input, options)) {
    if (!containerOf(file).holdsRawChannels)
      throw new Failure('is not a frame file, which --channel and --bits need; list only frames', file.name);
    parts.push(...(await readAll('flags', file, options)));
  }
  if (parts.length > 0) return joinStateFlags(parts);
  throw new Failure('has no frames with that channel in the requested span; check --channel', input.name);
}
