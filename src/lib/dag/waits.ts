/** The order that .WAIT asks for among a rule's prerequisites. */
import type { MakeDatabase } from './database.js';

const WAIT = '.WAIT';

/** No job of `after` starts until all of `before` are done. */
export interface WaitBarrier<Job> {
  before: Job[];
  after: Job[];
}

/** `makers` has the job of each target, in the order in which make would run them. */
export function waitBarriers<Job>(
  { files }: MakeDatabase,
  split: (list: string) => string[],
  makers: ReadonlyMap<string, Job>,
): WaitBarrier<Job>[] {
  const order = new Map([...makers.values()].map((job, index) => [job, index]));
  const needs = (name: string): string[] => {
    const rule = files.get(name);
    return rule ? [...split(rule.prerequisites), ...split(rule.orderOnly)] : [];
  };
  function jobsUnder(names: readonly string[]): Job[] {
    const reached = new Set(names);
    for (const name of reached) for (const needed of needs(name)) reached.add(needed);
    return [...new Set([...reached].flatMap((name) => makers.get(name) ?? []))];
  }

  const waits: WaitBarrier<Job>[] = [];
  for (const { target, prerequisites, orderOnly } of files.values()) {
    if (!prerequisites.includes(WAIT) && !orderOnly.includes(WAIT)) continue;
    const groups: string[][] = [[]];
    for (const name of needs(target)) {
      if (name === WAIT) groups.push([]);
      else groups.at(-1)!.push(name);
    }
    let before: Job[] = [];
    for (const group of groups) {
      // Make reaches an earlier job by another rule, and does not hold it back either.
      const last = before.reduce((most, job) => Math.max(most, order.get(job)!), -1);
      const jobs = jobsUnder(group);
      const after = jobs.filter((job) => order.get(job)! > last);
      if (before.length > 0 && after.length > 0) waits.push({ before, after });
      before = after.length > 0 ? jobs : [...new Set([...before, ...jobs])];
    }
  }
  return waits;
}
