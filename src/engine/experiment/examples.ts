import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { formatTime, HOUR_MS } from '../formats/time.ts';
import { isAddress } from '../observations/sources/date-pattern.ts';
import type { SourceSettings } from '../observations/sources/settings.ts';
import { packageFile } from '../paths.ts';
import type { Mapping } from './settings/overlay.ts';

/** A source path that starts so lies among the files shipped with Windlass, wherever that is installed. */
const SHIPPED = 'example:';

const CYCLE_MS = 6 * HOUR_MS;

export const EXAMPLES = {
  twin: {
    description: 'The built-in model observes a run of itself, so the true error is known.',
    // The model is perfect here, so it needs less noise than against real reports. What the ensemble still misses is
    // its own sampling error, aloft as much as at the ground, which a forgetting factor makes up for.
    settings: {
      start: '2001-01-15T00:00Z',
      cycles: 40,
      model: { physics: 'dry', noise: 0.3 },
      filter: { forgettingFactor: 0.94, relaxToPriorSpread: 0.5 },
      twin: {},
    },
  },
  'north-america-1995': {
    description: 'One day of real hourly reports. A tenth of the sites is monitored instead of assimilated.',
    settings: {
      start: '1995-03-18T00:00Z',
      cycles: 5,
      sources: [
        { name: 'stations', path: `${SHIPPED}north-america-1995/reports.csv.gz` },
        { name: 'withheld', path: `${SHIPPED}north-america-1995/monitored.csv.gz`, role: 'monitor' },
      ],
    },
  },
  'live-metar': {
    description: "The world's airport reports, from the Aviation Weather Center as they come. Run it with --follow.",
    settings: {
      /** The analysis whose window is open now. */
      get start(): string {
        return formatTime(Math.round(Date.now() / CYCLE_MS) * CYCLE_MS);
      },
      sources: [
        { name: 'metar', path: 'https://aviationweather.gov/data/cache/metars.cache.csv.gz', poll: {}, thinning: {} },
      ],
      retention: { restarts: { last: 8, every: 4, older: 7 }, analyses: 240, feedback: 240, downloadDays: 14 },
    },
  },
};

export function exampleSettings(name: string): Mapping & { filter?: Mapping } {
  if (Object.hasOwn(EXAMPLES, name)) return EXAMPLES[name as keyof typeof EXAMPLES].settings;
  throw new InputError(`There is no example "${name}". Choose one of ${Object.keys(EXAMPLES).join(', ')}.`);
}

/** No shell expands a path in a file, or a glob in quotes. */
const fromHome = (path: string): string => path.replace(/^~(?=[\\/])/, () => homedir());

/** A source's path in a form that means the same from any folder. */
function portablePath(path: string, baseDir: string): string {
  return path.startsWith(SHIPPED) || isAddress(path) ? path : resolve(baseDir, fromHome(path));
}

/** The same for a source, with its table of stations. */
export function portableSource(source: SourceSettings, baseDir: string): SourceSettings {
  const { path, stations } = source;
  return {
    ...source,
    path: portablePath(path, baseDir),
    ...(stations && { stations: resolve(baseDir, fromHome(stations)) }),
  };
}

/** Where a source's files are. */
export function locateSource(path: string, baseDir: string): string {
  return path.startsWith(SHIPPED) ? packageFile('resources', path.slice(SHIPPED.length)) : portablePath(path, baseDir);
}
