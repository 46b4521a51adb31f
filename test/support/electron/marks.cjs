// Preloaded in every process and thread of the stand-in, to give it the marks and the limits that Electron's have.
const { STAND_IN_EXECUTABLE, STAND_IN_MOST_BUFFER_BYTES = 2 ** 31 - 2 ** 21 } = process.env;

Object.defineProperty(process.versions, 'electron', { value: '45.0.0', enumerable: true });
process.execPath = process.argv[0] = STAND_IN_EXECUTABLE;

// Electron's Node no longer has these.
const util = process.getBuiltinModule('node:util');
for (const name of Object.keys(util)) if (/^is(?!DeepStrictEqual)[A-Z]/.test(name)) Reflect.deleteProperty(util, name);

globalThis.SharedArrayBuffer = new Proxy(SharedArrayBuffer, {
  construct(Buffer, given) {
    if (given[0] > Number(STAND_IN_MOST_BUFFER_BYTES)) throw new RangeError('Array buffer allocation failed');
    return new Buffer(...given);
  },
});
