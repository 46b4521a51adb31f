// How a reader says that it cannot read a file or a record.
import { InputError } from '../../errors.ts';

/** The file may be sound, but it is not one of reports. */
export class UnknownFormatError extends InputError {}

/** Why a record cannot be read, and the remedy. */
export class RowFault extends Error {}

/** Text for a message: quoted, on one line and short. */
export const quoted = (cell: string): string => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);
