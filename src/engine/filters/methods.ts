// The table of methods. A new filter is one file in methods/ and one entry here.
import { z } from 'zod';
import { InputError } from '../errors.ts';
import type { FilterMethod } from './method.ts';
import { enkf } from './methods/enkf.ts';
import { etkf, letkf } from './methods/etkf.ts';
import { lenkf } from './methods/lenkf.ts';
import { lknetf } from './methods/lknetf.ts';
import { lnetf, netf } from './methods/netf.ts';
import { particleFilter } from './methods/particle.ts';
import { eakf, ensrf } from './methods/serial.ts';
import { estkf, lestkf, lseik, seik } from './methods/subspace.ts';
import { variational } from './methods/variational.ts';
import { parseInput } from './options.ts';

const TABLE = [
  seik,
  lseik,
  etkf,
  letkf,
  estkf,
  lestkf,
  enkf,
  lenkf,
  ensrf,
  eakf,
  netf,
  lnetf,
  lknetf,
  particleFilter,
  variational,
] as const;

export const METHODS: readonly FilterMethod[] = TABLE;

type Schemas<Methods> = { [K in keyof Methods]: Methods[K] extends { schema: infer Schema } ? Schema : never };

/** A method's name, spelt as in the table, and its options. */
export const filterSchema = z.discriminatedUnion(
  'method',
  TABLE.map(({ schema }) => schema) as unknown as Schemas<typeof TABLE>,
);

export type FilterSettings = z.output<typeof filterSchema>;
/** The same, before the defaults are filled in. */
export type FilterInput = z.input<typeof filterSchema>;
export type MethodName = FilterSettings['method'];

export const nameOf = ({ schema }: FilterMethod): MethodName => schema.shape.method.value;

/** By its name in any letter case, or by PDAF's number. */
export function findMethod(name: unknown): FilterMethod | undefined {
  if (typeof name !== 'string' && typeof name !== 'number') return undefined;
  const wanted = String(name).toLowerCase().replace('3d-', '3d');
  return METHODS.find((method) => wanted === nameOf(method).toLowerCase() || wanted === String(method.pdafType));
}

export const METHOD_CHOICES = `${METHODS.map(nameOf).join(', ')}, or PDAF's filtertype number`;

export function methodNamed(name: unknown): FilterMethod {
  const method = findMethod(name);
  if (!method) throw new InputError(`There is no method ${JSON.stringify(name)}. Choose ${METHOD_CHOICES}.`);
  return method;
}

export function parseFilterSettings(input: unknown): FilterSettings {
  const what = "the filter's settings";
  const given = parseInput(z.looseObject({ method: z.union([z.string(), z.number()]) }), input, what);
  return parseInput(filterSchema, { ...given, method: nameOf(methodNamed(given.method)) }, what);
}
