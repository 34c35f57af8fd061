// A densfit likelihood as a term in a RooFit likelihood. Link with -lRooFitCore.
#ifndef DENSFIT_ROOFIT_HPP
#define DENSFIT_ROOFIT_HPP

#include <algorithm>
#include <cmath>

#include <RooAbsReal.h>
#include <RooArgList.h>
#include <RooArgSet.h>
#include <RooListProxy.h>
#include <RooRealVar.h>

#include <densfit.hpp>

namespace densfit {

/// New variables for a likelihood's parameters, with their starts, ranges and fixed values.
inline std::unique_ptr<RooArgList> roo_variables(const Likelihood &likelihood) {
    auto variables = std::make_unique<RooArgList>();
    const Result info = likelihood.info();
    for (const auto &name : info.keys("parameters")) {
        const auto field = [&](const char *key) {
            return info.number("parameters." + name + "." + key);
        };
        auto variable = std::make_unique<RooRealVar>(name.c_str(), name.c_str(), field("start"),
                                                     field("lower"), field("upper"));
        variable->setError(field("step"));
        variable->setConstant(field("fixed") != 0);
        variables->addOwned(std::move(variable));
    }
    return variables;
}

/// -ln L, plus any terms of your own such as those from createNLL(). Each of the likelihood's
/// parameters is the variable or the function of the same name among `variables`.
class RooLikelihood : public RooAbsReal {
  public:
    RooLikelihood(const char *name, Likelihood likelihood, const RooAbsCollection &variables,
                  const RooArgList &own_terms = {})
        : RooAbsReal(name, name), likelihood_(std::move(likelihood)),
          arguments_("arguments", "arguments", this), terms_("terms", "terms", this) {
        for (const auto &parameter : likelihood_.parameters()) {
            const RooAbsArg *found = variables.find(parameter.c_str());
            if (!found) throw densfit::Error(DENSFIT_BAD_INPUT, "no variable is named " + parameter);
            arguments_.addTyped<RooAbsReal>(RooArgList(*found));
        }
        terms_.addTyped<RooAbsReal>(own_terms);
        floating_ = floating();
    }
    RooLikelihood(const RooLikelihood &other, const char *name = nullptr)
        : RooAbsReal(other, name), likelihood_(other.likelihood_),
          arguments_("arguments", this, other.arguments_), terms_("terms", this, other.terms_),
          floating_(other.floating_) {}

    TObject *clone(const char *name = nullptr) const override {
        return new RooLikelihood(*this, name);
    }
    double defaultErrorLevel() const override { return 0.5; }

    /// A RooMinimizer asks once, and then wants derivatives by the variables that floated at that
    /// time. It does not say which they were, so they must be those of the constructor's time.
    bool hasGradient() const override { return floating() == floating_; }

    /// The likelihood's own derivatives are exact. Those of formulas and of your terms come from
    /// differences, which their double precision allows.
    void gradient(double *output) const override {
        likelihood_.nll(point(), slopes_);
        for (RooRealVar *variable : floating_variables()) *output++ = derivative(*variable);
    }

    /// From differences of the gradient, for a RooMinimizer whose Config has `useHessian`. Without
    /// it MINOS takes differences of -ln L, whose rounding noise can derail it.
    bool hasHessian() const override { return hasGradient(); }
    void hessian(double *output) const override {
        const std::size_t size = floating_.size();
        Values below(size), above(size);
        std::fill_n(output, size * size, 0.0);
        std::size_t row = 0;
        for (RooRealVar *variable : floating_variables()) {
            const double width = around(*variable, 0.01, [&](bool is_above) {
                gradient((is_above ? above : below).data());
            });
            for (std::size_t column = 0; column < size; column++) {
                const double half = 0.5 * (above[column] - below[column]) / width;
                output[row * size + column] += half;
                output[column * size + row] += half;
            }
            row++;
        }
    }

  protected:
    double evaluate() const override {
        const double nll = likelihood_.nll(point());
        if (!std::isfinite(nll)) logEvalError("the likelihood is not defined here");
        return nll + own_terms();
    }

  private:
    Names floating() const {
        Names names;
        RooArgSet variables;
        getParameters(nullptr, variables);
        for (const RooAbsArg *variable : variables)
            if (dynamic_cast<const RooRealVar *>(variable) && !variable->isConstant())
                names.push_back(variable->GetName());
        return names;
    }

    const Values &point() const {
        point_.clear();
        for (const auto *argument : static_range_cast<RooAbsReal *>(arguments_))
            point_.push_back(argument->getVal());
        return point_;
    }

    double own_terms() const {
        double sum = 0;
        for (const auto *term : static_range_cast<RooAbsReal *>(terms_)) sum += term->getVal();
        return sum;
    }

    std::vector<RooRealVar *> floating_variables() const {
        std::vector<RooRealVar *> found;
        RooArgSet variables;
        getParameters(nullptr, variables);
        for (const auto &name : floating_)
            found.push_back(static_cast<RooRealVar *>(&variables[name.c_str()]));
        return found;
    }

    /// Visits both sides of a variable's value, a share of its error away and within its range.
    /// Returns the distance between them.
    static double around(RooRealVar &variable, double share, const std::function<void(bool)> &visit) {
        const double centre = variable.getVal(), error = variable.getError();
        const double step = share * std::max(error > 0 ? error : 1e-3, 1e-5 * std::abs(centre));
        const double low = std::max(centre - step, variable.getMin());
        const double high = std::min(centre + step, variable.getMax());
        for (const bool is_above : {false, true}) {
            variable.setVal(is_above ? high : low);
            visit(is_above);
        }
        variable.setVal(centre);
        return high > low ? high - low : step;
    }

    double derivative(RooRealVar &variable) const {
        const Values centre = point();
        double change = 0;
        const double width = around(variable, 1e-4, [&](bool is_above) {
            double sum = own_terms();
            const Values &moved = point();
            for (std::size_t index = 0; index < moved.size(); index++)
                sum += slopes_[index] * (moved[index] - centre[index]);
            change += is_above ? sum : -sum;
        });
        return change / width;
    }

    Likelihood likelihood_;
    RooListProxy arguments_, terms_;
    Names floating_;
    mutable Values point_, slopes_;
};

} // namespace densfit

#endif
