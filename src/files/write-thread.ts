export { performWrite as default } from './atomic-write.ts';
