// The build compiles two folders to WebAssembly, and puts each in a module as base64, so that bundlers carry it along.

declare module '#loops' {
  export const base64: string;
}

declare module '#kernel' {
  export const base64: string;
}

// The package has no types. parquet/thrift.ts gives it some.
declare module 'parquetjs-lite/gen-nodejs/parquet_types.js' {
  const model: unknown;
  export default model;
}
