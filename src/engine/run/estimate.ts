// What a run will take, from its settings alone. Nothing here loads TensorFlow.js.
import { availableParallelism } from 'node:os';
import { memoryLimit } from '../compute/memory-limit.ts';
import { fieldBytes, memoryBytes, shapeOf, type RunShape } from '../cycle/tasks/memory-needs.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import type { ModelNeeds } from '../models/model-kind.ts';
import { modelNeeds } from '../models/settings.ts';

export interface RunEstimate {
  /** The peak, in the process that runs the experiment. */
  readonly memoryBytes: number;
  readonly availableBytes: number;
  /** Within a factor of two or three, on this machine's cores, or on a GPU no more than that. Slurm's queue is left out. */
  readonly cycleSeconds: number;
}

const WASM_SLOWDOWN = 10;
/** The share of the globe within a column's cutoff, by default. */
const LOCAL_SHARE = 0.055;
const FILTER_FLOP_SECONDS = 5e-11;
const REPORT_SECONDS = 1e-5;
const STORED_BYTE_SECONDS = 5e-9;

function cycleSeconds(settings: Settings, needs: ModelNeeds, { reports, threads, device }: Required<RunShape>): number {
  const { members, twin, timing, increments } = settings;
  const { lengthHours, windowHours = lengthHours } = timing;
  const hours = lengthHours * (increments.incremental ? 1.5 : 1) + windowHours / 2;
  const model = (members + (twin ? 1 : 0)) * hours * needs.memberHourSeconds * (device === 'wasm' ? WASM_SLOWDOWN : 1);
  // A column gathers its reports, solves for N × N weights, and applies them.
  const columnFlops = 2 * members ** 2 * (LOCAL_SHARE * reports + 10 * members + needs.layers);
  const filter = reports && (needs.points + reports / 2) * columnFlops * FILTER_FLOP_SECONDS;
  const stored = members * needs.memberBytes + 5 * fieldBytes(needs);
  const cores = Math.min(threads, availableParallelism());
  return (model + filter) / cores + reports * REPORT_SECONDS + stored * STORED_BYTE_SECONDS;
}

/** A checkpoint's path must be absolute. */
export function estimateRun(settings: Settings, given: RunShape = {}): RunEstimate {
  const shape = shapeOf(settings, given);
  const needs = modelNeeds(settings.model, shape.device);
  return {
    memoryBytes: memoryBytes(settings, needs, shape),
    availableBytes: memoryLimit().bytes,
    cycleSeconds: cycleSeconds(settings, needs, shape),
  };
}
