// Assembles one time's atmosphere on a model's grid and pressure levels.
import { InputError, type Warn } from '../../errors.ts';
import { formatTime } from '../../formats/time.ts';
import { pointCount, type Grid } from '../../sphere/grid.ts';
import { conservativeRegridder } from '../../sphere/regrid.ts';
import { checkAgreement, checkedPlanes, pathsOf, type GriddedBlock } from './block.ts';
import { liquidShare, specificHumidity } from './moisture.ts';
import { cloudAt, geopotentialAt, humidityAt, temperatureAt, valueAt, type Profile } from './profile.ts';
import { GRIDDED_QUANTITIES, titleOf } from './quantities.ts';

export interface AtmosphereRequest {
  readonly timeMs: number;
  readonly grid: Grid;
  /** Ascending. */
  readonly levelsHpa: readonly number[];
  /** ERA5's long names. */
  readonly variables: readonly string[];
}

const [LIQUID, ICE] = ['specific_cloud_liquid_water_content', 'specific_cloud_ice_water_content'];
const CONDENSATE = 'cloud_mixing_ratio';

/** The least from which the other levels can be made up. Older analyses have no humidity above 300 hPa. */
const NEEDED = { levels: 5, bottomHpa: 850, topHpa: 200, humidityTopHpa: 300 };

/** The quantity from which each variable is made, if the files have one. */
function sourceOf(variable: string, blocks: readonly GriddedBlock[]): string | undefined {
  const has = (quantity: string): boolean => blocks.some((block) => block.quantity === quantity);
  if (has(variable)) return variable;
  if (variable === 'specific_humidity' && has('relative_humidity')) return 'relative_humidity';
  const fromCondensate = variable === LIQUID || (variable === ICE && !has(LIQUID));
  return fromCondensate && has(CONDENSATE) ? CONDENSATE : undefined;
}

function levelsOf(quantity: string, blocks: readonly GriddedBlock[]): number[] {
  const levels = blocks.flatMap((block) => (block.quantity === quantity ? block.levelsHpa : []));
  return [...new Set(levels)].sort((a, b) => a - b);
}

/** Before any values are read, which can take a while. */
function checkComplete(blocks: readonly GriddedBlock[], { timeMs, levelsHpa, variables }: AtmosphereRequest): void {
  const indirect = variables.some((name) => name === 'geopotential' || sourceOf(name, blocks) !== name);
  const needed = [...new Set([...variables, ...(indirect ? ['temperature'] : [])])].filter(
    (name) => name !== LIQUID && name !== ICE,
  );
  const missing = needed.filter((name) => !sourceOf(name, blocks));
  if (missing.length) {
    throw new InputError(
      `${pathsOf(blocks)}: there is no ${missing.map(titleOf).join(', ')} on pressure levels for ` +
        `${formatTime(timeMs)}. Download what is missing, and name its file too or put all the files in one folder.`,
    );
  }
  for (const name of needed) {
    const source = sourceOf(name, blocks) ?? name;
    const own = levelsOf(source, blocks);
    const topHpa = name === 'specific_humidity' ? NEEDED.humidityTopHpa : NEEDED.topHpa;
    const enough = own.length >= NEEDED.levels && own[0] <= topHpa && own[own.length - 1] >= NEEDED.bottomHpa;
    if (enough || levelsHpa.every((hpa) => own.includes(hpa))) continue;
    throw new InputError(
      `${pathsOf(blocks.filter(({ quantity }) => quantity === source))}: ${titleOf(source)} is given only at ` +
        `${own.join(', ')} hPa, too few levels for a state. Download all pressure levels, or at least ` +
        `${NEEDED.levels} that span ${topHpa} to ${NEEDED.bottomHpa} hPa.`,
    );
  }
}

