"-ln L of a `model` and its `data`, of an analysis `file`, or of sections."
Likelihood(; keywords...) = make(out -> densfit_likelihood_new(options(keywords), out), Likelihood)

"`base`, which may be `nothing`, plus `term(values)`, which returns its -ln L and gradient."
function with_term(term, base::Union{Likelihood,Nothing}, parameters; keywords...)
    own, names = options(keywords), strings(parameters)
    source, data = something(base, C_NULL), keep(own, term)
    callback = @densfit_function_callback(on_function)
    total = make(Likelihood) do out
        densfit_likelihood_with_term(source, names, length(names), callback, data, 0, own, out)
    end
    push!(total.kept, own, base)
    return total
end

function toy(own::Likelihood; keywords...)
    return make(out -> densfit_likelihood_toy(own, options(keywords), out), Likelihood)
end

function events(own::Likelihood, channel = "data")
    return make(out -> densfit_likelihood_events(own, channel, out), Table)
end

save(own::Likelihood, folder) = check(densfit_likelihood_save(own, folder))
Base.length(own::Likelihood) = Int(output(out -> densfit_likelihood_size(own, out), Csize_t))
parameters(own::Likelihood) = keys(info(own), "parameters")

"-ln L, which is `Inf` where it is not defined, and its gradient."
function nll_and_gradient(own::Likelihood, point)
    at, gradient = doubles(point), Vector{Float64}(undef, length(point))
    value = output(out -> densfit_likelihood_nll(own, at, length(at), out, gradient), Cdouble)
    return value, gradient
end

nll(own::Likelihood, point) = first(nll_and_gradient(own, point))

info(own::Likelihood; keywords...) = calculate(densfit_likelihood_info, own, keywords)
fit(own::Likelihood; keywords...) = calculate(densfit_fit, own, keywords)
scan(own::Likelihood; keywords...) = calculate(densfit_scan, own, keywords)
contour(own::Likelihood; keywords...) = calculate(densfit_contour, own, keywords)
impacts(own::Likelihood; keywords...) = calculate(densfit_impacts, own, keywords)
neyman(own::Likelihood; keywords...) = calculate(densfit_neyman, own, keywords)
limit(own::Likelihood; keywords...) = calculate(densfit_limit, own, keywords)
coverage(own::Likelihood; keywords...) = calculate(densfit_coverage, own, keywords)
posterior(own::Likelihood; keywords...) = calculate(densfit_posterior, own, keywords)
goodness(own::Likelihood; keywords...) = calculate(densfit_goodness, own, keywords)

function merge_shards(paths::AbstractVector; keywords...)
    return make(out -> densfit_merge(strings(paths), length(paths), options(keywords), out), Result)
end

"ln L over the free parameters, for LogDensityProblems. Outside their ranges it is `-Inf`."
struct LogDensity
    likelihood::Likelihood
    start::Vector{Float64}
    lower::Vector{Float64}
    upper::Vector{Float64}
    free::Vector{Int}
end

function LogDensity(own::Likelihood)
    description = info(own)
    field(name) = numbers(description, "parameters.*.$name")
    free = findall(iszero, field("fixed"))
    return LogDensity(own, field("start"), field("lower"), field("upper"), free)
end

LogDensityProblems.capabilities(::Type{LogDensity}) = LogDensityProblems.LogDensityOrder{1}()
LogDensityProblems.dimension(problem::LogDensity) = length(problem.free)

function LogDensityProblems.logdensity_and_gradient(problem::LogDensity, values)
    point = copy(problem.start)
    point[problem.free] = values
    all(problem.lower .<= point .<= problem.upper) || return (-Inf, zeros(length(values)))
    value, gradient = nll_and_gradient(problem.likelihood, point)
    return -value, -gradient[problem.free]
end

function LogDensityProblems.logdensity(problem::LogDensity, values)
    return first(LogDensityProblems.logdensity_and_gradient(problem, values))
end
