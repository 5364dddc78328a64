import { type TaskName, createTasks } from '../../bank/tasks.js';
import { serveTasks } from '../../io/workers.js';

serveTasks(() => {
  const tasks = createTasks();
  return ({ name, each }: { name: TaskName; each: never[] }) => each.map((argument) => tasks[name](argument));
});
