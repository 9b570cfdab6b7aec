// Joins modules by symbol name, as a linker joins object files.

import { type ErrorCode, type Finding, type Located, spanOf } from '../mir/finding.js';
import { LIMITS } from '../mir/limits.js';
import { INITIALIZER } from '../mir/module.js';
import { type FunctionType, isAggregate } from '../mir/types.js';
import { brief } from '../mir/wording.js';
import type { ModuleSymbol, Variable, VerifiedFunction, VerifiedModule } from '../verify/verified.js';
import { isLibraryName, whyNotLibraryType } from './library.js';
import type { Body, Callee, DefinedFunction, Global, Site, Static } from './program.js';
import { TypeAgreement } from './type-agreement.js';

const NOT_LOWERED_YET: Body = { registers: [], parameters: [], homes: [], frameBytes: 0, blocks: [] };

/** The variable or global that a site is about. */
export type Subject = Pick<Variable, 'name' | 'at'>;

export type InBody = Pick<Site, 'block' | 'operation'>;

export class Linker {
  readonly errors: Finding[] = [];
  readonly statics: Static[] = [];
  readonly sites: Site[] = [];
  /** Their bodies are filled in once all of them exist, since they call each other. */
  readonly functions: DefinedFunction[] = [];
  readonly initializers: DefinedFunction[] = [];
  readonly types = new TypeAgreement();
  private readonly byName = new Map<string, Callee | Global>();
  private readonly externals = new Map<string, Callee>();
  private readonly resolved = new Map<ModuleSymbol, Callee | Global>();
  private globalBytes = 0;

  constructor(
    modules: readonly VerifiedModule[],
    private readonly hostFunctions: ReadonlySet<string>,
  ) {
    for (const { source, functions } of modules) for (const each of functions) this.define(each, source.file);
    for (const { source, symbols } of modules) {
      for (const symbol of symbols.values()) this.resolved.set(symbol, this.declare(symbol, source.file));
    }
  }

  resolve(symbol: ModuleSymbol): Callee | Global {
    const target = this.resolved.get(symbol);
    if (target === undefined) throw new Error(`${symbol.name} belongs to no linked module`);
    return target;
  }

  addSite(at: Located, moduleFile: string, inFunction?: string, inBody?: InBody, subject?: Subject): Site {
    const { file, line, column, endLine, endColumn } = spanOf(at, moduleFile);
    const [variable, declaration] = [subject?.name, subject && spanOf(subject.at, moduleFile)];
    const [id, block, operation] = [this.sites.length, inBody?.block, inBody?.operation];
    const site = {
      id,
      file,
      line,
      column,
      endLine,
      endColumn,
      function: inFunction,
      block,
      operation,
      variable,
      declaration,
    };
    this.sites.push(site);
    return site;
  }

  addStatic<T extends Static>(make: (id: number) => T): T {
    const made = make(this.statics.length);
    this.statics.push(made);
    return made;
  }

  private define(source: VerifiedFunction, file: string): void {
    const { type, source: definition } = source;
    const isInitializer = definition.name === INITIALIZER;
    // Each file may have one, and a site tells its function by name.
    const name =
      isInitializer && this.initializers.length > 0 ? `${INITIALIZER}#${this.initializers.length}` : definition.name;
    const site = this.addSite(definition, file, name);
    const earlier = this.byName.get(name);
    if (earlier) {
      this.fail('duplicate-definition', site, `${brief(name)} is already defined at ${placeOf(earlier.site)}`);
      return;
    }
    const signature = this.types.signatureOf(type);
    const defined = this.addStatic((id): DefinedFunction => {
      return {
        kind: 'defined',
        id,
        name,
        site,
        file,
        type,
        signature,
        source,
        body: NOT_LOWERED_YET,
        layout: undefined,
      };
    });
    this.functions.push(defined);
    if (isInitializer) this.initializers.push(defined);
    this.byName.set(name, defined);
  }

  private declare(symbol: ModuleSymbol, file: string): Callee | Global {
    const { name } = symbol;
    const known = this.byName.get(name);
    const site = this.addSite(symbol, file, undefined, undefined, { name, at: symbol });
    if (symbol.kind === 'global' && symbol.isPrivate) return this.addGlobal(symbol, site);
    if (known === undefined) {
      return symbol.kind === 'global'
        ? this.addGlobal(symbol, site)
        : this.addExternal(libraryNameOf(name), symbol.type, site);
    }
    const disagreement = `${brief(name)} disagrees with ${placeOf(known.site)}`;
    if ((known.kind === 'global') !== (symbol.kind === 'global')) {
      this.fail('type-mismatch', site, `${disagreement}: one is a global and the other a function`);
    } else if (known.type !== symbol.type) {
      const difference = this.types.difference(known.type, symbol.type);
      if (difference !== undefined) this.fail('type-mismatch', site, `${disagreement}: ${difference}`);
    }
    return known;
  }

  /** A global has no form that only declares it, so the files that list one share it, unless it is private. */
  private addGlobal({ name, type, isPrivate }: ModuleSymbol & { kind: 'global' }, site: Site): Global {
    const wasWithinLimit = this.globalBytes <= LIMITS.globalBytes;
    this.globalBytes += type.size;
    if (wasWithinLimit && this.globalBytes > LIMITS.globalBytes) {
      this.fail('limit-exceeded', site, `with ${brief(name)}, the program's globals take more than 1 GiB`);
    }
    const global = this.addStatic((id): Global => ({ kind: 'global', id, name, type, site }));
    if (!isPrivate) this.byName.set(name, global);
    return global;
  }

  private addExternal(name: string, type: FunctionType, site: Site): Callee {
    const signature = this.types.signatureOf(type);
    const key = `${signature} ${name}`;
    const external =
      this.externals.get(key) ?? this.addStatic((id) => this.classify({ id, name, type, signature, site }));
    this.externals.set(key, external);
    // Each file may declare a library function in its own way; the others must agree.
    if (!isLibraryName(name)) this.byName.set(name, external);
    return external;
  }

  private classify(external: Pick<DefinedFunction, 'id' | 'name' | 'type' | 'signature' | 'site'>): Callee {
    const { name, type, site } = external;
    if (this.hostFunctions.has(name)) {
      if ([type.returns, ...type.parameters].some(isAggregate)) {
        this.fail('type-mismatch', site, `the host function ${brief(name)} can't take or return a class or an array`);
      }
      return { kind: 'host', ...external };
    }
    if (!isLibraryName(name)) return { kind: 'undefined', ...external };
    const problem = whyNotLibraryType(name, type);
    if (problem !== undefined) this.fail('type-mismatch', site, `the library's ${name} ${problem}`);
    return { kind: 'library', ...external, name };
  }

  private fail(code: ErrorCode, { file, line, column, endLine, endColumn }: Site, message: string): void {
    this.errors.push({ severity: 'error', code, message, file, line, column, ...(endLine && { endLine, endColumn }) });
  }
}

/** A symbol has one type, so a file that calls `printf` with several lists it as `printf#1`, `printf#2` and so on. */
function libraryNameOf(symbol: string): string {
  const name = symbol.replace(/#\d+$/, '');
  return isLibraryName(name) ? name : symbol;
}

function placeOf({ file, line }: Site): string {
  return `${file}:${line}`;
}
