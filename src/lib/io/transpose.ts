/** Takes a matrix row by row and gives it back column by column, through a scratch file if it is large. */
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { yieldToEventLoop, claimScratchSpace, scratchPath } from './scratch.js';

export interface Transposer {
  add(row: Float64Array): void;
  /** Each column is valid only until the next is requested. */
  columns(): AsyncIterable<Float64Array>;
}

/** The numbers held in memory at once. */
const TILE_VALUES = 1 << 22;
const FEW_ROWS = 32;

export function createTransposer(width: number, tileValues = TILE_VALUES): Transposer {
  const fullHeight = Math.max(1, Math.floor(tileValues / width));
  // Even one row touches memory all through the tile, so a few rows get a small one.
  let height = Math.min(fullHeight, FEW_ROWS);
  let tile = new Float64Array(width * height);
  let fd: number | undefined;
  let rows = 0;
  return {
    add(row: Float64Array): void {
      if (rows === height && height < fullHeight) {
        const small = tile;
        tile = new Float64Array(width * fullHeight);
        for (let column = 0; column < width; column++)
          tile.set(small.subarray(column * height, (column + 1) * height), column * fullHeight);
        height = fullHeight;
      } else if (rows > 0 && rows % height === 0) {
        fd ??= openSync(scratchPath(), 'wx+', 0o600);
        claimScratchSpace(tile.byteLength);
        writeFileSync(fd, tile);
      }
      for (let column = 0, at = rows++ % height; column < width; column++, at += height)
        tile[at] = row[column];
    },
    async *columns(): AsyncGenerator<Float64Array> {
      const spooled = Math.ceil(rows / height) - 1;
      const band = Math.min(width, Math.max(1, Math.floor(tileValues / rows)));
      const parts = Array.from({ length: spooled }, () => new Float64Array(band * height));
      const values = new Float64Array((spooled + 1) * height);
      for (let first = 0; first < width; first += band) {
        parts.forEach((part, index) =>
          readSync(fd!, part, 0, part.byteLength, 8 * (index * width + first) * height),
        );
        for (let column = 0; column < Math.min(band, width - first); column++) {
          [...parts, tile.subarray(first * height)].forEach((part, index) =>
            values.set(
              part.subarray(column * height, column * height + Math.min(height, rows - index * height)),
              index * height,
            ),
          );
          yield values.subarray(0, rows);
        }
        await yieldToEventLoop();
      }
      if (fd !== undefined) closeSync(fd);
    },
  };
}
