// The framing of docs/protocol.md: a line of JSON, then the bytes of the arrays that it lists. Reading and writing block.
// That answers a small call soonest, and moves a large array while the calling thread has no time for its event loop.
import { readSync, writeSync } from 'node:fs';
import { type ShapedArray, sizeOf } from '../../model/arrays.js';
import { InputError } from '../../model/errors.js';

const [STDIN, STDOUT] = [0, 1];
const NEWLINE = 10;
/** What a pipe holds on Linux. */
const BLOCK_BYTES = 2 ** 16;
const MOST_LINE_BYTES = 2 ** 26;
/** One read or write takes under 2 GiB. */
const MOST_CALL_BYTES = 2 ** 30;

const FLOATS = { float32: Float32Array, float64: Float64Array };

export interface Request {
  call: unknown;
  /** Its values and its arrays, by name. */
  keywords: Record<string, unknown>;
}

/** An array of a request. With `fd`, its bytes are in that inherited file and not in the stream. */
interface Listed {
  type: keyof typeof FLOATS;
  shape: number[];
  fd?: number;
  offset?: number;
}

export interface ReplyArray {
  name: string;
  type: 'float64' | 'uint32' | 'bool';
  shape: readonly number[];
  data: Float64Array | Uint32Array | Uint8Array;
}

function broken(fault: string): InputError {
  return new InputError(`${fault}. A request is a line of JSON and then its arrays: see docs/protocol.md.`);
}

function parseHeader(line: string): { call?: unknown; values?: object; arrays?: Record<string, Listed> } {
  try {
    return { ...JSON.parse(line) };
  } catch {
    throw broken('A request does not begin with JSON');
  }
}

const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && Number(value) >= 0;

/** Reads requests from stdin. One whose framing is broken throws, since the next cannot be found. */
export class RequestReader {
  private readonly block = Buffer.alloc(BLOCK_BYTES);
  private unread = this.block.subarray(0, 0);

  private fetch(into: Uint8Array): number {
    try {
      return readSync(STDIN, into);
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if ((error as NodeJS.ErrnoException).code === 'EOF') return 0;
      throw error;
    }
  }

  private readLine(): string | undefined {
    const parts: Buffer[] = [];
    let end: number;
    let size = 0;
    while ((end = this.unread.indexOf(NEWLINE)) < 0) {
      if (this.unread.length > 0) parts.push(Buffer.from(this.unread));
      if ((size += this.unread.length) > MOST_LINE_BYTES) throw broken("A request's first line has no end");
      this.unread = this.block.subarray(0, this.fetch(this.block));
      if (this.unread.length === 0) return parts.length > 0 ? Buffer.concat(parts).toString() : undefined;
    }
    const line = Buffer.concat([...parts, this.unread.subarray(0, end)]).toString();
    this.unread = this.unread.subarray(end + 1);
    return line;
  }

  private readArray(name: string, listed: Listed): ShapedArray {
    const { type, shape, fd, offset = 0 } = { ...listed };
    if (!Object.hasOwn(FLOATS, type) || !Array.isArray(shape) || ![...shape, fd ?? 0, offset].every(isCount)) {
      throw broken(`The array ${name} needs the type float32 or float64, and a shape of whole numbers`);
    }
    // JSON.parse moves such a key to the front, and the bytes would go to the wrong arrays.
    if (/^\d+$/.test(name)) throw broken(`An array is named ${name}. Give it a member's name`);
    if (fd !== undefined) return { shape, precision: type, fd, byteOffset: offset };
    const data = new FLOATS[type](sizeOf(shape));
    let done = Math.min(this.unread.length, data.byteLength);
    this.unread.copy(new Uint8Array(data.buffer, 0, done));
    this.unread = this.unread.subarray(done);
    for (let count; done < data.byteLength; done += count) {
      count = this.fetch(new Uint8Array(data.buffer, done, Math.min(data.byteLength - done, MOST_CALL_BYTES)));
      if (count === 0) throw broken(`The input ends within the array ${name}`);
    }
    return { shape, data };
  }

  /** The next request, unless the input has ended. */
  next(): Request | undefined {
    const line = this.readLine();
    if (line === undefined) return undefined;
    const { call, values, arrays } = parseHeader(line);
    const keywords: Request['keywords'] = { ...values };
    for (const [name, listed] of Object.entries(arrays ?? {})) keywords[name] = this.readArray(name, listed);
    return { call, keywords };
  }
}

/** Writes replies to stdout. When nobody is left to read them, it ends the process. */
export class ReplyWriter {
  private readonly block = Buffer.alloc(BLOCK_BYTES);
  private held = 0;

  constructor() {
    // Node makes a pipe non-blocking when it opens process.stdout, and has no public way to undo that.
    (process.stdout as { _handle?: { setBlocking(isOn: boolean): void } })._handle?.setBlocking(true);
  }

  private writeAll(bytes: Uint8Array): void {
    try {
      for (let done = 0; done < bytes.length;)
        done += writeSync(STDOUT, bytes, done, Math.min(bytes.length - done, MOST_CALL_BYTES));
    } catch {
      process.exit(1);
    }
  }

  private put(bytes: Uint8Array): void {
    if (this.held + bytes.length > BLOCK_BYTES) this.flush();
    if (bytes.length > BLOCK_BYTES) return this.writeAll(bytes);
    this.block.set(bytes, this.held);
    this.held += bytes.length;
  }

  private flush(): void {
    this.writeAll(this.block.subarray(0, this.held));
    this.held = 0;
  }

  /** Adds a message. Small ones go out together at the next `send`, so that the reader is woken once. */
  hold(header: object, arrays: ReplyArray[] = []): void {
    const listed: Record<string, object> = {};
    for (const { name, type, shape } of arrays) listed[name] = { type, shape };
    this.put(
      Buffer.from(`${JSON.stringify(arrays.length > 0 ? Object.assign(header, { arrays: listed }) : header)}\n`),
    );
    for (const { data } of arrays) this.put(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  }

  send(header: object): void {
    this.hold(header);
    this.flush();
  }
}
