/** Arrays of numbers as little-endian base64. */
import { Failure, quote } from '../errors.js';
import type { NumberArray } from '../tables/rows.js';

const DTYPES = new Map(
  Object.entries({
    float64: Float64Array,
    float32: Float32Array,
    int64: BigInt64Array,
    uint64: BigUint64Array,
    int32: Int32Array,
    uint32: Uint32Array,
    int16: Int16Array,
    uint16: Uint16Array,
    int8: Int8Array,
    uint8: Uint8Array,
  }),
);

export function dtypeOf(values: NumberArray): string {
  return [...DTYPES].find(([, constructor]) => values instanceof constructor)![0];
}

export function arrayOfDtype(dtype: string, length: number): NumberArray {
  const constructor = DTYPES.get(dtype);
  if (!constructor) throw new Failure(`unknown dtype ${quote(dtype)}; use float64 or float32`);
  return new constructor(length);
}

export function bytesOfArray(values: NumberArray): Buffer {
  return Buffer.from(values.buffer, values.byteOffset, values.byteLength);
}

/** `text` has no white space. */
export function decodeBase64(text: string, dtype: string): NumberArray {
  const byteCount = Buffer.byteLength(text, 'base64');
  const values = arrayOfDtype(dtype, Math.floor(byteCount / arrayOfDtype(dtype, 0).BYTES_PER_ELEMENT));
  // The decoder skips what is not base64, so damage shows as a shortfall.
  if (bytesOfArray(values).write(text, 'base64') !== byteCount) {
    throw new Failure(`the base64 data are damaged, or are not a whole number of ${dtype} values`);
  }
  return values;
}
