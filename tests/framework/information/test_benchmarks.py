import numpy as np
import pytest
from scipy import stats

import polarfw
from polarfw._params.registry import registry

SCHEMES = [name for name in registry().entries["scheme"] if not name.startswith("sopc")]


@pytest.mark.slow
@pytest.mark.parametrize("name", SCHEMES)
def test_the_benchmark_lies_between_the_code_and_the_limit(cli, name):
    record, code = cli(f"limits {name} --json").record, polarfw.design(name)
    rate = sum(map(code.rate, code.messages))
    assert rate < record["random_coding"]["rate"] < sum(record["rates"].values())


def test_the_normal_approximation_is_the_closed_form():
    n, p = 1024, 0.11
    capacity = 1 - stats.entropy([p, 1 - p], base=2)
    spread = np.sqrt(n * p * (1 - p)) * np.log2((1 - p) / p)
    expected = n * capacity - spread * stats.norm.isf(1e-3) + np.log2(n) / 2
    assert polarfw.limits("polar").facts["random_coding"]["bits"] == int(expected)
