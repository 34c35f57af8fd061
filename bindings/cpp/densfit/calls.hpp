// Calls into the C library and back. Include <densfit.hpp> in place of this.
#ifndef DENSFIT_CALLS_HPP
#define DENSFIT_CALLS_HPP

#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <densfit.h>

namespace densfit {

using Names = std::vector<std::string>;
using Values = std::vector<double>;

/// A failed call, with its DENSFIT_ status.
class Error : public std::runtime_error {
  public:
    Error(int32_t status, const std::string &message) : runtime_error(message), status_(status) {}
    int32_t status() const noexcept { return status_; }

  private:
    int32_t status_;
};

// An exception from a callback ends the calculation, and is thrown again to its caller.

/// Returns false to cancel.
using Progress = std::function<bool(const char *stage, uint64_t done, uint64_t total)>;
/// Returns a value and writes its gradient. An infinite value excludes the point.
using Function = std::function<double(const double *point, double *gradient)>;
/// Writes `rows` events, which depend on the point and the seed alone.
using Simulator =
    std::function<void(const double *point, uint64_t seed, double *events, std::size_t rows)>;

/// Where a callback may run. `any` declares it thread-safe.
enum class Threading { caller, any };

namespace detail {

/// Exceptions on their way through C, where each travels as a callback's negative code.
class Tickets {
  public:
    static int32_t issue(std::exception_ptr exception) {
        auto &all = instance();
        std::lock_guard<std::mutex> lock(all.mutex_);
        // Where several workers throw, only one ticket is redeemed.
        if (all.waiting_.size() >= 4096) all.waiting_.erase(std::prev(all.waiting_.end()));
        all.last_ = all.last_ == INT32_MIN ? -1 : all.last_ - 1;
        all.waiting_[all.last_] = std::move(exception);
        return all.last_;
    }

    /// Throws the exception whose code the library's message ends with, if there is one.
    static void redeem(const std::string &message) {
        auto &all = instance();
        std::lock_guard<std::mutex> lock(all.mutex_);
        const std::string code = message.substr(message.rfind(' ') + 1);
        for (const auto &[ticket, exception] : all.waiting_)
            if (std::to_string(ticket) == code && message.find("callback") != std::string::npos)
                std::rethrow_exception(all.waiting_.extract(ticket).mapped());
    }

  private:
    static Tickets &instance() {
        static Tickets tickets;
        return tickets;
    }

    std::mutex mutex_;
    std::map<int32_t, std::exception_ptr> waiting_;
    int32_t last_ = 0;
};

template <class Callable, class... Arguments> void call(Callable function, Arguments... arguments) {
    static const bool matches = densfit_abi_version() == DENSFIT_ABI_VERSION;
    if (!matches) throw Error(DENSFIT_INTERNAL_ERROR, "libdensfit does not match densfit.h");
    if (const int32_t status = function(arguments...); status != DENSFIT_OK) {
        Tickets::redeem(densfit_last_error());
        throw Error(status, densfit_last_error());
    }
}

/// Calls a function whose last argument is its output.
template <class T, class Callable, class... Arguments>
T output(Callable function, Arguments... arguments) {
    T value{};
    call(function, arguments..., &value);
    return value;
}

template <class Body> int32_t guarded(Body body) noexcept {
    try {
        return body() ? DENSFIT_CALLBACK_OK : DENSFIT_CALLBACK_STOP;
    } catch (...) {
        return Tickets::issue(std::current_exception());
    }
}

inline int32_t on_progress(void *data, const char *stage, uint64_t done, uint64_t total) noexcept {
    return guarded([&] { return (*static_cast<Progress *>(data))(stage, done, total); });
}

inline int32_t on_function(void *data, const double *point, std::size_t, double *value,
                           double *gradient) noexcept {
    return guarded([&] { return *value = (*static_cast<Function *>(data))(point, gradient), true; });
}

inline int32_t on_simulator(void *data, const double *point, std::size_t, uint64_t seed,
                            double *events, std::size_t rows, std::size_t) noexcept {
    return guarded([&] { return (*static_cast<Simulator *>(data))(point, seed, events, rows), true; });
}

inline std::vector<const char *> pointers(const Names &names) {
    std::vector<const char *> pointers;
    for (const auto &name : names) pointers.push_back(name.c_str());
    return pointers;
}

/// The number of events in a flat array.
inline std::size_t rows(const Values &values, std::size_t columns) {
    if (columns == 0 || values.size() % columns != 0)
        throw Error(DENSFIT_BAD_INPUT, std::to_string(values.size()) + " values are not events of " +
                                           std::to_string(columns) + " columns");
    return values.size() / columns;
}

/// Marks the constructor that calls a function which makes the handle.
inline constexpr struct Made {} made;

template <class T, void (*Free)(T *)> class Handle {
  public:
    template <class Callable, class... Arguments>
    Handle(Made, Callable function, Arguments... arguments)
        : handle_(output<T *>(function, arguments...), Free) {}

    /// The C handle, which stays this object's.
    const T *get() const { return handle_.get(); }

  private:
    std::shared_ptr<T> handle_;
};

} // namespace detail
} // namespace densfit

#endif
