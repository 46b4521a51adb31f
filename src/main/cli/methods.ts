import type { Command } from 'commander';
import { z } from 'zod';
import { withLengthsInKm } from '../../engine/experiment/settings/shown.ts';
import { FILTER_PRESETS, weatherDefaults } from '../../engine/experiment/settings/weather-filter.ts';
import type { FilterMethod } from '../../engine/filters/method.ts';
import { methodNamed, METHODS, nameOf } from '../../engine/filters/methods.ts';

type Schema = z.core.JSONSchema.JSONSchema;

function valuesOf(schema: Schema): string {
  if (schema.enum) return schema.enum.join(' | ');
  const limits = { '>': schema.exclusiveMinimum, '≥': schema.minimum, '≤': schema.maximum };
  const bounds = Object.entries(limits).filter(([, bound]) => bound !== undefined && bound !== Number.MAX_SAFE_INTEGER);
  const kind = { object: 'section', array: 'list' }[String(schema.type)] ?? schema.type;
  return [kind, bounds.map((bound) => bound.join(' ')).join(' and ')].join(' ').trim();
}

/** Two lines for each option, with those of a section under dotted names. */
function optionLines({ properties = {}, required = [] }: Schema, inExperiment: unknown, prefix = ''): string[] {
  return Object.entries(properties).flatMap(([key, option]) => {
    if (key === 'method' || typeof option === 'boolean') return [];
    const weather = (inExperiment as Record<string, unknown> | undefined)?.[key];
    const notes = [
      option.default !== undefined ? `default ${option.default}` : required.includes(key) ? 'required' : 'optional',
      ...(weather !== undefined && weather !== option.default && !option.properties
        ? [`in an experiment ${withLengthsInKm(weather, ['filter', ...`${prefix}${key}`.split('.')])}`]
        : []),
    ];
    return [
      `  ${prefix}${key}: ${valuesOf(option)} (${notes.join('; ')})`,
      `      ${option.description}`,
      ...optionLines(option, weather, `${prefix}${key}.`),
    ];
  });
}

function details(method: FilterMethod): string[] {
  const name = nameOf(method);
  return [
    `${name} (PDAF filtertype ${method.pdafType}): ${method.schema.description}`,
    '',
    ...optionLines(z.toJSONSchema(method.schema, { io: 'input' }), weatherDefaults(name)),
  ];
}

function listing(): string[] {
  const row = (name: string, type: string, text?: string) => `${name.padEnd(8)}${type.padStart(4)}  ${text}`;
  return [
    row('method', 'PDAF', 'description'),
    ...METHODS.map((method) => row(nameOf(method), String(method.pdafType), method.schema.description)),
    '',
    `Presets for an experiment's filter.preset: ${Object.keys(FILTER_PRESETS).join(', ')}`,
    '"windlass methods NAME" lists the options of one.',
  ];
}

export function addMethodsCommand(program: Command): void {
  program
    .command('methods')
    .description('list the methods of analysis, or the options and defaults of one')
    .argument('[name]', "a method's name, or PDAF's filtertype number")
    .action((name?: string) => console.log((name === undefined ? listing() : details(methodNamed(name))).join('\n')));
}
