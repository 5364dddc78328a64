/** Flags in each format. */
import type { OutputContent } from '../../io/target.js';
import type { Flag } from '../../segments/flag.js';
import { CSV, TSV } from '../columns/write.js';
import { formatNamed } from '../registry.js';
import type { Writer } from '../stream.js';
import { flagItems, needLabels } from './items.js';
import { flagsToJson } from './json.js';
import type { TableStyle } from './write-tables.js';
import { SEGWIZARD_HEADER, delimitedHeader, delimitedLines, onlyList, segwizardLines } from './write-text.js';

export interface FlagWriteOptions extends TableStyle {
  /** How many columns text has: 2, 3 or 4. */
  textColumns: number;
  /** Where in an HDF5 file the flag goes. */
  path?: string;
}

export const DELIMITED_STYLES = { csv: CSV, tsv: TSV };

/** Writers for `job.write`, to go with `flagItems(flags)`, which serves for NDJSON. */
export function flagWriters(flags: readonly Flag[], writing: FlagWriteOptions): Record<string, Writer> {
  const delimited = (format: keyof typeof DELIMITED_STYLES): Writer =>
    function* () {
      yield delimitedHeader(DELIMITED_STYLES[format], needLabels(flags));
      yield* delimitedLines(flags, DELIMITED_STYLES[format], needLabels(flags));
    };
  const tables =
    (format: string): Writer =>
    async () => {
      const { withFlags } = await import('./write-tables.js');
      return (await formatNamed(format)!.writer!())(withFlags([], flags, writing));
    };
  const txt: Writer = () => {
    const lines = segwizardLines(onlyList(flags), writing.textColumns);
    return writing.textColumns === 4 ? startingWith(SEGWIZARD_HEADER, lines) : lines;
  };
  return {
    txt,
    segwizard: txt,
    csv: delimited('csv'),
    tsv: delimited('tsv'),
    json: () => [flagsToJson(flags)],
    xml: tables('xml'),
    sqlite: tables('sqlite'),
    hdf5: async () => (await import('./write-hdf5.js')).flagsToHdf5(flags, writing.path),
  };
}

/** A file that holds just these flags. */
export async function newFlagFile(
  flags: readonly Flag[],
  format: string,
  writing: FlagWriteOptions,
): Promise<OutputContent> {
  const writer = flagWriters(flags, writing)[format] ?? (await formatNamed(format)!.writer!());
  return writer(flagItems(flags));
}

export function* startingWith(
  first: string | Buffer,
  rest: Iterable<string | Buffer>,
): Generator<string | Buffer> {
  yield first;
  yield* rest;
}
