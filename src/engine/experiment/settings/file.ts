// experiment.yaml: reading it with errors that point at a line, and writing it with a comment on each setting.
import { dirname } from 'node:path';
import { Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Scalar } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf, type Warn } from '../../errors.ts';
import { readInputFile } from '../../formats/files.ts';
import { decodeText } from '../../formats/text.ts';
import { checkFormatVersion } from '../format.ts';
import { parseSettings } from './faults.ts';
import { choicesAt, typesAt, type KeyPath } from './keys.ts';
import { modelDefaults, withModelDefaults } from './model-defaults.ts';
import { isMapping, settingsSchema, type Settings, type Mapping } from './schema.ts';

export { parseSettings };

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** YAML guesses a value's type from its look, and would make 1001 of the station 01001. The schema knows better. */
function meaningOf({ value, source = '' }: Scalar, path: KeyPath): unknown {
  const types = typesAt(path);
  const word = String(value).normalize('NFKC').toLowerCase();
  const choice = choicesAt(path).find((one) => one.toLowerCase() === word);
  if (choice && value !== null) return choice;
  if (value === null) {
    if (source) return undefined;
    return types.includes('object') ? {} : types.includes('array') ? [] : null;
  }
  if (types.length && types.every((type) => type === 'string')) return typeof value === 'string' ? value : source;
  if (typeof value !== 'string' || types.includes('string')) return value;
  if (types.includes('boolean') && /^(true|yes|on|false|no|off)$/i.test(value)) return /^(true|yes|on)$/i.test(value);
  return types.length && NUMBER.test(value.trim()) ? Number(value) : value;
}

/** `plain` is what YAML itself makes of `node`. An explicit null leaves a setting unset. */
function typed(node: unknown, plain: unknown, path: KeyPath): unknown {
  if (isScalar(node)) return meaningOf(node, path);
  if (isSeq(node) && Array.isArray(plain)) return plain.map((item, n) => typed(node.items[n], item, [...path, n]));
  if (!isMap(node) || !isMapping(plain)) return plain;
  const entries = Object.entries(plain).map(([key, item]) => [key, typed(node.get(key, true), item, [...path, key])]);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

/** Undoes what word processors and web pages do to pasted text: fences, no-break spaces, and curled quotes. */
function straightened(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^```\w* *$/gm, '')
    .replace(/(?<=^|^[ \u00a0]*-|:)[ \u00a0]+|[ \u00a0]+$/gm, (blanks) => ' '.repeat(blanks.length))
    .replace(/(?<=(?:^ *-|[:,[]) *)[“„‘]([^“”‘’'\n]*)[”“’](?= *(?:$|[,\]}#]))/gm, "'$1'");
}

const YAML_REMEDIES: Partial<Record<string, string>> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  BAD_DQ_ESCAPE: 'Put a Windows path in single quotes.',
  BAD_SCALAR_START: 'Put the value in single quotes.',
  DUPLICATE_KEY: 'Delete one of the two.',
  MULTIPLE_DOCS: 'Delete the line of dashes.',
};

/** The text of a settings file, with its comments. */
export class SettingsText {
  readonly document: Document;
  private readonly lineCounter = new LineCounter();

  constructor(
    text: string,
    private readonly path: string,
  ) {
    this.document = parseDocument(straightened(text), {
      lineCounter: this.lineCounter,
      prettyErrors: false,
      merge: true,
    });
    const [error] = this.document.errors;
    if (!error) return;
    const remedy = YAML_REMEDIES[error.code] ?? 'Each line is "key: value", indented like its neighbours.';
    const reason = error.message.replace(/;.*/, '');
    throw new InputError(`${this.lineAt(error.pos[0])}: this is not valid YAML. ${reason}. ${remedy}`);
  }

  settings(): Settings {
    let input: unknown;
    try {
      input = typed(this.document.contents, this.document.toJS(), []);
    } catch (cause) {
      throw new InputError(
        `${this.path}: this is not valid YAML. ${messageOf(cause)}. Put a value that begins with * in quotes.`,
      );
    }
    if (!isMapping(input))
      throw new InputError(`${this.path}: it holds no settings. Restore it, or run "windlass init".`);
    checkFormatVersion(this.path, input.formatVersion);
    return parseSettings(this.filledIn(input), (keys) => this.placeOf(keys));
  }

  /**
   * `windlass init` writes the model's defaults into the file, so what such a file leaves out is meant to be off. It is
   * known by two keys that `init` always writes. In a typed file, a default is turned off by setting it to null.
   */
  private filledIn(input: Mapping): Mapping {
    if ('formatVersion' in input && 'increments' in input) return input;
    const isNull = (...path: KeyPath): boolean => {
      const node = this.document.getIn(path, true);
      return isScalar(node) && node.value === null && Boolean(node.source);
    };
    return withModelDefaults(input, modelDefaults(input, dirname(this.path)) ?? {}, isNull);
  }

  private placeOf(keys: KeyPath): string {
    if (!keys.length) return this.path;
    const parent = this.document.getIn(keys.slice(0, -1), true);
    const pair = isMap(parent) && parent.items.find(({ key }) => String(key) === keys.at(-1));
    const node = pair ? pair.key : this.document.getIn(keys, true);
    return isNode(node) && node.range ? this.lineAt(node.range[0]) : this.placeOf(keys.slice(0, -1));
  }

  private lineAt(offset: number): string {
    return `${this.path}, line ${this.lineCounter.linePos(offset).line}`;
  }
}

/** `warn` is told if a code page had to be assumed. */
export const readSettingsText = (path: string, warn?: Warn): string => decodeText(readInputFile(path), path, { warn });

export const readSettings = (path: string, warn?: Warn): Settings =>
  new SettingsText(readSettingsText(path, warn), path).settings();

export function formatSettings(settings: Settings): string {
  const document = new Document(settings, { aliasDuplicateObjects: false });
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

/** Sets a value, making the sections above it, or deletes it if it is undefined. */
export function setIn(document: Document, path: KeyPath, value: unknown): void {
  if (value === undefined) return void (document.hasIn(path) && document.deleteIn(path));
  for (let depth = 1; depth < path.length; depth++) {
    const section = document.getIn(path.slice(0, depth), true);
    if (section !== undefined && !(isScalar(section) && section.value === null)) continue;
    document.setIn(path.slice(0, depth), document.createNode(typeof path[depth] === 'number' ? [] : {}));
  }
  const old = document.getIn(path, true);
  const node = document.createNode(value);
  if (isNode(old)) Object.assign(node, { comment: old.comment, commentBefore: old.commentBefore });
  document.setIn(path, node);
}

/** Applies one `KEY=VALUE`, where KEY is a dotted path such as `filter.forgettingFactor` and VALUE is YAML. */
export function assignSetting(settings: unknown, assignment: string): unknown {
  const [, key, text] = /^([\w.-]+)=(.*)$/s.exec(assignment) ?? [];
  if (!key) throw new InputError(`--set ${assignment}: expected KEY=VALUE, such as filter.forgettingFactor=0.9.`);
  const path = key.split('.').map((part) => (/^\d+$/.test(part) ? Number(part) : part));
  const value = parseDocument(text, { prettyErrors: false });
  const document = new Document(settings, { aliasDuplicateObjects: false });
  try {
    if (value.errors.length) throw value.errors[0];
    setIn(document, path, typed(value.contents, value.toJS(), path));
  } catch (error) {
    throw new InputError(`--set ${assignment}: it cannot be set (${messageOf(error)}). See docs/settings.md.`);
  }
  return document.toJS();
}
