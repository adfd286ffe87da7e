// Finding what only speeds things up: native code, and the worker's file. Bundlers cannot carry either, and do not
// follow these lookups, so in a bundle they find nothing and the work is done without.

// A named import of createRequire would clash with the one in the usual banner of a bundle.
import nodeModule from 'node:module';

export function besidePackage<T>(find: (require: NodeJS.Require) => T): T | undefined {
  try {
    return find(nodeModule.createRequire(import.meta.url));
  } catch {
    return undefined;
  }
}

/** A package that the platform provides through NODE_PATH, where `import` does not look. */
export function onNodePath<T>(name: string): T | undefined {
  try {
    return nodeModule.createRequire(process.execPath)(name);
  } catch {
    return undefined;
  }
}
