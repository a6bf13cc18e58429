"""Each scheme's default and fitted rates beside its limits. It takes some minutes."""

import polarfw

HASH = {"rule": "hash"}
CASES = [
    ("polar", {}, {}),
    ("compound", {}, {}),
    ("wiretap", {}, HASH),
    ("mac-bases", {}, {}),
    ("mac-monotone", {}, {}),
    ("time-sharing", {}, {}),
    ("mac-wiretap", {}, HASH),
    ("ic-confidential", {}, HASH),
    ("bc-confidential", {}, {}),
    ("bc-superposition", {}, {}),
    ("bc-marton", {"genie": True}, {}),
]


def rate(code):
    return f"{sum(map(code.rate, code.messages)):.3f}"


print("| Scheme | Default | `rule=hash` | Fitted | Random coding | Limit |")
print("|---|---|---|---|---|---|")
for name, given, better in CASES:
    values = {"n": 4096, "fer": 1e-2, **given}
    scheme = polarfw.scheme(name, **values, **better)
    limits = scheme.limits()
    cells = [
        "`" + " ".join([name, *(f"{k}={str(v).lower()}" for k, v in given.items())]) + "`",
        rate(polarfw.design(name, **values)),
        rate(scheme.design()) if better else "",
        rate(polarfw.fit(scheme, "scl:32,adaptive=true")),
        f"{limits.facts['random_coding']['rate']:.3f}",
        f"{sum(limits.rates.values()):.3f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
