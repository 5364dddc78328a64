/** Large buffers that are used again. V8 answers a stream of new ones with a full collection every 100 MB or so. */
const LEAST_BYTES = 1 << 17;
const MOST_SPARES = 5;

const lent = new WeakSet<ArrayBufferLike>();
const spares: ArrayBuffer[] = [];

/** An uninitialised buffer. Releasing it is optional. */
export function borrowBuffer(bytes: number): Buffer<ArrayBuffer> {
  if (bytes < LEAST_BYTES) return Buffer.allocUnsafeSlow(bytes);
  const fitting = spares.findIndex(({ byteLength }) => byteLength >= bytes);
  const memory =
    fitting >= 0
      ? spares.splice(fitting, 1)[0]
      : Buffer.allocUnsafeSlow(Math.ceil(bytes / LEAST_BYTES) * LEAST_BYTES).buffer;
  lent.add(memory);
  return Buffer.from(memory, 0, bytes);
}

/** No view of this memory may be used afterwards. One that was not borrowed is left alone. */
export function releaseBuffer({ buffer }: ArrayBufferView): void {
  if (!lent.delete(buffer)) return;
  spares.push(buffer as ArrayBuffer);
  spares.sort((a, b) => a.byteLength - b.byteLength);
  if (spares.length > MOST_SPARES) spares.shift();
}
