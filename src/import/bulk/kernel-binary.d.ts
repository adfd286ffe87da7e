// The build compiles ./kernel to WebAssembly, and puts it in a module so that bundlers carry it along.

declare module '#kernel' {
  const base64: string;
  export default base64;
}
