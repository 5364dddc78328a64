/** Long work that is written as a generator, so that it need know nothing of terminals or signals. */
import { yieldToEventLoop } from '../io/scratch.js';
import { startProgress } from './progress.js';

const PAUSE_EVERY_MS = 20;

/** Runs `steps`, which yields how many units are done, under a progress bar. Signals are handled between steps. */
export async function runSteps<Result>(
  label: string,
  total: number,
  unit: string,
  steps: Iterator<number, Result> | AsyncIterator<number, Result>,
): Promise<Result> {
  const progress = startProgress(label, total, unit);
  let [done, paused] = [0, Date.now()];
  let step = await steps.next();
  for (; !step.done; step = await steps.next()) {
    progress.advance(step.value - done);
    done = step.value;
    if (Date.now() - paused < PAUSE_EVERY_MS) continue;
    await yieldToEventLoop();
    paused = Date.now();
  }
  progress.stop();
  return step.value;
}
