# Generated from include/densfit.h by scripts/generate_bindings.py. Do not edit.

const DENSFIT_ABI_VERSION = Int32(1)
const DENSFIT_OK = Int32(0)
const DENSFIT_BAD_INPUT = Int32(1)
const DENSFIT_IO_ERROR = Int32(2)
const DENSFIT_NO_RESULT = Int32(3)
const DENSFIT_CANCELLED = Int32(4)
const DENSFIT_INTERNAL_ERROR = Int32(5)
const DENSFIT_CALLBACK_OK = Int32(0)
const DENSFIT_CALLBACK_INVALID = Int32(1)
const DENSFIT_CALLBACK_STOP = Int32(2)

macro densfit_progress_callback(f)
    return :(@cfunction($f, Int32, (Ptr{Cvoid}, Cstring, UInt64, UInt64,)))
end

macro densfit_function_callback(f)
    return :(@cfunction($f, Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble}, Ptr{Cdouble},)))
end

macro densfit_simulator_callback(f)
    return :(@cfunction($f, Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, UInt64, Ptr{Cdouble}, Csize_t, Csize_t,)))
end

densfit_abi_version() =
    ccall((:densfit_abi_version, LIBRARY), Int32, ())

densfit_version() =
    ccall((:densfit_version, LIBRARY), Cstring, ())

densfit_last_error() =
    ccall((:densfit_last_error, LIBRARY), Cstring, ())

densfit_options_new(options) =
    ccall((:densfit_options_new, LIBRARY), Int32, (Ptr{Ptr{Cvoid}},), options)

densfit_options_free(options) =
    ccall((:densfit_options_free, LIBRARY), Cvoid, (Ptr{Cvoid},), options)

densfit_options_set_text(options, name, text) =
    ccall((:densfit_options_set_text, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Cstring,), options, name, text)

densfit_options_set_number(options, name, value) =
    ccall((:densfit_options_set_number, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Cdouble,), options, name, value)

densfit_options_set_numbers(options, name, values, count) =
    ccall((:densfit_options_set_numbers, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cdouble}, Csize_t,), options, name, values, count)

densfit_options_set_table(options, name, table) =
    ccall((:densfit_options_set_table, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cvoid},), options, name, table)

densfit_options_set_model(options, name, model) =
    ccall((:densfit_options_set_model, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cvoid},), options, name, model)

densfit_options_add_section(options, name, section) =
    ccall((:densfit_options_add_section, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cvoid},), options, name, section)

densfit_options_set_progress(options, callback, user_data) =
    ccall((:densfit_options_set_progress, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid},), options, callback, user_data)

densfit_options_add_prior(options, names, count, callback, user_data, thread_safe) =
    ccall((:densfit_options_add_prior, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Cvoid}, Int32,), options, names, count, callback, user_data, thread_safe)

densfit_options_set_simulator(options, label, names, count, callback, user_data, thread_safe) =
    ccall((:densfit_options_set_simulator, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Cvoid}, Int32,), options, label, names, count, callback, user_data, thread_safe)

densfit_table_new(names, values, rows, columns, table) =
    ccall((:densfit_table_new, LIBRARY), Int32, (Ptr{Cstring}, Ptr{Cdouble}, Csize_t, Csize_t, Ptr{Ptr{Cvoid}},), names, values, rows, columns, table)

densfit_table_read(path, names, count, table) =
    ccall((:densfit_table_read, LIBRARY), Int32, (Cstring, Ptr{Cstring}, Csize_t, Ptr{Ptr{Cvoid}},), path, names, count, table)

densfit_table_from_toy_model(options, table) =
    ccall((:densfit_table_from_toy_model, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), options, table)

densfit_table_free(table) =
    ccall((:densfit_table_free, LIBRARY), Cvoid, (Ptr{Cvoid},), table)

densfit_table_write(table, path) =
    ccall((:densfit_table_write, LIBRARY), Int32, (Ptr{Cvoid}, Cstring,), table, path)

densfit_table_size(table, rows, columns) =
    ccall((:densfit_table_size, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Csize_t}, Ptr{Csize_t},), table, rows, columns)

densfit_table_name(table, column, name) =
    ccall((:densfit_table_name, LIBRARY), Int32, (Ptr{Cvoid}, Csize_t, Ptr{Cstring},), table, column, name)

densfit_table_values(table, names, values, rows, columns) =
    ccall((:densfit_table_values, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cstring}, Ptr{Cdouble}, Csize_t, Csize_t,), table, names, values, rows, columns)

densfit_model_train(options, model) =
    ccall((:densfit_model_train, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), options, model)

densfit_model_load(path, model) =
    ccall((:densfit_model_load, LIBRARY), Int32, (Cstring, Ptr{Ptr{Cvoid}},), path, model)

densfit_model_linear(model, linear) =
    ccall((:densfit_model_linear, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, linear)

densfit_model_free(model) =
    ccall((:densfit_model_free, LIBRARY), Cvoid, (Ptr{Cvoid},), model)

densfit_model_save(model, path) =
    ccall((:densfit_model_save, LIBRARY), Int32, (Ptr{Cvoid}, Cstring,), model, path)

densfit_model_size(model, observables, parameters) =
    ccall((:densfit_model_size, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Csize_t}, Ptr{Csize_t},), model, observables, parameters)

