import { chirpMass } from '../../lib/waveforms/binary.js';
import { asBankType, buildSubBank } from '../../lib/bank/build.js';
import { planSubBank, recipeFor } from '../../lib/bank/plan.js';
import { type Piece, overlappingRuns } from '../../lib/bank/split.js';
import { type SubBank, filterLengthS } from '../../lib/bank/svd-bank.js';
import { subBankCapacity } from '../../lib/bank/time-slices.js';
import type { Approximant } from '../../lib/waveforms/models.js';
import type { Recipe } from '../../lib/bank/whitened-spectrum.js';
import { smoothPsd, usableRangeHz } from '../../lib/bank/whitening.js';
import type { Job } from '../../lib/cli/job.js';
import { startProgress } from '../../lib/cli/progress.js';
import { Failure, UsageError } from '../../lib/errors.js';
import { detail, note, warn } from '../../lib/log.js';
import { largestOf, sortedBy } from '../../lib/numeric/arrays.js';
import type { Spectrum } from '../../lib/signal/series.js';
import { cellToText } from '../../lib/tables/cell.js';
import type { BuildOptions } from './build.js';
import { hireCrew } from './crew.js';
import { pathsInCache, checkBankFormat, referencePsd, writeBank } from './files.js';
import { modelFor, numberTemplates, piecesOf, withModel } from './pieces.js';

function checkSliceSizes(options: BuildOptions): void {
  if (options.samplesMin <= 2 * subBankCapacity(options)) return;
  throw new UsageError(
    '--samples-min is above one of --samples-max-256, --samples-max-64 and --samples-max; raise those too',
  );
}

async function inputPaths(job: Job, { templateBank, templateBankCache }: BuildOptions): Promise<string[]> {
  const paths = [...job.operands, ...templateBank];
  if (templateBankCache === undefined) return paths;
  return [...paths, ...(await pathsInCache(templateBankCache))];
}

/** gstlal takes these flags once for each sub-bank. */
function withFlags(pieces: readonly Piece[], { clipleft, clipright, bankId }: BuildOptions): Piece[] {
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

/** A piece that the splitter or the user has named or clipped stays whole. Others part by model, and by size. */
function subdivided(piece: Piece, options: BuildOptions): Piece[] {
  const nyquistHz = options.sampleRate && options.sampleRate / 2;
  if (piece.id !== undefined || piece.clipLeft + piece.clipRight > 0) {
    return [withModel(piece, modelFor(piece.rows[0], piece, options), options, nyquistHz)];
  }
  const models = piece.rows.map((row) => modelFor(row, piece, options));
  return [...new Set(models)].flatMap((model) => {
    if (options.approximant.length === 0 && piece.approximant === undefined)
      note(`using ${model}; --approximant chooses the model`);
    const rows = piece.rows.filter((_, index) => models[index] === model);
    const count = Math.ceil(rows.length / subBankCapacity(options));
    const runs = count > 1 ? overlappingRuns(sortedBy(rows, chirpMass), count) : [rows];
    return runs.map((run) => withModel({ ...piece, rows: run }, model, options, nyquistHz));
  });
}

function recipeOf({ rows, approximant }: Piece, psd: Spectrum, options: BuildOptions): Recipe {
  const [psdBottomHz, psdTopHz] = usableRangeHz(psd);
  const recipe = recipeFor({
    approximant: approximant as Approximant,
    binaries: rows,
    fFinalsHz: rows.map(({ fFinalHz }) => fFinalHz!),
    fLowHz: options.flow,
    maxDurationS: options.maxDuration,
    sampleRateHz: options.sampleRate,
    psdTopHz,
  });
  // Bringing a table of frequencies to a grid can move its first point up by a bin.
  if (recipe.fLowHz < psdBottomHz - psd.deltaFHz) {
    throw new Failure(
      `the PSD starts at ${psdBottomHz} Hz, above the templates; raise --flow`,
      options.referencePsd,
    );
  }
  if (psdTopHz < 0.49 * recipe.rateHz)
    warn(`the PSD ends at ${psdTopHz} Hz, so the templates end there too`, options.referencePsd);
  return recipe;
}

export async function runBuild(job: Job, options: BuildOptions): Promise<void> {
  if (job.shared.output !== undefined && options.writeSvdBank !== undefined) {
    throw new UsageError('-o and --write-svd-bank are the same thing; give one');
  }
  job.shared.output ??= options.writeSvdBank;
  checkBankFormat(job);
  checkSliceSizes(options);
  const given = withFlags(await piecesOf(job, await inputPaths(job, options)), options);
  numberTemplates(given);
  const pieces = given
    .flatMap((piece) => subdivided(piece, options))
    .map((piece, index) => ({ ...piece, id: piece.id ?? `0_${index}` }));
  if (pieces.length > given.length) note(`the templates make ${pieces.length} sub-banks`);

  const psd = await referencePsd(
    options.referencePsd,
    options.instrument,
    cellToText(pieces[0].rows[0].cell('ifo')),
  );
  const recipes = pieces.map((piece) => recipeOf(piece, psd, options));
  const smooth = smoothPsd(
    psd,
    largestOf(recipes, ({ topHz }) => topHz),
  );
  const settings = {
    tolerance: options.identityTransform ? undefined : options.svdTolerance,
    autocorrelationLength: options.autocorrelationLength,
    gateFalseAlarm: options.orthoGateFap,
    snrThreshold: options.snrThreshold,
    ifo: cellToText(psd.fields.ifo),
    logName: options.logname ?? '',
  };
  const total = pieces.reduce((sum, { rows }) => sum + rows.length, 0);
  const crew = hireCrew(options.threads, startProgress('building', total, 'templates'));

  async function* subBanks(): AsyncGenerator<SubBank> {
    for (const [index, piece] of pieces.entries()) {
      const plan = planSubBank(piece.rows, recipes[index], smooth, options, psd.deltaFHz);
      const bank = await buildSubBank(piece, plan, smooth, settings, crew);
      const ranks = bank.slices.map(({ basis }) => basis.rows).join(' ');
      detail(
        `${bank.id}: ${bank.templates.length} ${bank.approximant} templates over ${filterLengthS(bank)} s; ranks ${ranks}`,
      );
      for (const type of new Set(options.bankType)) yield asBankType(bank, type);
    }
  }

  await writeBank(job, subBanks(), psd).finally(() => crew.close());
}
