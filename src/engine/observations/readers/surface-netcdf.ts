// Surface reports with one record each, as Unidata's decoders write them. MADIS's files have the same shape.
import { InputError } from '../../errors.ts';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import { simplifyName } from '../spelling.ts';
import { findMeasure, scaled } from './measures.ts';
import { conversionIn, metresOf, numbersIfAny, numbersOf, textsOf, timesOf } from './netcdf-columns.ts';
import type { ReaderInput, ReaderOutput } from './reader.ts';

/** As `simplifyName` leaves them, best first. */
const NAMES = {
  lat: ['lat', 'latitude'],
  lon: ['lon', 'longitude'],
  elevation: ['elev', 'elevation', 'alt', 'altitude'],
  station: ['id', 'stnname', 'stationid', 'stationname', 'station', 'wmoid'],
  time: ['timeobs', 'observationtime', 'timeobservation', 'time'],
};

/** Variables whose first dimension is that of the latitudes. */
function layoutOf({ variables }: OpenDataset) {
  const find = (among: string[], spellings: string[]): string | undefined =>
    spellings.map((spelling) => among.find((name) => simplifyName(name) === spelling)).find(Boolean);
  const lat = find(Object.keys(variables), NAMES.lat);
  if (!lat || variables[lat].dimensions.length !== 1) return undefined;
  const all = Object.keys(variables).filter((name) => variables[name].dimensions[0] === variables[lat].dimensions[0]);
  const [lon, time, elevation, station] = [NAMES.lon, NAMES.time, NAMES.elevation, NAMES.station].map((spellings) =>
    find(all, spellings),
  );
  if (!lon || !time) return undefined;
  const others = all.filter((name) => ![lat, lon, time, elevation, station].includes(name));
  return {
    lat,
    lon,
    time,
    elevation,
    station,
    others: others.filter((name) => variables[name].dimensions.length === 1),
  };
}

export const isSurfaceNetcdf = (file: OpenDataset): boolean => layoutOf(file) !== undefined;

export function readSurfaceNetcdf(file: OpenDataset, input: ReaderInput, output: ReaderOutput): string {
  const layout = layoutOf(file) as NonNullable<ReturnType<typeof layoutOf>>;
  const latDeg = numbersOf(file, layout.lat);
  const { length } = latDeg;
  const lonDeg = numbersOf(file, layout.lon, length);
  const elevationM = layout.elevation ? metresOf(file, layout.elevation, length) : undefined;
  const stations = layout.station ? textsOf(file, layout.station) : [];
  const times = timesOf(file, layout.time);
  if (times.length !== length) throw new InputError(`${file.path}: not every report has a time. Write the file again.`);
  const columns = layout.others.map((name) => {
    const measure = findMeasure(name);
    const pressure = measure?.kind === 'pressure' && {
      measure,
      ...conversionIn(file, name, measure, input.settings.units),
    };
    return { name, pressure, values: numbersIfAny(file, name) };
  });
  times.forEach((timeMs, row) => {
    if (Number.isNaN(timeMs)) return output.reject(`report ${row + 1}`, 'its time cannot be read. Correct it.');
    if (!output.wants(timeMs)) return;
    const sighting = input.stations.fillGaps({
      timeMs,
      station: stations[row] ?? '',
      latDeg: latDeg[row],
      lonDeg: lonDeg[row],
      elevationM: elevationM?.[row] ?? NaN,
    });
    for (const { name, pressure, values } of columns) {
      if (!values || Number.isNaN(values[row])) continue;
      if (pressure) output.add(sighting, pressure.measure, scaled(values[row], pressure.scale));
      else output.passOver(name);
    }
  });
  return 'Unidata surface NetCDF';
}
