// Finds the header of a table, and which column is which.
import { METRES_PER_FOOT } from '../../../constants.ts';
import { InputError } from '../../../errors.ts';
import { splitRecord } from '../../../formats/csv.ts';
import { simplifyName } from '../../spelling.ts';
import { hpaPerUnit } from '../../variables/units.ts';
import { measureInName } from '../measures.ts';

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_LINES_ABOVE = 100;
/** A line with this many known column names is the header, even if some are missing. */
const FEWEST_NAMES = 3;
/** With this many there is no need to look further. */
const ENOUGH_NAMES = 7;
const LONGEST_NAME = 80;

const UTC = '(?:utc|gmt|z)?';
const ELEVATION = '(?:station|stn|site|barometer)?(?:elevation|elev)';
const HEIGHT = '(?:station|barometer)?(?:altitude|alt|height)';
const LENGTH_UNIT = '(m|masl|meters|metres|ft|feet)';
const PRESSURE_UNIT = '(hpa|mb|mbar|pa|kpa|inhg|mmhg)';
const ERROR = '(?:reported|obs|observation)?(?:error|err|sigma|uncertainty)(?:sd|std|stdev)?';

/** Spellings as `simplifyName` leaves them, best first. A group captures the unit that a name carries. */
const SPELLINGS = {
  time: [`(?:time|datetime|timestamp|valid|validtime|obstime|observationtime)${UTC}`, `reporttime${UTC}|utc`],
  date: [`date${UTC}`],
  year: ['year|yyyy|yr'],
  month: ['month|mo'],
  day: ['day|dy'],
  hour: [`(?:hour|hr|hh)${UTC}`],
  minute: ['minute'],
  station: [
    'station',
    'stationid|stationcode|stid|stn|stnid|site|siteid',
    'icao|icaoid|callsign',
    'wmo|wmoid',
    'id',
    'stationname|name',
  ],
  lat: ['(?:lat|latitude)(?:deg|degrees)?(?:n|north)?'],
  lon: ['(?:lon|long|lng|longitude)(?:deg|degrees)?(?:e|east)?'],
  elevation_m: [ELEVATION + LENGTH_UNIT, HEIGHT + LENGTH_UNIT, ELEVATION, HEIGHT],
  variable: ['variable', 'variablename|var|parameter|param|element|quantity'],
  value: ['value', `(?:value|val|obsvalue|observation)${PRESSURE_UNIT}?`],
  units: ['units?|uom'],
  level: [`(?:pressurelevel|levelpressure|plevel|plev|level|lev)${PRESSURE_UNIT}?`],
  // The value in a table that has no other, else the level.
  pressure: [`(?:airpressure|pressure|press|pres|p)${PRESSURE_UNIT}?`],
  error: ['reportederror', `${ERROR}${PRESSURE_UNIT}`, `(?!error$)${ERROR}`, 'error'],
  report_type: ['reporttype|obstype'],
};

export type ColumnRole = keyof typeof SPELLINGS;

const PATTERNS = Object.entries(SPELLINGS).flatMap(([field, spellings]) =>
  spellings.map((spelling, rank) => ({ field: field as ColumnRole, rank, pattern: new RegExp(`^(?:${spelling})$`) })),
);

export interface HeaderLine {
  readonly line: number;
  readonly delimiter: string;
  readonly names: readonly string[];
  readonly fields: ReadonlySet<ColumnRole>;
  /** Whether a column is named after something that is measured. */
  readonly hasMeasures: boolean;
}

export interface Column {
  readonly index: number;
  readonly name: string;
  /** What turns the unit in the name into metres or hPa. Undefined if the name has no unit. */
  readonly scale: number | undefined;
}

export type Columns = Partial<Record<ColumnRole, Column>>;

function scaleOf(unit: string | undefined): number | undefined {
  if (unit === undefined) return undefined;
  return hpaPerUnit(unit) ?? (unit.startsWith('f') ? METRES_PER_FOOT : 1);
}

/** The time zone in a name such as "valid(America/Chicago)". */
export const ZONE_IN_NAME = /[([]([A-Za-z]+\/[\w/+-]+)[)\]]/;

const couldBeName = (cell: string): boolean => cell.length <= LONGEST_NAME && /\p{L}/u.test(cell);

function matchNames(names: readonly string[]) {
  return names.flatMap((name, index) => {
    if (!couldBeName(name)) return [];
    const simple = simplifyName(name.replace(ZONE_IN_NAME, ''));
    const known = PATTERNS.find(({ pattern }) => pattern.test(simple));
    return known ? { ...known, index, name, scale: scaleOf(known.pattern.exec(simple)?.[1]) } : [];
  });
}

/** The line and delimiter that give the most known columns, so that titles and notes above it do no harm. */
export function findHeader(head: readonly string[]): HeaderLine | undefined {
  let [best, mostNames]: [HeaderLine | undefined, number] = [undefined, FEWEST_NAMES - 1];
  for (const [index, text] of head.slice(0, MOST_LINES_ABOVE + 1).entries()) {
    for (const delimiter of DELIMITERS) {
      const names = splitRecord(text, delimiter);
      if (typeof names === 'string' || names.length < FEWEST_NAMES) continue;
      const fields = new Set(matchNames(names).map(({ field }) => field));
      const hasMeasures = fields.size >= 2 && names.some((name) => couldBeName(name) && measureInName(name));
      const known = fields.size + Number(hasMeasures || (fields.has('station') && names.includes('valid')));
      if (known > mostNames) [best, mostNames] = [{ line: index + 1, delimiter, names, fields, hasMeasures }, known];
    }
    if (mostNames >= ENOUGH_NAMES && !text.startsWith('#')) break;
  }
  return best;
}

/** Two columns with an equal claim to a field are refused, unless the field is among `mayRepeat`. */
export function identifyColumns({ line, names }: HeaderLine, path: string, mayRepeat: ColumnRole[] = []): Columns {
  const columns: Partial<Record<ColumnRole, Column & { rank: number }>> = {};
  // In feedback the plain "error" is the assigned one, with height and repeats already in it.
  const isAssigned = (name: string): boolean => name.toLowerCase() === 'error' && names.some((n) => /^fate$/i.test(n));
  for (const match of matchNames(names).sort((a, b) => a.rank - b.rank)) {
    const rival = columns[match.field];
    if (rival?.rank === match.rank && !mayRepeat.includes(match.field)) {
      throw new InputError(
        `${path}, line ${line}: both "${rival.name}" and "${match.name}" could be the column ${match.field}. ` +
          'Rename or remove one.',
      );
    }
    if (!isAssigned(match.name)) columns[match.field] ??= match;
  }
  if (columns.variable && !columns.value) return { ...columns, value: columns.pressure, pressure: undefined };
  return columns;
}
