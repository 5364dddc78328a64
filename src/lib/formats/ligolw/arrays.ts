/** The values of an Array, to and from its Stream. */
import { Failure, locate, quote } from '../../errors.js';
import { checkLimit } from '../../limits.js';
import { type Cell, cellToText, formatNumber } from '../../tables/cell.js';
import { type Attributes, type Dimension, type DocumentArray, valueCount } from '../../tables/document.js';
import { type NumberArray, cellAt } from '../../tables/rows.js';
import { typeInfo } from '../../tables/types.js';
import { arrayOfDtype, bytesOfArray, decodeBase64 } from '../base64.js';
import { type TokenBlock, tokenLocation } from '../token-rows.js';
import { cellDecoder, cellFormatter } from './cells.js';
import { createTokenizer } from './tokenizer.js';

type Values = DocumentArray['values'];

export interface ArrayReader {
  push(text: Buffer): void;
  end(): Values;
}

function arrayType({ Type = 'real_8' }: Attributes): string {
  return Type;
}

/** How one number of the type is stored; a complex value is two. Undefined for text. */
function storedDtype(type: string): string | undefined {
  const info = typeInfo(type);
  if (info.family === 'integer') return `${info.signed ? '' : 'u'}int${8 * info.bytes}`;
  return info.family === 'real'
    ? `float${8 * info.bytes}`
    : info.family === 'complex'
      ? `float${4 * info.bytes}`
      : undefined;
}

/** Reverses the order of the axes of an array whose last axis, of `lengths`, runs fastest. */
function reverseAxes<Array extends NumberArray | Cell[]>(values: Array, lengths: readonly number[]): Array {
  const reversed = values.slice() as Array;
  const strides = lengths.map((_, axis) => lengths.slice(0, axis).reduce((a, b) => a * b, 1));
  const position = lengths.map(() => 0);
  for (let from = 0, to = 0; from < values.length; from++) {
    reversed[to] = values[from];
    for (let axis = lengths.length - 1; axis >= 0; axis--) {
      to += strides[axis];
      if (++position[axis] < lengths[axis]) break;
      to -= strides[axis] * lengths[axis];
      position[axis] = 0;
    }
  }
  return reversed;
}

function checkCount(found: number, dimensions: readonly Dimension[]): void {
  const count = valueCount(dimensions);
  if (found !== count) throw new Failure(`the Array has ${found} values but its Dims specify ${count}`);
}

function base64Reader(type: string, encoding: string, dimensions: readonly Dimension[]): ArrayReader {
  const dtype = storedDtype(type);
  if (!dtype || !/base64/i.test(encoding))
    throw new Failure(`cannot read ${type} in the Encoding ${quote(encoding)}`);
  const pieces: string[] = [];
  return {
    push: (text) => void pieces.push(text.toString('latin1').replace(/\s+/g, '')),
    end() {
      const raw = decodeBase64(pieces.join(''), dtype);
      const size = raw.BYTES_PER_ELEMENT;
      if (/bigendian/i.test(encoding) && size > 1)
        bytesOfArray(raw)[size === 8 ? 'swap64' : size === 4 ? 'swap32' : 'swap16']();
      let values: NumberArray | Cell[] = raw instanceof Float32Array ? Float64Array.from(raw) : raw;
      if (typeInfo(type).family === 'complex') {
        const part = (index: number): string => formatNumber(raw[index] as number);
        values = Array.from(
          { length: Math.ceil(raw.length / 2) },
          (_, index) => `${part(2 * index)}+i${part(2 * index + 1)}`,
        );
      }
      checkCount(values.length, dimensions);
      // Unlike text, raw values run first Dim fastest.
      return reverseAxes(values, dimensions.map(({ length }) => length).reverse());
    },
  };
}

function textReader(
  type: string,
  delimiter: string,
  dimensions: readonly Dimension[],
  file: string,
  line: number,
): ArrayReader {
  const { family } = typeInfo(type);
  const dtype = family === 'real' ? 'float64' : family === 'integer' ? storedDtype(type) : undefined;
  const values: NumberArray | Cell[] = dtype ? arrayOfDtype(dtype, valueCount(dimensions)) : [];
  const isBig = values instanceof BigInt64Array || values instanceof BigUint64Array;
  const decode = cellDecoder(type, delimiter);
  const tokenizer = createTokenizer(delimiter.charCodeAt(0), 1, file, line);
  let count = 0;
  function store(block: TokenBlock | undefined): void {
    for (let index = 0; block && index < block.rowCount; index++) {
      try {
        const cell = decode(block.bytes, block.bounds[2 * index], block.bounds[2 * index + 1]);
        if (cell === null && dtype) throw new Failure('a value of the Array is missing');
        (values as Cell[])[count++] = isBig ? BigInt(cell as number) : cell;
      } catch (error) {
        throw locate(error, tokenLocation(file, block, block.bounds[2 * index]));
      }
    }
  }
  return {
    push: (text) => store(tokenizer.push(text)),
    end() {
      store(tokenizer.end());
      checkCount(count, dimensions);
      return values;
    },
  };
}

export function isEncoded({ Encoding = 'Text' }: Attributes): boolean {
  return !/^(text|)$/i.test(Encoding);
}

export function createArrayReader(
  array: Pick<DocumentArray, 'attributes' | 'dimensions'>,
  stream: { attributes: Attributes; delimiter: string; file: string; line: number },
): ArrayReader {
  checkLimit('ARRAY', valueCount(array.dimensions));
  const type = arrayType(array.attributes);
  return isEncoded(stream.attributes)
    ? base64Reader(type, stream.attributes.Encoding!, array.dimensions)
    : textReader(type, stream.delimiter, array.dimensions, stream.file, stream.line);
}

/** The values as raw little-endian base64, if they were read so and can be stored so. */
export function arrayAsBase64({
  attributes,
  dimensions,
  values,
  encoding,
}: DocumentArray): string | undefined {
  const dtype = storedDtype(arrayType(attributes));
  if (encoding !== 'base64' || dtype === undefined || !ArrayBuffer.isView(values)) return undefined;
  const stored = arrayOfDtype(dtype, values.length);
  stored.set(values as never);
  return bytesOfArray(
    reverseAxes(
      stored,
      dimensions.map(({ length }) => length),
    ),
  ).toString('base64');
}

/** The values as text, a line for each run of the last Dim. */
export function* arrayLines(
  { attributes, dimensions, values }: DocumentArray,
  indent: string,
): Generator<string> {
  const type = arrayType(attributes);
  const perLine = dimensions.length > 1 ? dimensions.at(-1)!.length : 8;
  const column = { name: '', values };
  const format = cellFormatter(type);
  const isPlain = values instanceof Float64Array && typeInfo(type).family === 'real';
  let text = '';
  for (let index = 0; index < values.length; index++) {
    const token = isPlain ? cellToText(values[index]) : format(cellAt(column, index));
    text += index % perLine === 0 ? indent + token : ` ${token}`;
    // To the Python readers a newline is not the delimiter.
    if (index + 1 === values.length) text += '\n';
    else if ((index + 1) % perLine === 0) text += ' \n';
    if (text.length < 1 << 16) continue;
    yield text;
    text = '';
  }
  yield text;
}
