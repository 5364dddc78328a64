/** Flags and segment lists from any input. */
import { type Flag, activeTimeOf, plainFlag } from '../../segments/flag.js';
import { NO_TIME, type SegmentList } from '../../segments/list.js';
import { readAll } from '../registry.js';
import type { Input, ReadOptions } from '../stream.js';

/** Each flag of the input, as stored. There is at least one: an input with no segments is an empty list. */
export async function readFlags(input: Input, options?: ReadOptions): Promise<Flag[]> {
  const flags = await readAll('flags', input, options);
  return flags.length > 0 ? flags : [plainFlag(NO_TIME)];
}

/** The time when any flag of any input is active, coalesced. */
export async function readActiveTime(inputs: AsyncIterable<Input>): Promise<SegmentList> {
  const flags: Flag[][] = [];
  for await (const input of inputs) flags.push(await readFlags(input));
  return activeTimeOf(flags.flat());
}
