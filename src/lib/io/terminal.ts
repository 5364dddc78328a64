import { closeSync, constants, openSync, statSync } from 'node:fs';
import { isatty } from 'node:tty';
import { isTerminal } from './descriptor.js';
import { isStdout } from './target.js';

/** Whether output to this path, or to stdout for none, would appear on a terminal. */
export function reachesTerminal(output: string | undefined): boolean {
  if (isStdout(output)) return isTerminal(1);
  try {
    if (!statSync(output).isCharacterDevice()) return false;
    const descriptor = openSync(output, constants.O_WRONLY | constants.O_NOCTTY | constants.O_NONBLOCK);
    const answer = isatty(descriptor);
    closeSync(descriptor);
    return answer;
  } catch {
    // A new file, or one whose fault the writer will report.
    return false;
  }
}
