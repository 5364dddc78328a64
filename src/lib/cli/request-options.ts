/** The options of every verb that asks a server. */
import { count, option, positive } from './options.js';

export const REQUEST_OPTIONS = {
  timeout: option('--timeout <seconds>', 'time limit for one request', positive, { default: '60' }),
  retries: option('--retries <n>', 'number of retries after a timeout or a temporary error', count, {
    default: '4',
  }),
};
