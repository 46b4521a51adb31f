// A browser gives a dropped file no path, so the file comes in pieces and is kept in the experiment's folder.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '../../engine/errors.ts';
import { removeFile } from '../../engine/formats/moves.ts';

const FOLDER = 'uploads';
const MOST_BYTES = 4 * 2 ** 30;

export class Uploads {
  /** The sizes of those that no source has taken yet, by their paths from the experiment's folder. */
  private readonly pending = new Map<string, number>();

  constructor(private readonly baseDir: string) {}

  /** Gives the new file's path. Its name may hold its date, so a second of one name gets a folder of its own. */
  begin(name: string): string {
    const legal = name.replace(/[\\/:*?"<>|%{}[\]()!\p{Cc}]|^\./gu, '_').slice(-120);
    let path = `${FOLDER}/${legal}`;
    for (let n = 2; existsSync(join(this.baseDir, path)); n++) path = `${FOLDER}/${n}/${legal}`;
    mkdirSync(dirname(join(this.baseDir, path)), { recursive: true });
    writeFileSync(join(this.baseDir, path), '', { flag: 'wx' });
    this.pending.set(path, 0);
    return path;
  }

  async append(path: string, piece: Buffer): Promise<void> {
    const bytes = this.pending.get(path);
    if (bytes === undefined) throw new InputError(`${path}: no such upload is under way. Drop the file again.`);
    if (bytes + piece.length > MOST_BYTES)
      throw new InputError(`${path}: it is over 4 GiB. Add it by its path instead.`);
    this.pending.set(path, bytes + piece.length);
    await appendFile(join(this.baseDir, path), piece);
  }

  keep(path: string): void {
    this.pending.delete(path);
  }

  /** Any other path is left alone. */
  discard(path: string): void {
    if (this.pending.delete(path)) removeFile(join(this.baseDir, path));
  }

  discardAll(): void {
    for (const path of this.pending.keys()) this.discard(path);
  }
}
