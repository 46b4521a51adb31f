// Derives resources/relief.nc from ETOPO5 in Debian's ferret-datasets. Usage: npx tsx scripts/make-relief.ts
import { writeAtomically } from '../src/engine/formats/files.ts';
import { readNetcdf } from '../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../src/engine/formats/netcdf/write.ts';
import { packageFile } from '../src/engine/paths.ts';
import { conservativeRegridder } from '../src/engine/sphere/regrid.ts';

const STEP_DEG = 0.5;

const { variables } = readNetcdf(process.argv[2] ?? '/usr/share/ferret-vis/data/etopo5.cdf');
const [latitudesDeg, longitudesDeg] = variables.ROSE.dimensions.map((name) => variables[name].values);
const relief = variables.ROSE.values;
const byLongitude = Float32Array.from(
  relief,
  (_, at) => relief[(at % latitudesDeg.length) * longitudesDeg.length + Math.floor(at / latitudesDeg.length)],
);

const target = {
  longitudesDeg: Float64Array.from({ length: 360 / STEP_DEG }, (_, i) => (i + 0.5) * STEP_DEG),
  latitudesDeg: Float64Array.from({ length: 180 / STEP_DEG }, (_, j) => (j + 0.5) * STEP_DEG - 90),
};
const average = conservativeRegridder({ longitudesDeg, latitudesDeg }, target);
const dimensions = ['longitude', 'latitude'];

writeAtomically(
  packageFile('resources', 'relief.nc'),
  encodeNetcdf({
    dimensions: { longitude: target.longitudesDeg.length, latitude: target.latitudesDeg.length },
    attributes: { title: 'Half-degree means of ETOPO5', source: 'NOAA National Geophysical Data Center (1988)' },
    variables: {
      longitude: { dimensions: ['longitude'], attributes: { units: 'degrees_east' }, values: target.longitudesDeg },
      latitude: { dimensions: ['latitude'], attributes: { units: 'degrees_north' }, values: target.latitudesDeg },
      height: {
        dimensions,
        attributes: { units: 'm', long_name: 'height of the ground, with the sea at zero' },
        values: Int16Array.from(average(byLongitude.map((height) => Math.max(0, height))), Math.round),
      },
      land: {
        dimensions,
        attributes: { units: 'percent', long_name: 'share of the cell above sea level' },
        values: Int8Array.from(average(byLongitude.map((height) => (height > 0 ? 100 : 0))), Math.round),
      },
    },
  }),
);
