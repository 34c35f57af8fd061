// Models. Include <densfit.hpp> in place of this.
#ifndef DENSFIT_MODEL_HPP
#define DENSFIT_MODEL_HPP

#include "result.hpp"

namespace densfit {

/// A learned density. Points go in the order of parameters(), and events in that of observables().
class Model : public detail::Handle<densfit_model, densfit_model_free> {
  public:
    static Model load(const std::string &path) {
        return Model(detail::made, densfit_model_load, path.c_str());
    }
    static Model train(const Options &options) {
        return Model(detail::made, densfit_model_train, options.get());
    }
    void save(const std::string &path) const {
        detail::call(densfit_model_save, get(), path.c_str());
    }

    /// A quadratic model without its squared and mixed terms.
    Model linear() const { return Model(detail::made, densfit_model_linear, get()); }

    Result info(const Options &options = {}) const { return run(densfit_model_info, options); }
    Names observables() const { return info().texts("observables", "name"); }
    Names parameters() const { return info().texts("parameters", "name"); }

    Values log_density(const Values &point, const Values &events, const Options &options = {}) const {
        Values logs(detail::rows(events, columns()));
        detail::call(densfit_model_log_density, get(), point.data(), point.size(), events.data(),
                     logs.size(), columns(), options.get(), logs.data());
        return logs;
    }
    Values sample(const Values &point, std::size_t rows, const Options &options = {}) const {
        Values events(rows * columns());
        detail::call(densfit_model_sample, get(), point.data(), point.size(), options.get(),
                     events.data(), rows, columns());
        return events;
    }
    double rate(const Values &point) const {
        return detail::output<double>(densfit_model_rate, get(), point.data(), point.size());
    }
    double probability(const Values &point, double lower, double upper) const {
        return detail::output<double>(densfit_model_probability, get(), point.data(), point.size(),
                                      lower, upper);
    }

    /// Any calculation on a model. describe(name) gives its options, and those below.
    Result calculate(const std::string &name, const Options &options = {}) const {
        return Result(detail::made, densfit_calculate, name.c_str(), nullptr, get(), options.get());
    }
    Result ratio(const Options &options) const { return run(densfit_ratio, options); }
    Result classify(const Options &options) const { return run(densfit_classify, options); }
    Result scores(const Options &options) const { return calculate("scores", options); }
    Result reweight(const Options &options) const { return run(densfit_reweight, options); }
    Result validate(const Options &options) const { return run(densfit_validate, options); }

  private:
    using Handle::Handle;

    Result run(decltype(densfit_ratio) *calculation, const Options &options) const {
        return Result(detail::made, calculation, get(), options.get());
    }

    std::size_t columns() const {
        std::size_t observables, parameters;
        detail::call(densfit_model_size, get(), &observables, &parameters);
        return observables;
    }
};

} // namespace densfit

#endif
