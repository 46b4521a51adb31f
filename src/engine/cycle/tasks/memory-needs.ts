// The memory that a run will take, from its settings alone. Nothing here loads TensorFlow.js.
import { availableParallelism, freemem } from 'node:os';
import type { DeviceName } from '../../compute/device-names.ts';
import { GIB, memoryLimit } from '../../compute/memory-limit.ts';
import { InputError } from '../../errors.ts';
import type { Settings } from '../../experiment/settings/schema.ts';
import type { CommonSettings } from '../../filters/method.ts';
import type { ModelNeeds } from '../../models/model-kind.ts';
import { modelNeeds } from '../../models/settings.ts';

export interface RunShape {
  /** In one window. By default a twin's, or a guess for each source. */
  readonly reports?: number;
  readonly threads?: number;
  readonly device?: DeviceName;
}

const MIB = 2 ** 20;
/** Node and the libraries, and garbage that awaits collection. The memory benchmark compares the sum with a measured peak. */
const PROCESS_BYTES = 170 * MIB;
const THREAD_BYTES = 110 * MIB;
/** A member's fields, as held by a thread that works on it, and by the statistics and their files. */
const THREAD_FIELDS = 6;
const STATISTICS_FIELDS = 14;
/** A smoother's earlier ensemble as read, as the filter has it, as smoothed, and as written. */
const LAG_FIELDS = 4;
const REPORT_BYTES = 1500;
const EQUIVALENT_BYTES = 50;
const REPORTS_PER_SOURCE = 10_000;

/** Electron keeps all of a process's typed arrays in one pool of this size. WebAssembly's memory is apart from it. */
const ELECTRON_ARRAY_BYTES = 16 * GIB;

export function shapeOf(settings: Settings, given: RunShape): Required<RunShape> {
  const { twin, timing, sources, members } = settings;
  const windowHours = timing.windowHours ?? timing.lengthHours;
  const twinReports = twin ? (twin.stations * windowHours) / twin.everyHours : 0;
  return {
    reports: given.reports ?? twinReports + REPORTS_PER_SOURCE * sources.length,
    threads: given.threads ?? Math.min(settings.tasks ?? availableParallelism(), members),
    device: given.device ?? (settings.device === 'auto' ? 'native' : settings.device),
  };
}

export const fieldBytes = ({ points, layers }: ModelNeeds): number => 4 * points * layers;

/** The ensemble is held as the model's states, as fields on the grid, and as the filter's columns. */
export function ensembleBytes({ members, increments, filter }: Settings, needs: ModelNeeds): number {
  const { smootherLag = 0 }: CommonSettings = filter;
  const extra = increments.incremental ? 1 : 0;
  return members * ((1 + extra) * needs.memberBytes + (2 + extra + LAG_FIELDS * smootherLag) * fieldBytes(needs));
}

/** The part of the peak that is in typed arrays. */
function arrayBytes(settings: Settings, needs: ModelNeeds, { reports, threads, device }: Required<RunShape>): number {
  // A GPU's batch comes back all at once, and may be the whole ensemble.
  const working =
    device === 'gpu'
      ? settings.members * (needs.memberBytes + 2 * fieldBytes(needs))
      : threads * THREAD_FIELDS * fieldBytes(needs);
  return (
    working +
    ensembleBytes(settings, needs) +
    STATISTICS_FIELDS * fieldBytes(needs) +
    reports * (REPORT_BYTES + EQUIVALENT_BYTES * settings.members)
  );
}

export function memoryBytes(settings: Settings, needs: ModelNeeds, shape: Required<RunShape>): number {
  const workspace = shape.device === 'gpu' ? 0 : needs.workspaceBytes;
  return PROCESS_BYTES + shape.threads * (THREAD_BYTES + workspace) + arrayBytes(settings, needs, shape);
}

const inGib = (bytes: number): string => `${(bytes / GIB).toFixed(1)} GiB`;

/** Refuses a run that cannot fit, and warns of one that fits only once other programs give way. */
export function checkFitsMemory(settings: Settings, given: RunShape, warn?: (message: string) => void): void {
  const shape = shapeOf(settings, given);
  const needs = modelNeeds(settings.model, shape.device);
  const bytesWith = (threads: number): number => memoryBytes(settings, needs, { ...shape, threads });
  const limit = memoryLimit();
  const need = `This run needs about ${inGib(bytesWith(shape.threads))} of memory (members: ${settings.members}, tasks: ${shape.threads})`;
  let fitting = shape.threads;
  while (fitting > 0 && bytesWith(fitting) > limit.bytes) fitting--;
  if (fitting < shape.threads) {
    const remedy = fitting
      ? `It fits with --tasks ${fitting}.`
      : 'Use fewer members, a coarser model or a larger machine.';
    throw new InputError(
      `${need}, but ${limit.source} is ${inGib(limit.bytes)}. ${remedy} To try all the same, set WINDLASS_MEMORY_GIB higher.`,
    );
  }
  const inArrays = arrayBytes(settings, needs, shape);
  if (process.versions.electron && inArrays > ELECTRON_ARRAY_BYTES) {
    throw new InputError(
      `This run holds about ${inGib(inArrays)} in arrays, but the desktop application allows ${inGib(ELECTRON_ARRAY_BYTES)}. Use fewer members or tasks, or start it under Node with "npx windlass run" and watch it from the window.`,
    );
  }
  // Elsewhere the figure leaves out caches that the system would give up.
  if (process.platform === 'linux' && bytesWith(shape.threads) > freemem() + process.memoryUsage.rss())
    warn?.(`${need}, but only ${inGib(freemem())} is free at present.`);
}
