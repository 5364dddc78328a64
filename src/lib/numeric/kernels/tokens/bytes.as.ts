// What the readers and the writers of tokens share.

export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const PERCENT = 37;
export const APOSTROPHE = 39;
export const MINUS = 45;
export const POINT = 46;
export const ZERO = 48;
export const SEMICOLON = 59;
export const BACKSLASH = 92;

// @ts-expect-error: AssemblyScript decorates functions
@inline
export function bits(low: v128, high: v128): u32 {
  return <u32>i8x16.bitmask(low) | (<u32>i8x16.bitmask(high) << 16);
}

// @ts-expect-error: AssemblyScript decorates functions
@inline
export function byteAt(text: usize, at: i32): i32 {
  return <i32>load<u8>(text + <usize>at);
}
