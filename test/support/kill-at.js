// Loaded before the command, this kills it in the middle of a write. KILL_AT is "FUNCTION N before|after": the Nth call
// of that function of node:fs, counted from when something is first written aside.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isMainThread } from 'node:worker_threads';

const [name, nth, when] = process.env.KILL_AT.split(' ');
const { openSync, [name]: original } = fs;
let calls;

if (isMainThread) {
  fs.openSync = (path, ...rest) => {
    if (String(path).includes('.partial')) calls ??= 0;
    return openSync(path, ...rest);
  };
  fs[name] = (...args) => {
    if (calls === undefined || ++calls !== Number(nth)) return original(...args);
    if (name === 'writeFileSync') original(args[0], args[1].slice(0, args[1].length >> 1));
    else if (when === 'after') original(...args);
    process.kill(process.pid, 'SIGKILL');
  };
  syncBuiltinESMExports();
}
