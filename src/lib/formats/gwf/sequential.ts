/** Frames read in order, by the file's own dictionary: any version, with no index, or from a pipe. */
import { Failure } from '../../errors.js';
import { startsWith } from '../../io/chunks.js';
import { CHUNK_BYTES, type Chunks } from '../../io/descriptor.js';
import { checkLimit } from '../../limits.js';
import { warn } from '../../log.js';
import { Checksum } from './checksum.js';
import {
  CHANNEL_CLASSES,
  CLASS_FIELD,
  CLASS_NAME,
  type DictionaryField,
  VECTOR_4,
  fieldOf,
} from './dictionary.js';
import { type GwfFrame, FrameBuilder, type FrameRequest, timeOf } from './frame.js';
import {
  type ByteRange,
  type FileHeader,
  HEADER_BYTES,
  type RecordHead,
  damagedFrameError,
  parseFields,
  parseHead,
  parseHeader,
  storedChecksum,
  checksumError,
} from './record.js';

class ByteQueue {
  position = 0;
  private chunk: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  async isAtEnd(): Promise<boolean> {
    while (this.chunk.length === 0) {
      const next = await this.chunks.next();
      if (next.done) return true;
      this.chunk = next.value;
    }
    return false;
  }

  /** Hands over the next bytes as they arrive, so a length that the file merely claims allocates nothing. */
  async pass(count: number, use: (bytes: Buffer) => void): Promise<void> {
    while (count > 0) {
      if (this.chunk.length === 0 && (await this.isAtEnd()))
        throw new Failure(
          `the frame file is truncated after ${this.position} bytes; download or regenerate it`,
        );
      const bytes = this.chunk.subarray(0, count);
      this.chunk = this.chunk.subarray(bytes.length);
      this.position += bytes.length;
      count -= bytes.length;
      use(bytes);
    }
  }

  async take(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    await this.pass(count, (bytes) => parts.push(bytes));
    return parts.length === 1 ? parts[0] : Buffer.concat(parts);
  }
}

/** The chunks as one range, without the copy that would double the memory of a long vector. */
function rangeOver(chunks: readonly Buffer[], length: number): ByteRange {
  if (length <= CHUNK_BYTES) return Buffer.concat(chunks);
  // Reading goes mostly forwards, so the search starts from where the last one ended.
  let [index, start] = [0, 0];
  function subarray(from: number, to: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(to, length) - from));
    for (let at = from; at < from + bytes.length;) {
      while (at < start) start -= chunks[--index].length;
      while (at >= start + chunks[index].length) start += chunks[index++].length;
      at += chunks[index].copy(bytes, at - from, at - start);
    }
    return bytes;
  }
  return { length, subarray };
}

/** Reads records one after another, and verifies all of them, kept or not. */
class RecordReader {
  private readonly whole = new Checksum();
  private headBytes: Buffer = Buffer.alloc(0);

  constructor(
    private readonly queue: ByteQueue,
    private readonly header: FileHeader,
    private readonly headerBytes: Buffer,
  ) {
    this.whole.add(headerBytes);
  }

  async head(): Promise<RecordHead> {
    const { position } = this.queue;
    this.headBytes = await this.queue.take(this.header.headBytes);
    return parseHead(this.headBytes, this.header, position);
  }

  /** The whole record whose head was just read, if `isKept`. */
  async body({ length, hasChecksum }: RecordHead, isKept: boolean, isLast: boolean): Promise<ByteRange> {
    const { queue, header, headBytes } = this;
    const position = queue.position - headBytes.length;
    if (isKept) checkLimit('ARRAY', Math.ceil(length / 8));
    const [own, parts] = [new Checksum(), [] as Buffer[]];
    const use = (bytes: Buffer): void => {
      if (hasChecksum) own.add(bytes);
      if (header.hasChecksum) this.whole.add(bytes);
      if (isKept) parts.push(bytes);
    };
    // Before version 8 there are no checksums; the last record also has the whole file's, after its own.
    const tailBytes = header.version < 8 ? 0 : isLast ? 8 : 4;
    if (length < headBytes.length + tailBytes)
      throw damagedFrameError(`no record begins at byte ${position}`);
    use(headBytes);
    await queue.pass(length - headBytes.length - tailBytes, use);
    const tail = await queue.take(tailBytes);
    if (hasChecksum && own.value() !== storedChecksum(tail.subarray(0, 4), header))
      throw checksumError(position);
    this.whole.add(tail.subarray(0, 4));
    return isKept ? rangeOver([...parts, tail], length) : tail;
  }

