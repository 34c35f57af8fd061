// Tables and results. Include <densfit.hpp> in place of this.
#ifndef DENSFIT_RESULT_HPP
#define DENSFIT_RESULT_HPP

#include "options.hpp"

namespace densfit {

/// Events as named columns. In a flat array, one event is contiguous.
class Table : public detail::Handle<densfit_table, densfit_table_free> {
  public:
    using Handle::Handle;

    Table(const Names &names, const Values &events)
        : Handle(detail::made, densfit_table_new, detail::pointers(names).data(), events.data(),
                 detail::rows(events, names.size()), names.size()) {}

    static Table read(const std::string &path, const Names &names = {}) {
        return Table(detail::made, densfit_table_read, path.c_str(), detail::pointers(names).data(),
                     names.size());
    }

    void write(const std::string &path) const {
        detail::call(densfit_table_write, get(), path.c_str());
    }
    std::size_t rows() const { return size().first; }

    Names names() const {
        Names names;
        for (std::size_t column = 0; column < size().second; column++)
            names.push_back(detail::output<const char *>(densfit_table_name, get(), column));
        return names;
    }

    Values values(const Names &names) const {
        Values values(rows() * names.size());
        detail::call(densfit_table_values, get(), detail::pointers(names).data(), values.data(),
                     rows(), names.size());
        return values;
    }

  private:
    std::pair<std::size_t, std::size_t> size() const {
        std::pair<std::size_t, std::size_t> size;
        detail::call(densfit_table_size, get(), &size.first, &size.second);
        return size;
    }
};

/// What a calculation found. Paths are as in "parameters.mass.value" or "wilks.*.coverage".
class Result : public detail::Handle<densfit_result, densfit_result_free> {
  public:
    using Handle::Handle;

    std::string json() const { return detail::output<const char *>(densfit_result_json, get()); }
    std::string summary() const {
        return detail::output<const char *>(densfit_result_summary, get());
    }
    bool valid() const { return number("valid") != 0; }
    Names warnings() const { return texts("warnings"); }

    std::size_t length(const std::string &path) const {
        return detail::output<std::size_t>(densfit_result_length, get(), path.c_str());
    }
    double number(const std::string &path) const {
        return detail::output<double>(densfit_result_number, get(), path.c_str());
    }
    std::string text(const std::string &path) const {
        return detail::output<const char *>(densfit_result_text, get(), path.c_str());
    }

    /// Every number at or below a path.
    Values numbers(const std::string &path) const {
        const auto copy = [&](double *values, std::size_t capacity) {
            return detail::output<std::size_t>(densfit_result_numbers, get(), path.c_str(), values,
                                               capacity);
        };
        Values values(copy(nullptr, 0));
        copy(values.data(), values.size());
        return values;
    }

    /// The text of each entry of a list, or that of each entry's `field`.
    Names texts(const std::string &path, const std::string &field = "") const {
        Names texts(length(path));
        for (std::size_t index = 0; index < texts.size(); index++)
            texts[index] = text(path + "." + std::to_string(index) + "." + field);
        return texts;
    }

    Names keys(const std::string &path) const {
        Names keys(length(path));
        for (std::size_t index = 0; index < keys.size(); index++)
            keys[index] = detail::output<const char *>(densfit_result_key, get(), path.c_str(), index);
        return keys;
    }

    Table table(const std::string &name = "draws") const {
        return Table(detail::made, densfit_result_table, get(), name.c_str());
    }
    void save(const std::string &name, const std::string &path) const {
        detail::call(densfit_result_save, get(), name.c_str(), path.c_str());
    }
};

} // namespace densfit

#endif
