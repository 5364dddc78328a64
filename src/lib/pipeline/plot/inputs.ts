/** Reads all the inputs of one picture, each under its label. */
import { basename } from 'node:path';
import { UsageError, locate } from '../../errors.js';
import type { InputProvider } from '../../formats/strain/read.js';
import type { Input } from '../../formats/stream.js';
import { type ContentRequest, type RowListener, readContent, seriesReadOptions } from './read.js';
import type { LabelledContent } from '../../plot/combine.js';
import { type Trace, checkTraceNames } from '../../plot/kinds/series.js';
import { type PlotRequest, isTimeFrequency } from '../../plot/request.js';

interface InputsRequest extends Pick<ContentRequest, 'table' | 'channel' | 'calibrate' | 'keepInvalid'> {
  /** One for each input, or none to use the files' names. */
  labels: readonly string[];
}

/** Shortens a path to its file name, unless two of `paths` have the same one. */
export function pathShortener(paths: readonly string[]): (path: string) => string {
  const areDistinct = new Set(paths.map((path) => basename(path))).size === paths.length;
  return (path) => (areDistinct ? basename(path) : path);
}

/** With a channel, a cache stands for the files that it lists; without, it is drawn as their segments. */
async function* inputsOf(
  source: InputProvider,
  { table, channel }: InputsRequest,
  request: PlotRequest,
): AsyncGenerator<[input: Input, operand: string]> {
  const isOfSeries = (request.kind ?? 'series') === 'series' || isTimeFrequency(request);
  for await (const input of source.inputs({ tables: table === undefined ? undefined : [table] })) {
    const operand = input.name === 'stdin' ? '-' : input.name;
    if (channel === undefined || !isOfSeries) yield [input, operand];
    else {
      const { listedInputs } = await import('../../formats/strain/read.js');
      for await (const file of listedInputs(source, input, seriesReadOptions(request, channel)))
        yield [file, operand];
    }
  }
}

export async function readInputs(
  source: InputProvider,
  asked: InputsRequest,
  request: PlotRequest,
  listener?: RowListener,
): Promise<{ contents: LabelledContent[]; traces: Trace[] }> {
  const { table, channel, calibrate, keepInvalid, labels } = asked;
  const { operands } = source;
  const traces: Trace[] = [];
  const contents: LabelledContent[] = [];
  const shorten = pathShortener(operands);
  const inputCount = Math.max(1, operands.length);
  if (labels.length > 0 && (labels.length !== inputCount || new Set(labels).size < inputCount))
    throw new UsageError(`pass one distinct --label for each input (${inputCount} in all)`);
  const reading = { request, table, channel, calibrate, keepInvalid, traces, listener };
  for await (const [input, operand] of inputsOf(source, asked, request)) {
    const given = labels[inputCount === 1 ? 0 : operands.indexOf(operand)];
    const label = given ?? shorten(input.name);
    try {
      contents.push({ ...(await readContent(input, { ...reading, label })), label });
    } catch (error) {
      throw locate(error, input.name);
    }
  }
  checkTraceNames(traces, request);
  return { contents, traces };
}
