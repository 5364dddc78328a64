/** An event stands if it has no louder one within a window on either side. Of equals, the earliest wins. */

/**
 * The rule, for events that come in order of time. What it returns takes the next event, calls `onBeaten` for the
 * near ones that it outdoes, and tells whether it stands so far.
 */
export function createClusterer<Event>(
  isNear: (earlier: Event, later: Event) => boolean,
  loudnessOf: (event: Event) => number,
  onBeaten: (event: Event) => void,
): (event: Event) => boolean {
  // From `first` on, the near events that no later one has outdone, which are ever quieter.
  const neighbours: Event[] = [];
  let first = 0;
  return (event) => {
    while (first < neighbours.length && !isNear(neighbours[first], event)) first++;
    if (2 * first > neighbours.length) {
      neighbours.splice(0, first);
      first = 0;
    }
    while (first < neighbours.length && loudnessOf(neighbours.at(-1)!) < loudnessOf(event))
      onBeaten(neighbours.pop()!);
    return neighbours.push(event) === first + 1;
  };
}

/** One entry for each event, in any order. */
export interface Events {
  /** Only events of one group compete. */
  group: number[];
  seconds: number[];
  nanoseconds: number[];
  loudness: number[];
}

/** 1 for each event that stands. */
export function clusterMask({ group, seconds, nanoseconds, loudness }: Events, windowNs: number): Uint8Array {
  const lagNs = (a: number, b: number): number =>
    (seconds[a] - seconds[b]) * 1e9 + (nanoseconds[a] - nanoseconds[b]);
  const isKept = new Uint8Array(group.length);
  const enter = createClusterer<number>(
    (earlier, later) => group[earlier] === group[later] && lagNs(later, earlier) <= windowNs,
    (event) => loudness[event],
    (event) => (isKept[event] = 0),
  );
  for (const event of Array.from(group.keys()).sort((a, b) => group[a] - group[b] || lagNs(a, b)))
    isKept[event] = +enter(event);
  return isKept;
}
