/** The verbs that read the documents of an inspiral search. */
import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { option, text } from '../../lib/cli/options.js';
import { coalesce } from '../../lib/segments/algebra.js';
import { type Segment, type SegmentList, listOf } from '../../lib/segments/list.js';
import { ringsOf } from '../../lib/segments/off-source.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { detector } from './options.js';

const ifoOption = option('--ifo <detector>', 'only the time of this detector', detector);

async function writeSearched(
  job: Job,
  only: { program?: string; ifo?: string },
  arrange: (segments: Segment[]) => SegmentList,
): Promise<void> {
  const { readDocuments, searchedSegments } = await import('../../lib/formats/grb/documents.js');
  const { segmentRows } = await import('../../lib/formats/segments/items.js');
  const found = await readDocuments(job.inputs(), ['process', 'search_summary'], (document) =>
    searchedSegments(document, only),
  );
  await job.write(segmentRows(arrange(found)));
}

export const segments = defineVerb({
  name: 'segments',
  summary: 'The time that documents say was searched, coalesced',
  options: { program: option('--program <name>', 'only the time of this program', text), ifo: ifoOption },
  examples: [{ says: 'What a document covers', run: 'gw-grb segments grb-thinca.xml' }],
  run: (job, options) => writeSearched(job, options, (found) => coalesce(listOf(found))),
});

export const rings = defineVerb({
  name: 'rings',
  summary: 'The boundaries of the rings on which time slides were made',
  options: {
    program: option('--program <name>', 'the program that made the slides', text, { default: 'thinca' }),
    ifo: ifoOption,
  },
  examples: [{ says: 'A segment for each ring', run: 'gw-grb rings grb-thinca.xml' }],
  run: (job, options) => writeSearched(job, options, (found) => listOf(ringsOf(found))),
});

export const slides = defineVerb({
  name: 'slides',
  aliases: ['num-slides'],
  summary: 'The --num-slides with which each document was made, or 0',
  options: {},
  examples: [{ says: 'The number of slides each way', run: 'gw-grb slides grb-thinca.xml' }],
  async run(job) {
    const { readDocuments, slideCount } = await import('../../lib/formats/grb/documents.js');
    const records = await readDocuments(job.inputs(), ['process_params'], (document) => [
      { file: document.name, num_slides: slideCount(document) },
    ]);
    await job.write([rowsFromRecords(records)]);
  },
});

export const meanMchirp = defineVerb({
  name: 'mean-mchirp',
  aliases: ['mchirp'],
  summary: 'The mean chirp mass of the triggers of each coincidence',
  options: {},
  examples: [{ says: 'A record for each coincidence', run: 'gw-grb mean-mchirp grb-thinca.xml' }],
  async run(job) {
    const { meanChirpMasses, readDocuments } = await import('../../lib/formats/grb/documents.js');
    const records = await readDocuments(job.inputs(), ['sngl_inspiral', 'coinc_event_map'], meanChirpMasses);
    await job.write([rowsFromRecords(records)]);
  },
});
