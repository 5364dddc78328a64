import { serveTasks } from '../../lib/io/workers.js';
import { createSearcher } from '../../lib/signal/filter/search.js';

serveTasks(createSearcher);
