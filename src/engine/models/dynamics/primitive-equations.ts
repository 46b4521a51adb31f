import { CORE_GRAVITY_M_PER_S2 } from '../../constants.ts';
import type { Atmosphere } from './atmosphere.ts';
import { ExplicitTerms } from './explicit-terms.ts';
import { ImplicitTerms } from './implicit-terms.ts';
import type { Equation } from './time-scheme.ts';
import { GEOPOTENTIAL_M2_S2 } from './units.ts';

/** The hydrostatic primitive equations over an orography, given as coefficients [row, degree] in metres. */
export function primitiveEquations(air: Atmosphere, orographyM: Float32Array): Equation {
  const explicit = new ExplicitTerms(
    air,
    orographyM.map((height) => (height * CORE_GRAVITY_M_PER_S2) / GEOPOTENTIAL_M2_S2),
  );
  const implicit = new ImplicitTerms(air);
  return {
    explicitTerms: (state) => explicit.evaluate(state),
    implicitTerms: (state) => implicit.evaluate(state),
    implicitSolve: (state, eta) => implicit.solve(state, eta),
    planScheme(kernels, scheme, dt) {
      const plan = kernels.planScheme(explicit.plan(kernels), implicit.plan(kernels));
      for (const stage of scheme) {
        const scaled = (weights: number[]): Float32Array => Float32Array.from(weights, (weight) => dt * weight);
        const eta = dt * stage.diagonal;
        kernels.addStage(plan, scaled(stage.explicit), scaled(stage.implicit), eta, implicit.inverses(eta).values);
      }
      return plan;
    },
  };
}
