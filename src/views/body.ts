import { MillraceError } from '../base/error.ts';
import { readBytes } from '../files/read.ts';
import { parseFrontMatter } from '../formats/front-matter.ts';
import { decodeText } from '../formats/text.ts';

export type Contents = Buffer | NodeJS.ReadableStream | null;

/**
 * A file's contents, as text, bytes or a stream, converted only when asked and at most once.
 * A body that a file on disk holds too can give up its memory, and is read back on demand.
 */
export class Body {
  static readonly NONE = new Body(null);

  #text: string | undefined;
  #contents: Contents | undefined;
  /** The file that holds this body. */
  readonly file: string | undefined;
  /** Whether that file has front matter, or a mark of its encoding, before it. */
  readonly #isAfterHead: boolean;

  constructor(value: Contents | string | undefined, file?: string, isAfterHead = false) {
    if (typeof value === 'string') this.#text = value;
    else this.#contents = value;
    this.file = file;
    this.#isAfterHead = isAfterHead;
  }

  static of(value: unknown): Body {
    if (value == null) return Body.NONE;
    if (typeof value === 'string' || Buffer.isBuffer(value) || isStream(value)) return new Body(value);
    if (value instanceof Uint8Array) return new Body(Buffer.from(value.buffer, value.byteOffset, value.byteLength));
    throw new MillraceError('ARGUMENT_INVALID', 'File.contents can only be a string, a Buffer, a Stream, or null.');
  }

  get isNull(): boolean {
    return this.#contents === null;
  }

  get isStream(): boolean {
    return isStream(this.#contents);
  }

  /** The file that can be copied in place of writing this body, which then never enters memory. */
  get unreadFile(): string | undefined {
    return this.#text === undefined && this.#contents === undefined && !this.#isAfterHead ? this.file : undefined;
  }

  get contents(): Contents {
    if (this.#contents === undefined)
      this.#contents = this.unreadFile ? readBytes(this.unreadFile) : Buffer.from(this.text!);
    return this.#contents;
  }

  get text(): string | null {
    if (this.#text !== undefined) return this.#text;
    if (this.isNull || this.isStream) return null;
    if (this.#contents === undefined && this.#isAfterHead) {
      const whole = decodeText(readBytes(this.file!), this.file);
      return (this.#text = parseFrontMatter(whole, this.file!)?.body ?? whole);
    }
    return (this.#text = decodeText(this.contents as Buffer, this.file));
  }

  /** Whichever form is at hand, for writing. */
  get writable(): Buffer | string {
    return (this.#contents as Buffer | undefined) ?? this.#text ?? (this.contents as Buffer);
  }

  /** Frees the memory, if the body can be read back. */
  evict(): void {
    if (this.file !== undefined) this.#text = this.#contents = undefined;
  }
}

function isStream(value: unknown): value is NodeJS.ReadableStream {
  return typeof (value as NodeJS.ReadableStream | undefined)?.pipe === 'function';
}
