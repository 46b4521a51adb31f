// Between stored values and the numbers they stand for: the CF conventions' missing data (2.5.1) and packing (8.1).
import type { Attributes, Values, IntegerType } from './dataset.ts';

/** What NetCDF leaves in floating-point values that were never written. */
const DEFAULT_FLOAT_FILL = 15 * 2 ** 119;

export class Packing {
  private readonly scale: number;
  private readonly offset: number;
  private readonly fills: number[];
  /** The classic format has only signed integers. With `_Unsigned`, negative ones stand for this much more. */
  private readonly wrap: number;

  /** `stored` gives the variable's type. */
  constructor(attributes: Attributes, stored: Values) {
    const isFloat = stored instanceof Float32Array || stored instanceof Float64Array;
    const declared = [attributes._FillValue ?? (isFloat ? DEFAULT_FLOAT_FILL : []), attributes.missing_value].flat();
    this.scale = Number(attributes.scale_factor ?? 1);
    this.offset = Number(attributes.add_offset ?? 0);
    this.wrap = !isFloat && String(attributes._Unsigned) === 'true' ? 2 ** (8 * stored.BYTES_PER_ELEMENT) : 0;
    this.fills = declared
      .filter((fill) => typeof fill === 'number')
      // A missing_value of 1e20 is often a double beside values that are not.
      .map((fill) => (stored instanceof Float32Array ? Math.fround(fill) : this.unwrapped(fill)));
  }

  isMissing(stored: number): boolean {
    return this.fills.includes(this.unwrapped(stored));
  }

  unpack(stored: number): number {
    return this.unwrapped(stored) * this.scale + this.offset;
  }

  /** The value to store. For an integer type it is the nearest that the type holds and that does not mean "missing". */
  pack(value: number, type?: IntegerType): { stored: number; overflows: boolean } {
    const exact = (value - this.offset) / this.scale;
    if (!type) return { stored: exact, overflows: false };
    let least = type.signed && !this.wrap ? -(2 ** (type.bits - 1)) : 0;
    let most = least + 2 ** type.bits - 1;
    // A fill value at or next to the end of the range ends it.
    if (this.fills.includes(least + 1)) least++;
    while (this.fills.includes(least)) least++;
    while (this.fills.includes(most)) most--;
    const rounded = Math.round(exact);
    let stored = Math.min(Math.max(rounded, least), most);
    const overflows = stored !== rounded;
    const direction = exact < stored ? -1 : 1;
    while (this.fills.includes(stored)) stored += direction;
    return { stored, overflows };
  }

  private unwrapped(stored: number): number {
    return stored < 0 ? stored + this.wrap : stored;
  }
}
