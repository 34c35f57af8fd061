"""A contour and a coverage study. After `densfit demo`:

python contour.py densfit-demo/model.safetensors densfit-demo/observed.csv
"""

import sys

import densfit


def show(result: densfit.Result, *paths: str) -> None:
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    for path in paths:
        print(f"{path}:", *result.numbers(path))


model, data = sys.argv[1:]
likelihood = densfit.Likelihood(model, data)

contour = likelihood.contour(["c_x", "c_y"], cl=0.95)
show(contour, "fit.parameters.*.value", "fit.covariance", "regions.0.rings.0")

coverage = likelihood.coverage({"c_x": 0.8, "c_y": 0.8}, toys=100, seed=1)
show(coverage, "wilks.*.coverage", "bias")
