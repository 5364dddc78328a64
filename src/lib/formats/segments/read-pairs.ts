/** JSON like [[start, end], ...], which is not records. */
import { type Flag, plainFlag } from '../../segments/flag.js';
import { parseJson } from '../ndjson/json.js';
import type { Layout } from '../stream.js';
import { listFromJson } from './json.js';

export const layout: Layout<Flag> = {
  recognises: ({ head }) => /^\s*\[\s*\[/.test(head.toString('latin1', 0, 64)),
  async *read(input) {
    yield plainFlag(listFromJson(parseJson(await input.bytes()), 'the array'));
  },
};
