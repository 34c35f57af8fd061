"""Checks what example programs print against the command's JSON.

compare.py examples|root DENSFIT MODEL DATA OUTPUT...
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

kind, command, model, data, *outputs = sys.argv[1:]


def densfit(name, options=""):
    arguments = [command, name, model, data, "--json", *options.split()]
    return json.loads(subprocess.run(arguments, check=True, stdout=subprocess.PIPE).stdout)


def compare_examples():
    contour = densfit("contour", "--over c_x --over c_y --cl 0.95")
    coverage = densfit("coverage", "--at c_x=0.8,c_y=0.8 --toys 100 --seed 1")
    expected = {
        "fit.parameters.*.value": [own["value"] for own in contour["fit"]["parameters"].values()],
        "fit.covariance": contour["fit"]["covariance"],
        "regions.0.rings.0": contour["regions"][0]["rings"][0],
        "wilks.*.coverage": [level["coverage"] for level in coverage["wilks"]],
        "bias": list(coverage["bias"].values()),
    }
    for output in outputs:
        printed = dict(line.split(":") for line in Path(output).read_text().splitlines())
        for path, numbers in expected.items():
            found = [float(word) for word in printed[path].split()]
            np.testing.assert_array_equal(found, np.ravel(numbers), f"{output}: {path}")
    print(f"{len(outputs)} programs give exactly the command's numbers")


def compare_root():
    parameters = densfit("fit")["parameters"]
    lines = [line.split() for line in Path(outputs[0]).read_text().splitlines()]
    results = [words[1:] for words in lines if words[:1] == ["result"]]
    assert len(results) == 4 * len(parameters), results
    for fitter, name, value, *ends in results:
        own = parameters[name]
        assert len(ends) == (0 if fitter == "minuit2_numerical" else 2)
        shift = abs(float(value) - own["value"]) / own["error"]
        pairs = zip(map(float, ends), (own["lower"], own["upper"]), strict=False)
        shares = [abs((found - end) / (end - own["value"])) for found, end in pairs]
        print(f"{fitter} {name}: off by {shift:.4f} sigma", *(f"{share:.2%}" for share in shares))
        assert shift < 0.02 and all(share < 0.02 for share in shares)


{"examples": compare_examples, "root": compare_root}[kind]()
