/** One sub-bank, from its rows to its decomposition. */
import { checkLimit } from '../limits.js';
import { type Matrix, rowOf, zeros } from '../numeric/matrix.js';
import { recordAt } from '../tables/rows.js';
import { binaryOf } from '../waveforms/binary.js';
import { clipSlice, reversedSlice } from './decompose.js';
import { gateThreshold, gateWeights } from './gate.js';
import type { Plan } from './plan.js';
import type { Rendered } from './render.js';
import { type Piece, keptRows } from './split.js';
import {
  type BankType,
  type Slice,
  type SubBank,
  type Template,
  filterLengthS,
  sampleCount,
} from './svd-bank.js';
import type { Crew } from './tasks.js';
import { snglInspiralRows, templateOf } from './template-rows.js';
import type { SmoothPsd } from './whitening.js';

export interface BuildSettings {
  /** Absent for the identity transform. */
  readonly tolerance?: number;
  readonly autocorrelationLength: number;
  readonly gateFalseAlarm: number;
  readonly snrThreshold: number;
  readonly ifo: string;
  readonly logName: string;
}

/** Kept from one sub-bank to the next, since threads are slow to let go of shared memory. */
let shared = new SharedArrayBuffer(0);

function sharedMatrices({ slices }: Plan, rows: number): Matrix[] {
  const size = rows * slices.reduce((sum, slice) => sum + sampleCount(slice), 0);
  checkLimit('ARRAY', size);
  if (8 * size > shared.byteLength) shared = new SharedArrayBuffer(8 * size);
  let used = 0;
  return slices.map(sampleCount).map((columns) => {
    const values = new Float64Array(shared, used, rows * columns);
    used += values.byteLength;
    return { rows, columns, values };
  });
}

function templatesOf(piece: Piece, rendered: readonly Rendered[], plan: Plan, ifo: string): Template[] {
  const endS = Math.trunc(plan.coalescenceS);
  const rows = snglInspiralRows(keptRows(piece), {
    ifo: () => ifo,
    end_time: () => endS + 0,
    end_time_ns: () => Math.round(1e9 * (plan.coalescenceS - endS)),
    template_duration: () => filterLengthS(plan),
    Gamma1: () => parseInt(piece.id!) || 0,
    Gamma2: (_, index) => rendered[index].sums[0],
    Gamma3: (_, index) => rendered[index].sums[1],
    Gamma4: (_, index) => rendered[index].sums[2],
    Gamma5: (_, index) => rendered[index].sums[3],
  });
  return Array.from({ length: rows.length }, (_, row) => templateOf(recordAt(rows, row), plan.recipe.rateHz));
}

export async function buildSubBank(
  piece: Piece,
  plan: Plan,
  psd: SmoothPsd,
  settings: BuildSettings,
  crew: Crew,
): Promise<SubBank> {
  const { tolerance, autocorrelationLength, snrThreshold } = settings;
  const binaries = piece.rows.map(binaryOf);
  checkLimit('ARRAY', binaries.length * autocorrelationLength);
  const matrices = sharedMatrices(plan, 2 * binaries.length);
  const samples = matrices.reduce((sum, { values }) => sum + values.length, 0);
  await crew.begin(
    'beginBuilding',
    { plan, psd, binaries, matrices, autocorrelationLength, tolerance },
    samples,
  );
  const [first, end] = [piece.clipLeft, binaries.length - piece.clipRight];
  const rendered = (await crew.map('render', binaries.length)).slice(first, end);
  const slices = (await crew.map('decompose', matrices.length)).map((parts, index): Slice => {
    const weights = parts.singularValues && gateWeights(parts.singularValues, parts.chifacs, snrThreshold);
    return clipSlice({ ...plan.slices[index], ...parts, gateWeights: weights }, first, end);
  });

  const [real, imag, mask] = [0, 1, 2].map(() => zeros(rendered.length, autocorrelationLength));
  mask.values.fill(1);
  rendered.forEach((template, row) => {
    rowOf(real, row).set(template.real);
    rowOf(imag, row).set(template.imag);
  });
  const { fLowHz, workingFLowHz, fHighHz, approximant } = plan.recipe;
  return {
    id: piece.id!,
    templates: templatesOf(piece, rendered, plan, settings.ifo),
    slices,
    autocorrelations: { real, imag, mask },
    sigmasq: Float64Array.from(rendered, ({ sigmasq }) => sigmasq),
    deltaFHz: 1 / plan.wholeS,
    gateThreshold: gateThreshold(
      slices.flatMap((slice) => [...(slice.gateWeights ?? [])]),
      settings.gateFalseAlarm,
    ),
    snrThreshold,
    logName: settings.logName,
    source: piece.source,
    ...{ fLowHz, workingFLowHz, fHighHz, approximant },
    bankType: 'signal_model',
  };
}

export function asBankType(bank: SubBank, bankType: BankType): SubBank {
  if (bankType === bank.bankType) return bank;
  const templates = bank.templates.map((template) => {
    const id = 0 - template.id;
    return { ...template, id, row: { ...template.row, Gamma0: id } };
  });
  return { ...bank, bankType, templates, slices: bank.slices.map(reversedSlice) };
}
