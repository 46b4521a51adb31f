// Sea surface temperature and sea ice on a model's grid, with a value at every point.
import { DAY_MS, FREEZING_SEA_K } from '../../constants.ts';
import { InputError, type Warn } from '../../errors.ts';
import { formatTime } from '../../formats/time.ts';
import type { Grid } from '../../sphere/grid.ts';
import { fillFromNearest } from '../../sphere/regrid-gaps.ts';
import { conservativeRegridder } from '../../sphere/regrid.ts';
import { nearestInTime } from '../model.ts';
import { checkAgreement, checkedPlanes, pathsOf, type GriddedBlock } from './block.ts';
import { titleOf } from './quantities.ts';

export interface ForcingRequest {
  readonly grid: Grid;
  /** `sea_surface_temperature`, `sea_ice_cover` or both. */
  readonly variables: readonly string[];
  readonly fromMs?: number;
  readonly toMs?: number;
}

export interface TimedFields {
  readonly timeMs: number;
  readonly fields: Record<string, Float32Array>;
}

const [SST, ICE] = ['sea_surface_temperature', 'sea_ice_cover'];
const TEMPERATURES = [SST, 'skin_temperature', '2m_temperature'];
const [STALE_DAYS, USELESS_DAYS] = [14, 365];

/** Warns if the record nearest a time is over two weeks from it, and refuses it from a year on. */
export function checkForcingAge(
  forcings: readonly { readonly timeMs: number }[],
  timeMs: number,
  source: string,
  warn: Warn,
): void {
  if (!forcings.length) return;
  const foundMs = nearestInTime(forcings, timeMs).timeMs;
  const days = Math.abs(foundMs - timeMs) / DAY_MS;
  if (days <= STALE_DAYS) return;
  const message =
    `${source}: the forcing (${SST}, ${ICE}) nearest to ${formatTime(timeMs)} is that of ${formatTime(foundMs)}, ` +
    `${Math.round(days)} days away. Add a file with both for that date.`;
  if (days >= USELESS_DAYS) throw new InputError(message);
  warn(message);
}

/** The times within a period, and the nearest beyond each end unless one falls on it. */
function timesAround(blocks: readonly GriddedBlock[], fromMs = -Infinity, toMs = Infinity): number[] {
  const times = [...new Set(blocks.map(({ timeMs }) => timeMs))].sort((a, b) => a - b);
  return times.filter((_, at) => !(times[at + 1] <= fromMs) && !(times[at - 1] >= toMs));
}

/** The mean over each cell's sea, and over land the nearest such mean. */
function overSea(
  block: GriddedBlock,
  grid: Grid,
  mask: GriddedBlock | undefined,
  convert: (value: number) => number,
): Float32Array {
  const [{ plane }] = checkedPlanes(block);
  let land: Float32Array | undefined;
  if (mask) land = conservativeRegridder(mask.axes, block.axes)([...checkedPlanes(mask)][0].plane);
  const sea = plane.map((value, point) => (Number.isNaN(value) || (land && land[point] > 0.5) ? NaN : convert(value)));
  if (sea.every(Number.isNaN)) throw new InputError(`${pathsOf([mask ?? block])}: it has no sea. Check its land mask.`);
  return fillFromNearest(grid, conservativeRegridder(block.axes, grid)(sea));
}

export function readForcings(blocks: readonly GriddedBlock[], request: ForcingRequest, warn: Warn): TimedFields[] {
  const { grid, variables } = request;
  const unknown = variables.find((name) => name !== SST && name !== ICE);
  if (unknown) throw new InputError(`${pathsOf(blocks)}: Windlass cannot force with "${unknown}". Use another model.`);
  if (!variables.length) return [];

  const all = (quantity: string): GriddedBlock[] => blocks.filter((block) => block.quantity === quantity);
  const temperatures = TEMPERATURES.map(all).find((found) => found.length) ?? [];
  const sourcesOf = (name: string): GriddedBlock[] => (name === ICE && all(ICE).length ? all(ICE) : temperatures);
  const missing = variables.filter((name) => !sourcesOf(name).length);
  if (missing.length) {
    throw new InputError(
      `${pathsOf(blocks)}: there is no ${missing.map(titleOf).join(' or ')}, nor a skin or 2 m temperature to stand ` +
        "in. Download them from ERA5's single levels, and name that file too or put all the files in one folder.",
    );
  }
  // Files with a true SST leave the land out themselves.
  const mask = all(SST).length ? undefined : all('land_sea_mask').at(0);
  for (const name of variables) {
    const sources = sourcesOf(name);
    if (sources[0].quantity === name) continue;
    const standIn = titleOf(sources[0].quantity);
    const how =
      name === ICE
        ? `the sea is taken as frozen where ${standIn} is at most ${FREEZING_SEA_K} K`
        : `${standIn} stands in, ${mask ? 'over the sea' : 'over land too, for want of a land_sea_mask'}`;
    warn(`${pathsOf(sources)}: there is no ${titleOf(name)}, so ${how}.`);
  }

  const fieldAt = (name: string, timeMs: number): Float32Array => {
    const sources = sourcesOf(name);
    checkForcingAge(sources, timeMs, pathsOf(sources), warn);
    const first = nearestInTime(sources, timeMs);
    const convert = (value: number): number => {
      // Packing leaves fractions a little outside 0 to 1, and the freezing point a little off.
      if (name === ICE)
        return first.quantity === ICE ? Math.min(1, Math.max(0, value)) : +(value < FREEZING_SEA_K + 0.01);
      // The top of the ice can be 40 K colder than the sea under it.
      return first.quantity === SST ? value : Math.max(value, FREEZING_SEA_K);
    };
    const field = overSea(first, grid, mask, convert);
    for (const other of sources.filter((block) => block !== first && block.timeMs === first.timeMs)) {
      checkAgreement(first, other, field, overSea(other, grid, mask, convert));
    }
    return field;
  };
  const leading = sourcesOf(variables.includes(SST) ? SST : ICE);
  return timesAround(leading, request.fromMs, request.toMs).map((timeMs) => ({
    timeMs,
    fields: Object.fromEntries(variables.map((name) => [name, fieldAt(name, timeMs)])),
  }));
}
