// The syntax of gin configurations: `NAME = value` and `scope/Class.parameter = value`, with Python's literals.
import { InputError } from '../errors.ts';

/** `@scope/Class`, or `@scope/Class()` if `called`. */
export class Reference {
  constructor(
    readonly scope: string | undefined,
    readonly name: string,
    readonly called: boolean,
  ) {}
}

/** `%NAME` */
export class Macro {
  constructor(readonly name: string) {}
}

export type Literal = null | boolean | number | string | Reference | Macro | Literal[] | Map<string, Literal>;

export const MOST_DEPTH = 32;
/** The published configurations have about a tenth of this. */
const MOST_LETTERS = 1_000_000;
const SPACE = /(?:\s+|\\[ \t]*[\r\n]|#.*)*/y;
const NAME = /[A-Za-z_][\w./]{0,999}/y;
const NUMBER = /[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?/iy;
const STRING = /'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"/y;
const IMPORT = /(?:import|from) .*/y;
const KEYWORDS = new Map<string, Literal>(Object.entries({ True: true, False: false, None: null }));

/** A class may be written with the Python module that holds it, which says nothing more. */
function splitSelector(selector: string, parts: number): [scope: string | undefined, name: string] {
  const slash = selector.lastIndexOf('/');
  const dotted = selector.slice(slash + 1).split('.');
  return [slash < 0 ? undefined : selector.slice(0, slash), dotted.slice(-parts).join('.')];
}

class Parser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {}

  statements(): Map<string, Literal> {
    const bindings = new Map<string, Literal>();
    while (this.skipSpace() < this.text.length) {
      if (this.match(IMPORT)) continue;
      const [scope, name] = splitSelector(this.match(NAME) ?? this.fail('a name'), 2);
      this.expect('=');
      bindings.set(scope ? `${scope}/${name}` : name, this.value(0));
    }
    return bindings;
  }

  private value(depth: number): Literal {
    if (depth > MOST_DEPTH) this.fail('fewer nested brackets');
    if (this.accept('%')) return new Macro(this.match(NAME) ?? this.fail('the name of a macro'));
    if (this.accept('@')) {
      const selector = this.match(NAME) ?? this.fail('the name of a class');
      return new Reference(...splitSelector(selector, 1), this.accept('()'));
    }
    if (this.accept('[')) return this.items(']', () => this.value(depth + 1)).items;
    if (this.accept('(')) {
      const { items, commas } = this.items(')', () => this.value(depth + 1));
      return items.length === 1 && commas === 0 ? items[0] : items;
    }
    if (this.accept('{')) return new Map(this.items('}', () => this.entry(depth + 1)).items);
    const number = this.match(NUMBER);
    if (number) return Number(number);
    const text = this.string();
    if (text !== undefined) return text;
    const keyword = KEYWORDS.get(this.match(NAME) ?? '');
    return keyword === undefined ? this.fail('a value') : keyword;
  }

  /** As in Python, adjacent strings are one. */
  private string(): string | undefined {
    const parts: string[] = [];
    for (let part; (part = this.match(STRING));) parts.push(part.slice(1, -1).replace(/\\(['"\\])/g, '$1'));
    return parts.length ? parts.join('') : undefined;
  }

  private entry(depth: number): [string, Literal] {
    const key = this.string() ?? this.fail('a quoted key');
    this.expect(':');
    return [key, this.value(depth)];
  }

  private items<Item>(close: string, read: () => Item): { items: Item[]; commas: number } {
    const items: Item[] = [];
    while (!this.accept(close)) {
      items.push(read());
      if (this.accept(',')) continue;
      this.expect(close);
      return { items, commas: items.length - 1 };
    }
    return { items, commas: items.length };
  }

  private skipSpace(): number {
    SPACE.lastIndex = this.at;
    SPACE.test(this.text);
    return (this.at = SPACE.lastIndex);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.skipSpace();
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private accept(token: string): boolean {
    const found = this.text.startsWith(token, this.skipSpace());
    if (found) this.at += token.length;
    return found;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.fail(`"${token}"`);
  }

  private fail(wanted: string): never {
    const line = this.text.slice(0, this.at).split('\n').length;
    throw new InputError(`${this.source}: expected ${wanted} on line ${line} of the gin configuration.`);
  }
}

/** The last value given to each macro and binding. `source` names the text in messages. */
export function parseGin(text: string, source: string): Map<string, Literal> {
  if (text.length > MOST_LETTERS) {
    throw new InputError(`${source}: the gin configuration exceeds ${MOST_LETTERS} characters. Check the file.`);
  }
  return new Parser(text, source).statements();
}
