// Exchange with the sea, and with a slab of land or sea ice that has a temperature and a store of water of its own.
// The bulk formulas depend on stability in the manner of Louis (1979, Bound.-Layer Meteor. 17, 187), and the store is
// the bucket of Manabe (1969, Mon. Wea. Rev. 97, 739). The coefficients are Windlass's own.
import type { Column } from '../../../compute/columns/column.ts';
import { FREEZING_SEA_K, ZERO_CELSIUS_K } from '../../../constants.ts';
import { CP, GAS, LATENT, saturationAt, STEP_S, type AirColumn } from './air-column.ts';
import { blackBody } from './radiation.ts';

// Neutral transfer coefficients, for the wind about 170 m up.
const WATER_DRAG = 1e-3;
const WATER_TRANSFER = 0.9e-3;
const SOIL_DRAG = 6e-3;
const SOIL_TRANSFER = 2.5e-3;
const ICE_DRAG = 1e-3;
/** The drag that each metre of unresolved relief adds. */
const RELIEF_DRAG_PER_M = 2.5e-5;
const GUST_M_PER_S = 4;
const STABLE_DAMPING = 5;

const HEAT_CAPACITY_J_PER_M2_K = 6e5;
const ICE_CONDUCTION_W_PER_M2_K = 2.5;
export const SOIL_CAPACITY_KG_PER_M2 = 100;
/** Wet soil evaporates this share of what open water would. */
const WET_EVAPORATION = 0.5;
const WET_ALBEDO = 0.15;
const DRY_ALBEDO = 0.26;
const SNOW_ALBEDO = 0.4;
const ICE_ALBEDO = 0.75;

/** Shares are of the whole cell. */
export interface SurfaceColumn {
  readonly seaK: Column;
  readonly land: Column;
  readonly seaIce: Column;
  /** The part of the land that is under an ice sheet. */
  readonly glacier: Column;
  /** The standard deviation of the heights within the cell. */
  readonly reliefM: Column;
  /** Of the land and the sea ice. */
  readonly groundK: Column;
  readonly soilWater: Column;
}

export class Surface {
  /** Means over the cell: its temperature, W/m² of heat radiation and of sensible heat, and kg/m²/s of vapour. */
  readonly temperature: Column;
  readonly emission: Column;
  readonly sensible: Column;
  readonly evaporation: Column;
  /** The stress over the wind of the lowest level, in kg/m²/s. */
  readonly drag: Column;

  /** The share of land and ice, and the share of that which is sea ice. */
  private readonly solid: Column;
  private readonly floating: Column;
  private readonly wetness: Column;
  private readonly slab: { sensible: Column; evaporation: Column; stiffness: Column };

  constructor(
    air: AirColumn,
    private readonly at: SurfaceColumn,
  ) {
    const { seaK, groundK, land, seaIce } = at;
    const solid = (this.solid = land.add(seaIce));
    const floating = (this.floating = seaIce.div(solid.atLeast(1e-6)));
    this.wetness = at.soilWater.ramp(0, 0.75 * SOIL_CAPACITY_KG_PER_M2);
    const airK = air.dryEnergy.slice(-1).div(CP);
    const humidity = air.humidity.slice(-1);
    const windSquared = air.u
      .slice(-1)
      .square()
      .add(air.v.slice(-1).square())
      .add(GUST_M_PER_S ** 2);
    const flow = windSquared.sqrt().mul(air.surfacePressure).div(air.virtualTemperature.slice(-1).mul(GAS));
    /** The flux of mass for a transfer coefficient of 1. */
    const mixing = (surfaceK: Column): Column => {
      const richardson = airK.sub(surfaceK).mul(air.geopotential.slice(-1)).div(airK.mul(windSquared));
      const unstable = richardson.mul(-3).atLeast(0).add(1).sqrt().atMost(2);
      return flow.mul(unstable).div(richardson.atLeast(0).mul(STABLE_DAMPING).add(1));
    };
    const [overSea, overSolid] = [seaK, groundK].map(mixing);

    const seaFlux = overSea.mul(WATER_TRANSFER);
    const seaHumidity = saturationAt(seaK, air.surfacePressure).humidity.mul(0.98);
    const solidFlux = overSolid.mul(floating.mul(WATER_TRANSFER - SOIL_TRANSFER).add(SOIL_TRANSFER));
    const saturation = saturationAt(groundK, air.surfacePressure);
    const vapourFlux = solidFlux.mul(this.wetness.mul(WET_EVAPORATION).towards(1, floating));
    this.slab = {
      sensible: groundK.sub(airK).mul(solidFlux).mul(CP),
      evaporation: saturation.humidity.sub(humidity).mul(vapourFlux),
      // How fast the slab's losses grow with its temperature.
      stiffness: solidFlux.mul(CP).add(vapourFlux.mul(saturation.slope).mul(LATENT)),
    };
    this.temperature = seaK.towards(groundK, solid);
    this.emission = blackBody(seaK).towards(blackBody(groundK), solid);
    this.sensible = seaK.sub(airK).mul(seaFlux).mul(CP).towards(this.slab.sensible, solid);
    this.evaporation = seaHumidity.sub(humidity).mul(seaFlux).towards(this.slab.evaporation, solid);
    const solidDrag = floating
      .add(at.glacier)
      .atMost(1)
      .mul(ICE_DRAG - SOIL_DRAG)
      .add(SOIL_DRAG);
    this.drag = overSea
      .mul(WATER_DRAG)
      .towards(overSolid.mul(solidDrag), solid)
      .add(flow.mul(at.reliefM).mul(RELIEF_DRAG_PER_M));
  }

  /** The slab one step later. Radiation is in W/m², and precipitation in kg/m²/s. */
  next(sunlight: Column, heatRadiation: Column, precipitation: Column): { groundK: Column; soilWater: Column } {
    const { groundK, soilWater, glacier } = this.at;
    const { sensible, evaporation, stiffness } = this.slab;
    const icy = this.floating.add(glacier).atMost(1);
    const snow = groundK.ramp(ZERO_CELSIUS_K, ZERO_CELSIUS_K - 12);
    const albedo = this.wetness
      .mul(WET_ALBEDO - DRY_ALBEDO)
      .add(DRY_ALBEDO)
      .towards(SNOW_ALBEDO, snow)
      .towards(ICE_ALBEDO, icy);
    const gain = albedo
      .from(1)
      .mul(sunlight)
      .add(heatRadiation)
      .sub(blackBody(groundK))
      .sub(sensible)
      .sub(evaporation.mul(LATENT))
      .add(groundK.from(FREEZING_SEA_K).mul(this.floating).mul(ICE_CONDUCTION_W_PER_M2_K));
    const warmed = groundK.add(gain.div(stiffness.add(HEAT_CAPACITY_J_PER_M2_K / STEP_S)));
    return {
      // Ice melts instead of warming. Where there is no slab, it has the sea's temperature, ready for the first ice.
      groundK: this.at.seaK.towards(warmed.towards(warmed.atMost(ZERO_CELSIUS_K), icy), this.solid.ramp(0, 1e-3)),
      soilWater: soilWater.add(precipitation.sub(evaporation).mul(STEP_S)).atLeast(0).atMost(SOIL_CAPACITY_KG_PER_M2),
    };
  }
}
