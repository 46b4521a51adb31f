// What an instrument at a pressure level would read in one column of a model.
import { DRY_AIR_J_PER_KG_K, GRAVITY_M_PER_S2, LAPSE_EXPONENT } from '../../constants.ts';
import { countAtMost } from '../../sphere/interpolation.ts';
import { virtualTemperatureK } from '../pressure.ts';

/** One member's atmosphere above one report. */
export interface ModelColumn {
  /** ln σ of the model's levels, from the top down. */
  readonly logSigmas: Float64Array;
  /** ln(surface pressure / 1 Pa) */
  readonly logSurfacePa: number;
  /** The height of the ground that the dynamics feel. */
  readonly groundM: number;
  /** Whether the model has a field on levels. It has all of the operator's `fields`. */
  has(field: string): boolean;
  /** A field at a level, in the model's units. */
  at(field: string, level: number): number;
}

/**
 * A value below the lowest level, from the value on that level and the ratio of that level's pressure to the report's.
 */
export type Extrapolation = (lowestValue: number, pressureRatio: number) => number;

export interface LevelOperator {
  /** The model's fields on levels that the operator reads. A model that lacks one cannot use the reports. */
  readonly fields: readonly string[];
  /**
   * The value at ln σ, in the variable's units. It must be a number at any level, because a report just above the
   * ensemble's mean ground is below the ground of some members.
   */
  observe(column: ModelColumn, logSigma: number): number;
  /**
   * Set if the operator only interpolates one field. An analysis of another model's files can then do the same on the
   * levels of those files. With null, such an analysis needs an operator of its own, as geopotential
   * height has, or else warns that it cannot use the reports.
   */
  readonly interpolates: { readonly field: string; readonly belowLowestLevel: Extrapolation } | null;
}

/**
 * The upper of the two levels between which to interpolate, and the weight of the lower one, linearly in ln σ. Beyond
 * the outermost level, that level has all the weight.
 */
export function levelsAround(logSigmas: ArrayLike<number>, logSigma: number): { upper: number; share: number } {
  const upper = Math.max(0, Math.min(countAtMost(logSigmas, logSigma) - 1, logSigmas.length - 2));
  const share = (logSigma - logSigmas[upper]) / (logSigmas[upper + 1] - logSigmas[upper]);
  return { upper, share: Math.max(0, Math.min(share, 1)) };
}

export const heldConstant: Extrapolation = (lowestValue) => lowestValue;

/**
 * The operator of a variable that is itself a field of the model, in the same units. It interpolates linearly in ln p.
 * That, and the rules below the lowest level, are Windlass's own choices and follow no one source.
 */
export function interpolated(field: string, belowLowestLevel: Extrapolation): LevelOperator {
  return {
    fields: [field],
    interpolates: { field, belowLowestLevel },
    observe(column, logSigma) {
      const { logSigmas } = column;
      const { upper, share } = levelsAround(logSigmas, logSigma);
      const value = (1 - share) * column.at(field, upper) + share * column.at(field, upper + 1);
      const depth = logSigma - logSigmas[logSigmas.length - 1];
      return depth > 0 ? belowLowestLevel(value, Math.exp(-depth)) : value;
    },
  };
}

/** Rd / g: the thickness of a layer that is 1 deep in ln p, for each kelvin of its virtual temperature. */
export const THICKNESS_M_PER_K = DRY_AIR_J_PER_KG_K / GRAVITY_M_PER_S2;

/** The thickness down to a depth in ln p, from a level whose air warms downwards at the standard lapse rate. */
const thicknessBelowM = (virtualK: number, depth: number): number =>
  (THICKNESS_M_PER_K * virtualK * Math.expm1(LAPSE_EXPONENT * depth)) / LAPSE_EXPONENT;

/**
 * Geopotential height, from dZ = −(Rd / g) Tv d ln p and the ground that the dynamics feel. Tv is linear in ln p between
 * the levels, so only their centres are needed, and they may be any distance apart. It follows the standard lapse rate
 * below the lowest level, and is constant above the highest. The geopotential of sphere/pressure-levels.ts, which maps
 * and exports show, follows the same rules.
 */
export const hydrostaticHeight: LevelOperator = {
  fields: ['temperature'],
  interpolates: null,
  observe(column, logSigma) {
    const { logSigmas } = column;
    const isMoist = column.has('specific_humidity');
    const virtualKAt = (level: number): number =>
      virtualTemperatureK(column.at('temperature', level), isMoist ? column.at('specific_humidity', level) : 0);

    let level = logSigmas.length - 1;
    let virtualK = virtualKAt(level);
    let heightM = column.groundM + thicknessBelowM(virtualK, -logSigmas[level]);
    if (logSigma >= logSigmas[level]) return heightM - thicknessBelowM(virtualK, logSigma - logSigmas[level]);
    for (; level > 0; level--) {
      const [aboveK, depth] = [virtualKAt(level - 1), logSigmas[level] - logSigmas[level - 1]];
      const rise = Math.min(logSigmas[level] - logSigma, depth);
      heightM += THICKNESS_M_PER_K * rise * (virtualK + ((aboveK - virtualK) * rise) / (2 * depth));
      if (rise < depth) return heightM;
      virtualK = aboveK;
    }
    return heightM + THICKNESS_M_PER_K * virtualK * (logSigmas[0] - logSigma);
  },
};
