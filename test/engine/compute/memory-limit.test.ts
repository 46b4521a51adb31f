import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { cgroupLimitBytes } from '../../../src/engine/compute/memory-limit.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();

it.each([
  ['no control groups', '', {}, Infinity],
  ['a container', '0::/\n', { 'memory.max': '2000\n' }, 2000],
  [
    "a job's limit above its task",
    '0::/job/step\n',
    { 'job/memory.max': '3000\n', 'job/step/memory.max': 'max\n' },
    3000,
  ],
  [
    'version 1',
    '5:cpu:/other\n4:memory:/job\n',
    {
      'memory/memory.limit_in_bytes': '9223372036854771712\n',
      'memory/job/memory.limit_in_bytes': '4000\n',
      'memory/other/memory.limit_in_bytes': '1\n',
    },
    4000,
  ],
])('reads the limit with %s', (name, groups, limits, bytes) => {
  const files = [
    ['proc/self/cgroup', groups],
    ...Object.entries(limits).map(([path, text]) => [`sys/fs/cgroup/${path}`, text]),
  ];
  for (const [path, text] of files) {
    mkdirSync(dirname(scratch(name, path)), { recursive: true });
    writeFileSync(scratch(name, path), text);
  }
  expect(cgroupLimitBytes(scratch(name))).toBe(bytes);
});
