/** Runs a bank's tasks on this thread and, for large jobs, on others too. */
import { type Crew, type TaskName, createTasks } from '../../lib/bank/tasks.js';
import type { Progress } from '../../lib/cli/progress.js';
import { yieldToEventLoop } from '../../lib/io/scratch.js';
import { type Pool, grantedCores, startPool } from '../../lib/io/workers.js';

/** Each further thread needs this many samples of work to repay its start. */
const SAMPLES_PER_THREAD = 2 ** 20;

const TEMPLATES_PER_TASK = 8;

export function hireCrew(threads: number | undefined, progress: Progress): Crew & { close(): Promise<void> } {
  const own = createTasks();
  const helpers: Pool<{ name: TaskName; each: unknown[] }, unknown[]>[] = [];
  let briefed: Promise<unknown>[] = [];
  return {
    async begin(name, setup, samples) {
      const wanted = Math.min(threads ?? grantedCores(), Math.floor(samples / SAMPLES_PER_THREAD));
      while (helpers.length + 1 < wanted) helpers.push(startPool('bank', 1, undefined));
      briefed = helpers.map((helper) => helper.run({ name, each: [setup] }));
      // A failure there is this thread's too, and is raised here.
      for (const briefing of briefed) briefing.catch(() => undefined);
      own[name](setup as never);
    },
    async map(name, count) {
      const results = new Array(count);
      const step = name === 'decompose' ? 1 : TEMPLATES_PER_TASK;
      let next = 0;
      async function work(run: (each: number[]) => Promise<unknown[]>): Promise<void> {
        while (next < count) {
          const each = Array.from({ length: Math.min(step, count - next) }, () => next++);
          (await run(each)).forEach((result, index) => (results[each[index]] = result));
          if (name !== 'decompose') progress.advance(each.length);
        }
      }
      // A helper holds two tasks, since this thread is too busy to hand it the next at once.
      const elsewhere = [...helpers, ...helpers].map(async (helper, index) => {
        await briefed[index % helpers.length];
        await work((each) => helper.run({ name, each }));
      });
      const here = work(async (each) => {
        await yieldToEventLoop();
        return each.map((index) => own[name](index));
      });
      await Promise.all([here, ...elsewhere]).finally(() => (next = count));
      return results;
    },
    async close() {
      progress.stop();
      await Promise.all(helpers.map((helper) => helper.close()));
    },
  };
}
