// What a NetCDF file may ask of us. docs/limits.md states these figures.

const MIB = 2 ** 20;

/** A classic file's header, or all attributes of a NetCDF-4 file. */
export const MOST_HEADER_BYTES = 16 * MIB;
/** Dimensions, variables or attributes in one list, and groups and variables in a NetCDF-4 file. */
export const MOST_NAMES = 10_000;
export const MOST_AXES = 32;
export const MOST_GROUP_DEPTH = 16;
/** Of one variable that is read as texts. */
export const MOST_TEXTS = 10_000_000;
export const MOST_READ_BYTES = 1024 * MIB;

/** NetCDF-4 is compressed and may leave values unwritten, so a small file can stand for any amount of data. */
export const mostUnpackedBytes = (fileBytes: number): number => Math.min(256 * MIB + 200 * fileBytes, MOST_READ_BYTES);

export const inMib = (bytes: number): string => `${Math.ceil(bytes / MIB)} MiB`;

/** The clause that follows a file's name. */
export const tooLarge = (name: string, bytes: number, most: number): string =>
  `variable "${name}" takes ${inMib(bytes)} to read, and the limit is ${inMib(most)}. ` +
  'Cut out the part that is needed, as with "ncks -d"';
