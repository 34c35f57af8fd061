# Generated from include/densfit.h by scripts/generate_bindings.py. Do not edit.
# fmt: off

import ctypes

from ._library import declare

DENSFIT_ABI_VERSION = 1
DENSFIT_OK = 0
DENSFIT_BAD_INPUT = 1
DENSFIT_IO_ERROR = 2
DENSFIT_NO_RESULT = 3
DENSFIT_CANCELLED = 4
DENSFIT_INTERNAL_ERROR = 5
DENSFIT_CALLBACK_OK = 0
DENSFIT_CALLBACK_INVALID = 1
DENSFIT_CALLBACK_STOP = 2

densfit_progress_callback = ctypes.CFUNCTYPE(
    ctypes.c_int32,
    ctypes.c_void_p,  # user_data
    ctypes.c_char_p,  # stage
    ctypes.c_uint64,  # done
    ctypes.c_uint64,  # total
)

densfit_function_callback = ctypes.CFUNCTYPE(
    ctypes.c_int32,
    ctypes.c_void_p,  # user_data
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.POINTER(ctypes.c_double),  # value
    ctypes.POINTER(ctypes.c_double),  # gradient
)

densfit_simulator_callback = ctypes.CFUNCTYPE(
    ctypes.c_int32,
    ctypes.c_void_p,  # user_data
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.c_uint64,  # seed
    ctypes.POINTER(ctypes.c_double),  # events
    ctypes.c_size_t,  # rows
    ctypes.c_size_t,  # columns
)

densfit_abi_version = declare(
    "densfit_abi_version",
    ctypes.c_int32,
)

densfit_version = declare(
    "densfit_version",
    ctypes.c_char_p,
)

densfit_last_error = declare(
    "densfit_last_error",
    ctypes.c_char_p,
)

densfit_options_new = declare(
    "densfit_options_new",
    ctypes.c_int32,
    ctypes.POINTER(ctypes.c_void_p),  # options
)

densfit_options_free = declare(
    "densfit_options_free",
    None,
    ctypes.c_void_p,  # options
)

densfit_options_set_text = declare(
    "densfit_options_set_text",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.c_char_p,  # text
)

densfit_options_set_number = declare(
    "densfit_options_set_number",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.c_double,  # value
)

densfit_options_set_numbers = declare(
    "densfit_options_set_numbers",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.POINTER(ctypes.c_double),  # values
    ctypes.c_size_t,  # count
)

densfit_options_set_table = declare(
    "densfit_options_set_table",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.c_void_p,  # table
)

densfit_options_set_model = declare(
    "densfit_options_set_model",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.c_void_p,  # model
)

densfit_options_add_section = declare(
    "densfit_options_add_section",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # name
    ctypes.c_void_p,  # section
)

densfit_options_set_progress = declare(
    "densfit_options_set_progress",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    densfit_progress_callback,  # callback
    ctypes.c_void_p,  # user_data
)

densfit_options_add_prior = declare(
    "densfit_options_add_prior",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.c_size_t,  # count
    densfit_function_callback,  # callback
    ctypes.c_void_p,  # user_data
    ctypes.c_int32,  # thread_safe
)

densfit_options_set_simulator = declare(
    "densfit_options_set_simulator",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.c_char_p,  # label
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.c_size_t,  # count
    densfit_simulator_callback,  # callback
    ctypes.c_void_p,  # user_data
    ctypes.c_int32,  # thread_safe
)

densfit_table_new = declare(
    "densfit_table_new",
    ctypes.c_int32,
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.POINTER(ctypes.c_double),  # values
    ctypes.c_size_t,  # rows
    ctypes.c_size_t,  # columns
    ctypes.POINTER(ctypes.c_void_p),  # table
)

densfit_table_read = declare(
    "densfit_table_read",
    ctypes.c_int32,
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.c_size_t,  # count
    ctypes.POINTER(ctypes.c_void_p),  # table
)

densfit_table_from_toy_model = declare(
    "densfit_table_from_toy_model",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # table
)

densfit_table_free = declare(
    "densfit_table_free",
    None,
    ctypes.c_void_p,  # table
)

densfit_table_write = declare(
    "densfit_table_write",
    ctypes.c_int32,
    ctypes.c_void_p,  # table
    ctypes.c_char_p,  # path
)

densfit_table_size = declare(
    "densfit_table_size",
    ctypes.c_int32,
    ctypes.c_void_p,  # table
    ctypes.POINTER(ctypes.c_size_t),  # rows
    ctypes.POINTER(ctypes.c_size_t),  # columns
)

densfit_table_name = declare(
    "densfit_table_name",
    ctypes.c_int32,
    ctypes.c_void_p,  # table
    ctypes.c_size_t,  # column
    ctypes.POINTER(ctypes.c_char_p),  # name
)

densfit_table_values = declare(
    "densfit_table_values",
    ctypes.c_int32,
    ctypes.c_void_p,  # table
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.POINTER(ctypes.c_double),  # values
    ctypes.c_size_t,  # rows
    ctypes.c_size_t,  # columns
)

densfit_model_train = declare(
    "densfit_model_train",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # model
)

densfit_model_load = declare(
    "densfit_model_load",
    ctypes.c_int32,
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_void_p),  # model
)

densfit_model_linear = declare(
    "densfit_model_linear",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_void_p),  # linear
)

