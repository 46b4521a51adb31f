// Lengths in settings, which may be written with their unit.
import { z } from 'zod';

const METRES_PER = { m: 1, km: 1000 } as const;

export type LengthUnit = keyof typeof METRES_PER;

const WITH_UNIT = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(k?m)$/;

/** A number in `unit`, or text such as "1500 km", which is converted to it. */
export const length = <Schema extends z.ZodType<number, number>>(unit: LengthUnit, schema: Schema) =>
  z
    .preprocess((value: number | `${number} ${LengthUnit}`): unknown => {
      const [, size, given] = WITH_UNIT.exec(typeof value === 'string' ? value.trim().toLowerCase() : '') ?? [];
      if (!given) return value;
      // Rounding undoes the error of binary fractions, so that 1.1 km is 1100 m.
      return Number(((Number(size) * METRES_PER[given as LengthUnit]) / METRES_PER[unit]).toPrecision(14));
    }, schema)
    .meta({ lengthUnit: unit });

/** As in "1500 km". A setting reads it back as the same length. */
export const formatKm = (size: number, unit: LengthUnit = 'm'): string =>
  `${Number(((size * METRES_PER[unit]) / METRES_PER.km).toPrecision(14))} km`;
