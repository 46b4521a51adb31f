import { writeFileSync } from 'node:fs';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { encodeNetcdf } from '../../src/engine/formats/netcdf/write.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';

/** Writes an experiment's first restart again, with one member's variable multiplied. */
export function restartWithScaled(folder, member, name, factor, path) {
  const experiment = new ExperimentFolder(folder);
  const file = readNetcdf(experiment.cycleFile(experiment.cycleTimes()[0], 'restart'));
  const { values } = file.variables[name];
  const length = values.length / file.dimensions.member;
  for (let i = member * length; i < (member + 1) * length; i++) values[i] *= factor;
  const variables = { ...file.variables, [name]: { ...file.variables[name], values } };
  const attributes = Object.fromEntries(Object.entries(file.attributes).filter(([key]) => key !== 'windlass_sha256'));
  writeFileSync(path, Buffer.concat([...encodeNetcdf({ dimensions: file.dimensions, attributes, variables })]));
  return path;
}
