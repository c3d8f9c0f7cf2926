// A module of its own, so that the WebAssembly loads only for a file that needs it.
export { argon2d, argon2i, argon2id } from 'hash-wasm';
