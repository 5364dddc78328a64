# A search for black-hole mergers, from strain to false-alarm rates and a merger rate.
#
#   make -j2                                         simulated data, with glitches and hidden signals
#   make -j2 H1_STRAIN=H1.hdf5 L1_STRAIN=L1.hdf5     your own strain files
#   make -j2 EVENT=GW150914                          open data around an event
#   make -j2 candidates                              stop at the false-alarm rates
#   gw-dag -o run.dag --submit                       run any of these on HTCondor
#
# The data are searched as they are (the run "data"), and time slides of those triggers give the background. They are
# searched again with injections added (the runs "inj1", "inj2", ...), to measure the sensitivity.

SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all candidates clean

include settings.mk

STRAIN_FILES := $(strip $(foreach ifo,$(IFOS),$($(ifo)_STRAIN)))
IS_REAL := $(EVENT)$(STRAIN_FILES)
ifneq ($(STRAIN_FILES),)
$(if $(EVENT),$(error give EVENT or strain files, not both))
$(foreach ifo,$(IFOS),$(if $($(ifo)_STRAIN),,$(error give $(ifo)_STRAIN too, or take $(ifo) out of IFOS)))
endif

INJECTED := $(addprefix inj,$(shell seq $(INJECTION_RUNS)))
FOUND := $(INJECTED:%=out/%-found.ndjson)
BANKS := $(shell seq $(SUB_BANKS))
STRAINS := $(IFOS:%=out/strain/%.h5)
PSDS := $(IFOS:%=out/psd/%.xml.gz)

all: candidates out/summary.txt out/results.html

candidates: out/candidates.txt out/plots/asd.png out/plots/triggers.png out/plots/ifar.png

clean:
	rm -rf out

# This file is rewritten only when a setting changes, so results are never taken from a run with other settings.
NAMES := $(sort $(shell sed -n 's/^\([A-Z0-9_]*\) :*=.*/\1/p' settings.mk) $(IFOS:%=%_STRAIN) $(IFOS:%=%_CHANNEL))
SETTINGS := $(foreach name,$(NAMES),$(name)=$($(name)))
ifneq ($(SETTINGS),$(file < .settings))
$(file > .settings,$(SETTINGS))
endif

out out/strain out/psd out/svd out/white out/triggers out/plots:
	mkdir -p $@

# ---- The strain: fetched, given or simulated

SOURCES := --min-mass1 $(SOURCE_MIN_MASS) --max-mass1 $(SOURCE_MAX_MASS) --f-lower $(FLOW)
CONDITION = --ifo $* --emit strain --high-pass $$(($(FLOW) * 3 / 4)) --sample-rate $(RATE)

ifneq ($(EVENT),)
$(STRAINS): out/strain/%.h5: .settings | out/strain
	gw-data fetch $(EVENT) --ifo $* --duration $(EVENT_SECONDS) $(FETCH_OPTIONS) | gw-whiten $(CONDITION) -o $@
else ifneq ($(STRAIN_FILES),)
$(foreach ifo,$(IFOS),$(eval out/strain/$(ifo).h5: $($(ifo)_STRAIN)))
$(STRAINS): out/strain/%.h5: .settings | out/strain
	gw-whiten $($*_STRAIN) $(addprefix --channel ,$($*_CHANNEL)) $(CONDITION) -o $@
else
SPAN := --start $(START) --duration $(DURATION) --seed $(SEED)
HIDDEN := $(if $(filter-out 0,$(SIGNALS)),out/hidden.xml)

out/hidden.xml: .settings | out
	gw-simulate injections $(SPAN) $(SOURCES) --count $(SIGNALS) --time-interval $$(($(DURATION) / $(SIGNALS) / 2)) \
		--distribution volume --max-distance $(SIGNALS_MPC) -o $@

$(STRAINS): out/strain/%.h5: .settings $(HIDDEN) | out/strain
	gw-simulate noise --psd aLIGO --ifo $* $(SPAN) --sample-rate $(RATE) | \
		gw-simulate glitches --psd aLIGO --rate $(GLITCH_RATE) --seed $(SEED) \
		$(if $(HIDDEN),| gw-simulate inject --injections $(HIDDEN)) -o $@
endif

# ---- The PSDs and the bank. All detectors share one bank, and each has its own SVD of it.

$(PSDS): out/psd/%.xml.gz: out/strain/%.h5 | out/psd
	gw-whiten $< --autogate $(AUTOGATE) --emit psd --method median --fft-length 4 -o $@

MODEL := --flow $(FLOW) --approximant IMRPhenomD

out/bank.xml.gz: $(PSDS)
	gw-svd-bank place $(addprefix --reference-psd ,$^) $(MODEL) --max-f-final $$(($(RATE) / 2)) \
		--min-mass1 $(BANK_MIN_MASS) --max-mass1 $(BANK_MAX_MASS) --max-mass-ratio 3 \
		--max-spin1 $(BANK_MAX_SPIN) --max-spin2 $(BANK_MAX_SPIN) --minimal-match 0.97 -o $@

