// The inner loops of delimited text. They read and write up to 64 bytes past the end of their data, so callers leave room.
export * from './tokens/copy.as';
export * from './tokens/read.as';
