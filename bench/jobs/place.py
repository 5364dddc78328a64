"""Template placement beside pycbc_brute_bank, with pycbc_banksim as the judge of both banks."""

from dataclasses import dataclass

import h5py
import numpy as np
from harness import Job, Peer, sh

MODEL_PSD = "--psd-model aLIGOZeroDetHighPower"


@dataclass
class Space:
    name: str
    model: str
    f_low: int
    masses: tuple[float, float]
    spin: float
    rate: int
    """Of the peers' matches, which they read off at whole samples."""
    length: int
    """Seconds that hold the longest template."""
    tau0: tuple[float, float]
    """Seconds from 15 Hz that hold the chirp times."""
    flags: str = ""
    signals: int = 300

    @property
    def ranges(self):
        low, high = self.masses
        return f"--min-mass1 {low} --max-mass1 {high} --max-spin1 {self.spin} --max-spin2 {self.spin}"

    def prepare(self, folder):
        import lalsimulation

        hz = np.arange(9, 1024.1, 0.25)
        psd = [lalsimulation.SimNoisePSDaLIGOZeroDetHighPower(f) for f in hz]
        np.savetxt(folder / "psd.txt", np.column_stack([hz, psd]))
        spins = (-self.spin, self.spin)
        priors = {"mass1": self.masses, "mass2": self.masses, "spin1z": spins, "spin2z": spins}
        lines = ["[variable_params]", *(f"{name} =" for name in priors), "[static_params]"]
        lines += [f"approximant = {self.model}", f"f_lower = {self.f_low}"]
        for name, (low, high) in priors.items():
            lines += [f"[prior-{name}]", "name = uniform", f"min-{name} = {low}", f"max-{name} = {high}"]
        (folder / "bank.ini").write_text("\n".join(lines) + "\n")
        sh(
            f"gw-simulate injections --duration 100000 --count {self.signals} {self.ranges}"
            f" --approximant {self.model} --f-lower {self.f_low} --seed 1 -o signals.xml",
            folder,
        )

    def judge(self, folder, bank):
        """The bank's size, and the share of signals that it matches by less than 0.97."""
        # Without a window, every long waveform of the bank would be matched with every signal.
        window = "--mchirp-window " + ("0.001" if self.length > 16 else "0.3")
        sh(
            f"pycbc_banksim --template-file {bank} --template-approximant {self.model} {window}"
            f" --template-start-frequency {self.f_low} --signal-file signals.xml"
            f" --signal-approximant {self.model}"
            f" --signal-start-frequency {self.f_low} --filter-low-frequency-cutoff {self.f_low} {MODEL_PSD}"
            f" --filter-sample-rate {self.rate} --filter-signal-length {self.length} --match-file {bank}.dat"
            " 2>banksim.log",
            folder,
        )
        with h5py.File(folder / bank) as file:
            return len(file["mass1"]), np.mean(np.loadtxt(folder / f"{bank}.dat", usecols=0) < 0.97)

    def check(self, folder):
        ours, below = self.judge(folder, "ours.hdf")
        theirs, their_below = self.judge(folder, "brute.hdf")
        print(f"{self.name}: {ours} templates, {below:.1%} below; PyCBC's {theirs}, {their_below:.1%} below")
        assert ours <= 1.1 * theirs and below <= 0.02

    def job(self):
        start, end = self.tau0
        peer = (
            "pycbc_brute_bank --input-config bank.ini --output-file brute.hdf --minimal-match 0.97"
            f" --tolerance 0.02 --buffer-length 4 --sample-rate {self.rate} {MODEL_PSD} --seed 1"
            f" --low-frequency-cutoff {self.f_low} --tau0-threshold 0.5 --tau0-crawl 5"
            f" --tau0-start {start} --tau0-end {end} 2>brute.log"
        )
        return Job(
            name=self.name,
            title="place a bank for masses {} to {}".format(*self.masses),
            prepare=self.prepare,
            ours=f"gw-svd-bank place -q --reference-psd psd.txt --flow {self.f_low}"
            f" --approximant {self.model} {self.ranges} {self.flags} -o ours.hdf",
            check=self.check,
            floor="node -e ''",
            peers=[Peer("PyCBC", peer, must=10, overhead="pycbc_brute_bank --help", is_judged_net=True)],
        )


JOBS = [
    Space("place-bbh", "IMRPhenomD", 20, (12, 60), 0.5, rate=2048, length=8, tau0=(0, 10)).job(),
    # Neutron stars have a wide band, so the judge's whole samples cost them much of the allowed mismatch.
    Space("place-bns", "TaylorF2", 40, (1.3, 1.5), 0.05, 2048, 32, (300, 390), "--sample-rate 2048").job(),
]
