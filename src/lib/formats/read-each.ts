import type { Input } from './stream.js';

/** What `read` finds in each input, as one list. */
export async function readEach<Value>(
  inputs: AsyncIterable<Input>,
  read: (input: Input) => Promise<Value[]>,
): Promise<Value[]> {
  const parts: Value[][] = [];
  for await (const input of inputs) parts.push(await read(input));
  return parts.flat();
}
