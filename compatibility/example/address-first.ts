import './address.js';
import { run } from './run.js';

export const finished = run();
