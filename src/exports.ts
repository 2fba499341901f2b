// The named exports. Each is a property of the default export too, and permanent once released.
export { MillraceError } from './base/error.ts';
export { burger, type BurgerOptions, type BurgerTemplate } from './engines/burger/index.ts';
export { sideburns } from './engines/sideburns/index.ts';
export type { SideburnsInclude, SideburnsOptions, SideburnsTemplate } from './engines/sideburns/index.ts';
export type { AppOptions } from './app.ts';
export type { Plugin } from './base/base.ts';
export { isDescriptor } from './base/is-descriptor.ts';
export type { Data } from './base/values.ts';
export type { AddView, AddViews } from './collections/catalog.ts';
export type { CollectionOptions } from './collections/views.ts';
export { Base, Collection, Group, Item, List, Route, Router, View, Views } from './compat/classes.ts';
export type { Engine } from './engines/engine.ts';
export type { Convert } from './render/cycle.ts';
export type { Helper } from './render/templating.ts';
export type { Middleware } from './routes/route.ts';
export type { DestOptions } from './streams/dest.ts';
export type { SrcOptions } from './streams/src.ts';
export type { Task, TaskFunction, TaskOptions } from './tasks/task.ts';
