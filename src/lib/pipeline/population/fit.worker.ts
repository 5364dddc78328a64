import { serveTasks } from '../../io/workers.js';
import { type FitSetup, type FitTask, performFit } from '../../population/fit-tasks.js';

serveTasks((setup: FitSetup) => (task: FitTask) => performFit(setup, task));
