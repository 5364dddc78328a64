/** Sub-banks, from their rows to their decomposition. */
import { Failure } from '../errors.js';
import { checkLimit } from '../limits.js';
import { detail, warn } from '../log.js';
import { largestOf } from '../numeric/arrays.js';
import { type Matrix, rowOf, zeros } from '../numeric/matrix.js';
import type { Spectrum } from '../signal/series.js';
import { cellToText } from '../tables/cell.js';
import { recordAt } from '../tables/rows.js';
import { binaryOf } from '../waveforms/binary.js';
import type { Approximant } from '../waveforms/models.js';
import { clipSlice, reversedSlice } from './decompose.js';
import { gateThreshold, gateWeights } from './gate.js';
import { type SubBankPlan, planSubBank, chooseWaveformSettings } from './plan.js';
import type { RenderedTemplate } from './render.js';
import { type TemplateGroup, unclippedRows } from './split.js';
import {
  type BankType,
  type Slice,
  type SubBank,
  type Template,
  filterLengthS,
  sampleCount,
} from './svd-bank.js';
import type { TaskRunner } from './tasks.js';
import { snglInspiralRows, templateOf } from './template-rows.js';
import type { SliceRules } from './time-slices.js';
import type { WaveformSettings } from './whitened-spectrum.js';
import { type SmoothPsd, smoothPsd, usableRangeHz } from './whitening.js';

/** gstlal_svd_bank's options, in Hz and seconds. */
export interface BuildSettings extends SliceRules {
  /** The PSD's file, for messages. */
  readonly referencePsd: string;
  readonly flow: number;
  readonly maxDuration?: number;
  readonly sampleRate?: number;
  readonly svdTolerance: number;
  readonly identityTransform: boolean;
  readonly autocorrelationLength: number;
  readonly orthoGateFap: number;
  readonly snrThreshold: number;
  readonly bankType: readonly BankType[];
  readonly logname?: string;
}

/** Kept from one sub-bank to the next, since threads are slow to let go of shared memory. */
let shared = new SharedArrayBuffer(0);

function sharedMatrices({ slices }: SubBankPlan, rows: number): Matrix[] {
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

function templatesOf(
  group: TemplateGroup,
  rendered: readonly RenderedTemplate[],
  plan: SubBankPlan,
  ifo: string,
): Template[] {
  const endS = Math.trunc(plan.coalescenceS);
  const rows = snglInspiralRows(unclippedRows(group), {
    ifo: () => ifo,
    end_time: () => endS + 0,
    end_time_ns: () => Math.round(1e9 * (plan.coalescenceS - endS)),
    template_duration: () => filterLengthS(plan),
    Gamma1: () => parseInt(group.id!) || 0,
    Gamma2: (_, index) => rendered[index].sums[0],
    Gamma3: (_, index) => rendered[index].sums[1],
    Gamma4: (_, index) => rendered[index].sums[2],
    Gamma5: (_, index) => rendered[index].sums[3],
  });
  return Array.from({ length: rows.length }, (_, row) => templateOf(recordAt(rows, row), plan.recipe.rateHz));
}

async function buildSubBank(
  group: TemplateGroup,
  plan: SubBankPlan,
  psd: SmoothPsd,
  settings: BuildSettings & { ifo: string },
  runner: TaskRunner,
): Promise<SubBank> {
  const { autocorrelationLength, snrThreshold } = settings;
  const tolerance = settings.identityTransform ? undefined : settings.svdTolerance;
  const binaries = group.rows.map(binaryOf);
  checkLimit('ARRAY', binaries.length * autocorrelationLength);
  const matrices = sharedMatrices(plan, 2 * binaries.length);
  const samples = matrices.reduce((sum, { values }) => sum + values.length, 0);
  await runner.begin(
    'beginBuilding',
    { plan, psd, binaries, matrices, autocorrelationLength, tolerance },
    samples,
  );
  const [first, end] = [group.clipLeft, binaries.length - group.clipRight];
  const rendered = (await runner.map('render', binaries.length)).slice(first, end);
  const slices = (await runner.map('decompose', matrices.length)).map((parts, index): Slice => {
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
    id: group.id!,
    templates: templatesOf(group, rendered, plan, settings.ifo),
    slices,
    autocorrelations: { real, imag, mask },
    sigmasq: Float64Array.from(rendered, ({ sigmasq }) => sigmasq),
    deltaFHz: 1 / plan.wholeS,
    gateThreshold: gateThreshold(
      slices.flatMap((slice) => [...(slice.gateWeights ?? [])]),
      settings.orthoGateFap,
    ),
    snrThreshold,
    logName: settings.logname ?? '',
    source: group.source,
    ...{ fLowHz, workingFLowHz, fHighHz, approximant },
    bankType: 'signal_model',
    phaseReference: 'model',
  };
}

function asBankType(bank: SubBank, bankType: BankType): SubBank {
  if (bankType === bank.bankType) return bank;
  const templates = bank.templates.map((template) => {
    const id = 0 - template.id;
    return { ...template, id, row: { ...template.row, Gamma0: id } };
  });
  return { ...bank, bankType, templates, slices: bank.slices.map(reversedSlice) };
}

function waveformSettingsOf(
  { rows, approximant }: TemplateGroup,
  psd: Spectrum,
  settings: BuildSettings,
): WaveformSettings {
  const [psdBottomHz, psdTopHz] = usableRangeHz(psd);
  const recipe = chooseWaveformSettings({
    approximant: approximant as Approximant,
    binaries: rows,
    fFinalsHz: rows.map(({ fFinalHz }) => fFinalHz!),
    fLowHz: settings.flow,
    maxDurationS: settings.maxDuration,
    sampleRateHz: settings.sampleRate,
    psdTopHz,
  });
  // Bringing a table of frequencies to a grid can move its first point up by a bin.
  if (recipe.fLowHz < psdBottomHz - psd.deltaFHz) {
    throw new Failure(
      `the PSD starts at ${psdBottomHz} Hz, above the templates; raise --flow`,
      settings.referencePsd,
    );
  }
  if (psdTopHz < 0.49 * recipe.rateHz)
    warn(`the PSD ends at ${psdTopHz} Hz, so the templates end there too`, settings.referencePsd);
  return recipe;
}

/** Checks every group against the PSD at once, and builds them as the result is read. */
export function buildSubBanks(
  groups: readonly TemplateGroup[],
  psd: Spectrum,
  settings: BuildSettings,
  runner: TaskRunner,
): AsyncGenerator<SubBank> {
  const recipes = groups.map((group) => waveformSettingsOf(group, psd, settings));
  const topHz = largestOf(recipes, (recipe) => recipe.topHz);
  const smooth = smoothPsd(psd, topHz);
  const ifo = cellToText(psd.fields.ifo);
  async function* subBanks(): AsyncGenerator<SubBank> {
    for (const [index, group] of groups.entries()) {
      const plan = planSubBank(group.rows, recipes[index], smooth, settings, psd.deltaFHz);
      const bank = await buildSubBank(group, plan, smooth, { ...settings, ifo }, runner);
      const ranks = bank.slices.map(({ basis }) => basis.rows).join(' ');
      detail(
        `${bank.id}: ${bank.templates.length} ${bank.approximant} templates over ${filterLengthS(bank)} s; ranks ${ranks}`,
      );
      for (const type of new Set(settings.bankType)) yield asBankType(bank, type);
    }
  }
  return subBanks();
}
