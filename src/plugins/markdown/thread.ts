import { satteri } from '../../formats/markdown.ts';

// The lane is ready only once this has loaded, so that the main thread never waits for it.
satteri();

export { convertAhead as default } from './to-html.ts';
