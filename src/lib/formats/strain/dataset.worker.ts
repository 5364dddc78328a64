/** Reads ranges of one HDF5 dataset. */
import { workerData } from 'node:worker_threads';
import { Failure } from '../../errors.js';
import { serveTasks } from '../../io/workers.js';
import { datasetAt, readHdf5, readNumbers } from '../hdf5/file.js';

const setup = workerData as { path: string; dataset: string };

void readHdf5({ name: setup.path, file: async () => setup.path, onClose() {} }, (file) => {
  const dataset = datasetAt(file, setup.dataset)!;
  function read([from, to]: [number, number]): Float64Array {
    try {
      return readNumbers(dataset, from, to);
    } catch (error) {
      if (error instanceof Failure) throw error;
      throw new Failure(`the HDF5 file is damaged after sample ${from}; download or regenerate it`);
    }
  }
  serveTasks(
    () => read,
    (samples) => [samples.buffer as ArrayBuffer],
  );
  // The file stays open until the thread is ended.
  return new Promise<never>(() => undefined);
});
