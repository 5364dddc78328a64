/** Runs a command, and turns any failure into a one-line message and an exit code. */
import { fstatSync, writeSync } from 'node:fs';
import { Failure, UsageError, codeOf, messageOf } from '../errors.js';
import { errorRecord } from '../formats/ndjson/records.js';
import { configureLog, report, warn } from '../log.js';
import { markFailed, markFinished, markUnfinished } from '../io/pipe-marks.js';
import { isOutOfMemory } from '../io/system-error.js';
import { descriptorOf, isStdout, stdoutState, writeTarget } from '../io/target.js';
import { cellToJson } from '../tables/cell.js';
import { type ParsedCommandLine, fillDefaults, parseValues } from './call.js';
import { type CommandSpec, sharedOptionsOf } from './command.js';
import { type Job, NoInput, createJob } from './job.js';
import { checkOptionRules } from './option-rules.js';
import { parseSimpleCommandLine } from './parse-simple.js';
import { stopProgress } from './progress.js';
import { SHARED_OPTIONS } from './shared-options.js';
import { configureTime } from './time-settings.js';

async function prepare(
  name: string,
  { verb, operands, given, replaced }: ParsedCommandLine,
): Promise<{ job: Job; run(): Promise<number | void> }> {
  const specs = [...Object.values(verb.options), ...sharedOptionsOf(verb)];
  const typed = new Set(given.keys());
  for (const path of given.get('--options') ?? []) {
    const fromFile = await (await import('./option-file.js')).readOptionFile(path, specs);
    for (const [flag, texts] of fromFile) if (!given.has(flag)) given.set(flag, texts);
  }
  fillDefaults(specs, given);
  const shared = parseValues(SHARED_OPTIONS, given);

  const descriptor = descriptorOf(shared.output);
  if (descriptor !== 1) markFinished(1);
  if (descriptor !== undefined) markUnfinished(descriptor);

  configureLog(name, shared.quiet ? 'quiet' : shared.verbose ? 'verbose' : 'normal');
  for (const option of replaced) warn(`${option} has no effect, since that option takes only its last file`);
  configureTime();
  const options = parseValues(verb.options, given);
  const setContext = checkOptionRules(specs, verb.rules, {
    texts: given,
    typed,
    hasFiles: operands.length > 0,
  });
  if (shared.saveOptions !== undefined) {
    const command = verb.name === name ? name : `${name} ${verb.name}`;
    await (await import('./option-file.js')).writeOptionFile(shared.saveOptions, command, given);
  }
  const job = createJob(operands, shared, setContext, typed);
  return { job, run: () => verb.run(job, options) };
}

function describe(error: unknown): string {
  if (error instanceof Failure)
    return error.where === undefined ? error.message : `${error.where}: ${error.message}`;
  if (isOutOfMemory(error)) return 'out of memory; split the job, or request more memory';
  return `internal error: ${messageOf(error).split('\n')[0]}; this is a bug in gwkit ${GWKIT_VERSION} on Node ${process.version}. To report it, send this line, the command, its output with GWKIT_TRACE=1 and, if you can, a small input`;
}

/**
 * Tells the next command in a pipe that this one failed. Into a shell's pipe that is done even if nothing was
 * written yet, since an empty input would look like a search that found nothing.
 */
function markStdout(name: string, message: string, job: Job | undefined): void {
  try {
    const state = stdoutState();
    const holdsRecords = ['ndjson', 'csv', 'tsv', 'txt'].includes(job?.writing ?? '');
    if (state === 'untouched' ? !isStdout(job?.shared.output) || !fstatSync(1).isFIFO() : !holdsRecords)
      return;
    const record = `${state === 'mid-line' ? '\n' : ''}${cellToJson(errorRecord(name, message))}\n`;
    writeSync(1, record);
    // The error record is more informative than the pipe mark.
    markFinished(1);
  } catch {
    // The reader has closed the pipe, so there is nobody to notify.
  }
}

function finish(code: number): never {
  markFinished();
  process.exit(code);
}

function abandon(code: number): never {
  markFailed();
  process.exit(code);
}

export async function main(command: CommandSpec, argv: string[]): Promise<void> {
  let call: ParsedCommandLine | undefined;
  let job: Job | undefined;

  function fail(error: unknown, usage?: string): never {
    stopProgress();
    if (codeOf(error) === 'EPIPE') finish(0);
    if (usage !== undefined) writeSync(2, usage);
    else report(describe(error));
    if (process.env.GWKIT_TRACE) console.error(error);
    const printsText = call?.verb.printsText ?? ('run' in command && command.printsText);
    const isText = typeof printsText === 'function' ? printsText(call?.given ?? new Map()) : printsText;
    if (!isText) markStdout(command.name, describe(error), job);
    abandon(error instanceof UsageError ? 2 : 1);
  }

  markUnfinished(1);
  configureLog(command.name, 'normal');
  process.on('uncaughtException', (error) => fail(error));
  // Work that stalls with nothing left to wait for must not look like success.
  process.on('beforeExit', () => fail(new Error('the job stopped before it was done')));
  try {
    const parsed =
      parseSimpleCommandLine(command, argv) ?? (await import('./parse.js')).parseCommandLine(command, argv);
    if ('stderr' in parsed) {
      writeSync(2, parsed.stderr);
      abandon(2);
    }
    if ('stdout' in parsed) {
      await writeTarget(undefined, [parsed.stdout]);
      finish(0);
    }
    call = parsed;
    const prepared = await prepare(command.name, call);
    job = prepared.job;
    const code = await prepared.run();
    stopProgress();
    job.reportUnusedTextOptions();
    finish(code ?? 0);
  } catch (error) {
    if (error instanceof NoInput && call)
      fail(error, (await import('./parse.js')).helpText(command, call.verb));
    fail(error);
  }
}
