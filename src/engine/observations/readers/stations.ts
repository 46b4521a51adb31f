// Gives positions to reports that have only a station's id.
import { statSync } from 'node:fs';
import { RADIANS_PER_DEGREE } from '../../constants.ts';
import { packageFile } from '../../paths.ts';
import type { Sighting } from '../report-table.ts';
import { remedyBy } from './settings.ts';
import { readStationTable, type Station } from './station-file.ts';

const SHIPPED = ['airports.csv.gz', 'wmo.csv.gz'];
/** Old tables give whole minutes of arc, and some only tenths of a degree. */
const SAME_PLACE_DEG = 0.1;
const MOST_UNKNOWN_NAMED = 5;
const MOST_TABLES_KEPT = 4;

/** An id, then the others that the same station goes by. */
function spellingsOf(id: string): string[] {
  const upper = id.normalize('NFKC').replaceAll('\0', '').toUpperCase();
  // The United States and Canada drop the first letter of their ICAO ids at home.
  if (/^(?!\d+$)[A-Z\d]{3}$/.test(upper)) return [upper, `K${upper}`, `P${upper}`, `C${upper}`];
  if (/^(K[A-Z\d]{3}|C[WYZ][A-Z]{2})$/.test(upper)) return [upper, upper.slice(1)];
  // A spreadsheet drops the zeros that a WMO number starts with.
  if (/^\d{4}$/.test(upper)) return [upper, `0${upper}`];
  // The Air Force adds a digit to the WMO number, ISD adds the WBAN number, and IGRA and WIGOS add prefixes.
  const airForce = /^(\d{6})-?\d{5}$/.exec(upper)?.[1] ?? upper;
  const wmo = /^(\d{5})0$/.exec(airForce)?.[1] ?? /^(?:[A-Z]{2}M000|0-2000[01]-0-)(\d{5})$/.exec(upper)?.[1];
  return [upper, airForce, wmo ?? upper].filter((spelling) => !/^9+$/.test(spelling));
}

interface Index {
  readonly stations: readonly Station[];
  readonly byId: ReadonlyMap<string, Station>;
}

/** An id as written comes before any alias. Where a table repeats one, the first counts. */
function indexOf(stations: readonly Station[]): Index {
  const byId = new Map<string, Station>();
  const enter = (id: string, station: Station): unknown => byId.has(id) || byId.set(id, station);
  for (const station of stations) for (const id of station.ids) enter(id.toUpperCase(), station);
  for (const station of stations) {
    for (const id of station.ids) if (id.length > 3) for (const alias of spellingsOf(id)) enter(alias, station);
  }
  return { stations, byId };
}

/** A folder of files shares one table, which is read again only when it changes. */
const indexes = new Map<string, Index>();

function loadIndex(paths: readonly string[], warn: (message: string) => void): Index {
  const changedAt = (path: string): number => {
    try {
      return statSync(path).mtimeMs;
    } catch {
      return NaN;
    }
  };
  const key = JSON.stringify(paths.map((path) => [path, changedAt(path)]));
  const index = indexes.get(key) ?? indexOf(paths.flatMap((path) => readStationTable(path, warn).stations));
  if (indexes.size >= MOST_TABLES_KEPT) indexes.clear();
  indexes.set(key, index);
  return index;
}

function isNear(a: Station, b: Sighting): boolean {
  const eastDeg = ((((a.lonDeg - b.lonDeg) % 360) + 540) % 360) - 180;
  return Math.hypot(a.latDeg - b.latDeg, eastDeg * Math.cos(a.latDeg * RADIANS_PER_DEGREE)) <= SAME_PLACE_DEG;
}

/** The user's table if there is one, else the shipped one. */
export class StationLookup {
  private index: Index | undefined;
  private readonly found = new Map<string, Station | undefined>();
  private readonly unknown = new Set<string>();

  constructor(
    private readonly ownPath: string | undefined,
    private readonly warn: (message: string) => void,
  ) {
    // At once, so that a wrong path is never passed over.
    if (ownPath) this.index = loadIndex([ownPath], warn);
  }

  /** The id of the station, if the user's table has only one. */
  get onlyStation(): string | undefined {
    return this.ownPath && this.index?.stations.length === 1 ? this.index.stations[0].ids[0] : undefined;
  }

  has(id: string): boolean {
    return this.find(id) !== undefined;
  }

  /** For formats that leave out the position or the elevation. An elevation is taken only from the same place. */
  locate(sighting: Sighting): Sighting {
    const lacksPosition = Number.isNaN(sighting.latDeg + sighting.lonDeg);
    if (!lacksPosition && !Number.isNaN(sighting.elevationM)) return sighting;
    const { timeMs, station: id } = sighting;
    const station = this.find(id);
    if (!station || !(lacksPosition || isNear(station, sighting))) {
      if (id) this.unknown.add(id);
      return sighting;
    }
    const { latDeg, lonDeg } = lacksPosition ? station : sighting;
    const elevationM = Number.isNaN(sighting.elevationM) ? station.elevationM : sighting.elevationM;
    return { timeMs, station: id, latDeg, lonDeg, elevationM };
  }

  /** For formats that have both. Their gaps are filled only on request, as their ids may be of any scheme. */
  fillGaps(sighting: Sighting): Sighting {
    return this.ownPath ? this.locate(sighting) : sighting;
  }

  warnOfUnknown(path: string): void {
    const { unknown, ownPath } = this;
    if (!unknown.size) return;
    const some = [...unknown].slice(0, MOST_UNKNOWN_NAMED).map((id) => JSON.stringify(id));
    this.warn(
      `${path}: ${ownPath ?? 'the shipped station table'} gives no position or elevation for ${unknown.size} of its ` +
        `stations (${some.join(', ')}${unknown.size > some.length ? ', …' : ''}). ` +
        (ownPath ? 'Add them there.' : `To supply them, ${remedyBy('stations', 'a table of your own')}.`),
    );
  }

  private find(id: string): Station | undefined {
    if (!id) return undefined;
    if (!this.found.has(id)) {
      const shipped = (name: string): string => packageFile('resources', 'stations', name);
      const { byId } = (this.index ??= loadIndex(SHIPPED.map(shipped), this.warn));
      const spellings = spellingsOf(id);
      this.found.set(id, spellings.map((spelling) => byId.get(spelling)).find(Boolean));
    }
    return this.found.get(id);
  }
}
