/** The groups in the HDF5 files of PyCBC's searches. */
import { basename } from 'node:path/posix';
import { isDetectorName } from '../../quantities/detector.js';
import { type Group, attribute, datasetAt, groupAt } from '../hdf5/file.js';

/** The subgroups H1, L1, ..., by name. */
export function detectorGroups(parent: Group): [ifo: string, Group][] {
  return parent.keys().flatMap((name) => {
    const group = isDetectorName(name) ? groupAt(parent, name) : undefined;
    return group ? [[name, group] as [string, Group]] : [];
  });
}

/** A detector's group in a file of PyCBC Live. The offline search, and Live's collated files, index or time theirs. */
export function isLiveGroup(file: Group, group: Group): boolean {
  const names = group.keys();
  if (!isDetectorName(basename(group.path))) return false;
  if (names.includes('search') || names.includes('template_boundaries')) return false;
  return (
    attribute(file, 'num_live_detectors') !== undefined ||
    ['loudest', 'gates'].some((name) => names.includes(name)) ||
    (names.includes('template_id') && ['psd', 'approximant'].some((name) => names.includes(name)))
  );
}

/** `foreground`, `background_exc`, `found` and the like, or the root of pycbc_coinc_findtrigs' output. */
export const holdsCoincidences = (group: Group): boolean =>
  datasetAt(group, 'stat') !== undefined &&
  ['timeslide_id', 'decimation_factor', 'ifar', 'ifar_exc'].some((name) => datasetAt(group, name));

/** The output of pycbc_coinc_hdfinjfind. */
export const holdsFoundInjections = (file: Group): boolean =>
  groupAt(file, 'injections') !== undefined &&
  ['found_after_vetoes/injection_index', 'missed/after_vetoes'].every((path) => datasetAt(file, path));

export function positiveAttribute(group: Group, ...names: string[]): number | undefined {
  return names.map((name) => Number(attribute(group, name))).find((value) => value > 0);
}
