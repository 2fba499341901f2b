import { type Batch, SecondThread } from '../../base/second-thread.ts';
import type { View } from '../../views/view.ts';
import type { Converted, HtmlOptions } from './to-html.ts';

/** Fewer pages than this are converted before a thread would have started. */
const WORTH_A_THREAD = 100;
const BATCH_SIZE = 64;
/** How much text may be converted and not yet used. */
const MAX_CHARACTERS = 12e6;

const thread = new SecondThread<[string, HtmlOptions], Converted>(new URL('markdown-thread.js', import.meta.url));

/** Converts the bodies of pages on a second thread while they wait to be rendered. */
export class ConversionsAhead {
  readonly #options: HtmlOptions;
  readonly #isPlain: (text: string) => boolean;
  readonly #waiting = new Set<View>();
  readonly #sent = new Map<View, { text: string; batch: Batch<Converted>; index: number }>();
  #characters = 0;
  #count = 0;

  /** `isPlain` tells whether a body goes to Markdown as it is. */
  constructor(options: HtmlOptions, isPlain: (text: string) => boolean) {
    this.#options = options;
    this.#isPlain = isPlain;
  }

  add(view: View): void {
    this.#waiting.add(view);
    if (++this.#count > WORTH_A_THREAD) this.#send();
  }

  /** The conversion of a page, if it was made ahead from this very text. */
  take(view: View, text: string): Converted | undefined {
    this.#waiting.delete(view);
    const sent = this.#sent.get(view);
    this.#sent.delete(view);
    this.#characters -= sent?.text.length ?? 0;
    if (this.#count > WORTH_A_THREAD) this.#send();
    return sent?.text === text ? thread.collect(sent.batch)[sent.index]?.value : undefined;
  }

  clear(): void {
    this.#waiting.clear();
    this.#sent.clear();
    this.#characters = this.#count = 0;
  }

  #send(): void {
    while (this.#waiting.size >= BATCH_SIZE && this.#characters < MAX_CHARACTERS && thread.isReady()) {
      const pages: [View, string][] = [];
      for (const view of this.#waiting) {
        this.#waiting.delete(view);
        const text = view.content;
        if (text && this.#isPlain(text) && pages.push([view, text]) === BATCH_SIZE) break;
      }
      const batch = thread.post(pages.map(([, text]) => [text, this.#options]));
      for (const [index, [view, text]] of pages.entries()) {
        this.#sent.set(view, { text, batch, index });
        this.#characters += text.length;
      }
    }
  }
}
