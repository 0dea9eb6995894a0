export { add } from './add';
export { baseline, down, up } from './apply';
export { check, script, status } from './inspect';
