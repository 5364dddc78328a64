import { defineVerb } from '../../lib/cli/command.js';

export const convert = defineVerb({
  name: 'convert',
  summary: 'Write SVD banks in another format, or join them in one file',
  options: {},
  examples: [
    {
      description: 'Convert XML to HDF5, which loads faster',
      run: 'gw-svd-bank convert svd.xml.gz -o svd.h5',
    },
    { description: 'Convert HDF5 back to XML', run: 'gw-svd-bank convert svd.h5 -o again.xml.gz' },
  ],
  run: async (job) => (await import('./files.js')).convertBanks(job),
});
