import { resolve } from 'node:path';

/** This file runs from benchmarks/dist/benchmarks/src. */
export const BENCHMARKS = resolve(__dirname, '../../..');
export const ROOT = resolve(BENCHMARKS, '..');
