# Change these here, or on make's command line. Changing any setting reruns the whole analysis.

IFOS := H1 L1

# Real data: set EVENT to fetch EVENT_SECONDS of open data around that event, or set each detector's strain files.
# With neither, the data are simulated.
EVENT :=
EVENT_SECONDS := 256
FETCH_OPTIONS :=
H1_STRAIN :=
L1_STRAIN :=
# Needed only for frames with several channels.
H1_CHANNEL :=
L1_CHANNEL :=

# Simulated data: GPS start and length in seconds, glitch rate per detector in Hz, and the number of hidden
# signals. They fill a sphere of radius SIGNALS_MPC, larger than the search's range, so most are too faint to find.
START := 1000000000
DURATION := 2048
SEED := 1
GLITCH_RATE := 0.02
SIGNALS := 300
SIGNALS_MPC := 9500

# The sources whose rate is measured: detector-frame masses, in solar masses.
SOURCE_MIN_MASS := 25
SOURCE_MAX_MASS := 40

# The template bank, and the number of sub-banks, each filtered by a separate job.
BANK_MIN_MASS := 20
BANK_MAX_MASS := 80
BANK_MAX_SPIN := 0.2
SUB_BANKS := 2

# The search. RATE (the sample rate), FLOW (the low-frequency cutoff) and MAX_FAR are in Hz. Only candidates and
# injections with a false-alarm rate of at most MAX_FAR are counted.
RATE := 1024
FLOW := 20
AUTOGATE := 25
SNR_THRESHOLD := 4
STATISTIC := exp_fit
MAX_FAR := 0.002
VETOES := vetoes.txt

# Seconds between injections, and the number of independent injection runs. Short data need several runs.
INJECTION_STEP := 6
INJECTION_RUNS = $(if $(IS_REAL),4,1)
