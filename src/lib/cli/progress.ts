/** A bar on stderr for long work, only on a terminal. */
import type { SingleBar } from 'cli-progress';
import { writeSync } from 'node:fs';
import { isTerminal } from '../io/descriptor.js';
import { isQuiet, setLineClearer } from '../log.js';

export interface Progress {
  /** Cheap enough to call often. The bar is drawn when the event loop next runs. */
  advance(amount?: number): void;
  stop(): void;
}

const PATIENCE_MS = 1000;

let current: { stop(): void; caption: string } | undefined;

export function stopProgress(): void {
  current?.stop();
}

/** Puts a summary of the output so far after the bar. False if there is no bar. */
export function captionProgress(caption: string): boolean {
  if (current) current.caption = ` | ${caption}`;
  return current !== undefined;
}

async function createBar(label: string, unit: string): Promise<SingleBar> {
  const { SingleBar } = await import('../../vendor/cli-progress.js');
  const columns = process.stderr.columns || 80;
  const figures = `{percentage}% | {rate} ${unit}/s | {eta_formatted} left{caption}`;
  const barsize = Math.min(Math.floor(columns / 6), columns - label.length - unit.length - 36);
  const format = barsize >= 5 ? `${label} [{bar}] ${figures}` : figures;
  // With linewrap on, the library cuts the line to the window and leaves the terminal's own settings alone.
  const behaviour = { clearOnComplete: true, linewrap: true, etaBuffer: 50, forceRedraw: true };
  return new SingleBar({ format, barsize: Math.max(barsize, 1), ...behaviour });
}

/** `total` is in `unit`s, such as templates or s of data. Work that ends within a second shows nothing. */
export function startProgress(label: string, total: number, unit: string): Progress {
  stopProgress();
  if (isQuiet() || !isTerminal(2) || !(total > 0 && total < Infinity)) return { advance() {}, stop() {} };
  const started = Date.now();
  let done = 0;
  let bar: SingleBar | undefined;
  let state: 'waiting' | 'shown' | 'stopped' = 'waiting';

  function stop(): void {
    if (state === 'stopped') return;
    state = 'stopped';
    bar?.stop();
    setLineClearer(undefined);
    current = undefined;
  }

  const mine = (current = { stop, caption: '' });
  const payload = (): object => {
    return { rate: Number((done / ((Date.now() - started) / 1000)).toPrecision(3)), caption: mine.caption };
  };
  return {
    stop,
    advance(amount = 1) {
      done += amount;
      if (state === 'shown') bar?.update(done, payload());
      if (state !== 'waiting' || Date.now() - started < PATIENCE_MS) return;
      state = 'shown';
      void createBar(label, unit).then((created) => {
        if (state === 'stopped') return;
        (bar = created).start(total, done, payload());
        setLineClearer(() => writeSync(2, '\r\x1b[K'));
      });
    },
  };
}
