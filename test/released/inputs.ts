// The surfaces through which users tell Windlass what to do: commands, settings and the service.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { WebSocket } from 'ws';
import { z } from 'zod';
import { settingsSchema } from '../../src/engine/experiment/settings/schema.ts';
import { FILTER_PRESETS } from '../../src/engine/experiment/settings/weather-filter.ts';
import { filterSchema } from '../../src/engine/filters/methods.ts';
import { qualitySchema } from '../../src/engine/observations/quality/settings.ts';
import { REQUESTS } from '../../src/main/service/requests.ts';
import { windlass } from '../console/support.ts';
import { note, noteJson } from './pins.ts';

export function commandSurface() {
  const surface = {};
  const printed = execFileSync(process.execPath, [join(import.meta.dirname, 'print-commands.js')]);
  for (const [key, entry] of JSON.parse(printed)) note(surface, key, entry);
  return surface;
}

const formsOf = (shape) => (shape.oneOf ?? shape.anyOf)?.flatMap(formsOf) ?? [shape];
/** These say which form an object has. The keys of each form are noted below a part such as "method=LETKF". */
const TAGS = ['kind', 'method', 'tool'];
const ownBound = (bound) => (Math.abs(bound) < Number.MAX_SAFE_INTEGER ? bound : undefined);

function noteShape(surface, key, shape, required) {
  const forms = formsOf(shape);
  const choicesOf = (form) => form.enum ?? (form.const === undefined ? undefined : [form.const]);
  note(surface, key, { required, choices: forms.every(choicesOf) && forms.flatMap(choicesOf) });
  for (const form of forms) {
    note(surface, key, {
      types: [form.type ?? 'any'].flat(),
      least: ownBound(form.minimum ?? form.minItems ?? form.minLength),
      above: form.exclusiveMinimum,
      most: ownBound(form.maximum ?? form.maxItems ?? form.maxLength),
      below: form.exclusiveMaximum,
    });
    if (form.items) noteShape(surface, `${key} (item)`, form.items);
    const { properties = {} } = form;
    const tag = TAGS.find((name) => properties[name]?.const !== undefined);
    const owner = tag ? `${key} ${tag}=${properties[tag].const}` : key;
    note(surface, owner);
    for (const [name, inner] of Object.entries(properties))
      if (name !== tag) noteShape(surface, `${owner} ${name}`, inner, form.required?.includes(name));
  }
}

const noteSchema = (surface, key, schema) =>
  noteShape(surface, key, z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }));

export function settingsSurface() {
  const surface = {};
  noteSchema(surface, 'experiment', settingsSchema);
  note(surface, 'experiment filter preset', { choices: Object.keys(FILTER_PRESETS) });
  noteSchema(surface, 'analyse', filterSchema);
  noteSchema(surface, 'analyse quality', qualitySchema);
  return surface;
}

/** The server has no table of routes, so each one is tried. */
async function noteRoutes(surface, address) {
  const answer = async (route, url, method) => {
    const response = await fetch(url, { method });
    note(surface, `route ${method} ${route}`, { status: response.status, type: response.headers.get('content-type') });
    return response.text();
  };
  const page = await answer('/?token', address, 'GET');
  await answer('/?token', address, 'HEAD');
  await answer("(the page's script)", new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], address), 'GET');

  const { host, search } = new URL(address);
  const socket = new WebSocket(`ws://${host}/service${search}`);
  const ask = async (method, request) => {
    socket.send(JSON.stringify({ id: 1, method, request }));
    const [message] = await Promise.race([once(socket, 'message'), once(socket, 'close')]);
    noteJson(surface, `route WebSocket /service?token ${method}`, JSON.parse(message));
  };
  await once(socket, 'open');
  await ask('state', {});
  await ask('unknown', {});
  socket.terminate();
}

export async function serviceSurface() {
  const surface = {};
  for (const [name, schema] of Object.entries(REQUESTS)) noteSchema(surface, `request ${name}`, schema);
  const server = windlass(['serve']);
  try {
    await noteRoutes(surface, await server.address);
  } finally {
    await server.end();
  }
  return surface;
}
