import { TemplateSource } from './template-source.ts';

/** The compiled form of each partial, kept for as long as its text stays the same. */
export class ProgramCache<Program extends { source: TemplateSource }> {
  readonly #programs = new Map<string, Program>();
  readonly #compile: (source: TemplateSource) => Program;

  constructor(compile: (source: TemplateSource) => Program) {
    this.#compile = compile;
  }

  get(file: string, text: string): Program {
    let program = this.#programs.get(file);
    if (!program || program.source.text !== text) {
      program = this.#compile(TemplateSource.of(text, file));
      this.#programs.set(file, program);
    }
    return program;
  }
}
