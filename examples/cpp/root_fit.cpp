// Fits with Minuit2 and with RooFit. Prints each parameter's value and its MINOS interval.
//     root_fit MODEL DATA
#include <cstdio>

#include <Minuit2/FunctionMinimum.h>
#include <Minuit2/MnMigrad.h>
#include <Minuit2/MnMinos.h>
#include <RooDataSet.h>
#include <RooGaussian.h>
#include <RooMinimizer.h>
#include <RooMsgService.h>

#include <densfit/minuit2.hpp>
#include <densfit/roofit.hpp>

using namespace ROOT::Minuit2;

static void print(const char *fitter, const char *name, const std::vector<double> &numbers) {
    std::printf("result %s %s", fitter, name);
    for (double number : numbers) std::printf(" %.10g", number);
    std::printf("\n");
}

static void fit_with_minuit(const char *fitter, const FCNBase &function,
                            const MnUserParameters &start) {
    const FunctionMinimum minimum = MnMigrad(function, start)();
    if (!minimum.IsValid()) throw std::runtime_error("MIGRAD did not converge");
    for (const auto &parameter : minimum.UserState().MinuitParameters()) {
        if (parameter.IsFixed()) continue;
        std::vector<double> numbers{parameter.Value()};
        if (function.HasGradient()) {
            const auto [down, up] = MnMinos(function, minimum)(parameter.Number());
            numbers.insert(numbers.end(), {parameter.Value() + down, parameter.Value() + up});
        }
        print(fitter, parameter.Name(), numbers);
    }
}

// MIGRAD also works without the gradient. MINOS needs it.
struct ValueOnly : FCNBase {
    explicit ValueOnly(densfit::Likelihood likelihood) : likelihood(std::move(likelihood)) {}
    double operator()(const std::vector<double> &point) const override {
        return likelihood.nll(point);
    }
    double Up() const override { return 0.5; }
    densfit::Likelihood likelihood;
};

static void fit_with_roofit(const char *fitter, const densfit::Likelihood &likelihood,
                            const RooArgList &own_terms) {
    const auto variables = densfit::roo_variables(likelihood);
    densfit::RooLikelihood nll("nll", likelihood, *variables, own_terms);
    RooMinimizer::Config config;
    config.useHessian = true;
    RooMinimizer minimizer(nll, config);
    minimizer.setPrintLevel(-1);
    minimizer.setEps(0.1); // Minuit2's own default. RooFit's lets MIGRAD stop 0.04 sigma short.
    if (minimizer.migrad() != 0 || minimizer.minos() != 0)
        throw std::runtime_error("RooMinimizer did not converge");
    for (const auto *variable : static_range_cast<RooRealVar *>(*variables)) {
        const double value = variable->getVal();
        if (!variable->isConstant())
            print(fitter, variable->GetName(),
                  {value, value + variable->getErrorLo(), value + variable->getErrorHi()});
    }
}

int main(int count, char **arguments) {
    if (count != 3) return std::fprintf(stderr, "usage: root_fit MODEL DATA\n"), 2;
    RooMsgService::instance().setGlobalKillBelow(RooFit::WARNING);
    const densfit::Likelihood likelihood(
        densfit::Options().set("model", arguments[1]).set("data", arguments[2]));

    const densfit::MinuitFunction function(likelihood);
    fit_with_minuit("minuit2", function, function.parameters());
    fit_with_minuit("minuit2_numerical", ValueOnly(likelihood), function.parameters());
    fit_with_roofit("roofit", likelihood, {});

    // A RooFit model of your own. This one shares no parameter, and so moves no result.
    RooRealVar x("x", "x", -9, 9), mean("mean", "mean", 0, -2, 2), width("width", "width", 1, 0.1, 3);
    RooGaussian gaussian("gaussian", "gaussian", x, mean, width);
    const std::unique_ptr<RooDataSet> events{gaussian.generate(x, 500)};
    const std::unique_ptr<RooAbsReal> own{gaussian.createNLL(*events)};
    fit_with_roofit("roofit_sum", likelihood, RooArgList(*own));
}
