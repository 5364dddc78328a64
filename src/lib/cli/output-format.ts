/** Chooses the output format from --to, or from the suffix of the output file. */
import { distance } from 'fastest-levenshtein';
import { UsageError } from '../errors.js';
import { FORMATS, formatNamed, suffixOf } from '../formats/registry.js';
import { isStdout } from '../io/target.js';
import { warn } from '../log.js';

/** Suffixes of well-known formats. Where a command has no writer for one, it refuses to write NDJSON under that name. */
const OTHER_FORMATS =
  `xlsx xls xlsm ods doc docx pdf ps eps html htm svg png jpg jpeg gif tif tiff wav mp3 fits
  gwf feather arrow orc avro npy npz pkl pickle mat nc netcdf zarr rds rdata ecsv vot yaml yml toml tex
  zip tar tgz 7z rar lz4 lzma gzip bzip2 zstd`.split(/\s+/);

/** One letter wrong, missing or extra, or two neighbours swapped. */
function isTypo(suffix: string, known: string): boolean {
  const sorted = (text: string): string => [...text].sort().join('');
  if (/^\d+$/.test(suffix) || suffix.length < 2 || known.length < 3) return false;
  return distance(suffix, known) <= (sorted(suffix) === sorted(known) ? 2 : 1);
}

/** For output of plain lines, which no suffix turns into another format. */
export function checkTextSuffix(output: string | undefined): void {
  const suffix = isStdout(output) ? undefined : suffixOf(output);
  if (suffix === undefined) return;
  if (OTHER_FORMATS.includes(suffix))
    throw new UsageError(`cannot write this as ${suffix}; the output is plain text, so use another suffix`);
  const format = formatNamed(suffix);
  if (format && !format.hasTextColumns) warn(`the output is plain text, not ${format.name}`, output);
}

/** `extraFormats` are those that the command has writers of its own for. */
export function chooseOutputFormat(
  { to, output }: { to?: string; output?: string },
  extraFormats: readonly string[],
  defaultFormat: string,
): string {
  const asked = to ?? (isStdout(output) ? undefined : suffixOf(output));
  if (asked === undefined) return defaultFormat;
  const general = FORMATS.filter(({ writer }) => writer).map(({ name }) => name);
  const writable = [...new Set([...general, ...extraFormats])];
  const known = extraFormats.includes(asked) ? asked : formatNamed(asked)?.name;
  if (known !== undefined && writable.includes(known)) return known;
  if (known !== undefined || to !== undefined || OTHER_FORMATS.includes(asked))
    throw new UsageError(`cannot write this as ${asked}; --to takes ${writable.join(', ')}`);
  const suffixes = [...FORMATS.flatMap((format) => format.suffixes ?? []), ...extraFormats];
  const meant = suffixes.find((suffix) => isTypo(asked, suffix));
  if (meant)
    warn(`unknown suffix .${asked}, so the format is ${defaultFormat}; did you mean .${meant}?`, output);
  return defaultFormat;
}
