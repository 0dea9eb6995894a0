// The parts that drivers are built from.
export { naturalDatetime, naturalInteger, standardDecoder, type Decoder } from './wire/wire-decoders';
export { booleanToBit, bytesToBuffer, unchanged, type Encoder } from './wire/wire-encoders';
