/** The address-space limit of the process, as `ulimit -v` sets on many login nodes. */
import { readFileSync } from 'node:fs';

/** In bytes; Infinity if there is none. Available only on Linux. */
export function addressSpaceLimit(): number {
  try {
    const cap = /^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'));
    return cap ? Number(cap[1]) : Infinity;
  } catch {
    return Infinity;
  }
}
