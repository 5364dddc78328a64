import { serveTasks } from '../../lib/io/workers.js';
import { type FitSetup, type FitTask, performFit } from '../../lib/population/fit-tasks.js';

serveTasks((setup: FitSetup) => (task: FitTask) => performFit(setup, task));
