// The entry `millrace/sideburns`. Nothing that it reaches may import from Node: it also runs in browsers.
import { sideburns } from './engines/sideburns/index.ts';

export type { SideburnsInclude, SideburnsOptions, SideburnsTemplate } from './engines/sideburns/index.ts';

const required = Object.assign(sideburns, { sideburns });

export { sideburns, sideburns as default, required as 'module.exports' };
