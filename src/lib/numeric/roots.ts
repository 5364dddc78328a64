/** Roots and peaks of functions of one variable. */

/**
 * A root of `f` between two points where its signs differ, to within `tolerance` or the last digits of a double.
 * Chandrupatla's method (1997): inverse quadratic steps where they are safe, else bisection.
 */
export function findRoot(f: (x: number) => number, low: number, high: number, tolerance = 0): number {
  let newest = low;
  let fNewest = f(low);
  let other = high;
  let fOther = f(high);
  if (fNewest === 0) return newest;
  if (fOther === 0) return other;
  if (!(Math.sign(fNewest) === -Math.sign(fOther))) throw new RangeError(`no root from ${low} to ${high}`);
  for (let share = 0.5; ;) {
    const x = newest + share * (other - newest);
    const value = f(x);
    if (Number.isNaN(value)) throw new RangeError(`the function is NaN at ${x}`);
    const crossed = Math.sign(value) !== Math.sign(fNewest);
    const dropped = crossed ? other : newest;
    const fDropped = crossed ? fOther : fNewest;
    if (crossed) {
      other = newest;
      fOther = fNewest;
    }
    newest = x;
    fNewest = value;
    const best = Math.abs(fNewest) <= Math.abs(fOther) ? newest : other;
    const least = (2 * Number.EPSILON * Math.abs(best) + tolerance / 2 + 1e-305) / Math.abs(other - newest);
    if (value === 0 || least >= 0.5) return best;
    const where = (newest - other) / (dropped - other);
    const height = (fNewest - fOther) / (fDropped - fOther);
    share = 0.5;
    if (height * height < where && (1 - height) ** 2 < 1 - where) {
      const toDropped = (dropped - newest) / (other - newest);
      share =
        (fNewest / (fOther - fNewest)) * (fDropped / (fOther - fDropped)) +
        toDropped * (fNewest / (fDropped - fNewest)) * (fOther / (fDropped - fOther));
    }
    share = Math.min(1 - least, Math.max(least, share));
  }
}

/** The positive root of a rising function, searched for in ln x outward from `guess`; 0 or Infinity if none. */
export function findPositiveRoot(rising: (x: number) => number, guess: number, firstStep = 1): number {
  const f = (lnRatio: number): number => rising(guess * Math.exp(lnRatio));
  const direction = f(0) > 0 ? -1 : 1;
  for (let near = 0, step = firstStep; Math.abs(near) < 700; step *= 2) {
    const far = near + direction * Math.min(step, 100);
    if (direction * f(far) >= 0) return guess * Math.exp(findRoot(f, near, far, 1e-14));
    near = far;
  }
  return direction > 0 ? Infinity : 0;
}

/** Where `f` peaks between two points, if it has one peak there, by golden section. */
export function findPeak(f: (x: number) => number, low: number, high: number): number {
  const shorter = (3 - Math.sqrt(5)) / 2;
  const enough = Math.max(1e-10 * (high - low), 4 * Number.EPSILON * Math.max(-low, high));
  let best = low + shorter * (high - low);
  let top = f(best);
  while (high - low > enough) {
    const x = best + shorter * ((high - best > best - low ? high : low) - best);
    const value = f(x);
    if (value > top) {
      if (x > best) low = best;
      else high = best;
      [best, top] = [x, value];
    } else if (x > best) high = x;
    else low = x;
  }
  return best;
}
