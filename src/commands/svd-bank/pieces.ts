/** What `split` and `build` both do to the rows that they read. */
import { chirpMass } from '../../lib/waveforms/binary.js';
import { type Piece, keptRows } from '../../lib/bank/split.js';
import { type BankRow, ensureIds } from '../../lib/bank/template-rows.js';
import { type Approximant, MODELS, approximantNamed } from '../../lib/waveforms/models.js';
import type { Job } from '../../lib/cli/job.js';
import { Failure, UsageError, locate } from '../../lib/errors.js';
import { readPieces } from '../../lib/formats/bank/templates.js';
import { warn } from '../../lib/log.js';
import type { ModelRange, TemplateOptions } from './options.js';

/** The division of the O2 and O3 searches. */
const USUAL_MODELS: ModelRange[] = [
  { low: 0, high: 1.73, approximant: 'TaylorF2' },
  { low: 1.73, high: Infinity, approximant: 'IMRPhenomD' },
];
const USUAL_F_FINAL_HZ = 1024;

export async function piecesOf(job: Job, paths = job.operands): Promise<Piece[]> {
  const pieces: Piece[] = [];
  for await (const input of job.withOperands(paths).inputs()) pieces.push(...(await readPieces(input)));
  return pieces;
}

export function numberTemplates(pieces: readonly Piece[]): void {
  if (ensureIds(pieces.flatMap(keptRows)))
    warn('the template IDs are repeated or out of range, so the templates are numbered anew from 1');
}

/** The flag comes first, then what the bank says. */
export function modelFor(row: BankRow, piece: Piece, { approximant: asked }: TemplateOptions): Approximant {
  if (asked.length === 0 && piece.approximant !== undefined) {
    try {
      return approximantNamed(piece.approximant);
    } catch (error) {
      throw locate(error, piece.source);
    }
  }
  const mass = chirpMass(row);
  const range = (asked.length > 0 ? asked : USUAL_MODELS).find(({ low, high }) => low <= mass && mass < high);
  if (range) return range.approximant;
  throw new Failure(
    `no --approximant covers the chirp mass ${mass.toPrecision(4)}; add a range for it`,
    piece.source,
  );
}

/** Gives each row an f_final: its own, or else where its model ends. */
export function withModel(
  piece: Piece,
  approximant: Approximant,
  options: TemplateOptions,
  nyquistHz = USUAL_F_FINAL_HZ,
): Piece {
  const { minFFinal = 0, maxFFinal } = options;
  if (minFFinal > (maxFFinal ?? Infinity)) throw new UsageError('--min-f-final is above --max-f-final');
  const rows = piece.rows.map((row) => {
    const ownHz = row.fFinalHz ?? Math.min(MODELS[approximant].endFrequencyHz(row), maxFFinal ?? nyquistHz);
    return { ...row, fFinalHz: Math.max(Math.min(ownHz, maxFFinal ?? Infinity), minFFinal) };
  });
  return { ...piece, rows, approximant };
}
