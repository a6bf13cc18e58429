import argparse

import polarfw
from benchmarks import links, own, peers

PARTS = {"rules": own.rules, "schemes": own.schemes, "sizes": own.sizes, "small": own.small}
PARTS["links"] = links.links

parser = argparse.ArgumentParser(description="Benchmarks of polarfw. Run them on an idle machine.")
parser.add_argument("--aff3ct", metavar="PATH", help="an AFF3CT binary; else NumPy is the peer")
parser.add_argument("--aff3ct-8bit", metavar="PATH", help="another for 8 bits, which need AVX2")
parser.add_argument("--sionna", metavar="PATH", help="a Python that has Sionna, for the 5G code")
parser.add_argument("--rounds", type=int, default=5)
parser.add_argument("--only", nargs="+", choices=["peer", *PARTS], default=["peer", *PARTS])
options = parser.parse_args()

print("instruction set:", polarfw.instruction_set())
for name in options.only:
    if name != "peer":
        PARTS[name](options.rounds)
    elif options.aff3ct:
        peers.against_aff3ct(options.aff3ct, options.aff3ct_8bit or options.aff3ct, options.rounds)
    else:
        peers.against_numpy(options.rounds)
if options.sionna:
    links.against_sionna(options.sionna, options.rounds)
