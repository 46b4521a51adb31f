import { NetCDFReader } from 'netcdfjs';
import { InputError, messageOf } from '../../errors.ts';
import { readInputFile } from '../files.ts';
import { CLASSIC_TYPES, swapBytes, type Attributes, type DatasetFile, type Values, type Variable } from './dataset.ts';

type Header = NetCDFReader['header'];

/** netcdfjs gives one character per byte, where the format has UTF-8. */
const utf8 = (text: string): string => Buffer.from(text, 'latin1').toString('utf8');

function toAttributes(list: Header['globalAttributes']): Attributes {
  return Object.fromEntries(
    list.map(({ name, value }) => [utf8(name), typeof value === 'string' ? utf8(value) : value]),
  );
}

function readHeader(bytes: Buffer, path: string): Header {
  try {
    return new NetCDFReader(bytes).header;
  } catch (error) {
    throw new InputError(
      `${path}: not a whole classic NetCDF file (${messageOf(error)}). Check the path and the copy.`,
    );
  }
}

/** netcdfjs would build a JavaScript array number by number; copying the bytes is far faster and a tenth the size. */
function readVariable(bytes: Buffer, path: string, header: Header, entry: Header['variables'][number]): Variable {
  const { array } = CLASSIC_TYPES[entry.type as keyof typeof CLASSIC_TYPES];
  const dimensions = entry.dimensions.map((id) => header.dimensions[id]);
  const records = entry.record ? header.recordDimension.length : 1;
  const perRecord = dimensions.slice(entry.record ? 1 : 0).reduce((count, { size }) => count * size, 1);
  const slab = perRecord * array.BYTES_PER_ELEMENT;
  // A lone record variable is stored without padding between its records.
  const alone = header.variables.filter(({ record }) => record).length === 1;
  const step = alone ? slab : (header.recordDimension.recordStep ?? 0);
  if (records > 0 && entry.offset + (records - 1) * step + slab > bytes.length) {
    throw new InputError(`${path}: the file ends inside variable "${entry.name}". Copy or download it again.`);
  }
  let values: Values | undefined;
  return {
    dimensions: dimensions.map(({ name }) => utf8(name)),
    attributes: toAttributes(entry.attributes),
    get values() {
      if (values) return values;
      values = new array(records * perRecord);
      const target = Buffer.from(values.buffer);
      for (let record = 0; record < records; record++) {
        const start = entry.offset + record * step;
        bytes.copy(target, record * slab, start, start + slab);
      }
      swapBytes(target, array.BYTES_PER_ELEMENT);
      return values;
    },
  };
}

/** Reads a classic or 64-bit offset NetCDF file. Each variable is decoded when first used. */
export function readNetcdf(path: string, bytes: Buffer = readInputFile(path)): DatasetFile {
  const header = readHeader(bytes, path);
  const { id: recordId, name: unlimited, length: records } = header.recordDimension;
  return {
    path,
    unlimited,
    dimensions: Object.fromEntries(
      (header.dimensions ?? []).map(({ name, size }, id) => [utf8(name), id === recordId ? records : size]),
    ),
    attributes: toAttributes(header.globalAttributes),
    variables: Object.fromEntries(
      (header.variables ?? []).map((entry) => [utf8(entry.name), readVariable(bytes, path, header, entry)]),
    ),
  };
}
