// How much memory this process may use.
import { readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import { posix } from 'node:path';
import { InputError } from '../errors.ts';

export const GIB = 2 ** 30;

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/**
 * The tightest limit of this process's control group and those above it, in version 1 or 2. Node's own figure is that of
 * the innermost alone, while Slurm and systemd set theirs further up.
 */
export function cgroupLimitBytes(root = '/'): number {
  let limit = Infinity;
  for (const line of textOf(posix.join(root, 'proc/self/cgroup')).split('\n')) {
    const [, controllers, group] = /^\d+:([^:]*):(\/.*)$/.exec(line) ?? [];
    if (!group || (controllers && !controllers.split(',').includes('memory'))) continue;
    const [mount, file] = controllers ? ['memory', 'memory.limit_in_bytes'] : ['', 'memory.max'];
    for (let path = posix.normalize(group); ; path = posix.dirname(path)) {
      limit = Math.min(limit, Number(textOf(posix.join(root, 'sys/fs/cgroup', mount, path, file))) || Infinity);
      if (path === '/') break;
    }
  }
  return limit;
}

/** `source` names what sets it. */
export function memoryLimit(): { bytes: number; source: string } {
  const given = process.env.WINDLASS_MEMORY_GIB;
  if (given) {
    if (Number(given) > 0) return { bytes: Number(given) * GIB, source: 'WINDLASS_MEMORY_GIB' };
    throw new InputError(`WINDLASS_MEMORY_GIB is "${given}". Set it to a number above 0, or unset it.`);
  }
  const cgroup = cgroupLimitBytes();
  return cgroup < totalmem()
    ? { bytes: cgroup, source: "this job's or container's limit" }
    : { bytes: totalmem(), source: "this machine's memory" };
}
