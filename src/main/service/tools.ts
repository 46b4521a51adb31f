// The commands that the console runs for the user. Each is the command line's own, so the two cannot disagree.
import { z } from 'zod';
import { DEVICE_CHOICES } from '../../engine/compute/device-names.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { PUBLISHED } from '../../engine/models/neuralgcm/published.ts';
import { resolveModelPaths, nameOfModel } from '../../engine/models/settings.ts';
import { count, name, path, timeMs } from './request-parts.ts';

const tool = <Name extends string, Shape extends z.ZodRawShape>(which: Name, shape: Shape) =>
  z.strictObject({ tool: z.literal(which), ...shape });

const paths = z.array(path).min(1).max(1000);
const forecast = { hours: count, every: count, noise: z.boolean(), out: path };

export const toolSchema = z.discriminatedUnion('tool', [
  tool('doctor', { device: z.enum(DEVICE_CHOICES) }),
  tool('download', { name: z.enum(PUBLISHED.map((checkpoint) => checkpoint.name)) }),
  tool('methods', { name }),
  tool('obs', { file: path, stations: path.optional(), time: name.optional(), out: path.optional() }),
  tool('forecast', { model: path, initial: paths, ...forecast }),
  tool('forecastCycle', { timeMs, member: z.int().min(0), ...forecast }),
  tool('analyse', { members: paths, obs: paths, method: name, set: z.array(name).max(100), out: path }),
  tool('replay', { out: path }),
  tool('export', {
    what: z.enum(['restart', 'analysis', 'feedback']),
    fromMs: timeMs,
    toMs: timeMs,
    levels: z.string().max(500).optional(),
    format: z.enum(['csv', 'ioda', 'dart']).optional(),
    out: path,
  }),
]);

export type ToolRequest = z.output<typeof toolSchema>;

type Value = string | number | undefined;

/** Joined by "=", a value cannot be taken for another option. */
const flags = (options: Record<string, Value | readonly Value[]>): string[] =>
  Object.entries(options).flatMap(([flag, values]) =>
    [values].flat().flatMap((value) => (value === undefined ? [] : `--${flag}=${value}`)),
  );

/** The words after `windlass`. */
export function commandOf(request: ToolRequest, opened: () => ExperimentFolder): string[] {
  switch (request.tool) {
    case 'doctor':
      return ['doctor', ...flags({ device: request.device === 'auto' ? undefined : request.device })];
    case 'download':
      return ['models', request.name];
    case 'methods':
      return ['methods', '--', request.name];
    case 'obs': {
      const { file, stations, time, out } = request;
      return ['obs', ...flags({ stations, time, out }), '--', file];
    }
    case 'forecast': {
      const { model, initial, hours, every, noise, out } = request;
      return ['forecast', ...flags({ model, initial, hours, every, out }), ...(noise ? [] : ['--no-noise'])];
    }
    case 'forecastCycle': {
      const folder = opened();
      const model = resolveModelPaths(folder.settings().model, folder.path);
      const [fromMs] = folder.selectCycles(formatTime(request.timeMs), 'restart');
      const start = {
        model: nameOfModel(model),
        initial: [folder.cycleFile(fromMs, 'restart')],
      };
      return [...commandOf({ ...request, ...start, tool: 'forecast' }, opened), ...flags({ member: request.member })];
    }
    case 'analyse': {
      const { members, obs, method, set, out } = request;
      return ['analyse', ...flags({ members, obs, method, set, out })];
    }
    case 'replay':
      return ['replay', opened().path, ...flags({ out: request.out })];
    case 'export': {
      const { what, fromMs, toMs, levels, format, out } = request;
      const cycle = [...new Set([fromMs, toMs])].map(formatTime).join('..');
      return ['export', opened().path, ...flags({ what, cycle, levels, format, out })];
    }
  }
}
