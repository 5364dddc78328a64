# A toy bank: even steps in chirp mass^(-5/3), to which a chirp's duration is proportional, at two mass ratios.
BEGIN {
  print "mass1,mass2"
  longest = (0.85 * least) ^ (-5 / 3)
  shortest = (0.90 * most) ^ (-5 / 3)
  for (k = 0; k < count; k++) {
    chirp = (longest + (shortest - longest) * k / (count - 1)) ^ (-3 / 5)
    ratio = k % 2 ? 0.7 : 0.95
    mass1 = chirp * (1 + ratio) ^ 0.2 / ratio ^ 0.6
    printf "%.4f,%.4f\n", mass1, ratio * mass1
  }
}
