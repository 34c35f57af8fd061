// Events from a TTree and an RNTuple, and the order of RooFit's gradient.
#include <RooFormulaVar.h>
#include <RooMinimizer.h>
#include <RooMsgService.h>
#include <TFile.h>
#include <TTree.h>

#include <densfit/roofit.hpp>
#include <densfit/root.hpp>

#include "expect.hpp"

using namespace densfit;

static void files() {
    ROOT::RDF::RSnapshotOptions as_ntuple;
    as_ntuple.fOutputFormat = ROOT::RDF::ESnapshotOutputFormat::kRNTuple;
    auto frame = ROOT::RDataFrame(3).Define("x", "0.5f * rdfentry_").Define("n", "int(rdfentry_)");
    frame.Snapshot("events", "tree.root", {"x", "n"});
    frame.Snapshot("events", "ntuple.root", {"x", "n"}, as_ntuple);
    const Names names{"n", "x"};
    const Values expected{0, 0, 1, 0.5, 2, 1};
    EXPECT(read_root("ntuple.root", "events", names).values(names) == expected);
    TFile file("tree.root");
    EXPECT(read_tree(*file.Get<TTree>("events"), names).values(names) == expected);
}

// Names out of alphabetical order, with the minimum at z = 1, a = 2, m = 3.
static Likelihood bowl() {
    const Names names{"z", "a", "m"};
    Options options;
    for (const auto &name : names)
        options.add("parameter", Options().set("name", name).set("range", {-9, 9}));
    const auto term = [](const double *point, double *gradient) {
        double sum = 0;
        for (int i = 0; i < 3; i++) sum += 0.5 * std::pow(gradient[i] = point[i] - i - 1, 2);
        return sum;
    };
    return Likelihood::of_term(names, term, options);
}

// `a` is held at 0, from before or after the minimizer is made.
static void held(bool before) {
    const auto variables = roo_variables(bowl());
    const auto variable = [&](int index) { return static_cast<RooRealVar *>(variables->at(index)); };
    RooLikelihood nll("nll", bowl(), *variables);
    variable(1)->setConstant(before);
    EXPECT(nll.hasGradient() == !before);
    RooMinimizer minimizer(nll);
    minimizer.setPrintLevel(-1);
    variable(1)->setConstant(true);
    EXPECT(minimizer.migrad() == 0 && variable(1)->getVal() == 0);
    EXPECT(std::hypot(variable(0)->getVal() - 1, variable(2)->getVal() - 3) < 0.03);
}

// A constant, a formula, and a term that shares `m` and pulls it halfway to 5.
static void formulas_and_terms() {
    RooRealVar m("m", "m", 0, -9, 9), half("half", "half", 0, -4, 4), z("z", "z", 0);
    RooFormulaVar a("a", "2 * half", half), own("own", "0.5 * (m - 5)^2", m);
    RooLikelihood nll("nll", bowl(), RooArgList(z, m, a), own);
    double slopes[2];
    nll.gradient(slopes);
    EXPECT(std::hypot(slopes[0] + 4, slopes[1] + 8) < 1e-5);
    double curvatures[4];
    nll.hessian(curvatures);
    EXPECT(std::hypot(curvatures[0] - 4, curvatures[1], curvatures[3] - 2) < 0.01);
    RooMinimizer minimizer(nll);
    minimizer.setPrintLevel(-1);
    EXPECT(nll.hasGradient() && minimizer.migrad() == 0);
    EXPECT(std::hypot(half.getVal() - 1, m.getVal() - 4) < 0.03 && z.getVal() == 0);
}

int main() {
    RooMsgService::instance().setGlobalKillBelow(RooFit::WARNING);
    held(true);
    held(false);
    formulas_and_terms();
    files();
}
