import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { chirpMass } from '../../lib/waveforms/binary.js';
import { type Piece, binsOf, keptRows } from '../../lib/bank/split.js';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError, codeOf } from '../../lib/errors.js';
import { splitterDocument, splitterRows, splitterSettings } from '../../lib/formats/bank/templates.js';
import { writeLigolw } from '../../lib/formats/ligolw/write.js';
import { explainSystemError } from '../../lib/io/system-error.js';
import { writeTarget } from '../../lib/io/target.js';
import { type Fields, cellToText } from '../../lib/tables/cell.js';
import { type Rows, rowsFromRecords } from '../../lib/tables/rows.js';
import { modelFor, numberTemplates, piecesOf, withModel } from './pieces.js';
import type { SplitOptions } from './split.js';

function splitPieces(given: readonly Piece[], options: SplitOptions): Piece[] {
  const origins = new Map(given.flatMap((piece) => keptRows(piece).map((row) => [row, piece])));
  const margin = options.overlap / 2;
  const { fFinal } = options;
  const limits = fFinal === undefined ? options : { ...options, minFFinal: fFinal, maxFFinal: fFinal };
  let count = 0;
  return binsOf([...origins.keys()], options).flatMap((runs, bin) =>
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
  const masses = keptRows(piece)
    .map(chirpMass)
    .sort((a, b) => a - b);
  const range = { templates: masses.length, mchirp_min: masses[0], mchirp_max: masses.at(-1) };
  return { file, bin: Number(bin), ...splitterSettings(piece), ...range };
}

export async function runSplit(job: Job, options: SplitOptions): Promise<void> {
  const { outputPath, instrument } = options;
  if (options.overlap > options.n) throw new UsageError('--overlap is more than --n');
  job.outputFormat();
  const given = await piecesOf(job);
  numberTemplates(given);
  const pieces = splitPieces(given, options);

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
