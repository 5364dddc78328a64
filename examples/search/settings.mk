# The data: GPS start, length and length of one job's stretch, in seconds; sample rate in Hz.
START := 1000000000
DURATION := 4096
STRETCH := 2048
RATE := 1024

# The sources: how many hide in the data, their masses in solar masses, and how far they reach.
SIGNALS := 100
LEAST_MASS := 12
MOST_MASS := 20
MOST_MPC := 3500

# The search.
SUB_BANKS := 2
BANK_SIZE := 48
FLOW := 25
THRESHOLD := 5
