// Vertical mixing, and the drag of mountains that the grid does not resolve.
import { Column, sweepDown, sweepUp } from '../../../compute/columns/column.ts';
import { CP, GAS, GRAVITY, ramp, STEP_S, type AirColumn } from './air-column.ts';

/** The mixing length in the boundary layer, and above it. */
const LOW_LENGTH_M = 120;
const HIGH_LENGTH_M = 30;
/** Added to the shear, for the part of it that thick layers do not show. */
const LEAST_SHEAR_PER_S = 3e-3;
const VON_KARMAN = 0.4;

/** The wavenumber κ in the stress κ ρ N U h² of gravity waves, and the largest h that the air flows over. */
const WAVE_DRAG_PER_M = 0.8e-5;
const HIGHEST_RELIEF_M = 400;
/** The share of that stress which acts near the ground. The rest acts where the waves break, above the jets. */
const LOW_WAVE_SHARE = 0.7;
const LOW_WAVE_TOP = 0.75;
const BREAKING_BOTTOM = 0.2;

const aboveAndBelow = (x: Column): Column[] => [0, 1].map((first) => x.slice(first, x.levels - 1));

/** N², between each level and the next. It is negative where the air would overturn. */
function stability({ virtualTemperature, geopotential }: AirColumn): Column {
  const energy = virtualTemperature.mul(CP).add(geopotential);
  return energy
    .differences()
    .div(geopotential.differences())
    .div(aboveAndBelow(virtualTemperature)[1])
    .mul(GRAVITY ** 2 / CP);
}

/**
 * Gives a function that mixes a conserved quantity for one step, implicitly. The diffusivity is l² |∂V/∂z| f(Ri), as
 * in Louis (1979, Bound.-Layer Meteor. 17, 187), with the functions f of Holtslag and Boville (1993, J. Climate 6, 1825).
 */
export function mixer(air: AirColumn): (quantity: Column) => Column {
  const { count, floors } = air.levels;
  const sigmas = floors.subarray(0, -1);
  const gapM = air.geopotential.differences().div(-GRAVITY);
  const shearSquared = air.u
    .differences()
    .square()
    .add(air.v.differences().square())
    .div(gapM.square())
    .add(LEAST_SHEAR_PER_S ** 2);
  const richardson = stability(air).div(shearSquared);
  const stable = richardson.atLeast(0);
  const factor = richardson.mul(-18).atLeast(0).add(1).sqrt().div(stable.mul(8).add(1).mul(stable).mul(10).add(1));
  const lengthsSquared = sigmas.map((sigma) => {
    const far = HIGH_LENGTH_M + (LOW_LENGTH_M - HIGH_LENGTH_M) * ramp(sigma, 0.7, 0.85);
    // The scale height of the lower air is about 8 km.
    return (1 / far + 1 / (VON_KARMAN * -8000 * Math.log(sigma))) ** -2;
  });
  const density = air.surfacePressure.mul(sigmas).div(aboveAndBelow(air.virtualTemperature)[1].mul(GAS));
  const exchange = shearSquared.sqrt().mul(factor).mul(lengthsSquared).mul(density).div(gapM).mul(STEP_S);

  // Thomas's algorithm. A level is coupled to the one above and the one below by the share of its mass exchanged.
  const [above, below] = [Column.stack([0, exchange]), Column.stack([exchange, 0])].map((x) => x.div(air.mass));
  const diagonal = above.add(below).add(1);
  const pivots = [diagonal.slice(0).into(1)];
  for (let k = 1; k < count; k++)
    pivots.push(
      diagonal
        .slice(k)
        .sub(
          above
            .slice(k)
            .mul(below.slice(k - 1))
            .mul(pivots[k - 1]),
        )
        .into(1),
    );
  const pivot = Column.stack(pivots);
  const [downwards, upwards] = [above.mul(pivot), below.mul(pivot)];
  return (quantity) => sweepUp(0, upwards, sweepDown(0, downwards, quantity.mul(pivot)));
}

/**
 * The acceleration of each level by the gravity waves that unresolved mountains launch, after Palmer et al. (1986,
 * Q. J. R. Meteorol. Soc. 112, 1001). The stress is spread over fixed layers, and acts only on wind that blows its way.
 */
export function waveDrag(air: AirColumn, reliefM: Column): [u: Column, v: Column] {
  const low = air.shareBetween(LOW_WAVE_TOP, 1);
  const [u, v] = [air.u, air.v].map((wind) => wind.mix([low]));
  const buoyancy = Column.stack([stability(air), 0])
    .mix([low])
    .atLeast(0)
    .sqrt();
  const density = air.surfacePressure.div(air.virtualTemperature.slice(-1).mul(GAS));
  const stressPerWind = reliefM.atMost(HIGHEST_RELIEF_M).square().mul(buoyancy).mul(density).mul(-WAVE_DRAG_PER_M);
  const along = air.u.mul(u).add(air.v.mul(v)).div(u.square().add(v.square()).add(1).sqrt());
  const shares = along
    .ramp(0, 15)
    .mul(air.shareBetween(0, BREAKING_BOTTOM).map((share) => share * (1 - LOW_WAVE_SHARE)))
    .add(low.map((share) => share * LOW_WAVE_SHARE));
  const rate = shares.mul(stressPerWind).div(air.mass);
  return [rate.mul(u), rate.mul(v)];
}
