// The C++ wrapper's arrays, callbacks and exceptions.     wrapper MODEL
#include <densfit.hpp>

#include "expect.hpp"

using namespace densfit;

struct Thrown {};

static double parabola(const double *point, double *gradient) {
    gradient[0] = 4 * (point[0] - 0.5);
    return 2 * std::pow(point[0] - 0.5, 2);
}

static void terms() {
    const auto base =
        Likelihood::of_term({"a"}, parabola, Options().add("parameter", Options().set("name", "a")));
    // The first sum is gone before the second calls its term.
    const auto sum = Likelihood(base.with_term({"a"}, parabola)).with_term({"a"}, parabola);
    const auto fit = sum.fit();
    EXPECT(fit.valid() && fit.keys("parameters") == Names{"a"} && sum.size() == 1);
    EXPECT(std::abs(fit.number("parameters.a.error") - 1 / std::sqrt(12)) < 0.003);
    EXPECT(throws<Error>([&] { sum.nll({1, 2}); }));

    const auto failing = [](const double *point, double *gradient) {
        return point[0] > 5 ? throw Thrown() : parabola(point, gradient);
    };
    for (const auto threading : {Threading::caller, Threading::any}) {
        Options scan;
        scan.set("over.a", {0, 9, 40}).set("threads", 2);
        EXPECT(throws<Thrown>([&] { base.with_term({"a"}, failing, {}, threading).scan(scan); }));
    }
}

static void events(const Model &model) {
    const Values at{0.8, 0.8}, drawn = model.sample(at, 50, Options().set("seed", UINT64_MAX));
    const Table table(model.observables(), drawn);
    EXPECT(model.parameters() == Names{"c_x", "c_y"} && table.values(table.names()) == drawn);
    EXPECT(throws<Error>([&] { Table(model.observables(), {1, 2, 3}); }));

    EXPECT(toy_events(Options().set("events", 7).set("at", "c_x=0,c_y=0")).rows() == 7);

    const Likelihood likelihood(model, table);
    double sum = 0;
    for (double log : model.log_density(at, drawn)) sum += log;
    EXPECT(std::abs(likelihood.nll(at) + sum) < 1e-3);

    EXPECT(likelihood.calculate("fit").json() == likelihood.fit().json());
    EXPECT(model.calculate("info").json() == calculate("info", Options().set("model", model)).json());
    EXPECT(describe("reweight").find("rate (flag)") != std::string::npos);

    Options study;
    study.set("at", "c_x=0.8,c_y=0.8").set("toys", 20);
    study.simulator("model", model.observables(), [&](auto point, auto seed, auto output, auto rows) {
        const Values events = model.sample({point[0], point[1]}, rows, Options().set("seed", seed));
        std::copy(events.begin(), events.end(), output);
    });
    EXPECT(likelihood.coverage(study).number("simulated") == 1);
    study.progress([](const char *, uint64_t, uint64_t) { return false; });
    EXPECT(throws<Error>([&] { likelihood.coverage(study); }));
    const auto bad_prior = [](const double *, double *) -> double { throw Thrown(); };
    EXPECT(throws<Thrown>([&] { likelihood.posterior(Options().prior({"c_x"}, bad_prior)); }));
}

// Weights of (1 + c x)², for x evenly from 0 to 1.
static void quadratic() {
    Values rows;
    for (double x = 0.001; x < 1; x += 0.002) rows.insert(rows.end(), {x, 1, 2 * x, x * x});
    Options training, sample;
    sample.set("data", Table({"x", "w[0]", "w[1]", "w[2]"}, rows)).set("coefficients", "w");
    training.add("observable", Options().set("name", "x").set("range", {0, 1}));
    training.add("parameter", Options().set("name", "c").set("range", {-1, 1}));
    const Model model = Model::train(training.add("sample", sample));
    EXPECT(std::abs(model.rate({1}) - 500 * 7.0 / 3) < 0.01);
    EXPECT(std::abs(model.linear().rate({1}) - 1000) < 0.01);
}

int main(int, char **arguments) {
    terms();
    quadratic();
    events(Model::load(arguments[1]));
}
