import { CodecError } from '../../base/errors.js';

export function corrupt(name: string, cause: string): CodecError {
  return new CodecError('malformed', `Invalid ${name}: ${cause}`);
}

export function cutShort(name: string): CodecError {
  return new CodecError('truncated', `Invalid ${name}: the compressed data ends too early`);
}

export function wrongChecksum(name: string): CodecError {
  return new CodecError('checksum-mismatch', `Invalid ${name}: the data does not match its checksum`);
}

export function trailingBytes(name: string): CodecError {
  return new CodecError('trailing-bytes', `Invalid ${name}: other bytes follow the compressed data`);
}
