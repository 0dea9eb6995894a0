export { introspect, type IntrospectOptions } from './introspect';
