import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chirpMass, effectiveSpin, symmetricMassRatio } from '../../lib/bank/binary.js';
import { durationBoundS } from '../../lib/bank/durations.js';
import {
  type Piece,
  type SortKey,
  groupsOf,
  keptRows,
  overlappingRuns,
  phaseCoordinates,
  roundHalfEven,
  sortedBy,
} from '../../lib/bank/split.js';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError, codeOf, quote } from '../../lib/errors.js';
import { splitterDocument, splitterRows, splitterSettings } from '../../lib/formats/bank/templates.js';
import { writeLigolw } from '../../lib/formats/ligolw/write.js';
import { explainSystemError } from '../../lib/io/system-error.js';
import { writeTarget } from '../../lib/io/target.js';
import { type Fields, cellToNumber, cellToText } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { modelFor, numberTemplates, piecesOf, withModel } from './pieces.js';
import type { SplitOptions } from './split.js';

/** Each runs from light templates to heavy ones, where that has a meaning. */
function sortKey({ sortBy, fLow }: SplitOptions): SortKey {
  const derived = new Map<string, SortKey>([
    ['mchirp', chirpMass],
    ['mtotal', ({ mass1, mass2 }) => mass1 + mass2],
    ['eta', symmetricMassRatio],
    ['chi', effectiveSpin],
    ['mu', (row) => -phaseCoordinates(row)[0]],
    ['template_duration', (row) => -durationBoundS(row, fLow)],
  ]);
  const column: SortKey = (row) => {
    const value = cellToNumber(row.cell(sortBy)) ?? NaN;
    if (!Number.isNaN(value)) return value;
    throw new Failure(
      `the bank has no numbers in a column ${quote(sortBy)}; --sort-by also takes ${[...derived.keys()].join(', ')}`,
    );
  };
  return derived.get(sortBy) ?? column;
}

/** The bins, in order, each with its sub-banks. */
function binsOf(given: readonly Piece[], options: SplitOptions): Piece[][] {
  const key = sortKey(options);
  const origins = new Map(given.flatMap((piece) => keptRows(piece).map((row) => [row, piece])));
  const all = [...origins.keys()];
  const groups =
    options.sortBy === 'mu'
      ? overlappingRuns(
          sortedBy(all, (row) => phaseCoordinates(row)[1]),
          options.groupByMu,
        )
      : overlappingRuns(sortedBy(all, effectiveSpin), options.groupByChi);
  const margin = options.overlap / 2;
  const bins = groups.flatMap((group) => {
    const runs = overlappingRuns(sortedBy(group, key), roundHalfEven(group.length / options.n), margin);
    return groupsOf(runs, options.numBanks);
  });
  const { fFinal } = options;
  const limits = fFinal === undefined ? options : { ...options, minFFinal: fFinal, maxFFinal: fFinal };
  let count = 0;
  return sortedBy(bins, ([[first]]) => key(first)).map((runs, bin) =>
    runs.map((rows) => {
      const origin = origins.get(rows[0])!;
      const piece = { ...origin, id: `${bin}_${count++}`, rows, clipLeft: margin, clipRight: margin };
      return withModel(piece, modelFor(rows[0], origin, options), limits);
    }),
  );
}

async function writeFile(piece: Piece, folder: string, instrument: string | undefined): Promise<Fields> {
  const [bin, number] = piece.id!.split('_');
  const ifo = (instrument ?? cellToText(piece.rows[0].cell('ifo'))).replace(/\W/g, '') || 'X1';
  const file = join(
    folder,
    `${ifo}-${bin.padStart(4, '0')}_SPLIT_BANK_${number.padStart(4, '0')}-0-0.xml.gz`,
  );
  await writeTarget(file, writeLigolw(splitterDocument(piece, instrument)));
  const masses = sortedBy(keptRows(piece), chirpMass).map(chirpMass);
  const range = { templates: masses.length, mchirp_min: masses[0], mchirp_max: masses.at(-1) };
  return { file, bin: Number(bin), ...splitterSettings(piece), ...range };
}

export async function runSplit(job: Job, options: SplitOptions): Promise<void> {
  const { outputPath, instrument } = options;
  if (options.overlap > options.n) throw new UsageError('--overlap is more than --n');
  job.outputFormat();
  const given = await piecesOf(job);
  numberTemplates(given);
  const pieces = binsOf(given, options).flat();

  function* stream(): Generator<Rows> {
    for (const piece of pieces) {
      const rows = splitterRows(piece, instrument);
      const settings = Object.entries(splitterSettings(piece)).map(([name, cell]) => ({
        name,
        values: piece.rows.map(() => cell ?? null),
      }));
      yield { ...rows, columns: [...settings, ...rows.columns] };
    }
  }

  if (outputPath === undefined) return job.write(stream());
  try {
    mkdirSync(outputPath, { recursive: true });
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw new Failure('is a file; --output-path takes a folder', outputPath);
    throw explainSystemError(error, outputPath);
  }
  const records = [];
  for (const piece of pieces) records.push(await writeFile(piece, outputPath, instrument));
  await job.write([rowsFromRecords(records)]);
}
