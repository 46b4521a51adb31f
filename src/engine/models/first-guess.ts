// Makes an ensemble from a single state on pressure levels. The method is Windlass's own.
import { RandomStream } from '../compute/random.ts';
import { WINDS_AND_TEMPERATURE } from '../sphere/sigma-fields.ts';
import type { Grid } from '../sphere/grid.ts';
import { TRUTH_INDEX, type GridFields } from './model.ts';

type Key = { readonly seed: number; readonly member: number };

/** The multiples of this number fall about evenly round a circle, however many are taken. */
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;
const SIGNED: readonly string[] = ['geopotential', ...WINDS_AND_TEMPERATURE];

/**
 * How far a member's eddies are turned, in grid steps. A whole number of steps needs no interpolation, so it keeps
 * every scale. If an earlier member has the same whole number, the fraction is kept, because a model without noise
 * would never separate two equal members.
 */
function turnOf(longitudes: number, { seed, member }: Key): number {
  const offset = new RandomStream({ seed, purpose: 'first guess' }).uniform();
  const exact = (index: number): number => ((offset + (index + 2) * GOLDEN_SECTION) % 1) * longitudes;
  const whole = Math.floor(exact(member));
  for (let earlier = TRUTH_INDEX; earlier < member; earlier++)
    if (Math.floor(exact(earlier)) === whole) return exact(member);
  return whole;
}

/**
 * Mixes a state's eddies (its departures from the zonal mean) with the same eddies turned about the Earth's axis, by
 * another angle for each member. They are real weather of the right season, and in balance, and pressure levels know
 * no mountains, so they can stand anywhere. `size` is the turned share: 0 gives the state itself, and 1 weather that
 * has only its climate in common with it. The eddies' variance is kept.
 */
export function perturbedState(grid: Grid, state: GridFields, size: number, key: Key): GridFields {
  if (size === 0) return state;
  const [longitudes, latitudes] = [grid.longitudesDeg.length, grid.latitudesDeg.length];
  const turn = turnOf(longitudes, key);
  const [steps, share] = [Math.floor(turn), turn % 1];
  const kept = Math.sqrt(1 - size * size);

  const perturb = (field: Float32Array, least: number): Float32Array => {
    const result = new Float32Array(field.length);
    for (let plane = 0; plane < field.length; plane += longitudes * latitudes) {
      for (let first = plane; first < plane + latitudes; first++) {
        let mean = 0;
        for (let i = 0; i < longitudes; i++) mean += field[first + i * latitudes] / longitudes;
        for (let i = 0; i < longitudes; i++) {
          const own = field[first + i * latitudes] - mean;
          const west = field[first + ((i + steps) % longitudes) * latitudes];
          const east = field[first + ((i + steps + 1) % longitudes) * latitudes];
          const turned = west + share * (east - west) - mean;
          result[first + i * latitudes] = Math.max(least, mean + kept * own + size * turned);
        }
      }
    }
    return result;
  };
  return Object.fromEntries(
    Object.entries(state).map(([name, field]) => [name, perturb(field, SIGNED.includes(name) ? -Infinity : 0)]),
  );
}
