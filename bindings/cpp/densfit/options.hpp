// Options by name. Include <densfit.hpp> in place of this.
#ifndef DENSFIT_OPTIONS_HPP
#define DENSFIT_OPTIONS_HPP

#include <initializer_list>
#include <type_traits>

#include "calls.hpp"

namespace densfit {

/// The options that describe() lists. Every setter checks its value, and returns the options.
class Options {
  public:
    Options() : handle_(detail::output<densfit_options *>(densfit_options_new), densfit_options_free) {}

    Options &set(const std::string &name, const std::string &text) {
        return change(densfit_options_set_text, name.c_str(), text.c_str());
    }
    /// A number or a flag. Whole numbers go as text, which keeps all 64 bits of a seed.
    template <class T, std::enable_if_t<std::is_arithmetic_v<T>, int> = 0>
    Options &set(const std::string &name, T value) {
        if constexpr (std::is_same_v<T, bool>) return set(name, value ? "true" : "false");
        else if constexpr (std::is_integral_v<T>) return set(name, std::to_string(value));
        else return change(densfit_options_set_number, name.c_str(), value);
    }
    Options &set(const std::string &name, const Values &values) {
        return change(densfit_options_set_numbers, name.c_str(), values.data(), values.size());
    }
    Options &set(const std::string &name, std::initializer_list<double> values) {
        return set(name, Values(values));
    }
    Options &set(const std::string &name,
                 const detail::Handle<densfit_table, densfit_table_free> &table) {
        return change(densfit_options_set_table, name.c_str(), table.get());
    }
    Options &set(const std::string &name,
                 const detail::Handle<densfit_model, densfit_model_free> &model) {
        return change(densfit_options_set_model, name.c_str(), model.get());
    }
    /// As `[[name]]` in a training file or an analysis file.
    Options &add(const std::string &name, const Options &section) {
        return change(densfit_options_add_section, name.c_str(), section.get());
    }

    Options &progress(Progress progress) {
        return change(densfit_options_set_progress, detail::on_progress, keep(std::move(progress)));
    }
    /// A prior of your own, as the logarithm of its density.
    Options &prior(const Names &names, Function log_density,
                   Threading threading = Threading::caller) {
        return change(densfit_options_add_prior, detail::pointers(names).data(), names.size(),
                      detail::on_function, keep(std::move(log_density)),
                      threading == Threading::any);
    }
    /// Your simulator as the source of toys.
    Options &simulator(const std::string &label, const Names &columns, Simulator simulate,
                       Threading threading = Threading::caller) {
        return change(densfit_options_set_simulator, label.c_str(), detail::pointers(columns).data(),
                      columns.size(), detail::on_simulator, keep(std::move(simulate)),
                      threading == Threading::any);
    }

    /// The C handle, which stays this object's.
    const densfit_options *get() const { return handle_.get(); }

  private:
    template <class Setter, class... Arguments> Options &change(Setter setter, Arguments... arguments) {
        detail::call(setter, handle_.get(), arguments...);
        return *this;
    }

    template <class Callback> void *keep(Callback callback) {
        return callbacks_.emplace_back(std::make_shared<Callback>(std::move(callback))).get();
    }

    std::unique_ptr<densfit_options, void (*)(densfit_options *)> handle_;
    std::vector<std::shared_ptr<void>> callbacks_;
};

} // namespace densfit

#endif
