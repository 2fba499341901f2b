// BullMQ keeps a job's data and result as one JSON text. Files are bytes, and many, so they travel beside it in lists.
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { MillraceError } from '../../base/error.ts';
import type { Step } from '../messages.ts';
import type { Portion } from '../portion.ts';
import type { Digests } from '../sources.ts';
import type { Connection } from './connection.ts';

/** What a build that was killed leaves in Redis goes after this long. */
export const KEEP_SECONDS = 24 * 60 * 60;

export interface JobData {
  /** The parcel with the `Order`, which all shares of a task have in common. */
  order: string;
  portion: Portion;
}

export interface Order {
  version: string;
  assemblefile: string;
  words: string[];
  steps: Step[];
  code: Digests;
  sources: Digests;
}

/** A job's value is a parcel that holds its `Result`, and then batches of these. */
export interface SentFile {
  /** Its position among the result's files. */
  index: number;
  mode: number;
  bytes: Uint8Array;
}

export class Parcels {
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async send(parts: Iterable<unknown>): Promise<string> {
    const id = randomUUID();
    const { redis } = this.#connection;
    for (const part of parts) {
      await redis.rpush(this.#key(id), serialize(part));
      await redis.expire(this.#key(id), KEEP_SECONDS);
    }
    return id;
  }

  async read<Part>(id: string, index: number): Promise<Part> {
    const bytes = await this.#connection.redis.lindexBuffer(this.#key(id), index);
    if (bytes) return deserialize(bytes);
    throw new MillraceError('QUEUE_FAILED', 'Redis has dropped data of this build', {
      hint: 'Give it more memory, and the policy noeviction.',
    });
  }

  async remove(id: string): Promise<void> {
    await this.#connection.redis.unlink(this.#key(id));
  }

  #key(id: string): string {
    return `millrace:${this.#connection.name}:${id}`;
  }
}