# Split the bank into sub-banks of equal size, in order of chirp mass.
out/svd/bank-%.ndjson: out/bank.xml.gz | out/svd
	count=$$(gw-ligolw-cat $< -t sngl_inspiral | wc -l); \
	gw-ligolw-cat $< -t sngl_inspiral --sort mchirp \
		-r $$((count * ($* - 1) / $(SUB_BANKS))):$$((count * $* / $(SUB_BANKS))) -o $@

# $(1) is the detector, and $(2) the sub-bank.
define svd_job
out/svd/$(1)-$(2).h5: private REQUEST_MEMORY = 2GB
out/svd/$(1)-$(2).h5: out/svd/bank-$(2).ndjson out/psd/$(1).xml.gz
	gw-svd-bank build $$< --reference-psd out/psd/$(1).xml.gz --ifo $(1) $(MODEL) --sample-rate $(RATE) -o $$@
endef
$(foreach ifo,$(IFOS),$(foreach bank,$(BANKS),$(eval $(call svd_job,$(ifo),$(bank)))))

# ---- Triggers: a job for each run, detector and sub-bank. Injections are added before gating, like real signals.

# $(1) is the run, and $(2) the detector.
define whiten_job
out/white/$(1)-$(2).h5: out/strain/$(2).h5 out/psd/$(2).xml.gz $(if $(filter inj%,$(1)),out/$(1).xml) | out/white
	$(if $(filter inj%,$(1)),gw-simulate inject $$< --injections out/$(1).xml | gw-whiten,gw-whiten $$<) \
		--psd out/psd/$(2).xml.gz --autogate $(AUTOGATE) -o $$@
endef

# $(3) is the sub-bank.
define filter_job
out/triggers/$(1)-$(2)-$(3).h5: out/white/$(1)-$(2).h5 out/svd/$(2)-$(3).h5 | out/triggers
	gw-filter $$< --bank out/svd/$(2)-$(3).h5 --snr-threshold $(SNR_THRESHOLD) --chisq-threshold 10 \
		--record-segments -o $$@
endef
$(foreach run,data $(INJECTED),$(foreach ifo,$(IFOS),$(eval $(call whiten_job,$(run),$(ifo)))\
	$(foreach bank,$(BANKS),$(eval $(call filter_job,$(run),$(ifo),$(bank))))))

triggers = $(foreach ifo,$(IFOS),$(foreach bank,$(BANKS),out/triggers/$(1)-$(ifo)-$(bank).h5))

# ---- Coincidences and time slides

CLUSTER_WINDOW := 1
COINC := --statistic $(STATISTIC) --cluster-window $(CLUSTER_WINDOW) $(addprefix --veto ,$(VETOES))
FITS := $(if $(filter quadsum,$(STATISTIC)),,out/fits.h5)

out/candidates.ndjson out/background.h5 out/analysed.txt $(FITS) &: $(call triggers,data) $(VETOES)
	gw-coinc $(call triggers,data) $(COINC) --loudest-keep 20000 --output-background out/background.h5 \
		--output-segments out/analysed.txt $(addprefix --output-fits ,$(FITS)) -o out/candidates.ndjson

# ---- Injections, ranked with the background and fits of the run without injections

# The maximum injection distance: where the heaviest source, overhead and face-on, has a network SNR of 7.
out/reach.txt: $(PSDS)
	for psd in $^; do \
		gw-whiten --psd $$psd --emit horizon --horizon-masses $(SOURCE_MAX_MASS),$(SOURCE_MAX_MASS) --horizon-snr 7 \
			--horizon-flow $(FLOW) --horizon-approximant IMRPhenomD | gw-ligolw-cat -c horizon_mpc -d ' '; \
	done | awk '{ sum += $$1 ^ 2 } END { printf "%.0f\n", sqrt(sum) }' > $@

# Injections are uniform in distance, so that some are loud; a weight of distance^2 makes them uniform in volume. The
# nearest 2% of the range is skipped: its volume is negligible, and injections there would disturb their neighbours.
DISTANCES := --distribution uniform --max-param $$(< out/reach.txt)

