/** Verbs for veto definers. */
import { defineVerb } from '../../lib/cli/command.js';
import { flag, integer, list, oneOf, option, repeated, text } from '../../lib/cli/options.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure } from '../../lib/errors.js';
import { readEach } from '../../lib/formats/read-each.js';
import { NO_TIME, isEmpty, listOf } from '../../lib/segments/list.js';
import type { VetoRow } from '../../lib/segments/vetoes.js';
import { nameKind } from '../../lib/servers/hosts.js';
import { rowsFromRecords } from '../../lib/tables/rows.js';
import { isFiniteGps } from '../../lib/time/gps.js';
import { checkOutput, readOptionFlags, writeFlags } from './flags.js';
import { WRITE_HEADINGS, SERVER_OPTIONS, SPAN_OPTIONS, WRITE_OPTIONS, requestedSegment } from './options.js';

const DEFINER_OPTIONS = {
  ifo: list('--ifo <names>', 'use only the veto definer rows for these detectors', text),
  ...SPAN_OPTIONS,
  category: list('--category <numbers>', 'use only the veto definer rows for these categories', integer),
  cumulative: flag('--cumulative', 'make each category include all lower categories'),
};

export const definer = defineVerb({
  name: 'definer',
  summary: 'List the rows of a veto definer',
  description:
    'Rows outside --start and --end are dropped, and the others clipped. The output can be passed to gw-segments vetoes.',
  options: DEFINER_OPTIONS,
  rules: [{ when: '--cumulative', usedWith: '--category' }],
  examples: [
    {
      description: 'List the rows of category 2',
      run: 'gw-segments definer segments-definer.xml --category 2',
    },
  ],
  async run(job, options) {
    const veto = await import('../../lib/segments/vetoes.js');
    const { readVetoDefiner, vetoRecord } = await import('../../lib/formats/segments/veto-definer.js');
    job.outputFormat();
    const all = veto.rowsOfDetectors(await readEach(job.inputs(), readVetoDefiner), options.ifo);
    const rows = veto.selectRows(all, options, requestedSegment(options));
    await job.write([rowsFromRecords(rows.map(vetoRecord))]);
  },
});

export const vetoes = defineVerb({
  name: 'vetoes',
  summary: 'Make veto segments from a veto definer',
  description:
    "Each row's flag is padded and then clipped to the row's time span. The output has one flag for each detector and category.",
  options: {
    source: repeated('--source <file>', 'read the flags that the veto definer names from this file', text, {
      conflicts: '--query or --host',
    }),
    query: flag('--query', 'fetch the flags from the segment database; implied by --host'),
    ...DEFINER_OPTIONS,
    by: option(
      '--by <what>',
      'write one output flag for each category, or for each flag in the veto definer',
      oneOf('category', 'flag'),
      {
        default: 'category',
      },
    ),
    unpadded: flag('--unpadded', "ignore the veto definer's start_pad and end_pad"),
    ...SERVER_OPTIONS,
    ...WRITE_OPTIONS,
  },
  rules: [
    { requires: '--source or --query or --host', advice: 'these choose where the flags are read from' },
    { when: '--timeout', unusedWith: '--source' },
    { when: '--retries', unusedWith: '--source' },
    { when: '--cumulative', usedWith: '--category or --by=category' },
  ],
  headings: {
    Vetoes: '--ifo --start --end --category --cumulative --by --unpadded',
    'Source of the flags': '--source --query --host --cascade --on-error --timeout --retries',
    ...WRITE_HEADINGS,
  },
  examples: [
    {
      description: 'Make the veto segments of each category',
      run: 'gw-segments vetoes segments-definer.xml --source segments-flags.ndjson',
    },
    {
      description: 'Remove category 1 and 2 vetoes from science time',
      run: 'gw-segments vetoes segments-definer.xml --source segments-flags.ndjson --ifo H1 --category 2 --cumulative | gw-segments subtract segments-h1.txt - --to txt',
    },
  ],
  async run(job, options) {
    const veto = await import('../../lib/segments/vetoes.js');
    const { readVetoDefiner } = await import('../../lib/formats/segments/veto-definer.js');
    checkOutput(job, options);
    const { handleFlagError, queryFlags } = await import('../../lib/servers/query.js');
    const isQuery = options.source.length === 0;
    const span = requestedSegment(options);
    const all = veto.rowsOfDetectors(await readEach(job.inputs(), readVetoDefiner), options.ifo);
    const rows = veto
      .selectRows(all, options, span)
      .map((row): VetoRow => (options.unpadded ? { ...row, padding: [0n, 0n] } : row));
    const needed = veto.timeByFlag(rows);
    job.setContext('flag names', ...[...needed.keys()].map(nameKind));
    const sources = isQuery
      ? await queryFlags(needed, options, startProgress('querying', needed.size, 'flags'))
      : veto.storedFlags(await readOptionFlags(job, options.source), [...needed.keys()], options.cascade);
    if (!isQuery) {
      const absent = new Failure(
        'this flag is not in any --source file; add a file that has it, or pass --on-error warn',
      );
      for (const name of needed.keys())
        if (!sources.has(name)) handleFlagError(name, absent, options.onError);
    }
    const applied = rows.flatMap((row) =>
      sources.has(row.flag) ? [veto.applyRow(row, sources.get(row.flag)!, isQuery)] : [],
    );
    const known = span.every(isFiniteGps) ? listOf([span]) : NO_TIME;
    if (!isEmpty(known)) veto.warnOfUnknownTime(applied);
    const flags =
      options.by === 'flag' ? veto.flagsByName(applied) : veto.flagsByCategory(applied, all, options, known);
    await writeFlags(job, flags, options);
  },
});
