/** What a verb is handed: its inputs and its output, with the shared options applied. */
import { UsageError } from '../errors.js';
import { FORMATS, formatNamed, openInput, readItems, suffixOf } from '../formats/registry.js';
import {
  type Input,
  type Item,
  type Items,
  type ReadOptions,
  type Writer,
  onlyRows,
} from '../formats/stream.js';
import { isTerminal } from '../io/descriptor.js';
import { type Content, isStdout, writeTarget } from '../io/target.js';
import type { Rows } from '../tables/rows.js';
import type { SharedValues } from './command.js';
import type { Illustration } from './views/show.js';

/** Nothing was named and stdin is a terminal: the user wants the usage, not a silent wait. */
export class NoInput extends UsageError {}

export interface Output {
  /** Layouts of this command's own, by format name, in place of the general writers or beside them. */
  writers?: Record<string, Writer>;
  /** The format if neither --to nor a suffix names one; NDJSON otherwise. */
  defaultFormat?: string;
  /** A posterior to draw under the records, asked for only on a terminal. */
  illustrate?(): Illustration | undefined;
}

export interface Job {
  readonly operands: readonly string[];
  readonly shared: SharedValues;
  /** The format being written, once it is. */
  writing?: string;
  /** The files named, or stdin; each is closed when the loop moves on. `paths` stands in for the operands. */
  inputs(options?: ReadOptions, paths?: readonly string[]): AsyncGenerator<Input>;
  /**
   * Files of another kind than the input, such as vetoes or a bank; none for no paths. --from and --input-columns do
   * not describe them, and --input-delimiter and --decimal-comma count only for one that needs them.
   */
  sideInputs(paths: readonly string[], options?: ReadOptions): AsyncGenerator<Input>;
  /** The items of all inputs, one input after another. */
  items(options?: ReadOptions): AsyncGenerator<Item>;
  rows(options?: ReadOptions): AsyncGenerator<Rows>;
  /** The format asked for. Calling this before long work refuses a bad one early. */
  outputFormat(output?: Output): string;
  /** Writes the command's output, or shows it if stdout is a terminal. Call it once. */
  write(items: Items, output?: Output): Promise<void>;
  /** Writes output that is not records, such as plain lines or a picture. */
  print(content: Content): Promise<void>;
}

function chooseFormat(
  { to, output }: SharedValues,
  { writers = {}, defaultFormat = 'ndjson' }: Output,
): string {
  const writable = [
    ...new Set([...FORMATS.filter(({ writer }) => writer).map(({ name }) => name), ...Object.keys(writers)]),
  ];
  const asked = to ?? (isStdout(output) ? undefined : suffixOf(output));
  if (asked === undefined) return defaultFormat;
  const known = Object.hasOwn(writers, asked) ? asked : formatNamed(asked)?.name;
  if (known === undefined && to === undefined) return defaultFormat;
  if (known !== undefined && writable.includes(known)) return known;
  throw new UsageError(`cannot write this as ${asked}; --to takes ${writable.join(', ')}`);
}

async function* openEach(paths: readonly string[], options?: ReadOptions): AsyncGenerator<Input> {
  for (const path of paths) {
    const input = await openInput(path, options);
    try {
      yield input;
    } finally {
      await input.close();
    }
  }
}

export function createJob(operands: readonly string[], shared: SharedValues): Job {
  const readOptions: ReadOptions = {
    from: shared.from,
    delimiter: shared.inputDelimiter,
    columnNames: shared.inputColumns.length > 0 ? shared.inputColumns : undefined,
    decimalComma: shared.decimalComma,
  };
  const job: Job = {
    operands,
    shared,
    async *inputs(options, paths = operands) {
      if (paths.length === 0 && isTerminal(0)) throw new NoInput('no input');
      yield* openEach(paths.length > 0 ? paths : ['-'], { ...readOptions, ...options });
    },
    async *sideInputs(paths, options) {
      const { withFittingStyle } = await import('../formats/side-text.js');
      for await (const input of openEach(paths, options)) yield await withFittingStyle(input, readOptions);
    },
    async *items(options) {
      for await (const input of job.inputs(options)) yield* readItems(input);
    },
    rows: (options) => onlyRows(job.items(options)),
    outputFormat: (output = {}) => chooseFormat(shared, output),
    async write(items, output = {}) {
      const format = job.outputFormat(output);
      if (format === 'ndjson' && shared.to === undefined && shared.output === undefined && isTerminal(1)) {
        return (await import('./views/show.js')).show(items, output.illustrate);
      }
      job.writing = format;
      const writer = output.writers?.[format] ?? (await formatNamed(format)!.writer!());
      await job.print(await writer(items));
    },
    async print(content) {
      if (typeof content === 'function' && isStdout(shared.output) && isTerminal(1)) {
        throw new UsageError('this output is binary; name a file with -o, or pipe it');
      }
      await writeTarget(shared.output, content);
    },
  };
  return job;
}
