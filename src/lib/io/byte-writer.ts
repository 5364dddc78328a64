const [MINUS, POINT, ZERO] = Buffer.from('-.0');

export interface EncodedText {
  words: Int32Array;
  /** In bytes. */
  length: number;
}

export function encodeText(text: string): EncodedText {
  const length = Buffer.byteLength(text);
  const words = new Int32Array(Math.ceil(length / 4));
  Buffer.from(words.buffer).write(text);
  return { words, length };
}

/** A growing buffer for writers that make their output a byte at a time. */
export class ByteWriter {
  bytes = Buffer.allocUnsafeSlow(1 << 14);
  length = 0;
  private view = new DataView(this.bytes.buffer);

  /** Makes room for `count` more bytes; `bytes` may be another buffer afterwards. */
  reserve(count: number): void {
    if (this.length + count <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + count));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  /** For the few bytes of a cell a loop beats a call into native code. */
  copy(source: Uint8Array, start = 0, end = source.length): void {
    this.reserve(end - start);
    const { bytes } = this;
    let at = this.length;
    for (let from = start; from < end; from++) bytes[at++] = source[from];
    this.length = at;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    const { bytes } = this;
    let at = this.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 127 || index > 64) {
        this.length += bytes.write(text, this.length);
        return;
      }
      bytes[at++] = code;
    }
    this.length = at;
  }

  /** Writes a number as `String` would, if it has nine decimal places at most, and tells whether it did. */
  decimal(value: number): boolean {
    const size = Math.abs(value);
    if (!(size >= 1e-6 && size < 2 ** 31)) return false;
    const whole = size | 0;
    // Decimals of up to 15 digits are all different doubles, so one that gives the value is its shortest text.
    const billionths = Math.round(size * 1e9);
    if (whole !== size && (size >= 1e6 || billionths / 1e9 !== size)) return false;
    this.reserve(24);
    if (value < 0) this.bytes[this.length++] = MINUS;
    let count = 1;
    for (let limit = 10; whole >= limit; limit *= 10) count++;
    this.digits(whole, count);
    if (whole === size) return true;
    this.bytes[this.length++] = POINT;
    this.digits((billionths - whole * 1e9) | 0, 9);
    while (this.bytes[this.length - 1] === ZERO) this.length--;
    return true;
  }

  private digits(value: number, count: number): void {
    const { bytes, length } = this;
    for (let at = length + count - 1; at >= length; at--) {
      const rest = (value / 10) | 0;
      bytes[at] = ZERO + value - 10 * rest;
      value = rest;
    }
    this.length += count;
  }

  /** Text that is written often, four bytes at a time. */
  phrase({ words, length }: EncodedText): void {
    this.reserve(length + 4);
    const { view } = this;
    for (let word = 0, at = this.length; word < words.length; word++, at += 4)
      view.setInt32(at, words[word], true);
    this.length += length;
  }

  /** Hands over what was written, and starts afresh. */
  take(): Buffer {
    const written = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return written;
  }
}
