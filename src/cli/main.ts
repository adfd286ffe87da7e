#!/usr/bin/env node
// The command's entry point. The build bundles ./run.ts and all that it imports into one file, which loads much sooner.

import { createRequire } from 'node:module';

const { run } = createRequire(import.meta.url)('#command') as typeof import('./run.js');
await run();
