import { Failure, locate, messageOf } from '../errors.js';
import { damagedFileError } from '../io/ranges.js';
import { detail } from '../log.js';
import type { Input } from './stream.js';

/** What `read` yields. A package meets damage with whatever error its code runs into, which only -v shows. */
export async function* withDamageReported<Value>(
  { name }: Input,
  read: AsyncIterable<Value>,
): AsyncGenerator<Value> {
  try {
    yield* read;
  } catch (error) {
    if (error instanceof Failure) throw locate(error, name);
    detail(`${name}: ${messageOf(error)}`);
    throw damagedFileError(name);
  }
}
