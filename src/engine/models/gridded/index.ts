// Initial states and forcing from gridded files: ERA5 and the like, as NetCDF or GRIB.
import { InputError, type Warn } from '../../errors.ts';
import { formatTime } from '../../formats/time.ts';
import { readAtmosphere, type AtmosphereRequest } from './atmosphere.ts';
import { pathsOf } from './block.ts';
import { readForcings, type ForcingRequest, type TimedFields } from './forcings.ts';
import { Sources } from './sources.ts';

export { checkForcingAge } from './forcings.ts';
export type { AtmosphereRequest, ForcingRequest, TimedFields };

export interface GriddedData {
  /** The valid times of the fields on pressure levels, ascending. There are none in a single-level file. */
  readonly timesMs: number[];
  /** Fields in SI units, [level, lon, lat], top down and south to north. */
  atmosphere(request: AtmosphereRequest): TimedFields;
  /** The records of a period and the nearest on either side, in order. Fields are [lon, lat]. */
  forcings(request: ForcingRequest): TimedFields[];
  /** Closes the files and removes what was unpacked. */
  close(): void;
}

function describeTimes(timesMs: number[]): string {
  const texts = timesMs.map(formatTime);
  return texts.length > 4 ? `${texts.length} times from ${texts[0]} to ${texts.at(-1)}` : texts.join(', ');
}

/** Opens files, folders and zip archives as one collection. Values are read when asked for; each warning comes once. */
export async function openGridded(paths: readonly string[], warn: Warn): Promise<GriddedData> {
  if (!paths.length) throw new InputError('No gridded file is named. Name a NetCDF or GRIB file, or a folder of them.');
  const sources = new Sources();
  try {
    for (const path of new Set(paths)) await sources.add(path);
  } catch (error) {
    sources.close();
    throw error;
  }
  const said = new Set<string>();
  const warnOnce: Warn = (message) => {
    if (!said.has(message)) warn(message);
    said.add(message);
  };
  const aloft = sources.blocks.filter(({ levelsHpa }) => levelsHpa.length);
  const timesMs = [...new Set(aloft.map(({ timeMs }) => timeMs))].sort((a, b) => a - b);
  return {
    timesMs,
    atmosphere(request) {
      const { timeMs } = request;
      if (!aloft.length) {
        throw new InputError(
          `${pathsOf(sources.blocks)}: there are only surface fields. Add a file with the fields on pressure levels.`,
        );
      }
      const blocks = aloft.filter((block) => block.timeMs === timeMs);
      if (blocks.length) return { timeMs, fields: readAtmosphere(blocks, request, warnOnce) };
      throw new InputError(
        `${pathsOf(aloft)}: there is no state for ${formatTime(timeMs)}, only for ${describeTimes(timesMs)}. ` +
          'Choose one of those, or download that time.',
      );
    },
    forcings: (request) => readForcings(sources.blocks, request, warnOnce),
    close: () => sources.close(),
  };
}
