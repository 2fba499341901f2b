import { type Engine, engineFromDriver } from './engine.ts';
import { HandlebarsDriver } from './handlebars/driver.ts';

export function handlebarsEngine(): Engine {
  const driver = new HandlebarsDriver();
  const engine = engineFromDriver('handlebars', driver);
  return Object.defineProperty(engine, 'Handlebars', {
    get: () => driver.instance,
    enumerable: true,
    configurable: true,
  });
}
