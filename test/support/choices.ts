/** Random choices for inputs too large for fast-check to make quickly. */
export function seededChoices(seed) {
  const below = (count) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * count);
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  return {
    below,
    times,
    pick: (choices) => choices[below(choices.length)],
    digits: (count) => times(count, () => below(10)).join(''),
  };
}
