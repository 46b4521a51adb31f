// The folder through which the driver and one stage's tasks pass members.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { writeAtomically } from '../../../formats/files.ts';

/** How long a file written on one node may take to show on another. NFS caches a folder's listing for up to 60 s. */
export const FILE_DELAY_MS = 90_000;

const CHECKSUM_BYTES = 32;
const checksum = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export type ExchangeFile = 'request' | `${'item' | 'outcome'}-${number}`;

export class Exchange {
  constructor(readonly path: string) {}

  /** Asking for a missing file by name would be remembered by NFS, so the listing is read instead. */
  names(): Set<string> {
    try {
      return new Set(readdirSync(this.path));
    } catch {
      return new Set();
    }
  }

  write(name: ExchangeFile, data: unknown): void {
    const bytes = serialize(data);
    writeAtomically(join(this.path, name), [checksum(bytes), bytes]);
  }

  /** Nothing, unless the whole file is there. */
  read<Data>(name: ExchangeFile): Data | undefined {
    try {
      const file = readFileSync(join(this.path, name));
      const bytes = file.subarray(CHECKSUM_BYTES);
      return checksum(bytes).equals(file.subarray(0, CHECKSUM_BYTES)) ? deserialize(bytes) : undefined;
    } catch {
      return undefined;
    }
  }

  /** job.sh names it likewise. */
  logFile(id: string): string {
    return join(this.path, `${id}.log`);
  }
}

/** The items of one task. */
export function itemsOfTask(task: number, perTask: number, items: number): number[] {
  return Array.from({ length: Math.min(perTask, items - task * perTask) }, (_, n) => task * perTask + n);
}
