/** What a command shows when stdout is a terminal. */
import type { ReactElement } from 'react';
import type { Items } from '../../formats/stream.js';
import { keepAwake } from '../../io/keep-awake.js';
import { printable, setLineClearer } from '../../log.js';
import { writeTarget } from '../../io/target.js';
import type { Rows } from '../../tables/rows.js';
import { captionProgress, stopProgress } from '../progress.js';
import { createLiveView } from './live-view.js';
import { type IntervalMarks, densityView } from './curve.js';
import type { StyledLine, TerminalInfo } from './view.js';

type Ink = typeof import('../../../vendor/ink.esm.js');

/** A posterior to draw under a command's summary of it. */
export interface Illustration {
  density: Rows;
  marks?: IntervalMarks;
}

const STYLES = { title: { bold: true }, faint: { dimColor: true }, accent: { color: 'cyan' } };
const PATIENCE_MS = 1000;
const FRAME_MS = 250;

function page({ Box, Text, createElement }: Ink, lines: readonly StyledLine[]): ReactElement {
  const drawn = lines.map((line) => {
    const spans = line.map(({ text, style }) =>
      createElement(Text, style && !process.env.NO_COLOR ? STYLES[style] : {}, printable(text)),
    );
    return createElement(Text, { wrap: 'truncate' }, ...spans);
  });
  return createElement(Box, { flexDirection: 'column' }, ...drawn);
}

function screenNow(): TerminalInfo {
  return { columns: Math.max(10, process.stdout.columns || 80), rows: (process.stdout.rows || 24) - 2 };
}

export async function show(items: Items, illustrate?: () => Illustration | undefined): Promise<void> {
  const loading = keepAwake(import('../../../vendor/ink.esm.js'));
  const board = createLiveView();
  let live: ReturnType<Ink['render']> | undefined;
  let nextFrame = Date.now() + PATIENCE_MS;
  try {
    for await (const item of items) {
      board.take(item);
      if (Date.now() < nextFrame) continue;
      nextFrame = Date.now() + FRAME_MS;
      // Two things cannot redraw the same lines, so a bar carries the summary while it is up.
      if (captionProgress(printable(board.status().at(-1)?.[0].text ?? ''))) continue;
      const ink = await loading;
      const frame = page(ink, board.status());
      if (live) live.rerender(frame);
      else live = ink.render(frame, { patchConsole: false, exitOnCtrlC: false });
      setLineClearer(live.clear);
      // Ink hides the cursor, and a signal could end the job before it is put back.
      process.stdout.write('\x1b[?25h');
    }
  } finally {
    live?.rerender(null);
    live?.clear();
    live?.unmount();
    if (live) setLineClearer(undefined);
  }
  const illustration = illustrate?.();
  if (illustration) {
    const view = densityView(illustration.marks);
    view.take(illustration.density);
    board.add(view);
  }
  stopProgress();
  const ink = await loading;
  const screen = screenNow();
  await writeTarget(undefined, [`${ink.renderToString(page(ink, board.draw(screen)), screen)}\n`]);
}
