/** What a verb is handed: its inputs and its output, with the shared options applied. */
import { existsSync } from 'node:fs';
import { UsageError } from '../errors.js';
import { formatNamed, holdsTextColumns, openInput, readItems } from '../formats/registry.js';
import {
  type Input,
  type Item,
  type Items,
  type ReadOptions,
  type Writer,
  onlyRows,
} from '../formats/stream.js';
import { isTerminal } from '../io/descriptor.js';
import { type OutputContent, isStdout, writeTarget } from '../io/target.js';
import { warn } from '../log.js';
import type { Rows } from '../tables/rows.js';
import type { SetContext } from './option-rules.js';
import { chooseOutputFormat } from './output-format.js';
import type { SharedValues } from './shared-options.js';
import type { Illustration } from './views/show.js';

/** Nothing was named and stdin is a terminal: the user wants the usage, not a silent wait. */
export class NoInput extends UsageError {}

export interface Output {
  /** Command-specific writers, by format name, which replace or add to the general ones. */
  writers?: Record<string, Writer>;
  /** The format if neither --to nor a suffix names one; NDJSON otherwise. */
  defaultFormat?: string;
  /** A posterior to draw under the records, asked for only on a terminal. */
  illustrate?(): Illustration | undefined;
}

export interface SideOptions extends ReadOptions {
  /**
   * The file is read by column name. If it has no header but is as wide as --input-columns, it takes those names,
   * with a warning, since it could not be read otherwise.
   */
  needsColumnNames?: boolean;
}

export interface Job {
  readonly operands: readonly string[];
  readonly shared: SharedValues;
  /** The long flags that were typed, for the rare option whose default is overridden by a value in a file. */
  readonly typed: ReadonlySet<string>;
  /** The output format, once writing has started. */
  writing?: string;
  /** The files named, or stdin; each is closed when the loop moves on. */
  inputs(options?: ReadOptions): AsyncGenerator<Input>;
  /** The same job with other main inputs, such as the files that a cache lists. */
  withOperands(paths: readonly string[]): Job;
  /** The same job with another output. */
  withOutput(path: string, to?: string): Job;
  /**
   * Files named by an option, such as vetoes or a bank; none for no paths. `FILE::TABLE` names a table in one, which
   * readers find in `input.options.table`. --from, --input-columns and -t do not describe them, and
   * --input-delimiter and --decimal-comma count only for one that needs them.
   */
  sideInputs(paths: readonly string[], options?: SideOptions): AsyncGenerator<Input>;
  /** The items of all inputs, one input after another. */
  items(options?: ReadOptions): AsyncGenerator<Item>;
  rows(options?: ReadOptions): AsyncGenerator<Rows>;
  /** States a fact that option rules refer to, as in `setContext('input', 'sky map')`, and checks those rules. */
  setContext: SetContext;
  /** The format asked for. Calling this before long work refuses a bad one early. It sets the context `output`. */
  outputFormat(output?: Output): string;
  /** Writes the command's output, or shows it if stdout is a terminal. Call it once. */
  write(items: Items, output?: Output): Promise<void>;
  /** Writes output that is not records, such as plain lines or a picture. */
  print(content: OutputContent): Promise<void>;
  /** Reports the options for text input if no input was text. Called when the verb has finished. */
  reportUnusedTextOptions(): void;
}

/** `FILE::TABLE`, unless a file has that very name. */
function splitTableName(path: string): { path: string; table?: string } {
  const parts = /^(.+?)::(.+)$/.exec(path);
  return parts && !existsSync(path) ? { path: parts[1], table: parts[2] } : { path };
}

export function createJob(
  operands: readonly string[],
  shared: SharedValues,
  setContext: SetContext,
  typed: ReadonlySet<string>,
  opened = { any: false, text: false },
): Job {
  const readOptions: ReadOptions = {
    from: shared.from,
    delimiter: shared.inputDelimiter,
    columnNames: shared.inputColumns.length > 0 ? shared.inputColumns : undefined,
    decimalComma: shared.decimalComma,
  };

  async function* open(path: string, options: ReadOptions): AsyncGenerator<Input> {
    const input = await openInput(path, options);
    opened.any = true;
    opened.text ||= holdsTextColumns(input);
    try {
      yield input;
    } finally {
      await input.close();
    }
  }

  function refuseTerminal(): void {
    if (isStdout(shared.output) && isTerminal(1))
      throw new UsageError('this output is binary; name a file with -o, or pipe it');
  }

  const job: Job = {
    operands,
    shared,
    typed,
    setContext,
    withOperands: (paths) => createJob(paths, shared, setContext, typed, opened),
    withOutput: (output, to) =>
      createJob(operands, { ...shared, output, to }, () => undefined, typed, opened),
    async *inputs(options) {
      if (operands.length === 0 && isTerminal(0)) throw new NoInput('no input');
      for (const path of operands.length > 0 ? operands : ['-'])
        yield* open(path, { ...readOptions, ...options });
    },
    async *sideInputs(paths, { needsColumnNames, ...options } = {}) {
      const { withMainColumnNames, withBestTextStyle } = await import('../formats/side-text.js');
      for (const { path, table } of paths.map(splitTableName)) {
        const tables = table === undefined ? options.tables : [table, ...(options.tables ?? [])];
        for await (const input of open(path, { ...options, table, tables })) {
          const styled = await withBestTextStyle(input, readOptions);
          yield needsColumnNames ? await withMainColumnNames(styled, readOptions.columnNames) : styled;
        }
      }
    },
    async *items(options) {
      for await (const input of job.inputs(options)) yield* readItems(input);
    },
    rows: (options) => onlyRows(job.items(options)),
    outputFormat({ writers = {}, defaultFormat = 'ndjson' } = {}) {
      const format = chooseOutputFormat(shared, Object.keys(writers), defaultFormat);
      setContext('output', format);
      return format;
    },
    async write(items, output = {}) {
      const format = job.outputFormat(output);
      if (format === 'ndjson' && shared.to === undefined && shared.output === undefined && isTerminal(1)) {
        return (await import('./views/show.js')).show(items, output.illustrate);
      }
      if (formatNamed(format)?.magic) refuseTerminal();
      job.writing = format;
      const writer = output.writers?.[format] ?? (await formatNamed(format)!.writer!());
      await job.print(await writer(items));
    },
    async print(content) {
      if (typeof content === 'function') refuseTerminal();
      await writeTarget(shared.output, content);
    },
    reportUnusedTextOptions() {
      const { from, delimiter, columnNames, decimalComma } = readOptions;
      const forText = {
        '--input-delimiter': delimiter,
        '--input-columns': columnNames,
        '--decimal-comma': decimalComma,
      };
      for (const [flag, value] of Object.entries(forText))
        if (value && !opened.text) warn(`${flag} has no effect, since no input is a text table`);
      if (from !== undefined && !opened.any) warn('--from has no effect, since no input was read');
    },
  };
  return job;
}
