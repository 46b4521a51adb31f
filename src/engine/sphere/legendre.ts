/** The coupling of neighbouring degrees: μ P(l, m) = ε(l+1, m) P(l+1, m) + ε(l, m) P(l−1, m). */
export function epsilon(l: number, m: number): number {
  return l > m ? Math.sqrt((l * l - m * m) / (4 * l * l - 1)) : 0;
}

/** Smaller values change no float32 sum, and their products could be subnormal, which is slow. */
const NEGLIGIBLE = 1e-14;

/** Associated Legendre functions [order, degree, latitude], with ∫P² dμ = 1 and the Condon-Shortley phase. */
export function legendreTable(orders: number, degrees: number, sines: Float64Array): Float32Array {
  const table = new Float32Array(orders * degrees * sines.length);
  sines.forEach((sine, j) => {
    let sectoral = Math.SQRT1_2;
    for (let m = 0; m < orders; m++) {
      if (m > 0) sectoral *= -Math.sqrt(((2 * m + 1) / (2 * m)) * (1 - sine * sine));
      let value = sectoral;
      let previous = 0;
      for (let l = m; l < degrees; l++) {
        table[(m * degrees + l) * sines.length + j] = Math.abs(value) < NEGLIGIBLE ? 0 : value;
        const next = (sine * value - epsilon(l, m) * previous) / epsilon(l + 1, m);
        previous = value;
        value = next;
      }
    }
  });
  return table;
}
