import { serveTasks } from '../../io/workers.js';
import { createSearcher } from '../../search/filter/search.js';

serveTasks(createSearcher);
