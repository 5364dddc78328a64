import { readAs } from '../registry.js';
import type { FileRows, Input } from '../stream.js';

/** From PESummary, bilby, PyCBC, LALInference and GWInferno files, or any table; with `label`, only that one. */
export function readSampleRows(input: Input, label?: string): AsyncGenerator<FileRows> {
  return readAs('samples', input, { table: label });
}