densfit_model_free = declare(
    "densfit_model_free",
    None,
    ctypes.c_void_p,  # model
)

densfit_model_save = declare(
    "densfit_model_save",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_char_p,  # path
)

densfit_model_size = declare(
    "densfit_model_size",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_size_t),  # observables
    ctypes.POINTER(ctypes.c_size_t),  # parameters
)

densfit_model_log_density = declare(
    "densfit_model_log_density",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.POINTER(ctypes.c_double),  # events
    ctypes.c_size_t,  # rows
    ctypes.c_size_t,  # columns
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_double),  # log_densities
)

densfit_model_sample = declare(
    "densfit_model_sample",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_double),  # events
    ctypes.c_size_t,  # rows
    ctypes.c_size_t,  # columns
)

densfit_model_rate = declare(
    "densfit_model_rate",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.POINTER(ctypes.c_double),  # rate
)

densfit_model_probability = declare(
    "densfit_model_probability",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.c_double,  # lower
    ctypes.c_double,  # upper
    ctypes.POINTER(ctypes.c_double),  # probability
)

densfit_likelihood_new = declare(
    "densfit_likelihood_new",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # likelihood
)

densfit_likelihood_with_term = declare(
    "densfit_likelihood_with_term",
    ctypes.c_int32,
    ctypes.c_void_p,  # base
    ctypes.POINTER(ctypes.c_char_p),  # names
    ctypes.c_size_t,  # count
    densfit_function_callback,  # callback
    ctypes.c_void_p,  # user_data
    ctypes.c_int32,  # thread_safe
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # likelihood
)

densfit_likelihood_toy = declare(
    "densfit_likelihood_toy",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # toy
)

densfit_likelihood_free = declare(
    "densfit_likelihood_free",
    None,
    ctypes.c_void_p,  # likelihood
)

densfit_likelihood_size = declare(
    "densfit_likelihood_size",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.POINTER(ctypes.c_size_t),  # count
)

densfit_likelihood_info = declare(
    "densfit_likelihood_info",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_likelihood_nll = declare(
    "densfit_likelihood_nll",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.POINTER(ctypes.c_double),  # point
    ctypes.c_size_t,  # count
    ctypes.POINTER(ctypes.c_double),  # nll
    ctypes.POINTER(ctypes.c_double),  # gradient
)

densfit_likelihood_events = declare(
    "densfit_likelihood_events",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_char_p,  # channel
    ctypes.POINTER(ctypes.c_void_p),  # table
)

densfit_likelihood_save = declare(
    "densfit_likelihood_save",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_char_p,  # path
)

densfit_calculate = declare(
    "densfit_calculate",
    ctypes.c_int32,
    ctypes.c_char_p,  # name
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_help = declare(
    "densfit_help",
    ctypes.c_int32,
    ctypes.c_char_p,  # name
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_fit = declare(
    "densfit_fit",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_scan = declare(
    "densfit_scan",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_contour = declare(
    "densfit_contour",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_impacts = declare(
    "densfit_impacts",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_posterior = declare(
    "densfit_posterior",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_neyman = declare(
    "densfit_neyman",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_limit = declare(
    "densfit_limit",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_coverage = declare(
    "densfit_coverage",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_goodness = declare(
    "densfit_goodness",
    ctypes.c_int32,
    ctypes.c_void_p,  # likelihood
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_model_info = declare(
    "densfit_model_info",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_ratio = declare(
    "densfit_ratio",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_classify = declare(
    "densfit_classify",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_reweight = declare(
    "densfit_reweight",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_validate = declare(
    "densfit_validate",
    ctypes.c_int32,
    ctypes.c_void_p,  # model
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_interpolation = declare(
    "densfit_interpolation",
    ctypes.c_int32,
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_merge = declare(
    "densfit_merge",
    ctypes.c_int32,
    ctypes.POINTER(ctypes.c_char_p),  # paths
    ctypes.c_size_t,  # count
    ctypes.c_void_p,  # options
    ctypes.POINTER(ctypes.c_void_p),  # result
)

densfit_result_free = declare(
    "densfit_result_free",
    None,
    ctypes.c_void_p,  # result
)

densfit_result_json = declare(
    "densfit_result_json",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.POINTER(ctypes.c_char_p),  # text
)

densfit_result_summary = declare(
    "densfit_result_summary",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.POINTER(ctypes.c_char_p),  # text
)

densfit_result_length = declare(
    "densfit_result_length",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_size_t),  # length
)

densfit_result_number = declare(
    "densfit_result_number",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_double),  # value
)

densfit_result_numbers = declare(
    "densfit_result_numbers",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_double),  # values
    ctypes.c_size_t,  # capacity
    ctypes.POINTER(ctypes.c_size_t),  # count
)

densfit_result_text = declare(
    "densfit_result_text",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # path
    ctypes.POINTER(ctypes.c_char_p),  # text
)

densfit_result_key = declare(
    "densfit_result_key",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # path
    ctypes.c_size_t,  # index
    ctypes.POINTER(ctypes.c_char_p),  # text
)

densfit_result_table = declare(
    "densfit_result_table",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # name
    ctypes.POINTER(ctypes.c_void_p),  # table
)

densfit_result_save = declare(
    "densfit_result_save",
    ctypes.c_int32,
    ctypes.c_void_p,  # result
    ctypes.c_char_p,  # name
    ctypes.c_char_p,  # path
)
