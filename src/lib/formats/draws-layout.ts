import type { Draws } from '../population/mixture.js';
import { holdsDraws, readDraws } from './draws.js';
import type { Layout } from './stream.js';

export const layout: Layout<Draws> = {
  recognises: holdsDraws,
  async *read(input) {
    yield* await readDraws(input);
  },
};
