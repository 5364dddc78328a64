/** From the rows that were read to sub-banks, each with its waveform model and its templates' f_final. */
import { Failure, UsageError, locate } from '../errors.js';
import { note, warn } from '../log.js';
import { sortedBy } from '../numeric/arrays.js';
import { chirpMass } from '../waveforms/binary.js';
import { type Approximant, MODELS, approximantNamed } from '../waveforms/models.js';
import {
  type TemplateGroup,
  type SplitRules,
  splitIntoBins,
  unclippedRows,
  overlappingRuns,
} from './split.js';
import { type BankRow, ensureIds } from './template-rows.js';

/** For chirp masses from `low` up to but excluding `high`. */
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
const DEFAULT_MODELS: ModelRange[] = [
  { low: 0, high: 1.73, approximant: 'TaylorF2' },
  { low: 1.73, high: Infinity, approximant: 'IMRPhenomD' },
];
export const DEFAULT_F_FINAL_HZ = 1024;

export function numberTemplates(groups: readonly TemplateGroup[]): void {
  if (ensureIds(groups.flatMap(unclippedRows)))
    warn('the template IDs are repeated or out of range, so the templates are renumbered from 1');
}

/** With no ranges, the default model. */
export function modelForChirpMass(ranges: readonly ModelRange[], mchirp: number): Approximant {
  const range = (ranges.length > 0 ? ranges : DEFAULT_MODELS).find(
    ({ low, high }) => low <= mchirp && mchirp < high,
  );
  if (range) return range.approximant;
  throw new Failure(`no --approximant covers the chirp mass ${mchirp.toPrecision(4)}; add a range for it`);
}

/** The flag comes first, then what the bank says. */
function modelFor(row: BankRow, group: TemplateGroup, { approximant: asked }: ModelRules): Approximant {
  try {
    const isNamed = asked.length === 0 && group.approximant !== undefined;
    return isNamed ? approximantNamed(group.approximant!) : modelForChirpMass(asked, chirpMass(row));
  } catch (error) {
    throw locate(error, group.source);
  }
}

export interface BankTemplate extends BankRow {
  readonly approximant: Approximant;
}

/** All the templates as one bank, each with its ID and its model. */
export function templatesWithModels(
  groups: readonly TemplateGroup[],
  models: readonly ModelRange[],
): BankTemplate[] {
  if (groups.length > 0) numberTemplates(groups);
  return groups.flatMap((group) => {
    const templates = unclippedRows(group).map((row) => ({
      ...row,
      approximant: modelFor(row, group, { approximant: models }),
    }));
    if (models.length === 0 && group.approximant === undefined) {
      const used = [...new Set(templates.map(({ approximant }) => approximant))];
      note(`using ${used.join(' and ')} for ${group.source}; --approximant chooses the model`);
    }
    return templates;
  });
}

/** Gives each row an f_final: its own, or else where its model ends. */
function withModel(group: TemplateGroup, approximant: Approximant, rules: ModelRules): TemplateGroup {
  const { minFFinal = 0, maxFFinal, sampleRate = 2 * DEFAULT_F_FINAL_HZ } = rules;
  if (minFFinal > (maxFFinal ?? Infinity)) throw new UsageError('--min-f-final is above --max-f-final');
  const rows = group.rows.map((row) => {
    const ownHz =
      row.fFinalHz ?? Math.min(MODELS[approximant].endFrequencyHz(row), maxFFinal ?? sampleRate / 2);
    return { ...row, fFinalHz: Math.max(Math.min(ownHz, maxFFinal ?? Infinity), minFFinal) };
  });
  return { ...group, rows, approximant };
}

/** gstlal takes these once for each sub-bank. */
export function withClipsAndIds(
  groups: readonly TemplateGroup[],
  { clipleft, clipright, bankId }: { clipleft: number[]; clipright: number[]; bankId: string[] },
): TemplateGroup[] {
  for (const [name, { length }] of Object.entries({ clipleft, clipright, 'bank-id': bankId })) {
    if (length === 0 || length === groups.length || (length === 1 && name !== 'bank-id')) continue;
    throw new UsageError(`--${name} has ${length} values for ${groups.length} sub-banks; pass one for each`);
  }
  return groups.map((group, index) => {
    const clipLeft = clipleft[index] ?? clipleft[0] ?? group.clipLeft;
    const clipRight = clipright[index] ?? clipright[0] ?? group.clipRight;
    if (clipLeft + clipRight < group.rows.length)
      return { ...group, clipLeft, clipRight, id: bankId[index] ?? group.id };
    throw new Failure(
      `clipping ${clipLeft} and ${clipRight} leaves none of ${group.rows.length} templates; clip fewer`,
      group.source,
    );
  });
}

/** A group that the splitter or the user has named or clipped stays whole. Others are divided by model and by size. */
export function subdivide(group: TemplateGroup, rules: ModelRules, capacity: number): TemplateGroup[] {
  if (group.id !== undefined || group.clipLeft + group.clipRight > 0) {
    return [withModel(group, modelFor(group.rows[0], group, rules), rules)];
  }
  const models = group.rows.map((row) => modelFor(row, group, rules));
  return [...new Set(models)].flatMap((model) => {
    if (rules.approximant.length === 0 && group.approximant === undefined)
      note(`using ${model}; --approximant chooses the model`);
    const rows = group.rows.filter((_, index) => models[index] === model);
    const count = Math.ceil(rows.length / capacity);
    const runs = count > 1 ? overlappingRuns(sortedBy(rows, chirpMass), count) : [rows];
    return runs.map((run) => withModel({ ...group, rows: run }, model, rules));
  });
}

/** `fFinal` gives every template that f_final. */
export function splitTemplateGroups(
  given: readonly TemplateGroup[],
  rules: SplitRules & ModelRules & { fFinal?: number },
): TemplateGroup[] {
  const origins = new Map(given.flatMap((group) => unclippedRows(group).map((row) => [row, group])));
  const margin = rules.overlap / 2;
  const { fFinal } = rules;
  const limits = fFinal === undefined ? rules : { ...rules, minFFinal: fFinal, maxFFinal: fFinal };
  let count = 0;
  return splitIntoBins([...origins.keys()], rules).flatMap((runs, bin) =>
    runs.map((rows) => {
      const origin = origins.get(rows[0])!;
      const group = { ...origin, id: `${bin}_${count++}`, rows, clipLeft: margin, clipRight: margin };
      return withModel(group, modelFor(rows[0], origin, rules), limits);
    }),
  );
}
