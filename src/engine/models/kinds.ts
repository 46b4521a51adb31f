// The table of models. A new model is a folder with an entry like these, and a line here.
import { z } from 'zod';
import { BUILTIN } from './builtin/kind.ts';
import type { CommonModelSettings, ModelKind } from './model-kind.ts';
import { NEURALGCM } from './neuralgcm/kind.ts';

/** The first is the default. A value of `--model` goes to the first that knows it. */
export const MODEL_KINDS = [BUILTIN, NEURALGCM] as const;

type Schemas<Kinds> = { -readonly [N in keyof Kinds]: Kinds[N] extends { schema: infer Schema } ? Schema : never };

export const modelSchema = z.discriminatedUnion(
  'kind',
  MODEL_KINDS.map(({ schema }) => schema) as Schemas<typeof MODEL_KINDS>,
);

export type ModelSettings = z.output<typeof modelSchema>;

/** The settings of an experiment that says nothing of its model. */
export const DEFAULT_MODEL = { kind: MODEL_KINDS[0].schema.shape.kind.value };

/** The entry that goes with a model's settings. */
export function kindOf({ kind }: CommonModelSettings): ModelKind<CommonModelSettings> {
  const found = MODEL_KINDS.find(({ schema }) => schema.shape.kind.value === kind);
  if (!found) throw new RangeError(`There is no kind of model "${kind}".`);
  return found;
}
