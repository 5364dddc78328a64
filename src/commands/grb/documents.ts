/** The verbs that read the documents of an inspiral search. */
import { defineVerb } from '../../lib/cli/command.js';
import type { Job } from '../../lib/cli/job.js';
import { option, text } from '../../lib/cli/options.js';
import { coalesce } from '../../lib/segments/algebra.js';
import { type Segment, type SegmentList, listOf } from '../../lib/segments/list.js';
import { ringsOf } from '../../lib/segments/off-source.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { detector } from './options.js';

const ifoOption = option('--ifo <detector>', 'use only the time searched for this detector', detector);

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
  summary: 'List the time that a search analysed, from its search_summary table, coalesced',
  options: {
    program: option('--program <name>', 'use only the time searched by this program', text),
    ifo: ifoOption,
  },
  examples: [
    { description: 'List the time that a search file covers', run: 'gw-grb segments grb-thinca.xml' },
  ],
  run: (job, options) => writeSearched(job, options, (found) => coalesce(listOf(found))),
});

export const rings = defineVerb({
  name: 'rings',
  summary: 'List the rings (the segments within which time slides wrap around) of a search',
  options: {
    program: option('--program <name>', 'name of the program that made the time slides', text, {
      default: 'thinca',
    }),
    ifo: ifoOption,
  },
  examples: [{ description: 'List one segment for each ring', run: 'gw-grb rings grb-thinca.xml' }],
  run: (job, options) => writeSearched(job, options, (found) => listOf(ringsOf(found))),
});

export const slides = defineVerb({
  name: 'slides',
  aliases: ['num-slides'],
  summary: 'Report the --num-slides that each search file was made with, or 0 if none',
  options: {},
  examples: [
    { description: 'Report the number of slides in each direction', run: 'gw-grb slides grb-thinca.xml' },
  ],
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
  summary: 'Report the mean chirp mass of the triggers of each coincidence',
  options: {},
  examples: [
    {
      description: 'List one mean chirp mass for each coincidence',
      run: 'gw-grb mean-mchirp grb-thinca.xml',
    },
  ],
  async run(job) {
    const { meanChirpMasses, readDocuments } = await import('../../lib/formats/grb/documents.js');
    const records = await readDocuments(job.inputs(), ['sngl_inspiral', 'coinc_event_map'], meanChirpMasses);
    await job.write([rowsFromRecords(records)]);
  },
});
