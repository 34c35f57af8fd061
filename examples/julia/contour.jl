# A contour and a coverage study. After `densfit demo`:
#     julia contour.jl densfit-demo/model.safetensors densfit-demo/observed.csv
using Densfit

function report(result, paths...)
    foreach(warning -> println(stderr, "warning: ", warning), Densfit.warnings(result))
    foreach(path -> println(path, ": ", join(Densfit.numbers(result, path), " ")), paths)
end

likelihood = Likelihood(model = ARGS[1], data = ARGS[2])

contour = Densfit.contour(likelihood; over = ["c_x", "c_y"], cl = 0.95)
report(contour, "fit.parameters.*.value", "fit.covariance", "regions.0.rings.0")

coverage = Densfit.coverage(likelihood; at = (c_x = 0.8, c_y = 0.8), toys = 100, seed = 1)
report(coverage, "wilks.*.coverage", "bias")
