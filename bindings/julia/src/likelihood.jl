Likelihood(; keywords...) = make(out -> densfit_likelihood_new(options(keywords), out), Likelihood)

"`base`, which may be `nothing`, plus `term(values)`, which returns its -ln L and gradient."
function with_term(term, base::Union{Likelihood,Nothing}, parameters; keywords...)
    settings, names = options(keywords), strings(parameters)
    source, data = something(base, C_NULL), keep(settings, term)
    callback = @densfit_function_callback(on_function)
    total = make(Likelihood) do out
        densfit_likelihood_with_term(source, names, length(names), callback, data, 0, settings, out)
    end
    push!(total.kept, settings, base)
    return total
end

function toy(likelihood::Likelihood; keywords...)
    return make(out -> densfit_likelihood_toy(likelihood, options(keywords), out), Likelihood)
end

function events(likelihood::Likelihood, channel = "data")
    return make(out -> densfit_likelihood_events(likelihood, channel, out), Table)
end

save(likelihood::Likelihood, folder) = check(densfit_likelihood_save(likelihood, folder))
Base.length(likelihood::Likelihood) = Int(output(out -> densfit_likelihood_size(likelihood, out), Csize_t))
parameters(likelihood::Likelihood) = keys(info(likelihood), "parameters")

"-ln L, which is `Inf` where it is not defined, and its gradient."
function nll_and_gradient(likelihood::Likelihood, point)
    at, gradient = doubles(point), Vector{Float64}(undef, length(point))
    value = output(out -> densfit_likelihood_nll(likelihood, at, length(at), out, gradient), Cdouble)
    return value, gradient
end

nll(likelihood::Likelihood, point) = first(nll_and_gradient(likelihood, point))

info(likelihood::Likelihood; keywords...) = calculate(densfit_likelihood_info, likelihood, keywords)
fit(likelihood::Likelihood; keywords...) = calculate(densfit_fit, likelihood, keywords)
scan(likelihood::Likelihood; keywords...) = calculate(densfit_scan, likelihood, keywords)
contour(likelihood::Likelihood; keywords...) = calculate(densfit_contour, likelihood, keywords)
impacts(likelihood::Likelihood; keywords...) = calculate(densfit_impacts, likelihood, keywords)
intervals(likelihood::Likelihood; keywords...) = calculate("intervals", likelihood; keywords...)
directions(likelihood::Likelihood; keywords...) = calculate("directions", likelihood; keywords...)
neyman(likelihood::Likelihood; keywords...) = calculate(densfit_neyman, likelihood, keywords)
limit(likelihood::Likelihood; keywords...) = calculate(densfit_limit, likelihood, keywords)
coverage(likelihood::Likelihood; keywords...) = calculate(densfit_coverage, likelihood, keywords)
posterior(likelihood::Likelihood; keywords...) = calculate(densfit_posterior, likelihood, keywords)
goodness(likelihood::Likelihood; keywords...) = calculate(densfit_goodness, likelihood, keywords)

"Runs any calculation by name: on a likelihood, on a model, or on what its keywords name."
function calculate(name::AbstractString, source::Union{Likelihood,Model,Nothing} = nothing; keywords...)
    likelihood = source isa Likelihood ? source : C_NULL
    model = source isa Model ? source : C_NULL
    return make(out -> densfit_calculate(name, likelihood, model, options(keywords), out), Result)
end

"The options of a calculation, or of a likelihood. Without a name, every calculation."
function describe(name::AbstractString = "")
    found = make(out -> densfit_help(name, out), Result)
    return GC.@preserve found text_output(out -> densfit_result_summary(found, out))
end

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

function LogDensity(likelihood::Likelihood)
    description = info(likelihood)
    field(name) = numbers(description, "parameters.*.$name")
    free = findall(iszero, field("fixed"))
    return LogDensity(likelihood, field("start"), field("lower"), field("upper"), free)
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
