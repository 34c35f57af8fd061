// A densfit likelihood as Minuit2's function. Link with -lMinuit2.
#ifndef DENSFIT_MINUIT2_HPP
#define DENSFIT_MINUIT2_HPP

#include <cmath>

#include <Minuit2/FCNGradientBase.h>
#include <Minuit2/MnUserParameters.h>

#include <densfit.hpp>

namespace densfit {

/// -ln L with its gradient, and an error definition of 0.5.
class MinuitFunction : public ROOT::Minuit2::FCNGradientBase {
  public:
    explicit MinuitFunction(Likelihood likelihood)
        : likelihood_(std::move(likelihood)), settings_(likelihood_.info()),
          steps_(settings_.numbers("parameters.*.step")),
          uppers_(settings_.numbers("parameters.*.upper")) {}

    double operator()(const Values &point) const override { return likelihood_.nll(point); }
    Values Gradient(const Values &point) const override {
        Values gradient;
        likelihood_.nll(point, gradient);
        return gradient;
    }

    /// Second derivatives, from differences of the gradient. Without them MINOS takes differences
    /// of -ln L, whose rounding noise can derail it.
    Values G2(const Values &point) const override {
        const Values slopes = Gradient(point);
        Values curvatures(point.size(), 1), gradient;
        for (std::size_t index = 0; index < point.size(); index++) {
            for (const double change : {0.01 * steps_[index], -0.01 * steps_[index]}) {
                Values moved = point;
                if ((moved[index] += change) > uppers_[index]) continue;
                if (!std::isfinite(likelihood_.nll(moved, gradient))) continue;
                curvatures[index] = (gradient[index] - slopes[index]) / change;
                break;
            }
        }
        return curvatures;
    }
    bool HasG2() const override { return true; }

    double Up() const override { return up_; }
    void SetErrorDef(double up) override { up_ = up; }

    /// The likelihood's parameters, with their starts, steps, limits and fixed values.
    ROOT::Minuit2::MnUserParameters parameters() const {
        ROOT::Minuit2::MnUserParameters parameters;
        for (const auto &name : settings_.keys("parameters")) {
            const auto field = [&](const char *key) {
                return settings_.number("parameters." + name + "." + key);
            };
            const double lower = field("lower"), upper = field("upper");
            parameters.Add(name, field("start"), field("step"));
            if (std::isfinite(lower) && std::isfinite(upper)) parameters.SetLimits(name, lower, upper);
            else if (std::isfinite(lower)) parameters.SetLowerLimit(name, lower);
            else if (std::isfinite(upper)) parameters.SetUpperLimit(name, upper);
            if (field("fixed") != 0) parameters.Fix(name);
        }
        return parameters;
    }

  private:
    Likelihood likelihood_;
    Result settings_;
    Values steps_, uppers_;
    double up_ = 0.5;
};

} // namespace densfit

#endif
