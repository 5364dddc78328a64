import { writeSync } from 'node:fs';

export type Verbosity = 'quiet' | 'normal' | 'verbose';

let program = 'gwkit';
let verbosity: Verbosity = 'normal';
let clearLine: (() => void) | undefined;
const said = new Set<string>();

export function configureLog(name: string, level: Verbosity): void {
  program = name;
  verbosity = level;
}

export function isQuiet(): boolean {
  return verbosity === 'quiet';
}

/** Sets the function that clears a progress bar or live view before a message is printed. */
export function setLineClearer(clear: (() => void) | undefined): void {
  clearLine = clear;
}

/** Shows control characters as escapes, so that text from a file can neither break a line nor drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16)}`;
  });
}

/** One line on stderr, whatever the verbosity. */
export function report(message: string): void {
  try {
    clearLine?.();
    writeSync(2, `${program}: ${printable(message)}\n`);
  } catch {
    // With stderr closed, the error cannot be reported.
  }
}

/** Something that the user should check. Printed once, and not under -q. */
export function warn(message: string, where?: string): void {
  note(`${where === undefined ? '' : `${where}: `}warning: ${message}`);
}

/** A decision that the user should know of. Printed once, and not under -q. */
export function note(message: string): void {
  if (verbosity === 'quiet' || said.has(message)) return;
  said.add(message);
  report(message);
}

/** Printed only under -v. */
export function detail(message: string): void {
  if (verbosity === 'verbose') report(message);
}
