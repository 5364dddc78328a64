/** What a stored sub-bank holds, under gstlal's names, whichever format it is in. */
import {
  type BankType,
  type Slice,
  type SubBank,
  filterLengthS,
  sampleCount,
  topRateHz,
} from '../../bank/svd-bank.js';
import { templateOf } from '../../bank/template-rows.js';
import { Failure } from '../../errors.js';
import { type Matrix, dot } from '../../numeric/matrix.js';
import { type Fields, cellToNumber, cellToText } from '../../tables/cell.js';

export interface StoredPart {
  params: Fields;
  arrays: Record<string, Matrix | Float64Array | undefined>;
}

export interface StoredSubBank extends StoredPart {
  rows: Fields[];
  slices: StoredPart[];
}

/** The parameters and arrays that hold whole numbers. */
export const INTEGERS = new Set(['rate', 'sample_rate_max', 'autocorrelation_mask']);

export function storedForm(bank: SubBank): StoredSubBank {
  return {
    rows: bank.templates.map(({ row }) => row),
    params: {
      filter_length: filterLengthS(bank),
      gate_threshold: bank.gateThreshold,
      logname: bank.logName,
      snr_threshold: bank.snrThreshold,
      template_bank_filename: bank.source,
      bank_id: bank.id,
      new_deltaf: bank.deltaFHz,
      working_f_low: bank.workingFLowHz,
      f_low: bank.fLowHz,
      sample_rate_max: topRateHz(bank),
      gstlal_fir_whiten: '0',
      approximant: bank.approximant,
      f_high: bank.fHighHz,
      bank_type: bank.bankType,
      phase_reference: bank.phaseReference,
    },
    arrays: {
      autocorrelation_bank_real: bank.autocorrelations.real,
      autocorrelation_bank_imag: bank.autocorrelations.imag,
      autocorrelation_mask: bank.autocorrelations.mask,
      sigmasq: bank.sigmasq,
    },
    slices: bank.slices.map((slice) => ({
      params: { rate: slice.rateHz, start: slice.startS, end: slice.endS },
      arrays: {
        chifacs: slice.chifacs,
        mix_matrix: slice.mix,
        orthogonal_template_bank: slice.basis,
        singular_values: slice.singularValues,
        sum_of_squares_weights: slice.gateWeights,
      },
    })),
  };
}

function damaged(problem: string): Failure {
  return new Failure(`the SVD bank is damaged: ${problem}; build it again`);
}

function numberIn({ params }: StoredPart, name: string, ifAbsent?: number): number {
  const value = params[name] === undefined ? ifAbsent : cellToNumber(params[name]);
  if (value !== undefined && value >= 0 && value < Infinity) return value;
  throw damaged(`${name} is missing or out of range`);
}

/** A size that is undefined may be anything. */
function matrixIn({ arrays }: StoredPart, name: string, rows?: number, columns?: number): Matrix {
  const array = arrays[name];
  if (!array) throw damaged(`${name} is missing`);
  const matrix = array instanceof Float64Array ? { rows: 1, columns: array.length, values: array } : array;
  const [found, wanted] = [
    `${matrix.rows} x ${matrix.columns}`,
    `${rows ?? matrix.rows} x ${columns ?? matrix.columns}`,
  ];
  if (found !== wanted) throw damaged(`${name} is ${found}, not ${wanted}`);
  if (matrix.values.length === 0 || matrix.values.length !== matrix.rows * matrix.columns)
    throw damaged(`${name} has no values`);
  if (!Number.isFinite(dot(matrix.values, matrix.values)))
    throw damaged(`${name} contains values that are not finite`);
  return matrix;
}

function sliceFrom(stored: StoredPart, templates: number): Slice {
  const times = {
    rateHz: numberIn(stored, 'rate'),
    startS: numberIn(stored, 'start'),
    endS: numberIn(stored, 'end'),
  };
  if (!Number.isInteger(Math.log2(times.rateHz)))
    throw damaged(`the rate ${times.rateHz} is not a power of two`);
  const mix = stored.arrays.mix_matrix && matrixIn(stored, 'mix_matrix', undefined, 2 * templates);
  const basis = matrixIn(stored, 'orthogonal_template_bank', mix?.rows ?? 2 * templates, sampleCount(times));
  const perVector = (name: string): Float64Array | undefined =>
    stored.arrays[name] && matrixIn(stored, name, 1, basis.rows).values;
  return {
    ...times,
    basis,
    mix,
    chifacs: matrixIn(stored, 'chifacs', 1, 2 * templates).values,
    singularValues: perVector('singular_values'),
    gateWeights: perVector('sum_of_squares_weights'),
  };
}

export function subBankFrom(stored: StoredSubBank): SubBank {
  const { params, rows } = stored;
  if (rows.length === 0 || stored.slices.length === 0)
    throw damaged('a sub-bank has no templates or no slices');
  const slices = stored.slices
    .map((slice) => sliceFrom(slice, rows.length))
    .sort((a, b) => a.startS - b.startS);
  slices.forEach(({ startS, rateHz }, index) => {
    const expectedS = slices[index - 1]?.endS ?? 0;
    if (startS !== expectedS) throw damaged(`no slice starts at ${expectedS} s`);
    if (rateHz > (slices[index - 1]?.rateHz ?? Infinity)) throw damaged(`the rate rises at ${startS} s`);
  });
  const lengthS = filterLengthS({ slices });
  if (numberIn(stored, 'filter_length', lengthS) !== lengthS)
    throw damaged(`no slice starts at ${lengthS} s`);
  const real = matrixIn(stored, 'autocorrelation_bank_real', rows.length);
  if (real.columns % 2 === 0) throw damaged('the autocorrelations have an even length');
  const [imag, mask] = ['bank_imag', 'mask'].map((part) =>
    matrixIn(stored, `autocorrelation_${part}`, rows.length, real.columns),
  );
  const text = (name: string): string => cellToText(params[name]);
  return {
    id: text('bank_id'),
    templates: rows.map((row) => templateOf(row, slices[0].rateHz)),
    slices,
    autocorrelations: { real, imag, mask },
    sigmasq: matrixIn(stored, 'sigmasq', 1, rows.length).values,
    fLowHz: numberIn(stored, 'f_low'),
    workingFLowHz: numberIn(stored, 'working_f_low'),
    deltaFHz: numberIn(stored, 'new_deltaf'),
    gateThreshold: numberIn(stored, 'gate_threshold', 0),
    snrThreshold: numberIn(stored, 'snr_threshold', 0),
    logName: text('logname'),
    source: text('template_bank_filename'),
    approximant: text('approximant') || undefined,
    fHighHz: numberIn(stored, 'f_high', 0) || undefined,
    bankType: (['signal_model', 'noise_model'] as BankType[]).find((type) => type === text('bank_type')),
    phaseReference: text('phase_reference') === 'model' ? 'model' : undefined,
  };
}
