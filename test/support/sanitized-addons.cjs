// Preloaded by scripts/test-sanitized.js, to put the sanitized addons in the place of the usual ones.
// Tensors are parts of one wasm memory, where the sanitizer sees no overrun, so each array is lent in memory of its own.

const sameView = (a, b) =>
  ArrayBuffer.isView(a) && a.buffer === b.buffer && a.byteOffset === b.byteOffset && a.byteLength === b.byteLength;
const bytesOf = (view) => new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

function withSeparateArrays(kernel, given) {
  const loans = [];
  const lent = given.map((argument) => {
    if (!ArrayBuffer.isView(argument)) return argument;
    const earlier = loans.find(({ original }) => sameView(original, argument));
    if (earlier) return earlier.copy;
    const before = bytesOf(argument).slice();
    loans.push({ original: argument, before, copy: new argument.constructor(before.slice().buffer) });
    return loans.at(-1).copy;
  });
  const result = kernel(...lent);
  // Only what changed goes back: arguments may overlap, and other threads may share them.
  for (const { original, before, copy } of loans) {
    const [to, after] = [bytesOf(original), bytesOf(copy)];
    if (Buffer.compare(before, after) === 0) continue;
    for (let at = 0; at < after.length; at++) if (after[at] !== before[at]) to[at] = after[at];
  }
  return result;
}

const { dlopen } = process;
process.dlopen = (addon, path, ...flags) => {
  const sanitized = path.replace(/\/out\/native\/(?=[^/]+$)/, '/out/native-sanitized/');
  dlopen.call(process, addon, sanitized, ...flags);
  if (sanitized === path) return;
  for (const [name, kernel] of Object.entries(addon.exports))
    addon.exports[name] = (...given) => withSeparateArrays(kernel, given);
};
