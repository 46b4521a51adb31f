// Derives the tables in resources/stations/. resources/README.md says how to get the three inputs.
// Usage: npx tsx scripts/make-stations.ts stations-i.db stations.gz airports.sqlite
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { METRES_PER_FOOT, RADIANS_PER_DEGREE, ROUGH_KM_PER_DEGREE } from '../src/engine/constants.ts';
import { csvText } from '../src/engine/formats/csv.ts';
import { writeAtomically } from '../src/engine/formats/files.ts';
import { packageFile } from '../src/engine/paths.ts';

interface Site {
  id: string;
  lat: number;
  lon: number;
  elevationM: number;
}

const [metviewPath, weatherPath, airportsPath] = process.argv.slice(2);
/** An airport further than this from the weather station of its id is another place. */
const SAME_AIRPORT_KM = 10;
const SAME_STATION_KM = 2;

const kmBetween = (a: Site, b: Site): number =>
  ROUGH_KM_PER_DEGREE * Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos(a.lat * RADIANS_PER_DEGREE));

/**
 * Metview's GNU dbm file. A record follows its key, the WMO number in 4 bytes. It has the number again, latitude and
 * longitude in hundredths of a degree, flags, the region and two heights, in 8 bytes each.
 */
function wmoStations(): Site[] {
  const bytes = readFileSync(metviewPath);
  const sites = new Map<number, Site>();
  for (const { index } of bytes.toString('latin1').matchAll(/[A-Z-]{4}\0{4}/g)) {
    if (index < 28) continue;
    const number = bytes.readInt32LE(index - 28);
    if (number < 1000 || number > 99_999 || bytes.readBigInt64LE(index - 24) !== BigInt(number)) continue;
    const [lat, lon, ...heights] = [-16, -8, 16, 24].map((offset) => bytes.readInt32LE(index + offset));
    // A height of 0 is an unknown one.
    const elevationM = heights.find((height) => height && height > -500 && height < 9000) ?? NaN;
    sites.set(number, { id: String(number).padStart(5, '0'), lat: lat / 100, lon: lon / 100, elevationM });
  }
  return [...sites.values()];
}

/** The stations that issue METAR, with positions in radians and no elevations. */
function metarStations(): Site[] {
  const sections = gunzipSync(readFileSync(weatherPath)).toString().split('\n[');
  return sections.flatMap((section) => {
    const [, id, lat, lon] = /^([a-z]\w{3})\].*^location = \((\S+), (\S+)\)/ms.exec(section) ?? [];
    const degrees = (radians: string): number => Number(radians) / RADIANS_PER_DEGREE;
    return id ? { id: id.toUpperCase(), lat: degrees(lat), lon: degrees(lon), elevationM: NaN } : [];
  });
}

function airports(): (Site & { isMajor: number })[] {
  // The database has 0 feet where the elevation is unknown.
  const query = `select icao as id, latitude as lat, longitude as lon, elevation_ft * ${METRES_PER_FOOT} as elevationM,
    type in ('large_airport', 'medium_airport') or iata is not null as isMajor from airports`;
  const rows = JSON.parse(execFileSync('sqlite3', ['-json', airportsPath, query], { maxBuffer: 2 ** 28 }).toString());
  return rows.map((row: Site) => ({ ...row, elevationM: row.elevationM || NaN }));
}

function write(name: string, sites: Site[]): void {
  const rows = sites
    .filter(({ lat, lon }) => Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && (lat || lon))
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .map(({ id, lat, lon, elevationM }) => [
      id,
      Number(lat.toFixed(3)),
      Number(lon.toFixed(3)),
      Math.round(elevationM),
    ]);
  const text = [...csvText([['station', 'lat', 'lon', 'elevation_m'], ...rows])].join('');
  writeAtomically(packageFile('resources', 'stations', name), gzipSync(text, { level: 9 }));
  console.log(`${name}: ${rows.length} stations`);
}

const [wmo, all] = [wmoStations(), airports()];
const byId = new Map(all.map((airport) => [airport.id, airport]));
const chosen = new Map<string, Site>(
  all.filter(({ id, isMajor }) => isMajor && /^[A-Z]{4}$/.test(id)).map((a) => [a.id, a]),
);
for (const station of metarStations()) {
  const airport = byId.get(station.id);
  // The airports' positions are the finer and the better kept, but only a major one is trusted against the station's.
  if (airport && (airport.isMajor || kmBetween(airport, station) < SAME_AIRPORT_KM)) chosen.set(station.id, airport);
  else chosen.set(station.id, station);
}
const neighbours = [...wmo, ...all].filter(({ elevationM }) => !Number.isNaN(elevationM));
const withElevation = (site: Site): Site => {
  if (!Number.isNaN(site.elevationM)) return site;
  const near = neighbours.filter(
    (other) => Math.abs(other.lat - site.lat) < 0.1 && kmBetween(site, other) < SAME_STATION_KM,
  );
  return { ...site, elevationM: near.sort((a, b) => kmBetween(site, a) - kmBetween(site, b))[0]?.elevationM ?? NaN };
};
write('wmo.csv.gz', wmo);
write('airports.csv.gz', [...chosen.values()].map(withElevation));
