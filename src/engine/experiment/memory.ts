// What a cycle's checks need to know of the cycles before it, and how a restart stores that.
import { valuesOf, type Dataset, type DatasetFile } from '../formats/netcdf/dataset.ts';
import { sourceMemoryDataset, sourceMemoryOf, type SourceMemory } from '../observations/source-checks/memory.ts';
import { pointCount, type Grid } from '../sphere/grid.ts';

export interface CycleMemory {
  readonly sources: SourceMemory;
  /** The mean of the last analysis, [lon, lat], against which the next background is measured. */
  readonly surfacePressurePa: Float32Array;
}

const PRESSURE = 'analysed_surface_pressure';

export function memoryDataset(memory: CycleMemory | undefined): Pick<Dataset, 'dimensions' | 'variables'> {
  if (!memory) return { dimensions: {}, variables: {} };
  const { dimensions, variables } = sourceMemoryDataset(memory.sources);
  const attributes = { units: 'Pa', long_name: 'surface pressure: mean of the analysis ensemble' };
  const pressure = { dimensions: ['longitude', 'latitude'], attributes, values: memory.surfacePressurePa };
  return { dimensions, variables: { ...variables, [PRESSURE]: pressure } };
}

/** The restarts of earlier releases have none. */
export function memoryOf(file: DatasetFile, grid: Grid): CycleMemory | undefined {
  if (!Object.hasOwn(file.variables, PRESSURE)) return undefined;
  return { sources: sourceMemoryOf(file), surfacePressurePa: valuesOf(file, PRESSURE, Float32Array, pointCount(grid)) };
}
