// The public API. Whatever is exported here stays, so it is kept small.

export { compile, type CompileOptions } from './api/compile.js';
export { emit, type EmitOptions } from './api/emit.js';
export { parse, print, verify } from './api/modules.js';
export type { Finding } from './mir/finding.js';
export type { Module } from './mir/module.js';
export { build } from './api/build.js';
export { BuildError, type FunctionBuilder, type ModuleBuilder, type Value, type Variable } from './mir/builder/api.js';
export { run, type RunOptions, type RunResult } from './api/run.js';
export { StartError } from './lower/lower.js';
export type { Fault, Leak } from './host/outcome.js';
export type { HostPointer } from './host/host.js';