$(INJECTED:%=out/%.xml): out/inj%.xml: out/strain/$(firstword $(IFOS)).h5 out/reach.txt
	span=$$(gw-data list $< | gw-ligolw-cat -c start,end -d ' '); \
	gw-simulate injections --start $${span%% *} --end $${span##* } --time-step $(INJECTION_STEP) \
		--time-interval $$(($(INJECTION_STEP) / 2)) $(SOURCES) $(DISTANCES) \
		--min-param $$(($$(< out/reach.txt) / 50)) --seed $$((1000 * $(SEED) + $*)) -o $@

MATCH := --statistic far --window 0.1 --segments out/analysed.txt

$(FOUND): out/inj%-found.ndjson: out/inj%.xml $(call triggers,inj%) out/background.h5 out/analysed.txt $(FITS) $(VETOES)
	gw-coinc $(call triggers,inj$*) $(COINC) --background out/background.h5 $(addprefix --fits ,$(FITS)) | \
		gw-upperlimit match $< --triggers - $(MATCH) -o $@

# The data's own candidates are in the injection runs too. A faint injection beside one would count as found, and a
# loud one could be clustered away, so the injections within a cluster window of them are left out.
out/near-candidates.ndjson: out/candidates.ndjson
	gw-ligolw-cat $< --where 'far <= $(MAX_FAR)' --derive 'start=time-$(CLUSTER_WINDOW)' \
		--derive 'end=time+$(CLUSTER_WINDOW)' -c start,end -o $@

out/found.ndjson: $(FOUND) out/near-candidates.ndjson
	gw-ligolw-cat $(FOUND) --veto out/near-candidates.ndjson -o $@

# ---- The rate. The candidates, the background and the volume all have the same threshold.

THRESHOLD := --statistic far --threshold $(MAX_FAR)
SENSITIVITY = $(DISTANCES) --segments out/analysed.txt

out/volume.ndjson: out/found.ndjson out/analysed.txt out/reach.txt
	gw-upperlimit volume $< $(THRESHOLD) $(SENSITIVITY) -o $@

out/efficiency.ndjson: out/found.ndjson
	gw-upperlimit efficiency $< $(THRESHOLD) --distance-bins 10 -o $@

out/rate-pdf.ndjson: out/candidates.ndjson out/background.h5 out/found.ndjson out/volume.ndjson
	gw-rate posterior $< $(THRESHOLD) --background out/background.h5 --injections out/found.ndjson \
		--weight distance^2 --vt-file out/volume.ndjson --emit pdf -o $@

# ---- Results

# The true rate in Gpc^-3 yr^-1, known only for simulated data.
TRUE_RATE := $(if $(IS_REAL),,$(shell awk \
	'BEGIN { print $(SIGNALS) / (4.18879 * ($(SIGNALS_MPC) / 1000) ^ 3 * $(DURATION) / 31557600) }'))

out/candidates.txt: summary.sh out/candidates.ndjson out/analysed.txt
	bash $< candidates $(MAX_FAR) > $@

out/hidden-found.ndjson: out/hidden.xml out/candidates.ndjson out/analysed.txt
	gw-upperlimit match $< --triggers out/candidates.ndjson $(MATCH) --threshold $(MAX_FAR) -o $@

out/summary.txt: summary.sh out/candidates.txt out/volume.ndjson out/efficiency.ndjson out/rate-pdf.ndjson \
		$(HIDDEN:.xml=-found.ndjson)
	{ cat out/candidates.txt; bash $< rate $(TRUE_RATE); } > $@

out/plots/asd.png: $(PSDS) | out/plots
	gw-plot $^ --xmin $(FLOW) -o $@

out/plots/triggers.png: $(call triggers,data) | out/plots
	gw-ligolw-cat $^ -t sngl_inspiral --cluster 1 | gw-plot -o $@

out/plots/ifar.png: out/candidates.ndjson | out/plots
	gw-plot $< --kind ifar -o $@

# ---- The results page. Plots that need their own options are made first, at a size that fits a phone.

out/plots/loudest.svg: out/candidates.ndjson $(IFOS:%=out/white/data-%.h5) | out/plots
	if [[ -s $< ]]; then \
		gw-plot $(filter %.h5,$^) --kind qscan --frange $(FLOW),$$(($(RATE) * 3 / 10)) --size 600x$$((250 * $(words $(IFOS)))) \
			--epoch $$(gw-ligolw-cat $< --sort -stat -r 0:1 -c time -d ' ') -o $@; \
	else gw-plot $< -o $@; fi

out/plots/foreground.svg: out/candidates.ndjson out/background.h5 | out/plots
	gw-plot $< --background out/background.h5 --size 600x400 -o $@

out/plots/rate.svg: out/rate-pdf.ndjson | out/plots
	gw-plot $< $(addprefix --true-value ,$(TRUE_RATE)) --size 600x400 -o $@

RATE_HEADING := Rate$(if $(EVENT), (meaningless: these data were chosen for their event))

out/results.html: out/candidates.ndjson out/volume.ndjson out/efficiency.ndjson out/found.ndjson out/rate-pdf.ndjson \
		out/plots/loudest.svg out/plots/foreground.svg out/plots/rate.svg
	gw-plot --title 'Search of $(IFOS): $(if $(IS_REAL),$(or $(EVENT),real data),simulated data)' -o $@ \
		'Livetime and range='<(gw-ligolw-cat out/volume.ndjson -c livetime,range,range_error,vt,vt_unit,found,missed) \
		Candidates=<(gw-ligolw-cat $< -c time,ifar,snr,mchirp,stat,ifos,far,far_is_bound,louder,livetime) \
		'Loudest candidate=out/plots/loudest.svg' Background=out/plots/foreground.svg \
		Sensitivity=out/efficiency.ndjson Sensitivity=out/found.ndjson \
		'$(RATE_HEADING)='<(gw-credible out/rate-pdf.ndjson --level 0.9 | gw-ligolw-cat -c median,lower,upper,level,unit) \
		'$(RATE_HEADING)=out/plots/rate.svg'
