/** Puts shaders together, and reads from their source what the host must agree with, so that the two cannot drift. */

/** WGSL literals, by name. */
export type Constants = Record<string, string>;

const COUNTED_LOOP = /for \(var (\w+) = 0u; \1 < ([A-Z_]+); \1\+\+\) \{/;

function closingBrace(source: string, from: number): number {
  let at = from;
  for (let depth = 1; depth > 0; at++) depth += Number(source[at] === '{') - Number(source[at] === '}');
  return at;
}

/**
 * Writes out each loop that counts from 0 to a constant. WGSL cannot ask for that, and an array stays in registers
 * only if every index into it is a constant.
 */
function unroll(source: string, counts: Record<string, number>): string {
  const loop = COUNTED_LOOP.exec(source);
  if (!loop) return source;
  const [header, counter, bound] = loop;
  if (!(bound in counts)) throw new Error(`A shader loops up to ${bound}, which is not a whole number.`);
  const start = loop.index + header.length;
  const end = closingBrace(source, start);
  const body = unroll(source.slice(start, end), counts);
  const turns = Array.from({ length: counts[bound] }, (_, i) => `{ const ${counter} = ${i}u;${body}`);
  return source.slice(0, loop.index) + turns.join('\n') + unroll(source.slice(end), counts);
}

/** One module from the named files, those that they `#import`, and the constants that they leave to the host. */
export function compose(files: Record<string, string>, names: string[], constants: Constants): string {
  const wanted = new Set(names);
  for (const name of wanted) for (const [, imported] of files[name].matchAll(/^#import (\S+)/gm)) wanted.add(imported);
  const declared = Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`);
  const pieces = [...declared, ...Array.from(wanted, (name) => files[name])];
  const joined = pieces.join('\n');
  // WGSL wants its directives first.
  const source = [...(joined.match(/^enable .*/gm) ?? []), joined.replace(/(\/\/|#import|^enable ).*/gm, '')].join(
    '\n',
  );
  const counts = [...source.matchAll(/^const (\w+) = (\d+)u;/gm)].map(([, name, value]) => [name, Number(value)]);
  return unroll(source, Object.fromEntries(counts));
}

export interface Binding {
  name: string;
  layout: GPUBindGroupLayoutEntry;
}

const COMPUTE_STAGE = 4;

const BUFFERS: Record<string, GPUBufferBindingLayout> = {
  uniform: { type: 'uniform', hasDynamicOffset: true },
  storage: { type: 'read-only-storage' },
  'storage, read_write': { type: 'storage' },
};

export function bindingsOf(source: string): Binding[] {
  return Array.from(source.matchAll(/@binding\((\d+)\) var<(.*?)> (\w+)/g), ([, binding, space, name]) => ({
    name,
    layout: { binding: Number(binding), visibility: COMPUTE_STAGE, buffer: BUFFERS[space] },
  }));
}

/** The u32 and f32 members with which a WGSL struct begins. */
export class Struct {
  /** Up to a multiple of 16, where an array may follow in a uniform buffer. */
  readonly bytes: number;
  private readonly members = new Map<string, { offset: number; isFloat: boolean }>();

  constructor(source: string, name: string) {
    const body = source.split(`struct ${name} {`)[1].split('}')[0];
    for (const [, member, type] of body.matchAll(/^ +(?:@\S+ )?(\w+): (u32|f32),/gm)) {
      this.members.set(member, { offset: 4 * this.members.size, isFloat: type === 'f32' });
    }
    this.bytes = 16 * Math.ceil(this.members.size / 4);
  }

  /** `at` is where the struct begins in the view, in bytes. */
  write(view: DataView, at: number, values: Record<string, number>): void {
    for (const name in values) {
      const member = this.members.get(name);
      if (!member) throw new Error(`The shaders have no member ${name}.`);
      const { offset, isFloat } = member;
      if (isFloat) view.setFloat32(at + offset, values[name], true);
      else view.setUint32(at + offset, values[name], true);
    }
  }
}
