// Every call of the service, with what it accepts. A new call is a line here, one in `Results` and a handler.
import { z } from 'zod';
import { EXAMPLES } from '../../engine/experiment/examples.ts';
import { parseTime } from '../../engine/formats/time.ts';

export type ExampleName = keyof typeof EXAMPLES;

export const EXAMPLE_NAMES = Object.keys(EXAMPLES) as ExampleName[];

const nothing = z.strictObject({});
const time = z.string().refine((text) => Number.isFinite(parseTime(text)), 'expected a time in UTC');

export const REQUESTS = {
  state: nothing,
  catalogue: nothing,
  openExample: z.strictObject({ name: z.enum(EXAMPLE_NAMES) }),
  /** `cycles` is how many the experiment is to have in all; by default its own setting. */
  start: z.strictObject({ cycles: z.int().min(1).optional() }),
  stop: nothing,
  records: nothing,
  cycleMap: z.strictObject({ time }),
};

export type Method = keyof typeof REQUESTS;
export type RequestOf<M extends Method> = z.output<(typeof REQUESTS)[M]>;

export const isMethod = (name: unknown): name is Method => typeof name === 'string' && Object.hasOwn(REQUESTS, name);
