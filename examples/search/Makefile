# A search for black-hole mergers in simulated data, from strain to a rate.
#
#   make -j2                       on a laptop
#   gw-dag -o run.dag --submit     on HTCondor
#
# The data are searched three times: as they are, with a few signals hidden in them ("zerolag"); as noise alone,
# in place of time slides ("background"); and with many signals, to measure the sensitivity ("injections").

SHELL := bash
.SHELLFLAGS := -eo pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:
.SECONDEXPANSION:
.PHONY: all clean

include settings.mk

RUNS := zerolag background injections
STRETCHES := $(shell seq $(START) $(STRETCH) $$(($(START) + $(DURATION) - 1)))
BANKS := $(shell seq -f %04g 0 $$(($(SUB_BANKS) - 1)))
PLOTS := asd triggers efficiency rate

all: out/summary.txt $(PLOTS:%=out/plots/%.png)

clean:
	rm -rf out

out out/strain out/split out/svd out/triggers out/plots:
	mkdir -p $@

# ---- Simulated data. With real data, the strain files and the segment lists are given.

SOURCES := --start $(START) --duration $(DURATION) --min-mass1 $(LEAST_MASS) --max-mass1 $(MOST_MASS) \
	--max-distance $(MOST_MPC) --f-lower $(FLOW)

out/zerolag-signals.xml: settings.mk | out
	gw-simulate injections $(SOURCES) --distribution volume --count $(SIGNALS) --time-interval 20 --seed 1 -o $@

# Uniform in distance, so that there are loud ones too; a weight of distance^2 undoes that.
out/injections-signals.xml: settings.mk | out
	gw-simulate injections $(SOURCES) --distribution uniform --time-step 8 --time-interval 2 --seed 2 -o $@

# A stretch comes with 16 s on each side: the filter needs a template's length before it, and whitening has edges.
noise = gw-simulate noise --psd aLIGO --ifo H1 --sample-rate $(RATE) --seed $(1) \
	--start $$(($* - 16)) --duration $$(($(STRETCH) + 32))

out/strain/zerolag-%.h5: out/zerolag-signals.xml | out/strain
	$(call noise,1) | gw-simulate inject --injections $< -o $@

out/strain/background-%.h5: settings.mk | out/strain
	$(call noise,2) -o $@

out/strain/injections-%.h5: out/injections-signals.xml | out/strain
	$(call noise,3) | gw-simulate inject --injections $< -o $@

out/searched.txt: vetoes.txt settings.mk | out
	echo $(START) $$(($(START) + $(DURATION))) | gw-segments subtract - $< -o $@

# ---- The PSD and the bank

out/psd.xml.gz: out/strain/background-$(START).h5
	gw-whiten $< --emit psd --method mean --fft-length 4 -o $@

out/bank.csv: bank.awk settings.mk | out
	awk -v least=$(LEAST_MASS) -v most=$(MOST_MASS) -v count=$$(($(SUB_BANKS) * $(BANK_SIZE))) -f $< > $@

split_file = out/split/H1-$(1)_SPLIT_BANK_$(1)-0-0.xml.gz

$(foreach bank,$(BANKS),$(call split_file,$(bank))) &: out/bank.csv | out/split
	gw-svd-bank split $< --n $(BANK_SIZE) --overlap 4 --instrument H1 --approximant IMRPhenomD \
		--output-path out/split > /dev/null

out/svd/%.h5: private REQUEST_MEMORY = 2GB
out/svd/%.h5: $$(call split_file,$$*) out/psd.xml.gz | out/svd
	gw-svd-bank build $< --reference-psd out/psd.xml.gz --flow $(FLOW) --sample-rate $(RATE) -o $@

# ---- The search: a job for each run, stretch and sub-bank

define filter_job
out/triggers/$(1)-$(2)-$(3).xml.gz: out/strain/$(1)-$(2).h5 out/svd/$(3).h5 out/psd.xml.gz | out/triggers
	gw-whiten $$< --psd out/psd.xml.gz | gw-filter --bank out/svd/$(3).h5 --snr-threshold $(THRESHOLD) --cluster 0.1 -o $$@

out/$(1).xml.gz: out/triggers/$(1)-$(2)-$(3).xml.gz
endef
$(foreach run,$(RUNS),$(foreach start,$(STRETCHES),$(foreach bank,$(BANKS),\
	$(eval $(call filter_job,$(run),$(start),$(bank))))))

# Merge, veto and cluster. Clustering also removes what neighbouring stretches both found.
$(RUNS:%=out/%.xml.gz): out/searched.txt
	gw-ligolw-cat $(filter %.xml.gz,$^) --within out/searched.txt --cluster 2 -o $@

# ---- Inference

out/found.ndjson: out/injections-signals.xml out/injections.xml.gz out/searched.txt
	gw-upperlimit match $< --triggers out/injections.xml.gz --window 0.1 --segments out/searched.txt -o $@

SENSITIVITY := --distribution uniform --max-param $(MOST_MPC) --segments out/searched.txt

out/volume.ndjson: out/found.ndjson out/searched.txt
	gw-upperlimit volume $< --threshold $(THRESHOLD) $(SENSITIVITY) -o $@

# The limit that the search would have set had it seen only noise.
out/limit.ndjson: out/background.xml.gz out/found.ndjson out/searched.txt
	gw-upperlimit loudest $< --statistic snr --injections out/found.ndjson $(SENSITIVITY) | gw-upperlimit -o $@

EVIDENCE := out/zerolag.xml.gz out/background.xml.gz out/found.ndjson out/volume.ndjson
POSTERIOR := gw-rate posterior out/zerolag.xml.gz --statistic snr --threshold $(THRESHOLD) \
	--background out/background.xml.gz --injections out/found.ndjson --weight distance^2 --vt-file out/volume.ndjson

out/rate.ndjson: $(EVIDENCE)
	$(POSTERIOR) -o $@

out/rate-pdf.ndjson: $(EVIDENCE)
	$(POSTERIOR) --emit pdf -o $@

# ---- Results

# What was hidden outside the vetoes, in the volume-time that it was spread over.
out/truth.txt: out/zerolag-signals.xml out/searched.txt
	signals=$$(gw-ligolw-cat $< -t sim_inspiral --within out/searched.txt | wc -l); \
	gw-segments info out/searched.txt | gw-ligolw-cat --derive "signals=$$signals" \
		--derive 'vt=4 / 3 * pi * ($(MOST_MPC) / 1000)^3 * livetime / 31557600' -c livetime,signals,vt -d ' ' -o $@

out/summary.txt: summary.sh out/truth.txt out/zerolag.xml.gz out/volume.ndjson out/rate.ndjson out/rate-pdf.ndjson out/limit.ndjson
	bash $< > $@

out/plots/asd.png: out/psd.xml.gz | out/plots
	gw-plot $< --xmin 10 -o $@

out/plots/triggers.png: out/zerolag.xml.gz | out/plots
	gw-plot $< --color mchirp -o $@

out/plots/efficiency.png: out/found.ndjson | out/plots
	gw-upperlimit efficiency $< --threshold $(THRESHOLD) --distance-bins 8 | gw-plot -o $@

out/plots/rate.png: out/rate-pdf.ndjson out/truth.txt | out/plots
	gw-plot $< --true-value $$(awk '{ print $$2 / $$3 }' out/truth.txt) -o $@
