import { randomUUID } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { codeFrame } from '../base/code-frame.ts';
import type { MillraceError } from '../base/error.ts';
import { CLIENT } from './client.ts';
import { sendBytes } from './send.ts';

const PREFIX = '/__millrace/';
const STYLES = /\.css(?:\.map)?$/i;

interface ShownError {
  code: string;
  message: string;
  frame: string | undefined;
}

/**
 * Tells pages the state of the site, not what happened to it. A page knows the state that it was served in,
 * so one that connects late, slept or outlived the server still catches up.
 */
export class LiveReload {
  readonly #listeners = new Set<ServerResponse>();
  readonly #state = { pages: randomUUID(), styles: randomUUID(), errors: [] as ShownError[] };

  built(changedFiles: string[]): void {
    const state = this.#state;
    // A build that failed may have written files before it did.
    if (state.errors.length > 0 || changedFiles.some((file) => !STYLES.test(file))) state.pages = randomUUID();
    else if (changedFiles.length > 0) state.styles = randomUUID();
    state.errors = [];
    this.#tell(this.#listeners);
  }

  failed(error: MillraceError): void {
    this.#state.errors = (error.errors ?? [error]).map(show);
    this.#tell(this.#listeners);
  }

  /** At the very end, where a browser still runs it and no markup of the page has to be understood. */
  addClient(html: Buffer): Buffer {
    const { pages, styles } = this.#state;
    const tag = `<script type="module" src="${PREFIX}client.js?pages=${pages}&amp;styles=${styles}"></script>\n`;
    const isUtf16 = html[0] === 0xff && html[1] === 0xfe;
    return Buffer.concat([html, Buffer.from(tag, isUtf16 ? 'utf16le' : 'utf8')]);
  }

  /** Answers a request of the client's, and tells whether it was one. */
  answer(pathname: string, response: ServerResponse): boolean {
    if (pathname === `${PREFIX}client.js`) sendBytes(response, 'text/javascript', Buffer.from(CLIENT));
    else if (pathname === `${PREFIX}events`) this.#subscribe(response);
    else return false;
    return true;
  }

  #subscribe(response: ServerResponse): void {
    response.writeHead(200, { 'Content-Type': 'text/event-stream', 'Cache-Control': 'no-store' });
    if (response.req.method === 'HEAD') return void response.end();
    response.write('retry: 500\n');
    this.#listeners.add(response.on('close', () => this.#listeners.delete(response)));
    this.#tell([response]);
  }

  #tell(listeners: Iterable<ServerResponse>): void {
    for (const listener of listeners) listener.write(`data: ${JSON.stringify(this.#state)}\n\n`);
  }
}

function show(error: MillraceError): ShownError {
  const message = stripVTControlCharacters(error.message).replaceAll(path.resolve() + path.sep, '');
  return { code: error.code, message, frame: codeFrame(error) };
}
