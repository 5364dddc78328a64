/** GWOSC's text files: bare samples, under comments that give the detector, rate and start. */
import type { Series } from '../../signal/series.js';
import { parseSeconds } from '../../time/gps.js';
import type { Input, Layout } from '../stream.js';
import { warnOfUnusedTiming } from './choice.js';
import type { TextHeader } from './columns.js';
import { strainInItems } from './items.js';

/** What the comments at the top of a GWOSC text file say. */
function gwoscHeader(text: string): TextHeader {
  const comments = (text.match(/^\s*#.*/gm) ?? []).join('\n');
  const rateHz = Number(/([\d.]+) samples per second/i.exec(comments)?.[1]) || undefined;
  if (rateHz === undefined) return {};
  const [, start = '', duration] = /starting GPS ([\d.]+)(?: duration ([\d.]+))?/i.exec(comments) ?? [];
  const ifo = /\bfor ([A-Z]\d)\b/.exec(comments)?.[1];
  return { ifo, rateHz, start: parseSeconds(start), durationS: Number(duration) || undefined };
}

export async function readGwoscHeader(input: Input): Promise<TextHeader> {
  return gwoscHeader((await input.peekText((text) => /^\s*[^\s#]/m.test(text.toString()))).toString());
}

export const layout: Layout<Series> = {
  recognises: async (input) => (await readGwoscHeader(input)).rateHz !== undefined,
  async *read(input, readItems) {
    const header = await readGwoscHeader(input);
    const { rateHz, epoch } = input.options;
    warnOfUnusedTiming({ rateHz, epoch: header.start === undefined ? undefined : epoch }, input.name);
    yield* strainInItems(readItems(input), input, header);
  },
};
