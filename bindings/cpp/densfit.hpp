// densfit for C++17: handles that free themselves, and exceptions. See docs/cpp.md.
// Copies of a Table, Model, Likelihood or Result share one immutable handle.
#ifndef DENSFIT_HPP
#define DENSFIT_HPP

#include <string>
#include <vector>

#include "densfit/model.hpp"

namespace densfit {

/// A negative log likelihood with its data. Points go in the order of parameters().
class Likelihood : public detail::Handle<densfit_likelihood, densfit_likelihood_free> {
  public:
    /// From `model` and `data`, an analysis `file`, or sections.
    explicit Likelihood(const Options &options)
        : Handle(detail::made, densfit_likelihood_new, options.get()) {}

    /// The shape of one model.
    Likelihood(const Model &model, const Table &data)
        : Likelihood(Options().set("model", model).set("data", data)) {}

    /// A likelihood of your own. Its parameters are the `parameter` sections of the options.
    static Likelihood of_term(const Names &names, Function term, const Options &options,
                              Threading threading = Threading::caller) {
        return sum(nullptr, names, std::move(term), options, threading);
    }

    /// This likelihood plus a term of your own in -ln L.
    Likelihood with_term(const Names &names, Function term, const Options &options = {},
                         Threading threading = Threading::caller) const {
        return sum(this, names, std::move(term), options, threading);
    }

    /// The same likelihood on a toy dataset. Options: `at`, `seed`.
    Likelihood toy(const Options &options) const {
        return Likelihood(detail::made, densfit_likelihood_toy, get(), options.get());
    }

    std::size_t size() const { return detail::output<std::size_t>(densfit_likelihood_size, get()); }
    Names parameters() const { return info().keys("parameters"); }
    Result info(const Options &options = {}) const { return run(densfit_likelihood_info, options); }

    /// -ln L, or +infinity where it is not defined. `gradient` is null or has `count` entries.
    double nll(const double *point, std::size_t count, double *gradient = nullptr) const {
        double value;
        detail::call(densfit_likelihood_nll, get(), point, count, &value, gradient);
        return value;
    }
    double nll(const Values &point) const { return nll(point.data(), point.size()); }
    double nll(const Values &point, Values &gradient) const {
        gradient.resize(point.size());
        return nll(point.data(), point.size(), gradient.data());
    }

    Table events(const std::string &channel = "data") const {
        return Table(detail::made, densfit_likelihood_events, get(), channel.c_str());
    }
    void save(const std::string &folder) const {
        detail::call(densfit_likelihood_save, get(), folder.c_str());
    }

    /// Any calculation on a likelihood. describe(name) gives its options, and those below.
    Result calculate(const std::string &name, const Options &options = {}) const {
        return Result(detail::made, densfit_calculate, name.c_str(), get(), nullptr, options.get());
    }
    Result fit(const Options &options = {}) const { return run(densfit_fit, options); }
    Result scan(const Options &options) const { return run(densfit_scan, options); }
    Result contour(const Options &options) const { return run(densfit_contour, options); }
    Result impacts(const Options &options) const { return run(densfit_impacts, options); }
    Result intervals(const Options &options = {}) const { return calculate("intervals", options); }
    Result directions(const Options &options = {}) const {
        return calculate("directions", options);
    }
    Result neyman(const Options &options) const { return run(densfit_neyman, options); }
    Result limit(const Options &options) const { return run(densfit_limit, options); }
    Result coverage(const Options &options) const { return run(densfit_coverage, options); }
    Result posterior(const Options &options = {}) const { return run(densfit_posterior, options); }
    Result goodness(const Options &options = {}) const { return run(densfit_goodness, options); }

  private:
    using Handle::Handle;

    Result run(decltype(densfit_fit) *calculation, const Options &options) const {
        return Result(detail::made, calculation, get(), options.get());
    }

    static Likelihood sum(const Likelihood *base, const Names &names, Function term,
                          const Options &options, Threading threading) {
        auto kept = std::make_shared<Function>(std::move(term));
        Likelihood sum(detail::made, densfit_likelihood_with_term, base ? base->get() : nullptr,
                       detail::pointers(names).data(), names.size(), detail::on_function,
                       kept.get(), threading == Threading::any, options.get());
        if (base) sum.terms_ = base->terms_;
        sum.terms_.push_back(kept);
        return sum;
    }

    std::vector<std::shared_ptr<Function>> terms_;
};

/// Any calculation, on the `model` and `data` or the `file` among its options.
inline Result calculate(const std::string &name, const Options &options) {
    return Result(detail::made, densfit_calculate, name.c_str(), nullptr, nullptr, options.get());
}

/// The options of a calculation, or of a "likelihood". Without a name, every calculation.
inline std::string describe(const std::string &name = "") {
    return Result(detail::made, densfit_help, name.c_str()).summary();
}

/// The result of a whole run from its shards' files.
inline Result merge(const Names &paths, const Options &options = {}) {
    return Result(detail::made, densfit_merge, detail::pointers(paths).data(), paths.size(),
                  options.get());
}

/// Trains without one inner parameter value, and measures the bias there.
inline Result interpolation(const Options &options) {
    return Result(detail::made, densfit_interpolation, options.get());
}

/// Simulates the exact toy model. Options: `events`, `at` or `grid`, and `seed`.
inline Table toy_events(const Options &options) {
    return Table(detail::made, densfit_table_from_toy_model, options.get());
}

inline std::string version() { return densfit_version(); }

} // namespace densfit

#endif
