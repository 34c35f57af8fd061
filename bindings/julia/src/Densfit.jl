"""
Likelihood inference from simulated events. Keyword options are listed in the docstrings.

The environment variable `DENSFIT_LIBRARY` names the shared library, where the loader would not
find it.
"""
module Densfit

import LogDensityProblems

export DensfitError, Likelihood, LogDensity, Model, Prior, Simulator, Table

LIBRARY = Sys.islinux() ? "libdensfit.so.1" : "libdensfit"

include("raw.jl")
include("handles.jl")
include("options.jl")
include("data.jl")
include("likelihood.jl")
include("declared.jl")

function __init__()
    global LIBRARY = get(ENV, "DENSFIT_LIBRARY", LIBRARY)
    densfit_abi_version() == DENSFIT_ABI_VERSION || error("$LIBRARY does not match this package")
end

version() = unsafe_string(densfit_version())

end
