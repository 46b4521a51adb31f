// Derives resources/sea-surface.nc from Debian's libncarg-data. Usage: npx tsx scripts/make-sea-surface.ts
import { writeAtomically } from '../src/engine/formats/files.ts';
import { readNetcdf } from '../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../src/engine/formats/netcdf/write.ts';
import { packageFile } from '../src/engine/paths.ts';

const { variables } = readNetcdf(process.argv[2] ?? '/usr/share/ncarg/data/cdf/sstdata_netcdf.nc');
const latitudesDeg = Float64Array.from(variables.lat.values);
// The source repeats its first longitude at the end.
const longitudesDeg = Float64Array.from(variables.lon.values).subarray(0, -1);
const [months, longitudes, latitudes] = [variables.time.values.length, longitudesDeg.length, latitudesDeg.length];

const hundredths = new Int16Array(months * longitudes * latitudes).map((_, at) => {
  const [month, i, j] = [
    Math.floor(at / latitudes / longitudes),
    Math.floor(at / latitudes) % longitudes,
    at % latitudes,
  ];
  return Math.round(100 * variables.sst.values[(month * latitudes + j) * (longitudes + 1) + i]);
});

writeAtomically(
  packageFile('resources', 'sea-surface.nc'),
  encodeNetcdf({
    dimensions: { month: months, longitude: longitudes, latitude: latitudes },
    attributes: {
      title: 'Monthly sea surface temperature, 1950-1979',
      source: 'Shea, Trenberth and Reynolds, NCAR data set 289.0',
    },
    variables: {
      longitude: { dimensions: ['longitude'], attributes: { units: 'degrees_east' }, values: longitudesDeg },
      latitude: { dimensions: ['latitude'], attributes: { units: 'degrees_north' }, values: latitudesDeg },
      temperature: {
        dimensions: ['month', 'longitude', 'latitude'],
        attributes: { units: '0.01 degC', comment: 'It is -180 under sea ice, and interpolated over land.' },
        values: hundredths,
      },
    },
  }),
);
