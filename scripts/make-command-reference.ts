// Usage: npx tsx scripts/make-command-reference.ts. Writes docs/commands.md.
import { writeFileSync } from 'node:fs';
import { packageFile } from '../src/engine/paths.ts';
import { commandReference } from './command-reference.ts';

writeFileSync(packageFile('docs', 'commands.md'), commandReference());
