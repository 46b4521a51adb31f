// A gin configuration as a tree of components: classes by name, each with the parameters bound to it in its scope.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.ts';
import { Macro, MOST_DEPTH, parseGin, Reference, type Literal } from './gin-syntax.ts';

export type GinValue = null | boolean | number | string | Component | GinValue[] | Map<string, GinValue>;

/** Macros and references can name each other, so a short text could otherwise stand for an endless tree. */
const MOST_VALUES = 500_000;
/** A long text counts as several values. */
const LETTERS_PER_VALUE = 32;
const SHOWN_LETTERS = 200;

export class Gin {
  private readonly bindings: Map<string, Literal>;
  private valuesLeft = MOST_VALUES;

  /** `appended` holds further lines, which take precedence. `source` names the text in messages. */
  constructor(
    text: string,
    readonly source: string,
    appended = '',
  ) {
    this.bindings = new Map([...parseGin(text, source), ...parseGin(appended, `the lines appended to ${source}`)]);
  }

  component(name: string): Component {
    return new Component(this, name, undefined, 0);
  }

  /** A binding in the owner's scope comes before one without a scope. */
  lookUp(owner: Component, parameter: string): GinValue | undefined {
    const key = `${owner.name}.${parameter}`;
    const scoped = `${owner.scope}/${key}`;
    const literal = this.bindings.get(owner.scope && this.bindings.has(scoped) ? scoped : key);
    return literal === undefined ? undefined : this.resolve(literal, owner, owner.depth + 1);
  }

  private resolve(literal: Literal, owner: Component, depth: number, macro?: string): GinValue {
    const texts = literal instanceof Map ? [...literal.keys()] : [literal].filter(isText);
    this.valuesLeft -= texts.reduce((sum, text) => sum + text.length / LETTERS_PER_VALUE, 1);
    if (depth > 2 * MOST_DEPTH || this.valuesLeft < 0) throw owner.fault('refers to itself, or to far too much');
    if (literal instanceof Macro) {
      const value = this.bindings.get(literal.name);
      if (value === undefined) throw owner.fault(`uses the macro %${literal.name}, which has no value`);
      return this.resolve(value, owner, depth + 1, literal.name);
    }
    if (literal instanceof Reference) {
      // A class that is called inside a macro is called in a scope named after the macro.
      const scope = literal.scope ?? (literal.called ? macro : undefined) ?? owner.scope;
      return new Component(this, literal.name, scope, depth);
    }
    const inner = (item: Literal): GinValue => this.resolve(item, owner, depth + 1, macro);
    if (literal instanceof Map) return new Map([...literal].map(([key, item]) => [key, inner(item)]));
    return Array.isArray(literal) ? literal.map(inner) : literal;
  }
}

const isNumber = (value: unknown): value is number => Number.isFinite(value);
const isText = (value: unknown): value is string => typeof value === 'string';
const isComponent = (value: unknown): value is Component => value instanceof Component;
const listOf =
  <Item>(is: (value: unknown) => value is Item) =>
  (value: unknown): value is Item[] =>
    Array.isArray(value) && value.every(is);

/** A value as plain data, with `@Class` for a component. */
function plain(value: GinValue): unknown {
  if (value instanceof Component) return `@${value.name}`;
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [key, plain(item)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

/** Each reader takes the class's default, for a parameter that is unbound or None. */
export class Component {
  constructor(
    private readonly gin: Gin,
    readonly name: string,
    readonly scope: string | undefined,
    readonly depth: number,
  ) {}

  /** Whether the parameter is bound to anything but None. */
  has(parameter: string): boolean {
    return (this.gin.lookUp(this, parameter) ?? null) !== null;
  }

  number(parameter: string, fallback?: number): number {
    return this.read(parameter, 'a number', isNumber, fallback);
  }

  integer(parameter: string, least: number, most: number, fallback?: number): number {
    const inRange = (value: unknown): value is number =>
      isNumber(value) && Number.isInteger(value) && value >= least && value <= most;
    return this.read(parameter, `a whole number from ${least} to ${most}`, inRange, fallback);
  }

  flag(parameter: string, fallback?: boolean): boolean {
    return this.read(parameter, 'True or False', (value) => typeof value === 'boolean', fallback);
  }

  text(parameter: string, fallback?: string): string {
    return this.read(parameter, 'text', isText, fallback);
  }

  numbers(parameter: string, fallback?: number[]): number[] {
    return this.read(parameter, 'a list of numbers', listOf(isNumber), fallback);
  }

  texts(parameter: string, fallback?: string[]): string[] {
    return this.read(parameter, 'a list of texts', listOf(isText), fallback);
  }

  parts(parameter: string, fallback?: Component[]): Component[] {
    return this.read(parameter, 'a list of classes', listOf(isComponent), fallback);
  }

  /** A dictionary, with the entries of any nested one brought up into it. */
  table(parameter: string): Map<string, GinValue> {
    const leaves = (table: Map<string, GinValue>): [string, GinValue][] =>
      [...table].flatMap(([key, value]) => (value instanceof Map ? leaves(value) : [[key, value]]));
    return new Map(leaves(this.read(parameter, 'a dictionary', (value) => value instanceof Map)));
  }

  /** The component that a parameter names. If classes are listed, it must be of one of them. */
  part(parameter: string, ...classes: string[]): Component {
    const component = this.read(parameter, 'a class', isComponent);
    if (classes.length && !classes.includes(component.name)) throw component.unsupported();
    return component;
  }

  /** Refuses these parameters unless they are unbound, None, or have the given value, in which `@Class` is a class. */
  supportsOnly(values: Record<string, unknown>): this {
    for (const [parameter, supported] of Object.entries(values)) {
      const value = plain(this.gin.lookUp(this, parameter) ?? null);
      if (value !== null && !isDeepStrictEqual(value, supported))
        throw this.fault(`has ${parameter} = ${JSON.stringify(value).slice(0, SHOWN_LETTERS)}, which is not supported`);
    }
    return this;
  }

  unsupported(): InputError {
    return this.fault('is not supported in this place');
  }

  fault(clause: string): InputError {
    const name = this.scope ? `${this.scope}/${this.name}` : this.name;
    return new InputError(`${this.gin.source}: the component ${name} ${clause}.`);
  }

  private read<Value>(
    parameter: string,
    kind: string,
    is: (value: unknown) => value is Value,
    fallback?: Value,
  ): Value {
    const value = this.gin.lookUp(this, parameter) ?? fallback;
    if (!is(value)) throw this.fault(`needs ${kind} as its ${parameter}`);
    return value;
  }
}
