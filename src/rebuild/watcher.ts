import { setTimeout as sleep } from 'node:timers/promises';
import { findChanges, type Found, watchedInputs } from './changes.ts';
import { FolderWatch } from './folder-watch.ts';
import type { Session } from './session.ts';

/** An editor saves in several steps, and a checkout changes many files. */
const QUIET_MS = 4;
const MAX_WAIT_MS = 300;
/** Shared folders of containers and network drives send no events, so the disk is also checked now and then. */
const MIN_POLL_MS = 1000;
const POLL_SHARE = 0.02;
/** How long it has to be quiet before the record is saved. */
const SAVE_MS = 500;

/** After this many builds in a row that each led to another, a process that a task starts is taken to be the cause. */
const MAX_STREAK = 10;

/** Waits for the next change that calls for a build. */
export class Watcher {
  /** How many builds in a row were called for by changes made during the one before. */
  streak = 0;
  readonly #session: Session;
  readonly #watch = new FolderWatch((file) => {
    this.#session.observer.disk.forget(file);
    this.#events++;
    this.#wake?.();
  });
  #events = 0;
  #wake: (() => void) | undefined;
  /** The changes that the last build had, and that may still show because it failed before it read them. */
  #seen = new Set<string>();
  #checkMs = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  get folders(): string[] {
    return this.#watch.folders;
  }

  /** `onIdle` is called once it is certain that no change will be missed, with those that are let be. */
  async next(onIdle: (ignored: Found[]) => void): Promise<Found[]> {
    let changes = this.#checkAll();
    this.streak = changes.length > 0 ? this.streak + 1 : 0;
    const isLoop = this.streak > MAX_STREAK && this.#session.tasks.some((task) => task.reachesOut);
    if (changes.length > 0 && !isLoop) return changes;
    this.#session.observer.disk.trim();
    onIdle(changes);
    this.streak = 0;
    changes = [];
    for (let isSaved = false; changes.length === 0;) {
      const hadEvent = await this.#event(isSaved ? Math.max(MIN_POLL_MS, this.#checkMs / POLL_SHARE) : SAVE_MS);
      if (!hadEvent && !isSaved) {
        this.#session.save();
        isSaved = true;
        continue;
      }
      // Only the files that the events named are looked at first. What that misses is found right after the build.
      changes = hadEvent ? this.#check() : [];
      if (changes.length === 0) changes = this.#checkAll();
    }
    return changes;
  }

  #checkAll(): Found[] {
    const start = performance.now();
    const inputs = () => watchedInputs(this.#session).flatMap((one) => [...one.folders()]);
    // A check may come upon a new folder, whose first file could arrive before that is watched.
    for (let isSettled = false; ; isSettled = true) {
      const hasNewFolders = this.#watch.set(inputs());
      if (isSettled && !hasNewFolders) return [];
      this.#session.observer.disk.forget();
      const changes = this.#check();
      this.#checkMs = performance.now() - start;
      if (changes.length > 0) return changes;
    }
  }

  #check(): Found[] {
    const all = findChanges(this.#session);
    const fresh = all.filter((change) => !this.#seen.has(change.key));
    this.#seen = new Set(all.map((change) => change.key));
    return fresh;
  }

  /** Waits for events and then for a pause in them, or for that long. */
  async #event(milliseconds: number): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    const hadEvent = await new Promise<boolean>((resolve) => {
      this.#wake = () => resolve(true);
      timer = setTimeout(() => resolve(false), milliseconds);
    });
    clearTimeout(timer);
    const deadline = performance.now() + MAX_WAIT_MS;
    for (let counted = -1; hadEvent && counted !== this.#events && performance.now() < deadline;) {
      counted = this.#events;
      await sleep(QUIET_MS);
    }
    return hadEvent;
  }
}
