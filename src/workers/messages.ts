// What passes between the coordinator and a worker. All of it is data.
import type { SentError } from '../base/sent-error.ts';
import type { Address } from './address.ts';
import type { Portion } from './portion.ts';

/** How a worker gets the coordinator's app. */
export interface Launch {
  /** The assemblefile. */
  file: string;
  /** The command line. */
  words: string[];
  /** A folder for temporary files, which its owner removes. It may not exist yet. */
  scratch: string;
}

/** One task's function: a loading task, or with a portion a sharded one. */
export interface Step {
  task: Address;
  portion?: Portion;
  /** What all shares of the last sharded task did to their views. */
  ledgers?: Uint8Array[];
  /** The tasks that left files in `streamFiles` in the coordinator alone. */
  skipped?: string[];
}

export interface Written {
  target: string;
  base: string;
  source: string;
  /** Which `dest` of the task, in the order of their making. */
  dest: number;
  /** Only for a file that several shares may have made. */
  digest?: string;
  /** Orders the pages that come from one source. */
  page?: number;
  isFolder?: boolean;
  /** `overwrite: false` */
  yields?: boolean;
}

export interface Result {
  /** The worker's working directory. */
  root: string;
  error?: SentError;
  warnings: string[];
  written: number;
  unchanged: number;
  files: Written[];
  ledger?: Uint8Array;
}
