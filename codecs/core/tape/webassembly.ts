// The part of the WebAssembly API that is used here. TypeScript declares it only together with the DOM.

export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

export type WasmModule = object;

interface Wasm {
  Module: new (bytes: Uint8Array) => WasmModule;
  Instance: new (module: WasmModule, imports: object) => { exports: unknown };
  RuntimeError: new () => Error;
}

export const wasm = (globalThis as unknown as { WebAssembly: Wasm }).WebAssembly;
