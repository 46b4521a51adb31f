// The table of methods. A new transform filter is one file and one entry here.
import { z } from 'zod';
import { letkf } from './letkf.ts';
import type { Method } from './method.ts';
import { parseInput } from './options.ts';

const METHODS = [letkf] as const;

type Schemas<Methods> = { [K in keyof Methods]: Methods[K] extends { schema: infer Schema } ? Schema : never };

/** A method's name and its options. */
export const filterSchema = z.discriminatedUnion(
  'method',
  METHODS.map(({ schema }) => schema) as unknown as Schemas<typeof METHODS>,
);

export type FilterSettings = z.output<typeof filterSchema>;
/** The same, before the defaults are filled in. */
export type FilterInput = z.input<typeof filterSchema>;

export function methodNamed(name: string): Method<z.ZodObject> {
  const method = METHODS.find(({ schema }) => schema.shape.method.value === name);
  if (!method) throw new RangeError(`There is no method "${name}".`);
  return method;
}

export const parseFilterSettings = (input: unknown): FilterSettings =>
  parseInput(filterSchema, input, "the filter's settings");
