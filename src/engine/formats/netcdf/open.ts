import { headOf, openBytes } from '../byte-source.ts';
import type { OpenDataset } from './dataset.ts';
import { openHdf5 } from './hdf5.ts';
import { openClassic } from './read.ts';

export const isHdf5 = (head: Buffer): boolean => head.toString('latin1', 0, 8) === '\x89HDF\r\n\x1a\n';

export const isNetcdf = (head: Buffer): boolean =>
  isHdf5(head) || (head.toString('latin1', 0, 3) === 'CDF' && [1, 2, 5].includes(head[3]));

/** Opens a classic or NetCDF-4 file of any size. Close it after use. `label` names it in messages. */
export async function openNetcdf(path: string, label = path): Promise<OpenDataset> {
  if (isHdf5(headOf(path))) return openHdf5(path, label);
  const source = openBytes(path);
  try {
    return openClassic(label, source);
  } catch (error) {
    source.close();
    throw error;
  }
}
