/** Marks that are too many for SVG become one embedded image with a palette. */
import { deflateSync } from 'node:zlib';

/** Each pixel is an index into a palette; 0 is transparent. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
}

export function blankRaster(width: number, height: number): Raster {
  return { width, height, pixels: new Uint8Array(width * height) };
}

/** Paints at least one pixel. The higher index wins, so the loudest mark is never hidden. */
export function paintBox(
  raster: Raster,
  x1: number,
  x2: number,
  y1: number,
  y2: number,
  index: number,
): void {
  const { width, height, pixels } = raster;
  const [left, top] = [Math.round(x1), Math.round(y1)];
  const right = Math.min(Math.max(Math.round(x2), left + 1), width);
  const bottom = Math.min(Math.max(Math.round(y2), top + 1), height);
  for (let row = Math.max(top, 0); row < bottom; row++) {
    for (let at = row * width + Math.max(left, 0); at < row * width + right; at++)
      if (pixels[at] < index) pixels[at] = index;
  }
}

/** Each painted pixel grown into a disc. */
export function growDiscs(centres: Raster, radius: number): Raster {
  const grown = blankRaster(centres.width, centres.height);
  centres.pixels.forEach((index, at) => {
    if (index === 0) return;
    const [x, y] = [at % centres.width, Math.floor(at / centres.width)];
    for (let down = -Math.floor(radius); down <= radius; down++) {
      const reach = Math.floor(Math.sqrt(radius * radius - down * down));
      paintBox(grown, x - reach, x + reach + 1, y + down, y + down + 1, index);
    }
  });
  return grown;
}

const CRC_TABLE = new Int32Array(256).map((_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
  return byte;
});

function pngChunk(type: string, data: Uint8Array): Buffer {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUInt32BE(data.length);
  const crc = chunk.subarray(4, -4).reduce((sum, byte) => CRC_TABLE[(sum ^ byte) & 255] ^ (sum >>> 8), -1);
  chunk.writeInt32BE(~crc, chunk.length - 4);
  return chunk;
}

/** A data URL. `colors` are those of indices 1 and up, as #rrggbb. */
export function rasterUrl({ width, height, pixels }: Raster, colors: readonly string[]): string {
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 3, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  // Each line starts with its filter, here none.
  const lines = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++)
    lines.set(pixels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  const png = Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    pngChunk('IHDR', header),
    pngChunk('PLTE', Buffer.from(`ffffff${colors.join('').replaceAll('#', '')}`, 'hex')),
    pngChunk('tRNS', Buffer.alloc(1)),
    pngChunk('IDAT', deflateSync(lines)),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
  return `data:image/png;base64,${png.toString('base64')}`;
}