  /** `last` is the FrEndOfFile record, which ends with the checksums of the header, of itself and of the file. */
  verifyFile(record: ByteRange): void {
    const { header } = this;
    if (!header.hasChecksum) return;
    const last = record.subarray(record.length - 12, record.length);
    if (new Checksum().add(this.headerBytes).value() !== storedChecksum(last.subarray(0, -8), header))
      throw damagedFrameError('its header fails its checksum');
    if (this.whole.value() !== storedChecksum(last, header)) throw damagedFrameError('it fails its checksum');
  }
}

async function* framesOfFile(
  queue: ByteQueue,
  headerBytes: Buffer,
  request: FrameRequest,
  file: string,
): AsyncGenerator<GwfFrame> {
  const header = parseHeader(headerBytes);
  if (header.version === 9) warn('frame format version 9 is untested; check the values', file);
  const records = new RecordReader(queue, header, headerBytes);
  const classes = new Map<number, { name: string; fields: DictionaryField[] }>([
    [CLASS_NAME.id, { name: 'FrSH', fields: CLASS_NAME.fields }],
    [CLASS_FIELD.id, { name: 'FrSE', fields: CLASS_FIELD.fields }],
  ]);
  let described: DictionaryField[] = [];
  let frame: FrameBuilder | undefined;
  let names: string[] = [];
  for (;;) {
    const head = await records.head();
    const known = classes.get(head.classId);
    if (!known)
      throw damagedFrameError(`the record at byte ${queue.position - header.headBytes} has an unknown class`);
    const { name } = known;
    const isChannel = CHANNEL_CLASSES.includes(name);
    const isKept =
      isChannel ||
      ['FrSH', 'FrSE', 'FrameH', 'FrEndOfFile'].includes(name) ||
      (name === 'FrVect' && frame?.awaits(head.pointer) === true) ||
      (name === 'FrEvent' && request.wantsEvents === true);
    const record = await records.body(head, isKept, name === 'FrEndOfFile');
    if (frame && (name === 'FrameH' || name === 'FrEndOfFile')) throw damagedFrameError('a frame has no end');
    if (name === 'FrEndOfFile') return records.verifyFile(record);
    if (name === 'FrEndOfFrame' && frame) {
      yield frame.finish(names);
      [frame, names] = [undefined, []];
    }
    if (!isKept) continue;

    const fields = parseFields(
      record,
      name === 'FrVect' && header.version === 4 ? VECTOR_4 : known.fields,
      header,
    );
    if (name === 'FrSH') {
      described = [];
      // Some writers describe the dictionary's own two classes as well.
      if (fields.number('class') > CLASS_FIELD.id)
        classes.set(fields.number('class'), { name: fields.text('name'), fields: described });
    } else if (name === 'FrSE') {
      checkLimit('COLUMNS', described.push(fieldOf(fields.text('name'), fields.text('type'))));
    } else if (name === 'FrameH') frame = new FrameBuilder(timeOf(fields), header);
    else if (!frame) throw damagedFrameError('it has data outside any frame');
    else if (name === 'FrVect') frame.addVector(head.pointer, fields);
    else if (name === 'FrEvent') frame.events.push(fields);
    else {
      names.push(fields.text('name'));
      if (request.wants(fields.text('name'))) frame.addChannel(fields);
    }
  }
}

/** Files joined by `cat` are read one after another. */
export async function* sequentialFrames(
  chunks: Chunks,
  request: FrameRequest,
  file: string,
): AsyncGenerator<GwfFrame> {
  const iterator = chunks[Symbol.asyncIterator]();
  const queue = new ByteQueue(iterator);
  try {
    do {
      const magic = await queue.take(1);
      if (queue.position > 1 && !startsWith(magic, 'I')) throw damagedFrameError('other data follow its end');
      yield* framesOfFile(queue, Buffer.concat([magic, await queue.take(HEADER_BYTES - 1)]), request, file);
    } while (!(await queue.isAtEnd()));
  } finally {
    await iterator.return?.();
  }
}
