/** From the rows that were read to sub-banks, each with its waveform model and its templates' f_final. */
import { Failure, UsageError, locate } from '../errors.js';
import { note, warn } from '../log.js';
import { sortedBy } from '../numeric/arrays.js';
import { chirpMass } from '../waveforms/binary.js';
import { type Approximant, MODELS, approximantNamed } from '../waveforms/models.js';
import { type Piece, type SplitRules, binsOf, keptRows, overlappingRuns } from './split.js';
import { type BankRow, ensureIds } from './template-rows.js';

/** For chirp masses from `low` up to, but without, `high`. */
export interface ModelRange {
  low: number;
  high: number;
  approximant: Approximant;
}

/** Frequencies are in Hz. */
export interface ModelRules {
  /** Empty for what the bank names, or else the usual models. */
  approximant: readonly ModelRange[];
  minFFinal?: number;
  maxFFinal?: number;
  sampleRate?: number;
}

/** The division of the O2 and O3 searches. */
const USUAL_MODELS: ModelRange[] = [
  { low: 0, high: 1.73, approximant: 'TaylorF2' },
  { low: 1.73, high: Infinity, approximant: 'IMRPhenomD' },
];
export const USUAL_F_FINAL_HZ = 1024;

export function numberTemplates(pieces: readonly Piece[]): void {
  if (ensureIds(pieces.flatMap(keptRows)))
    warn('the template IDs are repeated or out of range, so the templates are renumbered from 1');
}

/** With no ranges, the usual model. */
export function modelAt(ranges: readonly ModelRange[], mchirp: number): Approximant {
  const range = (ranges.length > 0 ? ranges : USUAL_MODELS).find(
    ({ low, high }) => low <= mchirp && mchirp < high,
  );
  if (range) return range.approximant;
  throw new Failure(`no --approximant covers the chirp mass ${mchirp.toPrecision(4)}; add a range for it`);
}

/** The flag comes first, then what the bank says. */
function modelFor(row: BankRow, piece: Piece, { approximant: asked }: ModelRules): Approximant {
  try {
    const isNamed = asked.length === 0 && piece.approximant !== undefined;
    return isNamed ? approximantNamed(piece.approximant!) : modelAt(asked, chirpMass(row));
  } catch (error) {
    throw locate(error, piece.source);
  }
}

export interface BankTemplate extends BankRow {
  readonly approximant: Approximant;
}

/** All the templates as one bank, each with its ID and its model. */
export function templatesWithModels(pieces: readonly Piece[], models: readonly ModelRange[]): BankTemplate[] {
  if (pieces.length > 0) numberTemplates(pieces);
  return pieces.flatMap((piece) => {
    const templates = keptRows(piece).map((row) => ({
      ...row,
      approximant: modelFor(row, piece, { approximant: models }),
    }));
    if (models.length === 0 && piece.approximant === undefined) {
      const used = [...new Set(templates.map(({ approximant }) => approximant))];
      note(`using ${used.join(' and ')} for ${piece.source}; --approximant chooses the model`);
    }
    return templates;
  });
}

/** Gives each row an f_final: its own, or else where its model ends. */
function withModel(piece: Piece, approximant: Approximant, rules: ModelRules): Piece {
  const { minFFinal = 0, maxFFinal, sampleRate = 2 * USUAL_F_FINAL_HZ } = rules;
  if (minFFinal > (maxFFinal ?? Infinity)) throw new UsageError('--min-f-final is above --max-f-final');
  const rows = piece.rows.map((row) => {
    const ownHz =
      row.fFinalHz ?? Math.min(MODELS[approximant].endFrequencyHz(row), maxFFinal ?? sampleRate / 2);
    return { ...row, fFinalHz: Math.max(Math.min(ownHz, maxFFinal ?? Infinity), minFFinal) };
  });
  return { ...piece, rows, approximant };
}

/** gstlal takes these once for each sub-bank. */
export function withClipsAndIds(
  pieces: readonly Piece[],
  { clipleft, clipright, bankId }: { clipleft: number[]; clipright: number[]; bankId: string[] },
): Piece[] {
  for (const [name, { length }] of Object.entries({ clipleft, clipright, 'bank-id': bankId })) {
    if (length === 0 || length === pieces.length || (length === 1 && name !== 'bank-id')) continue;
    throw new UsageError(`--${name} has ${length} values for ${pieces.length} sub-banks; give one for each`);
  }
  return pieces.map((piece, index) => {
    const clipLeft = clipleft[index] ?? clipleft[0] ?? piece.clipLeft;
    const clipRight = clipright[index] ?? clipright[0] ?? piece.clipRight;
    if (clipLeft + clipRight < piece.rows.length)
      return { ...piece, clipLeft, clipRight, id: bankId[index] ?? piece.id };
    throw new Failure(
      `clipping ${clipLeft} and ${clipRight} leaves none of ${piece.rows.length} templates; clip fewer`,
      piece.source,
    );
  });
}

/** A piece that the splitter or the user has named or clipped stays whole. Others are divided by model and by size. */
export function subdivide(piece: Piece, rules: ModelRules, capacity: number): Piece[] {
  if (piece.id !== undefined || piece.clipLeft + piece.clipRight > 0) {
    return [withModel(piece, modelFor(piece.rows[0], piece, rules), rules)];
  }
  const models = piece.rows.map((row) => modelFor(row, piece, rules));
  return [...new Set(models)].flatMap((model) => {
    if (rules.approximant.length === 0 && piece.approximant === undefined)
      note(`using ${model}; --approximant chooses the model`);
    const rows = piece.rows.filter((_, index) => models[index] === model);
    const count = Math.ceil(rows.length / capacity);
    const runs = count > 1 ? overlappingRuns(sortedBy(rows, chirpMass), count) : [rows];
    return runs.map((run) => withModel({ ...piece, rows: run }, model, rules));
  });
}

/** `fFinal` gives every template that f_final. */
export function splitPieces(
  given: readonly Piece[],
  rules: SplitRules & ModelRules & { fFinal?: number },
): Piece[] {
  const origins = new Map(given.flatMap((piece) => keptRows(piece).map((row) => [row, piece])));
  const margin = rules.overlap / 2;
  const { fFinal } = rules;
  const limits = fFinal === undefined ? rules : { ...rules, minFFinal: fFinal, maxFFinal: fFinal };
  let count = 0;
  return binsOf([...origins.keys()], rules).flatMap((runs, bin) =>
    runs.map((rows) => {
      const origin = origins.get(rows[0])!;
      const piece = { ...origin, id: `${bin}_${count++}`, rows, clipLeft: margin, clipRight: margin };
      return withModel(piece, modelFor(rows[0], origin, rules), limits);
    }),
  );
}