function warnOfGaps(blocks: readonly GriddedBlock[], { levelsHpa, variables }: AtmosphereRequest, warn: Warn): void {
  const namesByNote = new Map<string, string[]>();
  const note = (name: string, text: string) => namesByNote.set(text, [...(namesByNote.get(text) ?? []), name]);
  for (const name of variables) {
    const source = sourceOf(name, blocks);
    if (!source) {
      note(name, 'missing, so set to zero');
      continue;
    }
    if (source !== name) note(name, `made from ${titleOf(source)}`);
    const own = levelsOf(source, blocks);
    const absent = levelsHpa.filter((hpa) => !own.includes(hpa));
    const inside = absent.filter((hpa) => hpa > own[0] && hpa < own[own.length - 1]);
    const outside = absent.filter((hpa) => !inside.includes(hpa));
    const parts = [
      ...(inside.length ? [`interpolated to ${inside.join(', ')} hPa`] : []),
      ...(outside.length ? [`extrapolated to ${outside.join(', ')} hPa`] : []),
    ];
    if (parts.length) note(name, `given on ${own.length} levels, so ${parts.join(' and ')}`);
  }
  for (const [text, names] of namesByNote) warn(`${pathsOf(blocks)}: ${names.join(', ')}: ${text}.`);
}

function readProfile(quantity: string, blocks: readonly GriddedBlock[], grid: Grid): Profile {
  const found = new Map<number, { block: GriddedBlock; plane: Float32Array }>();
  for (const block of blocks.filter((candidate) => candidate.quantity === quantity)) {
    const regrid = conservativeRegridder(block.axes, grid);
    for (const { plane: native, levelHpa } of checkedPlanes(block)) {
      const plane = regrid(native);
      const earlier = found.get(levelHpa);
      if (earlier) checkAgreement(earlier.block, block, earlier.plane, plane);
      else found.set(levelHpa, { block, plane });
    }
  }
  const sorted = [...found].sort(([a], [b]) => a - b);
  return { levelsHpa: sorted.map(([hpa]) => hpa), planes: sorted.map(([, { plane }]) => plane) };
}

/** `blocks` are those on pressure levels at the time asked for. Gives fields [level, lon, lat]. */
export function readAtmosphere(
  blocks: readonly GriddedBlock[],
  request: AtmosphereRequest,
  warn: Warn,
): Record<string, Float32Array> {
  const { grid, levelsHpa, variables } = request;
  const unknown = variables.find((name) => !Object.hasOwn(GRIDDED_QUANTITIES, name));
  if (unknown) throw new InputError(`${pathsOf(blocks)}: Windlass cannot read "${unknown}". Use another model.`);
  checkComplete(blocks, request);

  const profiles = new Map<string, Profile>();
  const read = (quantity: string): Profile => {
    const profile = profiles.get(quantity) ?? readProfile(quantity, blocks, grid);
    profiles.set(quantity, profile);
    return profile;
  };
  const converted = (source: string, convert: (value: number, kelvin: number, hpa: number) => number): Profile => {
    const { levelsHpa: own, planes } = read(source);
    return {
      levelsHpa: own,
      planes: planes.map((plane, k) => {
        const kelvin = temperatureAt(read('temperature'), own[k]);
        return plane.map((value, point) => convert(value, kelvin[point], own[k]));
      }),
    };
  };
  const profileOf = (name: string, source: string): Profile => {
    if (source === 'relative_humidity' && name !== source) return converted(source, specificHumidity);
    // NCEP's cloud mixing ratio is the liquid where there is a field of ice, and both phases where there is none.
    if (source !== CONDENSATE || sourceOf(ICE, blocks) === ICE) return read(source);
    return converted(source, (value, kelvin) => value * (name === ICE ? 1 - liquidShare(kelvin) : liquidShare(kelvin)));
  };
  const planeAt = (name: string, profile: Profile, hpa: number): Float32Array => {
    if (profile.levelsHpa.includes(hpa)) return valueAt(profile, hpa);
    if (name === 'geopotential') return geopotentialAt(profile, hpa, read('temperature'));
    if (name === 'temperature') return temperatureAt(profile, hpa);
    if (name === 'specific_humidity') return humidityAt(profile, hpa);
    return name === LIQUID || name === ICE ? cloudAt(profile, hpa) : valueAt(profile, hpa);
  };

  const points = pointCount(grid);
  const fields: Record<string, Float32Array> = {};
  for (const name of variables) {
    fields[name] = new Float32Array(levelsHpa.length * points);
    const source = sourceOf(name, blocks);
    if (!source) continue;
    const profile = profileOf(name, source);
    levelsHpa.forEach((hpa, k) => fields[name].set(planeAt(name, profile, hpa), k * points));
  }
  warnOfGaps(blocks, request, warn);
  return fields;
}
