import { serveTasks } from '../../lib/io/workers.js';
import { createSearcher } from '../../lib/search/filter/search.js';

serveTasks(createSearcher);
