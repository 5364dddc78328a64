# Change these here, or on make's command line. A change of any one redoes the analysis.

IFOS := H1 L1

# Real data: either an event's name, for gw-data to fetch so many seconds around it, or each detector's strain files.
# With neither, the data are simulated.
EVENT :=
EVENT_SECONDS := 256
FETCH_OPTIONS :=
H1_STRAIN :=
L1_STRAIN :=
# Needed only for frames with several channels.
H1_CHANNEL :=
L1_CHANNEL :=

# Simulated data: GPS start and length in seconds, glitches a second in each detector, and the number of hidden
# signals. Those fill a sphere that reaches beyond the search, so most are too faint to find.
START := 1000000000
DURATION := 2048
SEED := 1
GLITCH_RATE := 0.02
SIGNALS := 300
SIGNALS_MPC := 9500

# The sources whose rate is measured: detector-frame masses, in solar masses.
SOURCE_MIN_MASS := 25
SOURCE_MAX_MASS := 40

# The bank, and the number of jobs that share it.
BANK_MIN_MASS := 20
BANK_MAX_MASS := 80
BANK_MAX_SPIN := 0.2
SUB_BANKS := 2

# The search. Frequencies are in Hz. Candidates and injections count up to the false-alarm rate MAX_FAR, in Hz.
RATE := 1024
FLOW := 20
AUTOGATE := 25
SNR_THRESHOLD := 4
STATISTIC := exp_fit
MAX_FAR := 0.002
VETOES := vetoes.txt

# Seconds between injections, and the number of runs with different ones. A short stretch needs several runs.
INJECTION_STEP := 6
INJECTION_RUNS = $(if $(IS_REAL),4,1)
