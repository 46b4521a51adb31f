// Opens files, folders and zip archives, each by its content.
import { mkdtempSync, readdirSync, statfsSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../errors.ts';
import { headOf, openBytes } from '../../formats/byte-source.ts';
import { isGrib } from '../../formats/grib.ts';
import { removeTree } from '../../formats/moves.ts';
import { isNetcdf, openNetcdf } from '../../formats/netcdf/open.ts';
import { isZip, zipEntries } from '../../formats/zip.ts';
import type { GriddedBlock } from './block.ts';
import { gribBlocks } from './grib-blocks.ts';
import { netcdfBlocks } from './netcdf-blocks.ts';

export class Sources {
  readonly blocks: GriddedBlock[] = [];
  private readonly cleanUps: (() => void)[] = [];

  /** A folder stands for the files directly in it. There and in archives, files of other formats are passed over. */
  async add(path: string): Promise<void> {
    const before = this.blocks.length;
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const files = isFolder
      ? readdirSync(path)
          .filter((name) => !name.startsWith('.'))
          .sort()
          .map((name) => join(path, name))
          .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile())
      : [path];
    let found = 0;
    for (const file of files) found += isZip(headOf(file)) ? await this.addZip(file) : await this.addFile(file, file);
    if (!found) {
      throw new InputError(
        `${path}: it ${isFolder ? 'holds no' : 'is no'} NetCDF or GRIB file, zipped or plain. ` +
          'Check the path, and unpack any other kind of archive.',
      );
    }
    if (this.blocks.length === before) {
      throw new InputError(
        `${path}: it has no wind, temperature, geopotential or humidity on pressure levels, and no sea surface ` +
          "temperature or sea ice. Use a file with ERA5's variables on pressure levels, not model levels.",
      );
    }
  }

  close(): void {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) cleanUp();
  }

  /** Gives the number of gridded files found. */
  private async addFile(path: string, label: string): Promise<number> {
    const head = headOf(path);
    let blocks: GriddedBlock[];
    if (isNetcdf(head)) {
      const file = await openNetcdf(path, label);
      this.cleanUps.push(() => file.close());
      blocks = netcdfBlocks(file);
    } else if (isGrib(head)) blocks = gribBlocks(path, label);
    else return 0;
    for (const block of blocks) this.blocks.push(block);
    return 1;
  }

  /** HDF5 and ecCodes need real files, so an archive is unpacked until `close`. */
  private async addZip(path: string): Promise<number> {
    const source = openBytes(path);
    try {
      const entries = zipEntries(path, source);
      const folder = mkdtempSync(join(tmpdir(), 'windlass-zip-'));
      this.cleanUps.push(() => removeTree(folder));
      const bytes = entries.reduce((sum, { unpackedBytes }) => sum + unpackedBytes, 0);
      const { bavail, bsize } = statfsSync(folder);
      if (bytes > bavail * bsize) {
        throw new InputError(
          `${path}: it unpacks to ${Math.ceil(bytes / 1e6)} MB, more than is free in ${tmpdir()}. ` +
            'Unzip it elsewhere, or set TMPDIR.',
        );
      }
      let found = 0;
      for (const [number, entry] of entries.entries()) {
        const copy = join(folder, String(number));
        writeFileSync(copy, '');
        for (const piece of entry.content()) writeFileSync(copy, piece, { flag: 'a' });
        found += await this.addFile(copy, `${path} (${entry.name})`);
      }
      return found;
    } finally {
      source.close();
    }
  }
}
