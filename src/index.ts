export { MillraceError } from './base/error.ts';
export { burger, type BurgerOptions, type BurgerTemplate } from './engines/burger/index.ts';
export { sideburns } from './engines/sideburns/index.ts';
export type { SideburnsInclude, SideburnsOptions, SideburnsTemplate } from './engines/sideburns/index.ts';
