import { resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { packageFile } from '../paths.ts';

/** A source path that starts so lies among the files shipped with Windlass, wherever that is installed. */
const SHIPPED = 'example:';

export const EXAMPLES = {
  twin: {
    description: 'The built-in model observes a run of itself, so the true error is known.',
    // The model is perfect here, so it needs less noise than against real reports. What the ensemble still misses is
    // its own sampling error, aloft as much as at the ground, which a forgetting factor makes up for.
    settings: {
      start: '2001-01-15T00:00Z',
      cycles: 40,
      model: { noise: 0.3 },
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
};

export function exampleSettings(name: string): object {
  if (Object.hasOwn(EXAMPLES, name)) return EXAMPLES[name as keyof typeof EXAMPLES].settings;
  throw new InputError(`There is no example "${name}". Choose ${Object.keys(EXAMPLES).join(' or ')}.`);
}

/** A source's path in a form that means the same from any folder. */
export function portablePath(path: string, baseDir: string): string {
  return path.startsWith(SHIPPED) ? path : resolve(baseDir, path);
}

/** Where a source's files are. */
export function locateSource(path: string, baseDir: string): string {
  return path.startsWith(SHIPPED) ? packageFile('resources', path.slice(SHIPPED.length)) : resolve(baseDir, path);
}