densfit_model_log_density(model, point, count, events, rows, columns, options, log_densities) =
    ccall((:densfit_model_log_density, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble}, Csize_t, Csize_t, Ptr{Cvoid}, Ptr{Cdouble},), model, point, count, events, rows, columns, options, log_densities)

densfit_model_sample(model, point, count, options, events, rows, columns) =
    ccall((:densfit_model_sample, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Csize_t,), model, point, count, options, events, rows, columns)

densfit_model_rate(model, point, count, rate) =
    ccall((:densfit_model_rate, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble},), model, point, count, rate)

densfit_model_probability(model, point, count, lower, upper, probability) =
    ccall((:densfit_model_probability, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Cdouble, Cdouble, Ptr{Cdouble},), model, point, count, lower, upper, probability)

densfit_likelihood_new(options, likelihood) =
    ccall((:densfit_likelihood_new, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), options, likelihood)

densfit_likelihood_with_term(base, names, count, callback, user_data, thread_safe, options, likelihood) =
    ccall((:densfit_likelihood_with_term, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Cvoid}, Int32, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), base, names, count, callback, user_data, thread_safe, options, likelihood)

densfit_likelihood_toy(likelihood, options, toy) =
    ccall((:densfit_likelihood_toy, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, toy)

densfit_likelihood_free(likelihood) =
    ccall((:densfit_likelihood_free, LIBRARY), Cvoid, (Ptr{Cvoid},), likelihood)

densfit_likelihood_size(likelihood, count) =
    ccall((:densfit_likelihood_size, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Csize_t},), likelihood, count)

densfit_likelihood_info(likelihood, options, result) =
    ccall((:densfit_likelihood_info, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_likelihood_nll(likelihood, point, count, nll, gradient) =
    ccall((:densfit_likelihood_nll, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cdouble}, Csize_t, Ptr{Cdouble}, Ptr{Cdouble},), likelihood, point, count, nll, gradient)

densfit_likelihood_events(likelihood, channel, table) =
    ccall((:densfit_likelihood_events, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Ptr{Cvoid}},), likelihood, channel, table)

densfit_likelihood_save(likelihood, path) =
    ccall((:densfit_likelihood_save, LIBRARY), Int32, (Ptr{Cvoid}, Cstring,), likelihood, path)

densfit_calculate(name, likelihood, model, options, result) =
    ccall((:densfit_calculate, LIBRARY), Int32, (Cstring, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), name, likelihood, model, options, result)

densfit_help(name, result) =
    ccall((:densfit_help, LIBRARY), Int32, (Cstring, Ptr{Ptr{Cvoid}},), name, result)

densfit_fit(likelihood, options, result) =
    ccall((:densfit_fit, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_scan(likelihood, options, result) =
    ccall((:densfit_scan, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_contour(likelihood, options, result) =
    ccall((:densfit_contour, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_impacts(likelihood, options, result) =
    ccall((:densfit_impacts, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_posterior(likelihood, options, result) =
    ccall((:densfit_posterior, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_neyman(likelihood, options, result) =
    ccall((:densfit_neyman, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_limit(likelihood, options, result) =
    ccall((:densfit_limit, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_coverage(likelihood, options, result) =
    ccall((:densfit_coverage, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_goodness(likelihood, options, result) =
    ccall((:densfit_goodness, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), likelihood, options, result)

densfit_model_info(model, options, result) =
    ccall((:densfit_model_info, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, options, result)

densfit_ratio(model, options, result) =
    ccall((:densfit_ratio, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, options, result)

densfit_classify(model, options, result) =
    ccall((:densfit_classify, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, options, result)

densfit_reweight(model, options, result) =
    ccall((:densfit_reweight, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, options, result)

densfit_validate(model, options, result) =
    ccall((:densfit_validate, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), model, options, result)

densfit_interpolation(options, result) =
    ccall((:densfit_interpolation, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), options, result)

densfit_merge(paths, count, options, result) =
    ccall((:densfit_merge, LIBRARY), Int32, (Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Ptr{Cvoid}},), paths, count, options, result)

densfit_result_free(result) =
    ccall((:densfit_result_free, LIBRARY), Cvoid, (Ptr{Cvoid},), result)

densfit_result_json(result, text) =
    ccall((:densfit_result_json, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cstring},), result, text)

densfit_result_summary(result, text) =
    ccall((:densfit_result_summary, LIBRARY), Int32, (Ptr{Cvoid}, Ptr{Cstring},), result, text)

densfit_result_length(result, path, length) =
    ccall((:densfit_result_length, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Csize_t},), result, path, length)

densfit_result_number(result, path, value) =
    ccall((:densfit_result_number, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cdouble},), result, path, value)

densfit_result_numbers(result, path, values, capacity, count) =
    ccall((:densfit_result_numbers, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cdouble}, Csize_t, Ptr{Csize_t},), result, path, values, capacity, count)

densfit_result_text(result, path, text) =
    ccall((:densfit_result_text, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Cstring},), result, path, text)

densfit_result_key(result, path, index, text) =
    ccall((:densfit_result_key, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Csize_t, Ptr{Cstring},), result, path, index, text)

densfit_result_table(result, name, table) =
    ccall((:densfit_result_table, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Ptr{Ptr{Cvoid}},), result, name, table)

densfit_result_save(result, name, path) =
    ccall((:densfit_result_save, LIBRARY), Int32, (Ptr{Cvoid}, Cstring, Cstring,), result, name, path)
