// experiment.yaml: reading it with errors that point at a line, and writing it with a comment on each setting.
import { Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from '../errors.ts';
import { readInputFile } from '../formats/files.ts';
import { decodeText } from '../formats/text.ts';
import { checkFormatVersion } from './format.ts';
import { isMapping, settingsSchema, type Settings } from './settings.ts';

type Path = readonly PropertyKey[];

function faultsOf(issue: z.core.$ZodIssue): { path: Path; fault: string }[] {
  if (issue.code === 'unrecognized_keys') {
    const fault = 'there is no such setting (docs/settings.md lists them)';
    return issue.keys.map((key) => ({ path: [...issue.path, key], fault }));
  }
  const missing = issue.code === 'invalid_type' && issue.input === undefined;
  return [{ path: issue.path, fault: missing ? 'it is missing' : issue.message.replace(/^Invalid \w+: /, '') }];
}

/** Checks settings and fills in the defaults. `placeOf` says where the user wrote a setting. */
export function parseSettings(input: unknown, placeOf: (path: Path) => string): Settings {
  const result = settingsSchema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  const lines = result.error.issues
    .flatMap(faultsOf)
    .map(({ path, fault }) => `${placeOf(path)}: ${path.join('.')}: ${fault}.`);
  throw new InputError(lines.join('\n'));
}

export function readSettings(path: string): Settings {
  const lineCounter = new LineCounter();
  const document = parseDocument(decodeText(readInputFile(path), path), { lineCounter, prettyErrors: false });
  const at = (offset: number): string => `${path}, line ${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error) throw new InputError(`${at(error.pos[0])}: this is not valid YAML. ${error.message}.`);
  let input: unknown;
  try {
    input = document.toJS();
  } catch (cause) {
    throw new InputError(`${path}: this is not valid YAML. ${messageOf(cause)}.`);
  }
  if (!isMapping(input)) throw new InputError(`${path}: it holds no settings. Restore it, or run "windlass init".`);
  checkFormatVersion(path, input.formatVersion);

  const placeOf = (keys: Path): string => {
    const node = document.getIn(keys, true);
    if (keys.length === 0) return path;
    return isNode(node) && node.range ? at(node.range[0]) : placeOf(keys.slice(0, -1));
  };
  return parseSettings(input, placeOf);
}

export function formatSettings(settings: Settings): string {
  const document = new Document(settings);
  const shape: Record<string, z.ZodType> = settingsSchema.shape;
  if (isMap(document.contents)) {
    document.contents.items.forEach(({ key }, index) => {
      if (!isScalar(key)) return;
      key.commentBefore = ` ${shape[String(key.value)].description}`;
      key.spaceBefore = index > 0;
    });
  }
  return document.toString({ lineWidth: 0 });
}

/** Applies one `KEY=VALUE`, where KEY is a dotted path such as `filter.forgettingFactor` and VALUE is YAML. */
export function assignSetting(settings: unknown, assignment: string): unknown {
  const [, key, text] = /^([\w.]+)=(.*)$/s.exec(assignment) ?? [];
  if (!key) throw new InputError(`--set ${assignment}: expected KEY=VALUE, such as filter.forgettingFactor=0.9.`);
  const value = parseDocument(text, { prettyErrors: false });
  const document = new Document(settings);
  try {
    if (value.errors.length) throw value.errors[0];
    document.setIn(key.split('.'), value.toJS());
  } catch (error) {
    throw new InputError(`--set ${assignment}: it cannot be set (${messageOf(error)}). See docs/settings.md.`);
  }
  return document.toJS();
}
