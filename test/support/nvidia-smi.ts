import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';

/** Makes `folder` the whole PATH, with an nvidia-smi there that prints these lines, if there are any. */
export function stubNvidiaSmi(folder, ...lines) {
  mkdirSync(folder, { recursive: true });
  const script = ['#!/bin/sh', ...lines.map((line) => `echo '${line}'`)].join('\n');
  if (lines.length > 0) writeFileSync(join(folder, 'nvidia-smi'), script, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
}
