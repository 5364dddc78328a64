/** GWOSC's text files: bare samples, under comments that give the detector, rate and start. */
import type { Series } from '../../signal/series.js';
import type { Input, Layout } from '../stream.js';
import { warnOfUnusedClock } from './choice.js';
import { type TextHeader, gwoscHeader } from './columns.js';
import { strainInItems } from './items.js';

async function headerOf(input: Input): Promise<TextHeader> {
  return gwoscHeader((await input.peekText((text) => /^\s*[^\s#]/m.test(text.toString()))).toString());
}

export const layout: Layout<Series> = {
  recognises: async (input) => (await headerOf(input)).rateHz !== undefined,
  async *read(input, readItems) {
    const header = await headerOf(input);
    const { rateHz, epoch } = input.options;
    warnOfUnusedClock({ rateHz, epoch: header.start === undefined ? undefined : epoch }, input.name);
    yield* strainInItems(readItems(input), input, header);
  },
};
