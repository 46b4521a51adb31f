// Finds the header of a report table, and which column is which.
import { InputError } from '../../errors.ts';
import { splitRecord } from '../../formats/csv.ts';
import { linesOf } from '../../formats/text.ts';
import { hpaPerUnit, simplifyName } from '../variables.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_LINES_ABOVE = 100;
/** A line with this many known column names is the header, even if some are missing. */
const FEWEST_NAMES = 4;
const METRES_PER_FOOT = 0.3048;

const ELEVATION = '(?:station)?(?:elevation|elev|altitude|alt|height)';
const VALUE = '(?:value|val|obsvalue|observation|pressure)';

/** Spellings as `simplifyName` leaves them, best first. A group captures the unit that a name carries. */
const SPELLINGS = {
  time: ['(?:time|datetime|timestamp|valid|validtime|obstime|observationtime)(?:utc|gmt|z)?', 'hour(?:utc|gmt|z)?'],
  date: ['date(?:utc|gmt)?'],
  station: ['station', 'stationid|stid|stn|stnid|icao|wmo|wmoid|callsign|site|siteid', 'id', 'stationname|name'],
  lat: ['(?:lat|latitude)(?:deg|degrees)?(?:n|north)?'],
  lon: ['(?:lon|long|lng|longitude)(?:deg|degrees)?(?:e|east)?'],
  elevation_m: [`${ELEVATION}(m|masl|meters|metres|ft|feet)`, ELEVATION],
  variable: ['variable', 'variablename|var|parameter|param|element|quantity'],
  value: ['value', `${VALUE}(hpa|mb|mbar|pa|kpa|inhg|mmhg)?`],
  units: ['units?|uom'],
  // Not a bare "error": in feedback that is the assigned one, with height and repeats already in it.
  error_hpa: ['(?:obs|observation)?err(?:or)?(hpa|mb|mbar|pa)', 'reportederror'],
  report_type: ['reporttype|obstype'],
};

export type Field = keyof typeof SPELLINGS;

const PATTERNS = Object.entries(SPELLINGS).flatMap(([field, spellings]) =>
  spellings.map((spelling, rank) => ({ field: field as Field, rank, pattern: new RegExp(`^(?:${spelling})$`) })),
);

export interface HeaderLine {
  readonly line: number;
  readonly delimiter: string;
  readonly names: readonly string[];
}

export interface Column {
  readonly index: number;
  readonly name: string;
  /** What turns the unit in the name into metres or hPa. Undefined if the name has no unit. */
  readonly scale: number | undefined;
}

export type Columns = Partial<Record<Field, Column>>;

function scaleOf(unit: string | undefined): number | undefined {
  if (unit === undefined) return undefined;
  return hpaPerUnit(unit) ?? (unit.startsWith('f') ? METRES_PER_FOOT : 1);
}

function matchNames(names: readonly string[]) {
  return names.flatMap((name, index) => {
    const simple = simplifyName(name);
    const known = PATTERNS.find(({ pattern }) => pattern.test(simple));
    return known ? { ...known, index, name, scale: scaleOf(known.pattern.exec(simple)?.[1]) } : [];
  });
}

/** The line and delimiter that give the most known columns, so that titles and notes above it do no harm. */
export function findHeader(utf8: Buffer): HeaderLine | undefined {
  let [best, mostFields]: [HeaderLine | undefined, number] = [undefined, FEWEST_NAMES - 1];
  let line = 0;
  for (const text of linesOf(utf8)) {
    if (line++ > MOST_LINES_ABOVE) break;
    for (const delimiter of DELIMITERS) {
      const names = splitRecord(text, delimiter);
      if (typeof names === 'string') continue;
      const fields = new Set(matchNames(names).map(({ field }) => field)).size;
      if (fields > mostFields) [best, mostFields] = [{ line, delimiter, names }, fields];
    }
  }
  return best;
}

export function identifyColumns({ line, names }: HeaderLine, path: string): Columns {
  const columns: Partial<Record<Field, Column & { rank: number }>> = {};
  for (const match of matchNames(names).sort((a, b) => a.rank - b.rank)) {
    const rival = columns[match.field];
    if (rival?.rank === match.rank) {
      throw new InputError(
        `${path}, line ${line}: both "${rival.name}" and "${match.name}" could be the column ${match.field}. ` +
          'Rename or remove one.',
      );
    }
    columns[match.field] ??= match;
  }
  const missing = (['station', 'lat', 'lon', 'elevation_m', 'variable', 'value'] as const).filter((f) => !columns[f]);
  if (missing.length) {
    throw new InputError(
      `${path}, line ${line}: the header has no column ${missing.join(', ')}. ` +
        'Name the columns time, station, lat, lon, elevation_m, variable, value and units.',
    );
  }
  return columns;
}
