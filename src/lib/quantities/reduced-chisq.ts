/** The reduced χ² of a single-detector trigger, which each program stores in its own way. */
import { warn } from '../log.js';

/** Noise gives a reduced χ² below this once in 500 times at 14 degrees of freedom, and less often at more. */
const [IMPLAUSIBLE, LEAST_DEGREES] = [0.25, 14];

/**
 * `bins` is the column chisq_dof: with p bins there are 2p − 2 degrees of freedom. gstlal stores a χ² that is already
 * reduced, and marks it by one bin.
 */
export function reducedChisq(chisq: number, bins: number): number {
  return bins === 1 ? chisq : bins > 1 ? chisq / (2 * bins - 2) : NaN;
}

/** For rows separated from the process table that would identify PyCBC as their writer. */
export function warnIfReducedTwice(chisq: Float64Array, bins: Float64Array): void {
  let balance = 0;
  for (let row = 0; row < chisq.length; row++)
    if (chisq[row] > 0 && 2 * bins[row] - 2 >= LEAST_DEGREES)
      balance += reducedChisq(chisq[row], bins[row]) < IMPLAUSIBLE ? 1 : -1;
  if (balance > 0)
    warn(
      "chisq is far below its degrees of freedom, and may be reduced already, as in PyCBC's XML; if so, keep the process table, or give gw-ligolw-cat --derive reduced_chisq=chisq",
    );
}
