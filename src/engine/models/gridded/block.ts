import { GRAVITY_M_PER_S2, STANDARD_PRESSURE_HPA } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { formatTime } from '../../formats/time.ts';
import type { Axes } from '../../sphere/regrid.ts';
import { GRIDDED_QUANTITIES, titleOf } from './quantities.ts';

/** What one file holds of one quantity at one time. Its values are read on demand. */
export interface GriddedBlock {
  readonly path: string;
  readonly quantity: string;
  /** The valid time; NaN only for a land-sea mask. */
  readonly timeMs: number;
  /** In the file's order; empty for a surface field. */
  readonly levelsHpa: readonly number[];
  readonly axes: Axes;
  /** Each level in turn, or the surface field: [lon, lat] on `axes`, in SI units, NaN where missing. */
  planes(): Iterable<Float32Array>;
}

const SCALE_HEIGHT_M = 7200;

function checkPlane({ path, quantity, timeMs }: GriddedBlock, plane: Float32Array, levelHpa?: number): void {
  const { range, siUnits, onLevels } = GRIDDED_QUANTITIES[quantity];
  let [least, most, sum, missing] = [Infinity, -Infinity, 0, 0];
  for (let point = 0; point < plane.length; point++) {
    const value = plane[point];
    if (Number.isNaN(value)) missing++;
    if (value < least) least = value;
    if (value > most) most = value;
    sum += value;
  }
  const place = [levelHpa && ` at ${levelHpa} hPa`, !Number.isNaN(timeMs) && ` on ${formatTime(timeMs)}`];
  const subject = `${path}: ${titleOf(quantity)}${place.filter(Boolean).join('')}`;
  if (onLevels ? missing : missing === plane.length) {
    throw new InputError(
      `${subject} is NaN or missing at ${missing} of ${plane.length} points. ` +
        `Download it again, or fill the gaps${onLevels ? ', also those below the ground' : ''}.`,
    );
  }
  if (least < range[0] || most > range[1]) {
    throw new InputError(
      `${subject} runs from ${least.toPrecision(4)} to ${most.toPrecision(4)} when read as "${siUnits}", which is ` +
        'no weather. Correct its "units" attribute, or declare its fill value.',
    );
  }
  if (quantity !== 'geopotential' || levelHpa === undefined || levelHpa > 850) return;
  // A height taken for a geopotential, or the reverse, is off by a factor of ten yet within the range.
  const meanM = sum / plane.length / GRAVITY_M_PER_S2;
  const ratio = meanM / (SCALE_HEIGHT_M * Math.log(Math.round(STANDARD_PRESSURE_HPA) / levelHpa));
  if (ratio < 0.5 || ratio > 2) {
    throw new InputError(
      `${subject} puts that level at a height of ${Math.round(meanM)} m. ` +
        'Correct its "units" attribute: "m2 s-2" for a geopotential, "m" for a height.',
    );
  }
}

/** A block's planes, refusing values that no atmosphere has. Only a surface field may have gaps. */
export function* checkedPlanes(block: GriddedBlock): Generator<{ plane: Float32Array; levelHpa: number }> {
  let level = 0;
  for (const plane of block.planes()) {
    const levelHpa = block.levelsHpa.at(level++);
    checkPlane(block, plane, levelHpa);
    yield { plane, levelHpa: levelHpa ?? NaN };
  }
}

/** Files may overlap if they agree. Otherwise there is no telling which one is meant. */
export function checkAgreement(first: GriddedBlock, second: GriddedBlock, a: Float32Array, b: Float32Array): void {
  if (a.every((value, point) => value === b[point] || Object.is(value, b[point]))) return;
  const where = first.path === second.path ? `${first.path}: it holds` : `${first.path} and ${second.path} hold`;
  throw new InputError(
    `${where} two different fields of ${titleOf(first.quantity)} for ${formatTime(first.timeMs)}. ` +
      'Keep one analysis, forecast or member.',
  );
}

/** The files of some blocks, for the start of a message. */
export function pathsOf(blocks: readonly GriddedBlock[]): string {
  const paths = [...new Set(blocks.map(({ path }) => path))];
  return paths.length > 3 ? `${paths.slice(0, 2).join(', ')} and ${paths.length - 2} other files` : paths.join(', ');
}
