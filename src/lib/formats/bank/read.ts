import type { SvdBank } from '../../bank/svd-bank.js';
import { readAll } from '../registry.js';
import type { Input } from '../stream.js';

/** From gstlal's XML, our HDF5 or the stream. */
export async function readSvdBank(input: Input): Promise<SvdBank> {
  return (await readAll('bank', input))[0];
}
