// Reports, a server on loopback that serves them, and a clock that never waits.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { formatTime, HOUR_MS, parseTime } from '../../src/engine/formats/time.ts';

export const START_MS = parseTime('2001-01-15T00:00Z');
export const at = (hours) => START_MS + hours * HOUR_MS;
export const windowAt = (hours) => ({ fromMs: at(hours - 3), toMs: at(hours + 3) });

/** One report for each of some hours after the start, from a buoy named after it. */
export function reportsAt(...hours) {
  const row = (hour) => `${formatTime(at(hour))},H${hour},0,${-150 + (hour % 20)},0,sea_level_pressure,1011,hPa\n`;
  return `time,station,lat,lon,elevation_m,variable,value,units\n${hours.map(row).join('')}`;
}

export const stationsIn = ({ table }) => Array.from(table.station, (code) => table.stationNames[code]);

/** It stops when the test ends. `requests` lists what it was asked. */
export async function serve(answer) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ url: request.url, headers: request.headers });
    answer(request, response, requests.length);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

export function fakeClock(timeMs) {
  const clock = {
    timeMs,
    sleeps: [],
    nowMs: () => clock.timeMs,
    async sleep(ms) {
      clock.sleeps.push(ms);
      clock.timeMs += ms;
    },
  };
  return clock;
}
