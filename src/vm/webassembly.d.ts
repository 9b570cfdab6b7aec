// The part of the WebAssembly API that the VM uses. TypeScript has it only among the browser's types.

declare namespace WebAssembly {
  class Memory {
    constructor(limits: { initial: number; maximum: number; shared: boolean });
    readonly buffer: ArrayBufferLike;
  }
  class Table {
    constructor(limits: { element: 'anyfunc'; initial: number });
    grow(by: number, value: unknown): void;
    set(index: number, value: unknown): void;
  }
  const Module: new (bytes: Uint8Array) => object;
  const Instance: new (module: object, imports: object) => { readonly exports: Record<string, unknown> };
}
