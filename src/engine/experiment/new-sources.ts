// The sources of an experiment that is being made.
import { resolve } from 'node:path';
import { InputError, type Warn } from '../errors.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openFeed, type SourceSettings } from '../observations/sources.ts';
import { isAddress } from '../observations/sources/date-pattern.ts';
import { locateSource } from './examples.ts';
import { TWIN_SOURCE, type Settings } from './settings/schema.ts';

export interface NewSources {
  /** Sources to assimilate and to monitor. If there are any, they replace an example's or a restart's. */
  readonly obs?: readonly string[];
  readonly monitor?: readonly string[];
  /** The table of stations and the time for those sources, where their files do not say. */
  readonly stations?: string;
  readonly time?: string;
}

/** A run may span years of files, so only its beginning is looked at. */
const CYCLES_CHECKED = 8;

/** The last part of a path that has a word in it, without its patterns and endings. */
function stemOf(path: string): string {
  const parts = (isAddress(path) ? path.replace(/^\w+:|[?#].*/g, '') : resolve(path)).split(/[\\/]/).reverse();
  const stems = parts.map((part) => {
    const stem = part.replace(/(?<=.)(\.\w+)?(\.gz)?$/, '');
    const fixed = stem.replace(/%[YymdjHM][TZ]?|[*?]|\[.*?\]|\{.*?\}/g, '');
    return fixed === stem ? stem : fixed.replace(/^[-_. ]+|[-_. ]+$/g, '');
  });
  return stems.find(Boolean) ?? 'reports';
}

/** Each source is named after its file. */
export function newSourceSettings({
  obs = [],
  monitor = [],
  stations,
  time,
}: NewSources): SourceSettings[] | undefined {
  const names = new Set([TWIN_SOURCE]);
  const source = (path: string, role: SourceSettings['role']): SourceSettings => {
    const stem = stemOf(path);
    let name = stem;
    for (let n = 2; names.has(name); n++) name = `${stem}-${n}`;
    names.add(name);
    return { name, path, role, ...(stations && { stations }), ...(time && { time }) };
  };
  const sources = [...obs.map((path) => source(path, 'assimilate')), ...monitor.map((path) => source(path, 'monitor'))];
  if (sources.length) return sources;
  if (stations === undefined && time === undefined) return undefined;
  throw new InputError(
    '--stations and --time describe the files of --obs and --monitor. Name some, or leave them out.',
  );
}

/** Reads the first windows of the sources on this machine. No address is contacted before the run. */
export async function checkSources(settings: Settings, baseDir: string, warn: Warn): Promise<void> {
  const { lengthHours, windowHours = lengthHours } = settings.timing;
  const fromMs = parseTime(settings.start) - (windowHours * HOUR_MS) / 2;
  const toMs = fromMs + ((Math.min(settings.cycles, CYCLES_CHECKED) - 1) * lengthHours + windowHours) * HOUR_MS;
  for (const source of settings.sources) {
    if (source.role === 'off' || isAddress(source.path)) continue;
    const feed = openFeed({ ...source, path: locateSource(source.path, baseDir) }, baseDir, warn);
    const { table, problems } = await feed.read({ fromMs, toMs });
    if (problems.length && source.onFailure !== 'continue') throw new InputError(problems[0]);
    for (const problem of problems) warn(problem);
    if (table.length || problems.length) continue;
    warn(
      `The source "${source.name}" has no report from ${formatTime(fromMs)} to ${formatTime(toMs)}. "windlass obs" shows a file's period.`,
    );
  }
  if (!settings.sources.length && !settings.twin)
    warn('The experiment has no source of reports, so its ensemble will run free.');
}
