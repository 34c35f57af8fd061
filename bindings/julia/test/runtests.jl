using Densfit, LogDensityProblems, Test
using Densfit: number, numbers

# 70 events where 10 mu + 50 k are expected, with k = 1 ± 0.1.
counting = Likelihood(
    parameter = [(name = "mu", range = (0, 10)), (name = "k", range = (0.1, 3), normal = (1, 0.1))],
    channel = (
        name = "signal_region",
        count = 70,
        component = [(name = "signal", yield = "10 * mu"), (name = "background", yield = "50 * k")],
    ),
)

@testset "a fit has the closed form" begin
    result = Densfit.fit(counting)
    @test Densfit.valid(result)
    @test isapprox(numbers(result, "parameters.*.value"), [2, 1]; atol = 0.02)
    @test isapprox(number(result, "parameters.mu.error"), sqrt(0.95); atol = 0.02)
end

@testset "LogDensityProblems" begin
    problem = LogDensity(counting)
    value, gradient = LogDensityProblems.logdensity_and_gradient(problem, [1.0, 1.0])
    @test LogDensityProblems.dimension(problem) == 2
    @test value == -Densfit.nll(counting, [1, 1])
    @test isapprox(gradient, [10, 50] * (70 / 60 - 1))
    @test LogDensityProblems.logdensity(problem, [-1.0, 1.0]) == -Inf
end

@testset "tables keep their events" begin
    table = Table(["a", "b"], [1 2 3; 4 5 6])
    @test keys(table) == ["a", "b"]
    @test table["b"] == [4, 5, 6]
end

@testset "weights at points give a quadratic model" begin
    x = range(-1, 1; length = 500)
    events = Table(["y", "sm", "up", "down"], permutedims([2x one.(x) (1 .+ x) .^ 2 (1 .- x) .^ 2]))
    model = Densfit.train(
        observable = (name = "x", formula = "y / 2", range = (-1, 1)),
        parameter = (name = "c",),
        sample = (data = events, weights = (sm = (;), up = (c = 1,), down = (c = -1,))),
    )
    @test isapprox(Densfit.rate(model, [0.5]), sum((1 .+ x / 2) .^ 2); rtol = 1e-5)
    @test isapprox(Densfit.rate(Densfit.linear(model), [0.5]), 500; rtol = 1e-5)
end

@testset "failures are exceptions" begin
    failing = Densfit.with_term(values -> throw(DomainError(values)), counting, ["mu"])
    GC.gc()
    @test_throws DomainError Densfit.fit(failing)
    @test_throws DensfitError Densfit.fit(counting; fix = (nothing_like_it = 1,))
    @test_throws ArgumentError Densfit.train(sample = (file = ["a.csv", "b.csv"],))
    stop(stage, done, total) = false
    @test_throws DensfitError Densfit.coverage(counting; at = (mu = 1,), toys = 20, progress = stop)
end
