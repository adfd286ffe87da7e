// The build compiles two folders to WebAssembly, and puts each in a module as base64, so that bundlers carry it along.

declare module '#loops' {
  const base64: string;
  export default base64;
}

declare module '#kernel' {
  const base64: string;
  export default base64;
}
