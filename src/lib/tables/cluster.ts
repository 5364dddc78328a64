/** One entry for each event. */
export interface Events {
  /** Only events of one group compete. */
  group: number[];
  seconds: number[];
  nanoseconds: number[];
  loudness: number[];
}

/** 1 for each event that has no louder one within the window on either side. Of equals, the earliest wins. */
export function loudestWithin(
  { group, seconds, nanoseconds, loudness }: Events,
  windowNs: number,
): Uint8Array {
  const lagNs = (a: number, b: number): number =>
    (seconds[a] - seconds[b]) * 1e9 + (nanoseconds[a] - nanoseconds[b]);
  const order = Array.from(group.keys()).sort((a, b) => group[a] - group[b] || lagNs(a, b));
  const isNear = (earlier: number, later: number): boolean =>
    group[earlier] === group[later] && lagNs(later, earlier) <= windowNs;
  const isKept = new Uint8Array(order.length).fill(1);
  // The stack holds ever quieter events, so each meets its nearest louder neighbour on both sides.
  const stack: number[] = [];
  for (const event of order) {
    while (stack.length > 0 && loudness[stack.at(-1)!] < loudness[event]) {
      const quieter = stack.pop()!;
      if (isNear(quieter, event)) isKept[quieter] = 0;
    }
    if (stack.length > 0 && isNear(stack.at(-1)!, event)) isKept[event] = 0;
    stack.push(event);
  }
  return isKept;
}
