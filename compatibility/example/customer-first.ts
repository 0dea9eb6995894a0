import './customer.js';
import { run } from './run.js';

export const finished = run();
