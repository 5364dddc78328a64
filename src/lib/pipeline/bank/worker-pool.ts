/** Runs a bank's tasks on this thread and, for large jobs, on others too. */
import { type TaskRunner, type TaskName, createTasks } from '../../bank/tasks.js';
import { yieldToEventLoop } from '../../io/scratch.js';
import { type Pool, grantedCores, startPool } from '../../io/workers.js';

/** Each further thread needs this many samples of work to be worth its start-up cost. */
const SAMPLES_PER_THREAD = 2 ** 20;

const TEMPLATES_PER_TASK = 8;

export function createWorkerPool(
  threads: number | undefined,
  progress: { advance(templates: number): void; stop(): void },
): TaskRunner & { close(): Promise<void> } {
  const own = createTasks();
  const workers: Pool<{ name: TaskName; each: unknown[] }, unknown[]>[] = [];
  let setups: Promise<unknown>[] = [];
  return {
    async begin(name, setup, samples) {
      const wanted = Math.min(threads ?? grantedCores(), Math.floor(samples / SAMPLES_PER_THREAD));
      while (workers.length + 1 < wanted) workers.push(startPool('bank', 1, undefined));
      setups = workers.map((worker) => worker.run({ name, each: [setup] }));
      // A worker's setup fails only if this thread's does, so the error is raised from here.
      for (const pending of setups) pending.catch(() => undefined);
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
      // A worker holds two tasks, since this thread is too busy to hand it the next at once.
      const elsewhere = [...workers, ...workers].map(async (worker, index) => {
        await setups[index % workers.length];
        await work((each) => worker.run({ name, each }));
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
      await Promise.all(workers.map((worker) => worker.close()));
    },
  };
}
