"""Secret rate against length. The fits take about half an hour on two cores."""

from matplotlib.figure import Figure

import polarfw

LENGTHS = [2**power for power in range(8, 17)]
CURVES = [
    ("wiretap-hashed", "scl:4096,adaptive=true", 4096, "D-", "hash, fitted to a list of 4096"),
    ("wiretap-hashed", "scl:32,adaptive=true", 16384, "^-", "hash, fitted to a list of 32"),
    ("wiretap-hashed", None, 65536, "s-", "hash, proved for SC"),
    ("wiretap", None, 65536, "o-", "no hash, proved for SC"),
]


def rate(name, n, decoder):
    scheme = polarfw.scheme(name, n=n, bob="bsc:0.02", eve="bsc:0.2", fer=1e-3, leakage=0.01)
    try:
        code = polarfw.fit(scheme, decoder) if decoder else scheme.design()
    except polarfw.DesignError:
        return 0
    print(name, n, code.messages["w"].bits, *code.figures.notes, flush=True)
    return code.rate("w")


limits = [polarfw.limits("wiretap-hashed", n=n) for n in LENGTHS]
axes = Figure(figsize=(6, 4), layout="constrained").subplots()
axes.axhline(limits[0].capacity, color="black", label="secrecy capacity")
benchmark = [each.facts["random_coding"]["rate"] for each in limits]
axes.plot(LENGTHS, benchmark, "--", color="grey", label="random coding (estimate)")
for name, decoder, longest, style, label in CURVES:
    lengths = [n for n in LENGTHS if n <= longest]
    axes.plot(lengths, [rate(name, n, decoder) for n in lengths], style, markersize=4, label=label)
axes.set_xscale("log", base=2)
axes.set(xlabel="n", ylabel="secret bits a channel use", ylim=(0, 0.6))
axes.grid(color="#DDDDDD")
axes.legend(loc="lower right", fontsize=8)
axes.figure.savefig("wiretap-hashed.png", dpi=120)
